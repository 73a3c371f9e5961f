import { matmul } from "../../ops/linalg/matmul.ts";
import { orthonormalize } from "../../ops/linalg/qr.ts";
import { eig } from "../../ops/linalg/svd.ts";
import { descendingOrder, gatherColumns, gatherRows } from "../../ops/tensor/gather.ts";
import { sum } from "../../ops/tensor/reduce.ts";
import type { Tensor } from "../../ops/tensor/tensor.ts";
import { defineMethod, matrices, type RuleContext, type Update } from "../method.ts";
import { integer, type ValuesOf } from "../options.ts";
import { adamOptions, beta, interval, stretched, tuned, weightDecay } from "../parts/common-options.ts";
import { descendThenDecay } from "../parts/descent.ts";
import { foldedCorrection } from "../parts/moments.ts";
import { RotatedAdam } from "./rotated-adam.ts";

const OPTIONS = {
  ...adamOptions(tuned(0.016, 0.008), { beta1: 0.95, beta2: 0.95, publishedLr: 0.003 }),
  weightDecay: { ...weightDecay(), published: 0.01 },
  shampooBeta: beta(0.95, "Decay of the two Gram matrices."),
  interval: interval(stretched(10), "Steps between refreshes of the bases.", { published: 10 }),
  maxPrecondDim: integer(10000, [1, 1_000_000], "A side longer than this is not rotated, and stores nothing."),
};

/** What is kept for the rows or the columns of a weight: the average of G·Gᵀ or of Gᵀ·G, and its eigenvectors. */
interface Side {
  gram: Tensor;
  basis: Tensor;
}

/** One power iteration, with the vectors sorted anew by their eigenvalues. Gives that order. */
function refresh({ gram, basis }: Side): Tensor {
  const images = matmul(gram, basis);
  const order = descendingOrder(sum(basis.mul(images), "column"));
  basis.assign(orthonormalize(gatherColumns(images, order)));
  return order;
}

function rule({ unit, weight, options, state }: RuleContext<ValuesOf<typeof OPTIONS>>): Update {
  const side = (name: string, length: number): Side | undefined => {
    if (unit.vector || length > options.maxPrecondDim) return undefined;
    const square = (what: string): Tensor => state.exact(`${name} ${what}`, [weight.stack, length, length]);
    return { gram: square("Gram matrix"), basis: square("basis") };
  };
  const [left, right] = [side("left", weight.rows), side("right", weight.columns)];
  const adam = new RotatedAdam({ weight, state }, options, { left: left?.basis, right: right?.basis });
  const correction = foldedCorrection(options, (t) => t - 1);
  const accumulate = ({ gram }: Side, g: Tensor): Tensor =>
    matmul(g, g.T, { into: gram, scale: 1 - options.shampooBeta, plus: gram, plusScale: options.shampooBeta });

  return (gradient, step) => {
    // The first step only finds the bases.
    const starting = step.choose((t) => t === 1);
    if (!starting) {
      const direction = adam.direction(gradient);
      descendThenDecay(weight, direction.mul(correction), step.rate(options.lr), options.weightDecay);
    }
    if (left) accumulate(left, gradient);
    if (right) accumulate(right, gradient.T);
    if (!(left || right) || !step.every(options.interval)) return;
    step.mark("refresh");
    if (starting) {
      for (const each of [left, right]) each?.basis.assign(eig(each.gram).vectors);
    } else {
      adam.rebase(() => {
        const sorted = left ? gatherRows(adam.second, refresh(left)) : adam.second;
        adam.second.assign(right ? gatherColumns(sorted, refresh(right)) : sorted);
      });
    }
  };
}

export const soap = defineMethod({
  id: "soap",
  name: "SOAP",
  family: "spectral",
  paper: {
    title: "SOAP: Improving and Stabilizing Shampoo using Adam",
    authors: "Vyas et al.",
    year: 2024,
    link: "https://arxiv.org/abs/2409.11321",
  },
  baseline: true,
  idea: "It averages G·Gᵀ and Gᵀ·G, and runs Adam in the coordinates of their eigenvectors, which one power iteration nudges along every few steps. It gets far in few steps, and pays with several times Adam's state.",
  formula: [
    String.raw`M \leftarrow \beta_1 M + (1-\beta_1) G, \quad N \leftarrow \beta_2 N + (1-\beta_2) \left(Q_L^\top G Q_R\right)^2`,
    String.raw`W \leftarrow (1 - \eta\lambda) \left( W - \eta \tfrac{\sqrt{1-\beta_2^{t-1}}}{1-\beta_1^{t-1}} \, Q_L \tfrac{Q_L^\top M Q_R}{\sqrt N + \epsilon} Q_R^\top \right)`,
    String.raw`L \leftarrow \beta_s L + (1-\beta_s) G G^\top, \quad R \leftarrow \beta_s R + (1-\beta_s) G^\top G`,
    String.raw`Q_L \leftarrow \mathrm{orth}(L Q_L), \quad Q_R \leftarrow \mathrm{orth}(R Q_R) \text{, at each refresh}`,
  ],
  saves: [],
  departures: [
    "As in the authors' code, the first step only finds the bases, and a refresh sorts them and the second moment by eigenvalue.",
    "Embeddings and head go to AdamW. The authors rotate their short side, but our vocabularies are too small for `maxPrecondDim` to spare the long one.",
  ],
  confirmed: { against: "authors' code" },
  amplifiesRounding: true,
  options: OPTIONS,
  variants: [{ name: "SOAP, long sides left out", options: ({ width }) => ({ maxPrecondDim: width }) }],
  optimizer: ({ options }) => ({ takes: matrices, rule, peakSteps: () => [1, 2, 1 + options.interval] }),
});
