import { choice, flag, integer, type OptionValues, real, type ValuesOf } from "../../options.ts";
import { adamOptions, beta, interval, learningRate, weightDecay } from "../../parts/common-options.ts";
import { onlyUnder } from "../inner-optimizer.ts";

const ADAM = adamOptions(0);
/** As many as there are built-in texts. */
const USUAL_TASKS = 4;

const isContinual = (options: OptionValues): boolean => options.continual === true;
const compresses = (options: OptionValues): boolean => options.matrices === "compressed";
const remembers = (options: OptionValues): boolean => isContinual(options) && compresses(options);

/** The learning rate was tuned for plain fine-tuning. A continual run, whose dataset changes abruptly, takes the paper's. */
function rate(_: unknown, earlier: OptionValues): number {
  if (earlier.optimizer === "adamw") return 0.004;
  return isContinual(earlier) ? 0.05 : 0.128;
}

export const LANCE_OPTIONS = {
  optimizer: choice("sgd", ["sgd", "adamw"], "What fine-tunes. Only SGD without decay keeps earlier tasks protected."),
  continual: flag(false, "Learn the experiment's text and then other built-in ones in turn, with a head for each."),
  matrices: choice(
    "compressed",
    ["compressed", "exact", "frozen"],
    "How the attention and MLP matrices are fine-tuned: by LANCE, or for comparison on exact gradients or not at all.",
  ),
  lr: learningRate(rate, { help: "Peak step size of fine-tuning, before the schedule.", published: 0.05 }),
  ...onlyUnder(["sgd"], { momentum: beta(0.9, "Decay of the sum of gradients; 0 keeps no buffer.") }),
  ...onlyUnder(["adamw"], { beta1: ADAM.beta1, beta2: ADAM.beta2, eps: ADAM.eps }),
  weightDecay: weightDecay(0, "Under SGD an L2 penalty, under AdamW decoupled decay."),
  energy: real(0.9, [0, 1], "The share of an input's energy that each axis's basis keeps.", {
    published: 0.7,
    applies: compresses,
  }),
  calibrationBatches: integer(10, [1, 1000], "Extra batches, forward only, from which the bases are found.", {
    published: 100,
    applies: compresses,
  }),
  covariance: choice(
    "firstHeavy",
    ["firstHeavy", "mean"],
    "Count the first batch as many times as the axis is long, as the authors' code does, or all alike.",
    { applies: compresses },
  ),
  modes: choice("all", ["all", "feature"], "Compress the batch, sequence and feature axes, or the last alone.", {
    applies: compresses,
  }),
  lastLayers: integer(0, [0, 100_000], "If positive, fine-tune only the last so many attention and MLP matrices.", {
    applies: (options) => options.matrices !== "frozen",
  }),
  pretrainFraction: real(0.25, [0, 1], "Without starting weights, the share of the steps that pretrains with AdamW.", {
    applies: (options) => !isContinual(options),
  }),
  pretrainLr: learningRate(0.004, { help: "Peak step size of pretraining." }),
  taskSteps: interval(
    ({ steps }) => Math.ceil(steps / USUAL_TASKS),
    "Steps of each task. If the texts run out, the first task takes the steps left over.",
    { published: 200, applies: isContinual },
  ),
  memoryEnergy: real(0.95, [0, 1], "The share of a task's input energy that later tasks must keep clear of.", {
    applies: remembers,
  }),
  memoryBatches: integer(10, [1, 1000], "Extra batches of a finished task, forward only, that say what it used.", {
    applies: remembers,
  }),
};

export type LanceOptions = ValuesOf<typeof LANCE_OPTIONS>;
