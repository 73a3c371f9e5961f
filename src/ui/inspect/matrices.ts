import type { Config } from "../../experiment/config/config.ts";
import { modelStacks } from "../../model/transformer.ts";

/** One attention or MLP matrix. Results know it by `name`. */
export interface Matrix {
  name: string;
  kind: string;
  layer: number;
  label: string;
}

export function matricesOf({ model, training }: Config): Matrix[] {
  return modelStacks({ ...model, vocabulary: 1, positions: training.sequence })
    .flatMap(({ role, members }) => (role === "matrix" ? members : []))
    .sort((a, b) => a.order - b.order)
    .map(({ name, kind, layer = 0 }) => ({ name, kind, layer, label: `layer ${layer}, ${kind}` }));
}
