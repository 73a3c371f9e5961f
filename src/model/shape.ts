import { formatCount, plural } from "../common/format.ts";

export const ARCHITECTURES = ["llama", "gpt2"] as const;
export type ArchitectureName = (typeof ARCHITECTURES)[number];

/** Everything that fixes a model's parameters and its forward pass. */
export interface ModelShape {
  architecture: ArchitectureName;
  width: number;
  layers: number;
  heads: number;
  ffn: number;
  vocabulary: number;
  /** The longest sequence: the rows of GPT-2's position table. */
  positions: number;
  /** Left out, each of these three takes its architecture's usual value. */
  normEps?: number;
  ropeTheta?: number;
  tiedHead?: boolean;
}

/** The shape with its architecture's usual values written out. */
export function completeShape(shape: ModelShape): Required<ModelShape> {
  const gpt2 = shape.architecture === "gpt2";
  const { normEps = gpt2 ? 1e-5 : 1e-6, ropeTheta = 10_000, tiedHead = gpt2 } = shape;
  return { ...shape, normEps, ropeTheta, tiedHead };
}

export const ARCHITECTURE_NAMES: Record<ArchitectureName, string> = { llama: "LLaMA", gpt2: "GPT-2" };

/** A model's sizes in words: "LLaMA, width 64, 2 layers, 4 heads, FFN 176". */
export function describeShape(shape: Pick<ModelShape, "architecture" | "width" | "layers" | "heads" | "ffn">): string {
  return [
    ARCHITECTURE_NAMES[shape.architecture],
    `width ${formatCount(shape.width)}`,
    plural(shape.layers, "layer"),
    plural(shape.heads, "head"),
    `FFN ${formatCount(shape.ffn)}`,
  ].join(", ");
}
