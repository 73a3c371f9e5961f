import { ropeTable } from "../ops/layers/rope.ts";
import type { Architecture } from "./architecture.ts";
import { attention, embedding, residual, swiglu } from "./layers.ts";
import type { WeightSpec } from "./stack.ts";

/** Hugging Face's `LlamaForCausalLM`: RMSNorm, rotary positions, SwiGLU and no biases. */
export const llama: Architecture = {
  list: ({ width, ffn, layers, vocabulary }) => {
    const gain = { stack: "gains", role: "gain", rows: width } as const;
    const block = (layer: number): WeightSpec[] => {
      const name = (part: string): string => `model.layers.${layer}.${part}.weight`;
      const matrix = (module: string, kind: string, stack: string, rows: number, columns: number): WeightSpec => ({
        name: name(`${module}.${kind}_proj`),
        kind,
        layer,
        stack,
        role: "matrix",
        rows,
        columns,
      });
      return [
        { name: name("input_layernorm"), kind: "attention norm", layer, ...gain },
        ...["q", "k", "v"].map((kind) => matrix("self_attn", kind, "attention in", width, width)),
        matrix("self_attn", "o", "attention out", width, width),
        { name: name("post_attention_layernorm"), kind: "mlp norm", layer, ...gain },
        ...["gate", "up"].map((kind) => matrix("mlp", kind, "mlp in", ffn, width)),
        matrix("mlp", "down", "mlp out", width, ffn),
      ];
    };
    const table = { stack: "embedding", role: "embedding", rows: vocabulary, columns: width } as const;
    return [
      { name: "model.embed_tokens.weight", kind: "embedding", ...table },
      ...Array.from({ length: layers }, (_, layer) => block(layer)).flat(),
      { name: "model.norm.weight", kind: "final norm", ...gain },
    ];
  },

  embed: ({ pass, weight }, tokens) => embedding(pass, weight("embedding"), tokens),

  norm: ({ shape, weight }, index) => ({ gain: weight("gains", index), eps: shape.normEps }),

  attention: (context, x, layer) => {
    const { pass, shape, sequence, weight } = context;
    const table = ropeTable(sequence, shape.width / shape.heads, shape.ropeTheta);
    return residual(pass, x, llama.norm(context, 2 * layer), {
      first: [weight("attention in", 3 * layer, 3)],
      middle: (qkv) => attention(qkv, { sequence, heads: shape.heads }, table),
      last: [weight("attention out", layer)],
    });
  },

  mlp: (context, x, layer) =>
    residual(context.pass, x, llama.norm(context, 2 * layer + 1), {
      first: [context.weight("mlp in", 2 * layer, 2)],
      middle: (both) => swiglu(context.pass, both, layer),
      last: [context.weight("mlp out", layer)],
    }),
};
