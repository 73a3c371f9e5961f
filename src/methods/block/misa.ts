import type { HostValue } from "../../gpu/recording.ts";
import type { Member, Stack } from "../../model/stack.ts";
import { modelStacks } from "../../model/transformer.ts";
import { mean, norm } from "../../ops/tensor/reduce.ts";
import { Adam } from "../elementwise/adamw.ts";
import { fallbackRule } from "../fallback.ts";
import { defineMethod, everything, type MethodContext, type Optimizer, type Rule, type Unit } from "../method.ts";
import { choice, integer, type OptionValues, real, type Scale, type ValuesOf } from "../options.ts";
import { adamOptions, beta, interval, stretched, tuned } from "../parts/common-options.ts";
import { descend } from "../parts/descent.ts";
import { activate, rescore, samplingWeights, select, UNSEEN } from "./importance.ts";
import { heaviestSelections, leastBudget, modulesOf, refuseBudget, roomFor } from "./modules.ts";

/** Options are resolved before the dataset is read, so the vocabulary is unknown. Taking it as 1 undercounts the weights. */
const stacksAt = (scale: Scale): Stack[] => modelStacks({ vocabulary: 1, positions: scale.sequence, ...scale });
const inCode = { applies: (options: OptionValues): boolean => options.variant === "code" };

const OPTIONS = {
  ...adamOptions(tuned(0.016, 0.004), { publishedLr: 1e-3 }),
  variant: choice("code", ["code", "paper"], "The authors' released code, or Algorithms 1 and 2 as printed."),
  interval: interval(stretched(20), "Steps between selections.", { published: 50 }),
  budget: real(
    (scale) => Math.max(0.25, leastBudget(stacksAt(scale))),
    [0, 1],
    "δ: the share of all weights that the active matrices may have.",
    { published: 0.25 },
  ),
  eta: real(tuned(200, 20), [0, 1e12], "η: the preference for high scores; 0 samples evenly.", { published: 300 }),
  scoreBeta: beta(0.8, "Decay of a matrix's score from one visit to the next."),
  scoreCap: real(5, [0, 100], "c: the ceiling on the exponent of a sampling weight.", inCode),
  stalest: integer(2, [0, 100_000], "So many of the longest-waiting matrices are offered first.", inCode),
  outer: choice("always", ["always", "frozen"], "Embeddings, head and vectors: under AdamW at every step, or frozen.", {
    forOuter: true,
  }),
};
type Values = ValuesOf<typeof OPTIONS>;

const OUTSIDE = -1;

function optimizer(run: MethodContext<Values>): Optimizer<Values> {
  const { options, stacks, state, draws, hostState } = run;
  const { interval } = options;
  const outer = run.outer === "method" ? options.outer : run.outer;
  const asPrinted = options.variant === "paper";
  const refusal = refuseBudget(options.budget, stacks);
  if (refusal) throw new Error(refusal);
  const [modules, room] = [modulesOf(stacks), roomFor(options.budget, stacks)];
  const numbers = new Map(modules.map(({ member }, b) => [member, b]));
  const numberOf = (member: Member): number => numbers.get(member) ?? OUTSIDE;
  const host = hostState({ standings: modules.map(() => UNSEEN), selected: 0 });
  const totals = state.scalars("gradient sizes", [Math.max(1, modules.length), 1, 1]);

  const rule: Rule<Values> = (context) => {
    const { unit, weight, options: own } = context;
    const b = numberOf(unit.members[0]);
    if (b === OUTSIDE) return fallbackRule(context);
    const adam = new Adam(context.state, weight.shape, own, (t) => t - host.standings[b].since + 1);
    const total = totals.slice(0, b);
    // Algorithm 1's closing step along the momentum, folded into the period's last.
    const closing = (t: number): number => (t % interval === 0 ? 1 / (1 - own.beta1) : 1);
    return (gradient, step) => {
      const size = asPrinted ? mean(gradient.square(), "matrix") : norm(gradient);
      total.assign(total.mul((t) => (t === host.selected ? 0 : 1)).add(size.div(interval)));
      const direction = asPrinted ? adam.uncorrected(gradient).mul(closing) : adam.direction(gradient);
      descend(weight, direction, step.rate(own.lr), own.weightDecay);
      step.probe("gradientNorm", () => norm(gradient));
    };
  };

  const hostProbes = ({ members: [member] }: Unit): Record<string, HostValue> => {
    const b = numberOf(member);
    if (b === OUTSIDE) return {};
    return {
      active: () => Number(host.standings[b].since > 0),
      visits: () => host.standings[b].visits,
      probability: () => {
        const weights = samplingWeights(host.standings, options);
        return weights[b] / weights.reduce((all, weight) => all + weight);
      },
    };
  };

  return {
    takes: everything,
    rule,
    hostProbes,
    unitOf: numberOf,
    trains: ({ members: [member] }) =>
      numberOf(member) === OUTSIDE ? outer === "always" : host.standings[numberOf(member)].since > 0,
    prepare: (t) => {
      // The authors' code opens by selecting at every step, until each module has had one.
      const opening = !asPrinted && host.standings.some(({ selected }) => selected === 0);
      if (!opening && (t - 1) % interval !== 0) return undefined;
      return async ({ read }) => {
        const scored = t > 1 ? rescore(host.standings, (await read(() => [totals]))[0], options) : host.standings;
        const active = select(
          scored,
          { modules, room, fractions: draws.fractions("pick", modules.length, t) },
          options,
        );
        Object.assign(host, { standings: activate(scored, active, t, options), selected: t });
      };
    },
    before: (step) => {
      if (step.choose((t) => t > 1 && t === host.selected)) step.mark("switch");
    },
    // Selections depend on the data, so a plan is for the worst of them.
    *peakSteps() {
      for (const active of heaviestSelections(modules, room, outer === "frozen")) {
        host.standings = activate(host.standings, active, 1, options);
        yield 1;
      }
    },
  };
}

export const misa = defineMethod({
  id: "misa",
  name: "MISA",
  family: "block",
  paper: {
    title: "MISA: Memory-Efficient LLMs Optimization with Module-wise Importance Sampling",
    authors: "Liu et al.",
    year: 2025,
    link: "https://arxiv.org/abs/2511.00056",
  },
  baseline: false,
  idea: "Only as many matrices train at a time as fit a budget, and only they have gradients, moments and saved inputs. They are drawn anew every few steps, with better odds for those whose gradients were large when last seen.",
  formula: [
    String.raw`S_b \leftarrow \beta S_b + (1-\beta) \operatorname{mean}_t \lVert G_b \rVert, \quad p_b \propto \exp \min(c, \eta S_b^2)`,
    String.raw`\text{every } T \text{ steps: draw } \mathcal{A} \sim p \text{ with } \textstyle\sum_{b \in \mathcal{A}} |W_b| \le \delta N`,
    String.raw`W_b \leftarrow \operatorname{AdamW}(W_b, G_b) \quad \text{for } b \in \mathcal{A}`,
  ],
  saves: ["gradients", "optimizerState", "activations"],
  departures: [
    "The default follows the authors' code, which the paper's settings fit. It scores by gradient norm, visits every matrix once at the start, offers the stalest first and keeps the moments of a matrix that stays on.",
    "That code feeds the corrected score back into its average, which inflates it up to tenfold. We do the same.",
    "The `paper` variant has no bias correction and ends each period with a long step, so it needs a lower `lr`.",
    "Gains train along with the embeddings, where the authors' code leaves them frozen.",
  ],
  confirmed: {
    against: "authors' code, partly",
    note: "Only its optimizer class was run, in an unknown version. The `paper` variant rests on the paper alone.",
  },
  options: OPTIONS,
  variants: [{ name: "MISA, uniform", options: { eta: 0 } }],
  probes: {
    active: { label: "Active", help: "1 while the matrix trains, 0 while it is frozen." },
    probability: { label: "Sampling probability", help: "The chance of being drawn first, by the current scores." },
    visits: { label: "Times chosen", help: "The periods of training that have gone into the matrix's score." },
    gradientNorm: { label: "Gradient norm", help: "Known only while the matrix trains." },
  },
  refuse: ({ budget }, scale) => refuseBudget(Number(budget), stacksAt(scale)),
  optimizer,
});
