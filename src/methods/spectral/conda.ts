import { svd } from "../../ops/linalg/svd.ts";
import { defineMethod, everything, matrices, type RuleContext, type Update } from "../method.ts";
import { flag, real, type ValuesOf } from "../options.ts";
import { adamOptions, interval, stretched, tuned } from "../parts/common-options.ts";
import { descendThenDecay, times } from "../parts/descent.ts";
import { blend, foldedCorrection } from "../parts/moments.ts";
import { RotatedAdam } from "./rotated-adam.ts";

const OPTIONS = {
  ...adamOptions(tuned(0.064, 0.032), { beta2: 0.99, publishedLr: 0.01 }),
  interval: interval(stretched(50), "Steps between SVDs of the momentum.", { published: 2000 }),
  scale: real(0.25, [0, 1000], "Multiplies the update of the attention and MLP matrices only."),
  projectSecondMoment: flag(
    true,
    "Gather the second moment in the rotated coordinates. Without this, steps can be huge.",
  ),
};

function rule({ unit, weight, options, state }: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const [stack, m, n] = weight.shape;
  const basis = matrices(unit) ? state.exact("basis", [stack, Math.min(m, n), Math.min(m, n)]) : undefined;
  const adam = new RotatedAdam({ weight, state }, options, m < n ? { left: basis } : { right: basis });
  const factor = times(basis ? options.scale : 1, foldedCorrection(options));
  return (gradient, step) => {
    if (basis && step.every(options.interval)) {
      adam.rebase((before) => {
        const momentum = blend(before, gradient, options.beta1);
        basis.assign(svd(m < n ? momentum : momentum.T).u);
      });
      step.mark("refresh");
    }
    const direction = adam.direction(gradient, { rotateSquares: options.projectSecondMoment });
    descendThenDecay(weight, direction.mul(factor), step.rate(options.lr), options.weightDecay);
  };
}

export const conda = defineMethod({
  id: "conda",
  name: "Conda",
  family: "spectral",
  paper: {
    title: "Conda: Column-Normalized Adam for Training Large Language Models Faster",
    authors: "Wang, Zhou, Dong, Li, Li, Zhou, Lao, Fang and Lin",
    year: 2025,
    link: "https://arxiv.org/abs/2509.24218",
  },
  baseline: false,
  idea: "It turns the gradient into the coordinates of the momentum's singular vectors, which it refreshes now and then, and runs Adam there. The update's spectrum comes out tighter than Adam's and less flat than Muon's, for a little more state than Adam keeps.",
  formula: [
    String.raw`M \leftarrow \beta_1 M + (1-\beta_1) G, \quad P = \text{the singular vectors of } M \text{, at each refresh}`,
    String.raw`N \leftarrow \beta_2 N + (1-\beta_2) \left(P^\top G\right)^2`,
    String.raw`W \leftarrow (1 - \eta\lambda) \left( W - \eta \alpha \tfrac{\sqrt{1-\beta_2^t}}{1-\beta_1^t} \, P \tfrac{P^\top M}{\sqrt N + \epsilon} \right)`,
  ],
  saves: [],
  departures: [
    "We follow the released code where the paper's listing differs: square matrices take the right basis, refreshes come at steps 1, T + 1, 2T + 1…, and ε is added before the bias correction.",
    "Algorithm 1 adds the update and never uses its scale α; we subtract it, scaled.",
    "The ablation without projection has no code, and we read it as changing only what is squared.",
  ],
  confirmed: { against: "authors' code", note: "The ablation rests on the paper alone." },
  amplifiesRounding: true,
  options: OPTIONS,
  variants: [{ name: "Conda, without projection", options: { projectSecondMoment: false } }],
  optimizer: () => ({ takes: everything, rule }),
});
