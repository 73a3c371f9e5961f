import { choice, flag, integer, type Option, type OptionValues, real, type Scale, type ValuesOf } from "../options.ts";
import {
  adamOptions,
  epsilon,
  interval,
  learningRate,
  stretched,
  tuned,
  weightDecay,
} from "../parts/common-options.ts";
import { muonOptions } from "../spectral/muon.ts";
import { onlyUnder } from "./inner-optimizer.ts";

const isMuon = (options: OptionValues): boolean => options.optimizer === "muon";
const ADAM = adamOptions(0);
const MUON = muonOptions(
  { lr: 0, fallbackLr: 0.016, momentum: (_, earlier) => (isMuon(earlier) ? 0.9 : 0) },
  { momentum: (_, earlier) => (isMuon(earlier) ? 0.95 : 0) },
);

/** The wrapped optimizer's own learning rate. AdamW's was tuned again, with and without compressing the non-linear layers. */
function rate(scale: Scale, { optimizer, nonlinear }: OptionValues): number {
  if (optimizer === "muon") return 0.016;
  if (optimizer === "sgd") return tuned(0.128, 0.064)(scale);
  return nonlinear === "all" ? tuned(0.008, 0.004)(scale) : 0.004;
}

/**
 * Compressing the norms' inputs calls for frequent refreshes, since a stale basis there distorts the gradient of every
 * layer below. The interval is never under 5 steps, because refreshing is most of the method's cost.
 */
function refreshInterval(scale: Scale, { nonlinear }: OptionValues): number {
  const steps = nonlinear === "all" ? 5 : 25;
  return Math.max(5, stretched(steps)(scale));
}

export const PRAC_OPTIONS = {
  optimizer: choice("adamw", ["adamw", "sgd", "muon"], "What steps on the estimated gradient."),
  nonlinear: choice(
    "all",
    ["all", "activation", "none"],
    "What is compressed besides linear layers' inputs: those of norms and activation functions, the latter only, or nothing.",
  ),
  lr: learningRate(rate, { published: (_, earlier) => (isMuon(earlier) ? 0.02 : 0.002) }),
  principalRatio: real(0.3, [0, 1], "Strongest directions kept, as a share of the input's width."),
  randomRatio: real(0.3, [0, 1], "Random directions kept from the rest, as a share of the input's width."),
  nonlinearRatio: real(
    0.2,
    [0, 1],
    "Takes the place of each ratio that is not 0, for norms and activation functions.",
    {
      applies: (options) => options.nonlinear !== "none",
    },
  ),
  interval: interval(refreshInterval, "Steps between refreshes of both bases.", { published: 500 }),
  randomInterval: integer(0, [0, 10_000_000], "If positive, steps between further draws of the random basis alone."),
  tailGain: real(1, [0, 100], "Multiplies the random part. Only 1 is unbiased."),
  ...onlyUnder(["adamw"], { beta1: ADAM.beta1, beta2: ADAM.beta2 }),
  ...onlyUnder(["adamw", "muon"], {
    eps: { ...epsilon(1e-8), default: (_: Scale, earlier: OptionValues) => (isMuon(earlier) ? 1e-7 : 1e-8) },
  }),
  weightDecay: weightDecay(0, "Decoupled weight decay; under SGD, an L2 penalty."),
  ...onlyUnder(["sgd", "muon"], {
    momentum: MUON.momentum,
    nesterov: flag((_, earlier) => isMuon(earlier), "Look ahead along the momentum."),
  }),
  ...onlyUnder(["muon"], { nsSteps: MUON.nsSteps, shapeScale: MUON.shapeScale, fallbackLr: MUON.fallbackLr }),
} satisfies Record<string, Option>;

export type PracOptions = ValuesOf<typeof PRAC_OPTIONS>;
