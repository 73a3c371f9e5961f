import type { Declaration } from "../methods/declaration.ts";

export type GalleryEntry = Pick<Declaration, "id" | "name" | "paper" | "idea" | "departures" | "confirmed">;

/** `difference` is the largest over 20 steps, as a share of how far the weight had moved. */
function ranBeside(code: string, difference: string): GalleryEntry["confirmed"] {
  return {
    against: "authors' code, partly",
    note: `The update was taken out of its class and run beside the rule in float64, from ${code}. The largest relative difference was ${difference}. The paper's full text was not read.`,
  };
}

const RANK = "The rank is `rank_fraction` of a matrix's shorter side, so that the default equals GaLore's.";
const SPARE_VECTORS =
  "If the gradient's rank is below the basis's, the spare vectors are arbitrary, as in the authors' code, and results then depend on rounding.";

export const GALLERY_ENTRIES: readonly GalleryEntry[] = [
  {
    id: "normuon",
    name: "NorMuon",
    paper: {
      title: "NorMuon: Making Muon more efficient and scalable",
      authors: "Li, Liu, Liang, Chen and Zhao",
      year: 2025,
      link: "https://arxiv.org/abs/2510.05491",
    },
    idea: "Muon's orthogonal update still moves some neurons much further than others. NorMuon divides each row by a running average of its size, at the cost of one number per row.",
    departures: [
      "We follow the authors' code: the momentum is Nesterov's, and the update keeps Muon's size. The paper scales it to a root mean square of 0.2.",
      "`momentum` is 0.9 as in our Muon, so that only the normalization differs. The authors' code has 0.95.",
      "The Newton–Schulz iteration runs in float32, where the code uses bfloat16.",
    ],
    confirmed: ranBeside("zichongli5/NorMuon, without its cast to bfloat16", "2e-15"),
  },
  {
    id: "dion",
    name: "Dion",
    paper: {
      title: "Dion: Distributed Orthonormalized Updates",
      authors: "Ahn, Xu, Abreu, Fan, Magakyan, Sharma, Zhan and Langford",
      year: 2025,
      link: "https://arxiv.org/abs/2504.05295",
    },
    idea: "One power iteration a step finds a few leading directions of the momentum, and the weight moves equally far along each. What the step leaves out stays in the momentum until its turn comes.",
    departures: [
      "This is the form for one device. Dion's savings in communication between devices do not show here.",
      RANK,
      "A direction that is under 1e-5 of the largest is taken for rounding noise, and is skipped for that step.",
      "`weight_decay` is 0 as in our other methods. The authors' code has 0.01.",
    ],
    confirmed: ranBeside("`dion_simple.py` in microsoft/dion", "1e-15"),
  },
  {
    id: "shampoo",
    name: "Shampoo",
    paper: {
      title: "Shampoo: Preconditioned Stochastic Tensor Optimization",
      authors: "Gupta, Koren and Singer",
      year: 2018,
      link: "https://arxiv.org/abs/1802.09568",
    },
    idea: "Two matrices sum how the gradient's rows, and its columns, vary together. Multiplying the gradient by their inverse fourth roots, one on each side, approximates full-matrix AdaGrad.",
    departures: [
      "As in Google's later code, the step takes its length from AdaGrad, which is called grafting, and then passes through momentum. The paper's algorithm has neither.",
      "The sums never forget, as in the paper, so steps shrink as the run goes on. Versions that use moving averages and graft from Adam may do better than this one.",
      "The roots are refreshed every `interval` steps, and are the identity until the first refresh.",
      "`ridge` times the largest eigenvalue is added to every eigenvalue, where the paper starts each sum from a small multiple of the identity.",
      "Large matrices are not cut into blocks, and weight decay is decoupled.",
    ],
    confirmed: {
      against: "other public code",
      note: ranBeside(
        "`scalable_shampoo/pytorch` in google-research/google-research, with AdaGrad grafting, plain momentum, no weight decay and a `ridge` of 0.001 that was kept out of the sums",
        "5e-7, as that code iterates for its roots",
      ).note,
    },
  },
  {
    id: "ademamix",
    name: "AdEMAMix",
    paper: {
      title: "The AdEMAMix Optimizer: Better, Faster, Older",
      authors: "Pagliardini, Ablin and Grangier",
      year: 2024,
      link: "https://arxiv.org/abs/2409.03137",
    },
    idea: "One moving average cannot both follow recent gradients and remember old ones. AdEMAMix adds a second, much slower average to Adam's momentum.",
    departures: [
      "`beta3` is 0.99, a memory of 100 steps, to suit runs of a few hundred. The authors' 0.9999 remembers 10,000, and their gains come from runs that are longer than that.",
      "A rule is not told the length of its run, so `warmup` is a number of steps. Change it together with the run's length.",
      "Gains and biases take no weight decay.",
    ],
    confirmed: ranBeside("apple/ml-ademamix", "3e-7, as that code adds 1e-8 inside a logarithm"),
  },
  {
    id: "adam-mini",
    name: "Adam-mini",
    paper: {
      title: "Adam-mini: Use Fewer Learning Rates To Gain More",
      authors: "Zhang, Chen, Li, Ding, Wu, Kingma, Ye, Luo and Sun",
      year: 2024,
      link: "https://arxiv.org/abs/2406.16793",
    },
    idea: "Adam gives every weight a learning rate of its own, but one for each block of related weights may be enough. Adam-mini keeps one second moment per block, which nearly halves Adam's state.",
    departures: [
      "A rule sees neither a weight's name nor the number of heads. Query and key matrices therefore have a block per row like all others, where the authors have one per head.",
      "For the same reason a bias is one block, as a norm's gain is. The authors' code gives biases plain Adam.",
    ],
    confirmed: ranBeside("the branches for MLP matrices and for norms in zyushun/Adam-mini", "4e-16"),
  },
  {
    id: "cautious-adamw",
    name: "Cautious AdamW",
    paper: {
      title: "Cautious Optimizers: Improving Training with One Line of Code",
      authors: "Liang, Chen, Liu and Liu",
      year: 2024,
      link: "https://arxiv.org/abs/2411.16085",
    },
    idea: "Momentum can push a weight against its present gradient. Cautious AdamW skips those weights for the step, and moves the others further to make up for them.",
    departures: [
      "The step is divided by the share of a tensor's weights that move, and by no less than 0.001, as in the authors' later code. Their first version added 1 to the count instead.",
      "`eps` is added after the bias correction, as in our AdamW. The authors' code adds it before.",
      "Gains and biases take no weight decay.",
    ],
    confirmed: ranBeside("mahdi-shafiei/C-Optim, a copy of kyleliang919/C-Optim, with `eps` at 0", "4e-16"),
  },
  {
    id: "scion",
    name: "Scion",
    paper: {
      title: "Training Deep Learning Models with Norm-Constrained LMOs",
      authors: "Pethick, Xie, Antonakopoulos, Zhu, Silveti-Falls and Cevher",
      year: 2025,
      link: "https://arxiv.org/abs/2502.07529",
    },
    idea: "Each step moves a weight a small part of the way to the point of a norm ball that lies furthest downhill. With the spectral norm that is Muon's direction, and the ball's radius takes the place of weight decay.",
    departures: [
      "The rule trains only the attention and MLP matrices, and AdamW the rest. The authors give the embedding and the head a norm of their own, but a rule cannot tell them from other matrices.",
      "Weights start as in every other run, and not from the authors' orthogonal matrices.",
      "`momentum` is the share that is kept, so our 0.9 is the authors' 0.1. The step's size is `lr` times `radius`.",
      "The Newton–Schulz iteration runs in float32, where the code uses bfloat16.",
    ],
    confirmed: ranBeside("LIONS-EPFL/scion, with its spectral norm and without its cast to bfloat16", "2e-15"),
  },
  {
    id: "mars",
    name: "MARS",
    paper: {
      title: "MARS: Unleashing the Power of Variance Reduction for Training Large Models",
      authors: "Yuan, Liu, Wu, Zhou and Gu",
      year: 2024,
      link: "https://arxiv.org/abs/2411.10438",
    },
    idea: "Momentum lags, because it averages gradients of earlier weights. MARS adds a part of the gradient's latest change to correct for that, clips the sum and hands it to AdamW.",
    departures: [
      "This is the authors' default, MARS-approx, which subtracts the last step's gradient. Exact MARS needs a second gradient, of the last weights on this batch, which a rule cannot ask for.",
      "Each tensor is clipped by its own norm, as in the authors' code. Their formula has one norm over all weights.",
      "Gains and biases follow the same rule, without weight decay. The authors' code gives them AdamW by default.",
    ],
    confirmed: ranBeside("AGI-Arena/MARS", "6e-16"),
  },
  {
    id: "ldadam",
    name: "LDAdam",
    paper: {
      title: "LDAdam: Adaptive Optimization from Low-Dimensional Gradient Statistics",
      authors: "Robert, Safaryan, Modoranu and Alistarh",
      year: 2024,
      link: "https://arxiv.org/abs/2410.16103",
    },
    idea: "Adam runs in a small subspace that turns at every step, and its moments are carried over each time. Whatever the subspace misses, of the gradient or the momentum, is added to the next gradient.",
    departures: [
      "The error is kept as state of the weight's size, so the memory figures are higher than the authors'. They keep it in the gradient's buffer, which a rule cannot do.",
      RANK,
      SPARE_VECTORS,
    ],
    confirmed: ranBeside(
      "public copies of the authors' code, such as the one in evseevgrv/SignSGD_GoldenGate, without its casts to float32",
      "3e-14",
    ),
  },
  {
    id: "online-subspace-descent",
    name: "Online Subspace Descent",
    paper: {
      title: "Memory-Efficient LLM Training with Online Subspace Descent",
      authors: "Liang, Liu, Chen and Liu",
      year: 2024,
      link: "https://arxiv.org/abs/2408.12857",
    },
    idea: "Adam runs in a small subspace, as in GaLore. Instead of being replaced by an SVD now and then, the basis is trained at every step to reconstruct the gradient.",
    departures: [
      "We follow the authors' code: the basis starts from an SVD, and nothing keeps it orthonormal. A `penalty` above 0 adds the paper's term for that.",
      "The basis's learning rate is `basis_rate` times `lr`. The default is the ratio in the authors' example for LLaMA 60M.",
      "`eps` is 1e-8 and is added after the bias correction. The authors' code adds 1e-6 before it.",
      RANK,
      SPARE_VECTORS,
    ],
    confirmed: ranBeside("kyleliang919/Online-Subspace-Descent, with `eps` at 0 and its SVD in float64", "5e-14"),
  },
];
