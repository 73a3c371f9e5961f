import { blockUntilReady, defaultDevice, init, jit, nn, numpy as np, tree, valueAndGrad } from "@jax-js/jax";
import type { Shape } from "../src/gpu/view.ts";
import type { RunSetup } from "../src/training/run/device-run.ts";
import { adamScalars, ropeAngles, splitBatch } from "./inputs.ts";
import type { Contender } from "./timing.ts";
import { noise, startingWeights, type Trainee } from "./workload.ts";

type Weights = Record<string, np.Array>;
export type JaxAttention = "built-in" | "written out";

export async function startJax(): Promise<void> {
  if (!(await init("webgpu")).includes("webgpu")) throw new Error("jax-js found no WebGPU device.");
  defaultDevice("webgpu");
}

// Every jax-js function consumes its arguments, so all uses of an array but the last take `.ref`.
function rmsNorm(x: np.Array, gain: np.Array): np.Array {
  const meanSquare = np.mean(np.square(x.ref), -1, { keepdims: true });
  return x.div(np.sqrt(meanSquare.add(1e-6))).mul(gain);
}

function attend(q: np.Array, k: np.Array, v: np.Array, attention: JaxAttention): np.Array {
  if (attention === "built-in") return nn.dotProductAttention(q, k, v, { isCausal: true });
  const [, sequence, , size] = q.shape;
  const scores = np.matmul(q.transpose([0, 2, 1, 3]), k.transpose([0, 2, 3, 1])).mul(size ** -0.5);
  const masked = scores.add(np.triu(np.full([sequence, sequence], -1e9), 1));
  return np.matmul(nn.softmax(masked, -1), v.transpose([0, 2, 1, 3])).transpose([0, 2, 1, 3]);
}

function lossOf({ model, training }: RunSetup, attention: JaxAttention, w: Weights, data: np.Array[]): np.Array {
  const [inputs, targets, cos, sin] = data;
  const { batch, sequence } = training;
  const heads = [batch, sequence, model.heads, model.width / model.heads];
  const rope = (x: np.Array): np.Array => {
    const [a, b] = np.split(x.reshape(heads), 2, -1);
    return np.concatenate([a.ref.mul(cos.ref).sub(b.ref.mul(sin.ref)), b.mul(cos.ref).add(a.mul(sin.ref))], -1);
  };
  // The gather of jax-js has no gradient for repeated indices, so tokens are one-hot rows.
  let x = np.dot(nn.oneHot(inputs, model.vocabulary), w["model.embed_tokens.weight"]);
  for (let layer = 0; layer < model.layers; layer++) {
    const weight = (name: string): np.Array => w[`model.layers.${layer}.${name}.weight`];
    const linear = (h: np.Array, name: string): np.Array => np.dot(h, weight(`${name}_proj`).transpose());
    const h = rmsNorm(x.ref, weight("input_layernorm"));
    const [q, k] = [rope(linear(h.ref, "self_attn.q")), rope(linear(h.ref, "self_attn.k"))];
    const mixed = attend(q, k, linear(h, "self_attn.v").reshape(heads), attention);
    x = x.add(linear(mixed.reshape([batch * sequence, model.width]), "self_attn.o"));
    const m = rmsNorm(x.ref, weight("post_attention_layernorm"));
    x = x.add(linear(nn.silu(linear(m.ref, "mlp.gate")).mul(linear(m, "mlp.up")), "mlp.down"));
  }
  tree.dispose([cos, sin]);
  const logits = np.dot(rmsNorm(x, w["model.norm.weight"]), w["lm_head.weight"].transpose());
  const picked = nn.logSoftmax(logits, -1).mul(nn.oneHot(targets, model.vocabulary));
  return picked.sum().mul(-1 / (batch * sequence));
}

/** The same LLaMA with Adam, the whole step under one `jit`. */
export function jaxTrainee(setup: RunSetup, attention: JaxAttention): Trainee {
  const { beta1, beta2, eps } = setup.options as Record<string, number>;
  const step = jit((weights: Weights, first: Weights, second: Weights, data: np.Array[], scalars: np.Array[]) => {
    const [rate, unbias] = scalars;
    const [loss, gradients] = valueAndGrad((w: Weights) => lossOf(setup, attention, w, data))(tree.ref(weights));
    const next: Weights[] = [{}, {}, {}];
    for (const [name, g] of Object.entries(gradients)) {
      const m = first[name].mul(beta1).add(g.ref.mul(1 - beta1));
      const v = second[name].mul(beta2).add(np.square(g).mul(1 - beta2));
      next[0][name] = weights[name].sub(m.ref.mul(rate.ref).div(np.sqrt(v.ref).mul(unbias.ref).add(eps)));
      [next[1][name], next[2][name]] = [m, v];
    }
    tree.dispose(scalars);
    return { loss, next };
  });

  const start = [...startingWeights(setup)];
  const arrays = (zero: boolean): Weights =>
    Object.fromEntries(
      start.map(([name, { shape, data }]) => [name, np.array(zero ? new Float32Array(data.length) : data, { shape })]),
    );
  let state = [arrays(false), arrays(true), arrays(true)];
  const { cos, sin, shape } = ropeAngles(setup);
  const tables = [np.array(cos, { shape }), np.array(sin, { shape })];
  let t = 0;
  return {
    train: async (steps) => {
      let last: np.Array | undefined;
      for (let i = 0; i < steps; i++) {
        const tokens = splitBatch(setup, ++t).map((ids) => np.array(ids, { dtype: np.int32 }));
        const scalars = adamScalars(setup, t).map((value) => np.array(Float32Array.of(value), { shape: [] }));
        const { loss, next } = step(state[0], state[1], state[2], [...tokens, ...tree.ref(tables)], scalars);
        last?.dispose();
        [last, state] = [loss, next];
      }
      await blockUntilReady(state);
      return (await last?.data())?.[0] ?? Number.NaN;
    },
    dispose: () => tree.dispose([state, tables]),
  };
}

/** One operation under `jit`, on random operands of the given shapes. */
export function jaxOperation(shapes: Shape[], operate: (...operands: np.Array[]) => np.Array[]): Contender {
  const operands = shapes.map((shape, i) => np.array(noise(shape[0] * shape[1] * shape[2], i), { shape: [...shape] }));
  const compiled = jit(operate);
  return async (times) => {
    const results = Array.from({ length: times }, () => compiled(...tree.ref(operands)));
    tree.dispose(await blockUntilReady(results));
  };
}
