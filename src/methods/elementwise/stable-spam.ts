import type { Scalar } from "../../gpu/recording.ts";
import { type Expr, where } from "../../ops/tensor/expression.ts";
import { maximum, mean, norm } from "../../ops/tensor/reduce.ts";
import { copy, type Tensor } from "../../ops/tensor/tensor.ts";
import { defineMethod, everything, type RuleContext, type Update } from "../method.ts";
import { integer, real, type ValuesOf } from "../options.ts";
import { adamOptions, beta, stretched } from "../parts/common-options.ts";
import { descend, times } from "../parts/descent.ts";
import { complement, correction, updateAverage } from "../parts/moments.ts";

const OPTIONS = {
  ...adamOptions(0.004, { publishedLr: 1e-3 }),
  gamma1: beta(0.85, "Decay of the average gradient norm."),
  gamma2: beta(0.99999, "Decay of the average squared norm."),
  gamma3: beta(0.999, "Decay of the average largest entry, above which an entry counts as a spike."),
  interval: integer(stretched(100), [0, 10_000_000], "Steps between resets of Adam's moments; 0 for none.", {
    published: 1000,
  }),
  momentumFloor: real(0.5, [0, 1], "`beta1` and `gamma1` fade to this share of themselves over the run."),
};

const resetsAt = (t: number, interval: number): boolean => interval > 0 && t % interval === 0;

function rule({ weight, options, state, steps }: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const { beta2, gamma2, gamma3, eps, interval, momentumFloor: floor } = options;
  const [m, v] = [state.moment("first moment", weight.shape), state.squares("second moment", weight.shape)];
  const [p, a, q] = ["largest entry", "norm", "squared norm"].map((name) => state.scalars(name, [weight.stack, 1, 1]));
  const fade = (t: number): number => floor + ((1 - floor) * (1 + Math.cos((Math.PI * t) / (steps + 1)))) / 2;
  const [beta1, gamma1] = [times(fade, options.beta1), times(fade, options.gamma1)];

  // As in the authors' code, a resetting step counts as Adam's first but still has the old moments.
  // They are dropped after it, and the next step counts as the second.
  const k = (t: number): number => (interval > 0 && t > interval ? ((t - 1) % interval) + 2 : t);
  const adamK = (t: number): number => (resetsAt(t, interval) ? 1 : k(t));
  const scaler = (average: Tensor, value: Expr, decay: Scalar): Expr =>
    updateAverage(average, value, decay).div(correction(decay, k));
  const moment = (average: Tensor, value: Expr, decay: Scalar): Expr => {
    const kept = average.mul(times(decay, (t) => (resetsAt(t - 1, interval) ? 0 : 1)));
    return average.assign(kept.add(value.mul(complement(decay)))).div(correction(decay, adamK));
  };

  return (gradient, step) => {
    const top = maximum(gradient.abs(), "matrix");
    const limit = copy(scaler(p, top, gamma3));
    const isSpike = gradient.abs().greater(limit);
    const clipped = where(isSpike, gradient.mul(limit.div(top)), gradient);

    const n = norm(clipped);
    const smoothed = scaler(a, n, gamma1).div(scaler(q, n.square(), gamma2).sqrt().add(eps));
    const g = clipped.mul(copy(where(n, smoothed.div(n), 1)));

    const direction = moment(m, g, beta1).div(moment(v, g.square(), beta2).sqrt().add(eps));
    descend(weight, direction, step.rate(options.lr), options.weightDecay);
    step.probe("clipped", () => mean(isSpike, "matrix"));
  };
}

export const stableSpam = defineMethod({
  id: "stable-spam",
  name: "Stable-SPAM",
  family: "elementwise",
  paper: {
    title: "Stable-SPAM: How to Train in 4-Bit More Stably than 16-Bit Adam",
    authors: "Huang et al.",
    year: 2025,
    link: "https://arxiv.org/abs/2502.17055",
  },
  baseline: true,
  idea: "Before Adam sees a gradient, entries above the usual maximum are shrunk and the whole is rescaled to a smoothed norm; now and then the moments are cleared. It saves no memory, but tolerates rates at which Adam suffers.",
  formula: [
    String.raw`p \leftarrow \gamma_3 p + (1-\gamma_3) \max |G|, \quad G_{ij} \leftarrow G_{ij} \, \hat p / \max |G| \ \text{ where } |G_{ij}| > \hat p`,
    String.raw`a \leftarrow \gamma_1 a + (1-\gamma_1) \lVert G \rVert, \quad q \leftarrow \gamma_2 q + (1-\gamma_2) \lVert G \rVert^2`,
    String.raw`W \leftarrow \operatorname{AdamW}\!\left(W, \frac{G}{\lVert G \rVert} \cdot \frac{\hat a}{\sqrt{\hat q} + \epsilon}\right)`,
  ],
  saves: [],
  departures: [
    "We follow the authors' code, in which a reset restarts the bias corrections of p, a and q but not their values. Spikes therefore pass for a while after each reset.",
    "It takes the place of global clipping, so `training.clip` reaches none of the weights that it trains.",
  ],
  confirmed: { against: "authors' code" },
  options: OPTIONS,
  probes: { clipped: { label: "Entries clipped", help: "The share of the gradient that was shrunk as a spike." } },
  optimizer: ({ options }) => ({
    takes: everything,
    rule,
    clips: false,
    after: (step) => {
      if (step.choose((t) => resetsAt(t, options.interval))) step.mark("restart");
    },
  }),
});
