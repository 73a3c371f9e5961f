import { resolveConfig } from "../../src/experiment/config/resolve.ts";
import { METHODS } from "../../src/methods/registry.ts";
import {
  ACTIVATION_FORMATS,
  FULL_PRECISION,
  MATMUL_FORMATS,
  ROUNDINGS,
  STATE_FORMATS,
} from "../../src/model/precision.ts";
import { ARCHITECTURES } from "../../src/model/shape.ts";

export { formatJson } from "../../src/experiment/config/json.ts";
export { compareResults } from "../../src/experiment/results/check.ts";
export { idlePrecision } from "../../src/experiment/results/check-precision.ts";
export { slimmed, withoutTimes } from "../../src/experiment/studies/slim-results.ts";

const STEPS = 12;

/** The profile is fixed because workspace bytes depend on it. */
function short(run, { architecture = "llama", kernels = "software" } = {}) {
  return resolveConfig({
    model: { architecture, width: 16, layers: 2, heads: 2, ffn: 24 },
    training: { steps: STEPS, sequence: 8, batch: 4 },
    kernels,
    runs: [run],
  });
}

/** Methods run at their defaults, but for an interval short enough that refreshes and switches happen. */
const methodRun = ({ id, options }) => ({ method: id, options: options.interval ? { interval: STEPS / 3 } : {} });

/** Only in a coarse format and at a high rate does the way of rounding move a short run's losses beyond their bound. */
function precisionRun(key, value) {
  if (key !== "rounding") return { method: "adamw", precision: { [key]: value } };
  return { method: "adamw", options: { lr: 0.032 }, precision: { state: "e4m3", rounding: value } };
}

const precisions = Object.entries({
  state: STATE_FORMATS,
  rounding: ROUNDINGS,
  matmul: MATMUL_FORMATS,
  activations: ACTIVATION_FORMATS,
}).flatMap(([key, values]) =>
  values.filter((value) => value !== FULL_PRECISION[key]).map((value) => [`${key}-${value}`, precisionRun(key, value)]),
);

/** The resolved config of each baseline, by its file's name. */
export const EXPERIMENTS = Object.fromEntries([
  ...METHODS.map((method) => [method.id, short(methodRun(method))]),
  ...ARCHITECTURES.filter((name) => name !== "llama").map((architecture) => [
    `model-${architecture}`,
    short({ method: "adamw" }, { architecture }),
  ]),
  ...precisions.map(([name, run]) => [name, short(run)]),
  ["kernels-hardware", short({ method: "adamw" }, { kernels: "hardware" })],
]);
