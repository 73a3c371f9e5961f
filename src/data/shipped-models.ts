import type { ModelShape } from "../model/shape.ts";
import type { CorpusId } from "./corpora.ts";

export interface ShippedModel {
  name: string;
  description: string;
  sizes: Pick<ModelShape, "architecture" | "width" | "layers" | "heads" | "ffn">;
  /** What it was trained on, which also gave it its alphabet. */
  corpus: CorpusId;
  /** The texts of that corpus, on which forgetting is measured, and the length of its windows. */
  texts: CorpusId[];
  sequence: number;
  /** Links name the model, so its weights can never change. Another model gets another id. */
  hash: string;
}

/** The models in `models/`, each trained by Optiscope from the config beside it. `loadShippedModel` fetches one. */
export const SHIPPED_MODELS = {
  base: {
    name: "Base model",
    description: "A LLaMA of 4 layers, pretrained on Moby-Dick and on pronunciations.",
    sizes: { architecture: "llama", width: 64, layers: 4, heads: 4, ffn: 176 },
    corpus: "mixed",
    texts: ["moby-dick", "pronunciations"],
    sequence: 64,
    hash: "a77a1732a1d88802c114f053aee3fdbd",
  },
} satisfies Record<string, ShippedModel>;

export type ShippedModelId = keyof typeof SHIPPED_MODELS;
export const SHIPPED_MODEL_IDS = Object.keys(SHIPPED_MODELS) as [ShippedModelId, ...ShippedModelId[]];
