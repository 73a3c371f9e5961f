import type { ConfigInput, RunInput } from "../config/config.ts";
import { TWO_RATES_LABEL } from "../results/summary.ts";

/**
 * A paper's central claim, as a race against its own baselines. Every run has the learning rate that was tuned for it,
 * unless `finding` says otherwise.
 */
export interface PaperExperiment {
  /** The ids of the methods that the paper presents. */
  methods: string[];
  claim: string;
  watch: string;
  config: ConfigInput;
  /** Whether the claim showed when this config was run. */
  outcome: "shows" | "partly" | "not";
  finding: string;
  /** The finding has the method ahead of plain AdamW, which calls for the note on two rates. */
  beatsAdamW?: boolean;
}

/** The size is fixed, so that a visitor sees the race that `finding` speaks of. */
function race(runs: (string | RunInput)[], diagnostics?: ConfigInput["diagnostics"]): ConfigInput {
  const listed = runs.map((run) => (typeof run === "string" ? { method: run } : run));
  return { preset: "nano", training: { seeds: [1, 2, 3] }, diagnostics, runs: listed };
}

const PROBES = { probes: true };
const atRank = (method: string, name: string, rank: number): RunInput => ({
  method,
  label: `${name}, rank ${rank}`,
  options: { rank },
});
/** Muon's defaults have two tuned learning rates, and its rivals' have one. This run gives up the second. */
const ONE_RATE_MUON: RunInput = { method: "muon", label: "Muon, one tuned rate", options: { fallbackLr: 0.004 } };
const ONE_RATE_NOTE =
  "For equal tuning, this Muon trains the embedding, head and norms at an untuned learning rate of 0.004. With that rate tuned too, as on the leaderboard, Muon ends at 2.14.";

export const PAPER_EXPERIMENTS: readonly PaperExperiment[] = [
  {
    methods: ["sron"],
    claim: "Normalizing each row of the gradient matches Adam, with no state for the matrices.",
    watch: "How far SRON pulls away from SGD, which keeps no state either.",
    config: race(["adamw", TWO_RATES_LABEL, "sgd", "sron"], PROBES),
    outcome: "shows",
    finding:
      "SRON ends at 2.30, between AdamW's 2.34 and the 2.25 of two rates, with 18% of their state. SGD reaches 2.58.",
    beatsAdamW: true,
  },
  {
    methods: ["adafactor"],
    claim: "Row and column means can stand in for Adam's second moment at no cost in loss.",
    watch: "The memory chart: Adafactor's line lies almost on the axis.",
    config: race(["adamw", TWO_RATES_LABEL, "adafactor"]),
    outcome: "shows",
    finding: "Adafactor ends at 2.27, between AdamW's 2.34 and the 2.25 of two rates, with under 3% of their state.",
    beatsAdamW: true,
  },
  {
    methods: ["adapprox"],
    claim: "A second moment of adaptive rank beats AdamW, Adafactor and CAME, with less state than AdamW.",
    watch: "Adapprox's memory as its ranks are chosen. Inspect has each matrix's rank.",
    config: race(["adamw", "adafactor", "came", "adapprox"], PROBES),
    outcome: "partly",
    finding:
      "Adapprox ends at 2.30, ahead of AdamW (2.34) and CAME (2.35), with 69% of AdamW's state. Adafactor reaches 2.27 with far less.",
    beatsAdamW: true,
  },
  {
    methods: ["alada"],
    claim: "Momentum in the gradient buffer gives Adam's loss at Adafactor's memory.",
    watch: "Memory by category: Alada's bar is as short as Adafactor's.",
    config: race(["adamw", "adafactor", "alada"]),
    outcome: "shows",
    finding:
      "Alada ends level with AdamW, at 2.32 against 2.34, with as little state as Adafactor, which reaches 2.27.",
  },
  {
    methods: ["extreme-tensoring"],
    claim: "Sums along a tensor's axes keep the benefit of AdaGrad with a sliver of its state.",
    watch: "Loss against memory: where extreme tensoring lands between SGD and AdaGrad.",
    config: race(["adagrad", "adamw", "sgd", "extreme-tensoring"]),
    outcome: "shows",
    finding: "At level 1 it ends level with AdaGrad, at 2.38, with 5% of its state. AdamW reaches 2.34 and SGD 2.58.",
  },
  {
    methods: ["rmnp"],
    claim: "Normalizing the momentum's rows does Muon's job, without its matrix products.",
    watch: "Loss by step, then by time. Inspect has the diagonal dominance that the argument rests on.",
    config: race([ONE_RATE_MUON, "rmnp"], PROBES),
    outcome: "not",
    finding: `RMNP's steps are cheaper, but it ends at 2.33, against 2.20 for Muon with one tuned rate. ${ONE_RATE_NOTE}`,
  },
  {
    methods: ["low-rank-muon"],
    claim: "Orthogonalizing only a low-rank sketch of the momentum matches Muon.",
    watch: "The loss, and in Inspect the share of the momentum that the sketch keeps.",
    config: race([ONE_RATE_MUON, "low-rank-muon"], PROBES),
    outcome: "not",
    finding: `At a quarter of the rank it ends at 2.29, against 2.20 for Muon with one tuned rate. ${ONE_RATE_NOTE}`,
  },
  {
    methods: ["numuon"],
    claim: "Steps of falling rank cost a little loss, and give weights that compress better than Muon's.",
    watch: "The stable rank, and at the end Loss against compression, in Inspect.",
    config: race([{ method: "muon", options: { weightDecay: 1 } }, "numuon"], { compression: true }),
    outcome: "partly",
    finding:
      "NuMuon's stable rank is lower, 0.15 against 0.19, and truncating by 60% costs it 0.02 where Muon loses 0.05. But it starts 0.06 behind, and only draws level at 80%. Muon's rate was tuned without the decay that both have here.",
  },
  {
    methods: ["conda"],
    claim: "Adam in the momentum's singular basis beats AdamW, Muon and SOAP.",
    watch: "Steps to match AdamW. In Inspect, Conda's update spectrum lies between AdamW's and Muon's.",
    config: race(["adamw", TWO_RATES_LABEL, ONE_RATE_MUON, "soap", "conda"], { spectra: true }),
    outcome: "partly",
    finding: `Conda ends at 2.22: well ahead of AdamW (2.34), but too close to call against AdamW with two rates (2.25), SOAP (2.22) and Muon with one tuned rate (2.20). ${ONE_RATE_NOTE}`,
    beatsAdamW: true,
  },
  {
    methods: ["adarankgrad"],
    claim: "Choosing the rank per matrix is no worse than GaLore, in less memory.",
    watch: "The memory in use moving under what is allocated. Inspect has each matrix's rank.",
    config: race(["galore", "adarankgrad"], PROBES),
    outcome: "partly",
    finding:
      "It uses about a tenth less state on average, and ends at 2.30 against GaLore's 2.28, which is too close to call.",
  },
  {
    methods: ["ori"],
    claim: "A basis that follows the gradient beats GaLore's at very low rank.",
    watch: "The two runs of rank 2, and in Inspect how much of the gradient each basis captures.",
    config: race(
      [atRank("galore", "GaLore", 2), atRank("ori", "Ori", 2), atRank("galore", "GaLore", 8), atRank("ori", "Ori", 8)],
      PROBES,
    ),
    outcome: "not",
    finding:
      "At rank 2 Ori leads by 2.34 against 2.36, which is too close to call. At rank 8 both end at 2.28. The rates were tuned at rank 8.",
  },
  {
    methods: ["subtrack"],
    claim: "Turning the basis along a geodesic beats GaLore and Fira in the same memory.",
    watch: "The gap to GaLore, and whether any is left against Fira.",
    config: race(["galore", "fira", "subtrack", "SubTrack++, as released"], PROBES),
    outcome: "partly",
    finding: "SubTrack++ ends at 2.23, or 2.22 as released. That beats GaLore's 2.28, and is level with Fira's 2.24.",
  },
  {
    methods: ["badam"],
    claim: "Training one block at a time rivals Adam and beats LoRA, in a fraction of the memory.",
    watch: "The ◇ at each switch of block, and the gradient and state bars.",
    config: race(["adamw", "lora", "badam"], PROBES),
    outcome: "not",
    finding:
      "It needs 41% of AdamW's gradients and state, but from a random start ends at 2.51, behind AdamW (2.34) and LoRA (2.41). The paper fine-tunes.",
  },
  {
    methods: ["misa"],
    claim: "Sampling single matrices by importance beats BAdam's whole layers, and uniform sampling.",
    watch: "The gap to BAdam. Inspect shows when each matrix is chosen.",
    config: race(["badam", "MISA, uniform", "misa"], PROBES),
    outcome: "partly",
    finding:
      "MISA ends at 2.38 against BAdam's 2.51. Uniform sampling does as well on two seeds of three, and averages 2.43. But MISA trains the embedding and head at every step here, and BAdam does not. With one shared AdamW for those and both learning rates tuned, BAdam leads, 2.32 against 2.37, on the one seed tried.",
  },
  {
    methods: ["low-rank", "sltrain"],
    claim: "Refactoring the weights and resetting the momentum improve low-rank training.",
    watch: "Each method against its twin with restarts, which are marked ◇.",
    config: race(["low-rank", "Low-rank, with restarts", "sltrain", "SLTrain, with restarts"], PROBES),
    outcome: "not",
    finding:
      "Low-rank ends at 2.30 with restarts and without. SLTrain ends at 2.35 with them and 2.33 without, both at the rate tuned for the latter.",
  },
  {
    methods: ["gradnormlorp"],
    claim: "A normalized adapter with projected gradients beats LoRA and GaLore, in less memory.",
    watch: "The loss, and the true size of the optimizer's state beside it.",
    config: race(["lora", "galore", "gradnormlorp"]),
    outcome: "not",
    finding:
      "It ends at 2.34, behind GaLore's 2.28, and keeps more state than either. LoRA averages 2.41 through one bad seed, and is ahead on the other two.",
  },
  {
    methods: ["compact"],
    claim: "Saving a random sketch of each input comes close to GaLore, and saves activations too.",
    watch: "Memory by category: only CompAct shortens the activations. Raise the batch and its saving grows.",
    config: race(["galore", "adamw", TWO_RATES_LABEL, "compact"]),
    outcome: "shows",
    finding:
      "CompAct ends at 2.26, level with GaLore (2.28) and two rates (2.25), with 87% of the activations and 44% of the gradients.",
    beatsAdamW: true,
  },
  {
    methods: ["prac"],
    claim: "Principal and random directions together compress activations at almost no cost in loss.",
    watch: "The activations' bar, and in Inspect the angle between PRAC's gradient and the exact one.",
    config: race(["adamw", "prac", "PRAC, linear layers only"], PROBES),
    outcome: "shows",
    finding:
      "PRAC ends at 2.38 against AdamW's 2.34, within its spread, with 56% of the activations. Compressing only the linear layers' inputs gives 2.34.",
  },
  {
    methods: ["lance"],
    claim: "Keeping each new task out of the old ones' directions limits forgetting.",
    watch: "The grids below the standings: read down a column to see a text being forgotten.",
    config: {
      ...race(["Continual, exact SGD", "Continual, heads only", "LANCE, continual"]),
      training: { steps: 600, clip: 2 },
    },
    outcome: "shows",
    finding:
      "On one seed, earlier texts lose 0.6 points of accuracy under LANCE and 21 under exact SGD, at the same rate. But training the heads alone does about as well: a mean accuracy of 25.2% against 25.6%.",
  },
];

export function paperExperimentOf(methodId: string): PaperExperiment | undefined {
  return PAPER_EXPERIMENTS.find(({ methods }) => methods.includes(methodId));
}
