import type { ConfigInput, RunInput } from "../../experiment/config/config.ts";
import { fairRace } from "../state/settings.ts";

/** A race to start from. Its texts say what to look at, and never how it comes out. */
export interface Question {
  question: string;
  /** Its first run is the baseline. */
  race: ConfigInput;
  watch: string;
  /** One that tests the same thing. */
  paper?: { id: string; name: string };
}

const adamwIn = (state: "bf16" | "dynamic8" | "fp8"): RunInput => ({ method: "adamw", precision: { state } });
const galoreAt = (rank: number): RunInput => ({ method: "galore", options: { rank } });

export const QUESTIONS: readonly Question[] = [
  {
    question: "How little optimizer state is enough?",
    race: fairRace("pretraining", ["adamw", "lion", "adafactor", "sron"]),
    watch:
      "AdamW keeps two numbers for each weight, Lion one, Adafactor one for each row and column, and SRON none. Watch the loss beside the memory above the dashed line.",
    paper: { id: "adafactor", name: "Adafactor" },
  },
  {
    question: "Does 8-bit state cost anything?",
    race: fairRace("pretraining", ["adamw", adamwIn("bf16"), adamwIn("dynamic8"), adamwIn("fp8")]),
    watch:
      "The same AdamW stores its moments in 32 bits, in 16 (bf16), and in two 8-bit formats. Watch whether the losses part as the memory shrinks.",
  },
  {
    question: "How low can the rank go?",
    race: fairRace("pretraining", ["adamw", "galore", galoreAt(2), galoreAt(1)]),
    watch:
      "GaLore runs Adam in only a few directions of each matrix, down to one. Watch its gap to AdamW at each rank. The ranks share one learning rate here, and Ladder tunes each.",
    paper: { id: "ori", name: "Ori" },
  },
  {
    question: "Is there a cheaper Muon?",
    race: fairRace("pretraining", ["muon", "low-rank-muon", "rmnp"]),
    watch:
      "Muon orthogonalizes its whole momentum, Low-rank Muon a sketch of it, and RMNP only normalizes its rows. Watch the loss by Step, and then by Time.",
    paper: { id: "rmnp", name: "RMNP" },
  },
  {
    question: "Can you fine-tune one layer at a time?",
    race: fairRace("fine-tuning", ["adamw", "badam", "misa"]),
    watch:
      "AdamW trains all layers at once, BAdam one at a time, and MISA a few sampled matrices. Watch the loss after each switch, marked ◇, and the peak memory.",
    paper: { id: "badam", name: "BAdam" },
  },
  {
    question: "What is pretraining worth?",
    race: fairRace("fine-tuning", ["adamw", "From scratch", "Head only"]),
    watch:
      "AdamW learns one task from the pretrained model, from random weights, and with only the pretrained model's head free to move. Watch the accuracy, early and at the end.",
  },
];
