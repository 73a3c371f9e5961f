import type { Probe } from "./declaration.ts";

/** The steps between the two gradients whose subspaces are compared, as in the Ori paper. */
export const OVERLAP_GAP = 10;
/** A matrix's short side over the number of singular vectors that are compared. */
export const OVERLAP_DIVISOR = 8;

/** What every run reports beside its method's own probes, whatever the method. */
export const COMMON_PROBES = {
  dominance: {
    label: "Diagonal dominance, mean",
    help: "In the momentum's Gram matrix, a diagonal entry over the mean size of the others in its row, as in the RMNP paper. A rank-one matrix gives about 1, and noise about √(π·max(m, n)/2). A method without a momentum of the weight's shape, such as GaLore, is measured on its gradient. One that has no full gradient, such as LoRA, has no curve.",
  },
  leastDominance: { label: "Diagonal dominance, least", help: "The same ratio, in the row where it is lowest." },
  greatestDominance: { label: "Diagonal dominance, greatest", help: "The same ratio, in the row where it is highest." },
  gradientOverlap: {
    label: "Gradient subspace overlap",
    help: `How little the gradient's subspace drifts, as in the Ori paper: ‖UᵀU′‖²/k for the k leading singular vectors of two exact gradients ${OVERLAP_GAP} steps apart, where k is 1/${OVERLAP_DIVISOR} of the short side. A subspace that stands still gives 1, and unrelated ones about 1/${OVERLAP_DIVISOR}.`,
  },
} satisfies Record<string, Probe>;
