import "@tensorflow/tfjs-backend-webgpu";
import * as tf from "@tensorflow/tfjs-core";
import "@tensorflow/tfjs-core/dist/register_all_gradients";
import type { RunSetup } from "../src/training/run/device-run.ts";
import { ropeAngles, splitBatch } from "./inputs.ts";
import { startingWeights, type Trainee } from "./workload.ts";

export async function startTensorFlow(): Promise<void> {
  if (!(await tf.setBackend("webgpu"))) throw new Error("TensorFlow.js found no WebGPU device.");
}

function rmsNorm(x: tf.Tensor, gain: tf.Tensor): tf.Tensor {
  return tf.mul(tf.mul(x, tf.rsqrt(tf.add(tf.mean(tf.square(x), -1, true), 1e-6))), gain);
}

/** The same LLaMA, with the library's own Adam. */
export function tensorFlowTrainee(setup: RunSetup): Trainee {
  const { model, training } = setup;
  const { batch, sequence } = training;
  const size = model.width / model.heads;
  const { lr, beta1, beta2, eps } = setup.options as Record<string, number>;
  const optimizer = tf.train.adam(lr, beta1, beta2, eps);
  const w = Object.fromEntries(
    [...startingWeights(setup)].map(([name, { shape, data }]) => [name, tf.variable(tf.tensor(data, shape))]),
  );
  const angles = ropeAngles(setup);
  const [cos, sin] = [angles.cos, angles.sin].map((values) => tf.tensor(values, [sequence, size / 2]));
  const hidden = (_: unknown, i: number): number => (i % sequence > Math.floor(i / sequence) ? -1e9 : 0);
  const mask = tf.tensor(Float32Array.from({ length: sequence * sequence }, hidden), [sequence, sequence]);

  const byHead = (x: tf.Tensor): tf.Tensor =>
    tf.transpose(tf.reshape(x, [batch, sequence, model.heads, size]), [0, 2, 1, 3]);
  const rope = (x: tf.Tensor): tf.Tensor => {
    const [a, b] = tf.split(byHead(x), 2, 3);
    return tf.concat([tf.sub(tf.mul(a, cos), tf.mul(b, sin)), tf.add(tf.mul(b, cos), tf.mul(a, sin))], 3);
  };
  const lossAt = (t: number): tf.Scalar => {
    const [inputs, targets] = splitBatch(setup, t).map((ids) =>
      tf.cast(tf.oneHot(tf.tensor1d(ids, "int32"), model.vocabulary), "float32"),
    );
    let x = tf.matMul(inputs, w["model.embed_tokens.weight"]);
    for (let layer = 0; layer < model.layers; layer++) {
      const weight = (name: string): tf.Tensor => w[`model.layers.${layer}.${name}.weight`];
      const linear = (h: tf.Tensor, name: string): tf.Tensor => tf.matMul(h, weight(`${name}_proj`), false, true);
      const h = rmsNorm(x, weight("input_layernorm"));
      const scores = tf.matMul(rope(linear(h, "self_attn.q")), rope(linear(h, "self_attn.k")), false, true);
      const mixed = tf.matMul(tf.softmax(tf.add(tf.mul(scores, size ** -0.5), mask)), byHead(linear(h, "self_attn.v")));
      x = tf.add(x, linear(tf.reshape(tf.transpose(mixed, [0, 2, 1, 3]), x.shape), "self_attn.o"));
      const m = rmsNorm(x, weight("post_attention_layernorm"));
      const gate = linear(m, "mlp.gate");
      x = tf.add(x, linear(tf.mul(tf.mul(gate, tf.sigmoid(gate)), linear(m, "mlp.up")), "mlp.down"));
    }
    const logits = tf.matMul(rmsNorm(x, w["model.norm.weight"]), w["lm_head.weight"], false, true);
    return tf.losses.softmaxCrossEntropy(targets, logits);
  };

  let t = 0;
  return {
    train: async (steps) => {
      let last: tf.Scalar | null = null;
      for (let i = 0; i < steps; i++) {
        last?.dispose();
        last = optimizer.minimize(() => lossAt(++t), true, Object.values(w));
      }
      const [loss] = (await last?.data()) ?? [Number.NaN];
      last?.dispose();
      return loss;
    },
    dispose: () => {
      optimizer.dispose();
      tf.dispose([w, cos, sin, mask]);
    },
  };
}
