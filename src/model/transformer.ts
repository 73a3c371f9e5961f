import type { TokenSource } from "../ops/layers/embedding.ts";
import type { Tensor } from "../ops/tensor/tensor.ts";
import type { Architecture, ForwardContext } from "./architecture.ts";
import type { WeightForm } from "./form.ts";
import { gpt2 } from "./gpt2.ts";
import { linear, normLayer } from "./layers.ts";
import { llama } from "./llama.ts";
import type { Pass, Traced } from "./pass.ts";
import { completeShape, type ModelShape } from "./shape.ts";
import { type Stack, stacksOf } from "./stack.ts";

const ARCHITECTURES: Record<ModelShape["architecture"], Architecture> = { llama, gpt2 };

/** A model's stacks, each with the form that holds its weights. */
export type Forms = ReadonlyMap<Stack, WeightForm>;

/** Those of the attention and MLP matrices. */
export function matrixForms(forms: Forms): [Stack, WeightForm][] {
  return [...forms].filter(([stack]) => stack.role === "matrix");
}

/** With several `tasks` there is a head for each. The first is the one that the model goes by. */
export function modelStacks(model: ModelShape, tasks = 1): Stack[] {
  const shape = completeShape(model);
  const list = ARCHITECTURES[shape.architecture].list(shape);
  const { vocabulary: rows, width: columns } = shape;
  for (let task = 0; task < tasks && !shape.tiedHead; task++) {
    const name = task === 0 ? "lm_head.weight" : `lm_head.task${task + 1}.weight`;
    list.push({ name, kind: "head", stack: "head", role: "head", rows, columns });
  }
  return stacksOf(list);
}

/** Records the forward pass over sequences laid end to end. Calling `backward` records the rest. */
export function transformer(
  model: { shape: ModelShape; forms: Forms },
  pass: Pass,
  tokens: TokenSource,
  sequence: number,
  task = 0,
): { logits: Tensor; backward(dLogits: Tensor): void } {
  const shape = completeShape(model.shape);
  const architecture = ARCHITECTURES[shape.architecture];
  const byKey = new Map([...model.forms].map(([stack, form]) => [stack.key, { stack, form }]));
  const weight: ForwardContext["weight"] = (key, first = 0, count = 1) => {
    const found = byKey.get(key);
    if (!found) throw new Error(`The model has no stack "${key}".`);
    return { site: { stack: found.stack, first, count }, form: found.form };
  };
  const context: ForwardContext = { pass, shape, sequence, weight };

  const embedded = architecture.embed(context, tokens);
  const layers: Traced[] = [];
  const latest = (): Tensor => (layers.at(-1) ?? embedded).y;
  for (let layer = 0; layer < shape.layers; layer++) {
    layers.push(architecture.attention(context, latest(), layer));
    layers.push(architecture.mlp(context, latest(), layer));
  }
  layers.push(normLayer(pass, latest(), architecture.norm(context, 2 * shape.layers)));
  layers.push(linear(pass, latest(), shape.tiedHead ? weight("embedding") : weight("head", task)));
  return {
    logits: latest(),
    backward: (dLogits) => embedded.backward(layers.reduceRight((dy, layer) => layer.backward(dy), dLogits)),
  };
}
