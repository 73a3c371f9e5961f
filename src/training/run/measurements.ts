import type { Executor } from "../../gpu/executor.ts";
import { type Program, recordProgram } from "../../gpu/program.ts";
import { PLAIN_PASS } from "../../model/pass.ts";
import type { ModelShape } from "../../model/shape.ts";
import type { Stack } from "../../model/stack.ts";
import { type Forms, matrixForms, transformer } from "../../model/transformer.ts";
import { score } from "../../ops/layers/cross-entropy.ts";
import { stableRank } from "../../ops/linalg/stable-rank.ts";
import { output } from "../../ops/tensor/tensor.ts";
import { splitWindows } from "../step/run-programs.ts";
import type { Training } from "../step/schedule.ts";

export interface Score {
  loss: number;
  /** The share of targets that the model ranks first. */
  accuracy: number;
}

/** Batches of an evaluation that are queued at once. */
const IN_FLIGHT = 3;

/** Splits outputs that are named by their stack's key into one array per member. */
export function byMember(stacks: Stack[], outputs: Record<string, Float32Array>): Map<string, Float32Array> {
  const entries = stacks.flatMap(({ key, members }) => {
    const size = outputs[key].length / members.length;
    return members.map((member, i) => ({ member, values: outputs[key].slice(i * size, (i + 1) * size) }));
  });
  return new Map(
    entries.sort((a, b) => a.member.order - b.member.order).map((each) => [each.member.name, each.values]),
  );
}

/** Questions to a model. None of them changes it, or counts in its run's memory. */
export class Measurements {
  private readonly programs = new Map<string, Program>();
  /** What the job being made takes as its tokens. */
  private tokens: Uint32Array = new Uint32Array();

  constructor(
    private readonly executor: Executor,
    private readonly model: { shape: ModelShape; forms: Forms },
    private readonly sizes: Pick<Training, "batch" | "sequence">,
  ) {}

  /** Means over any number of windows [count, sequence + 1], with a task's head. */
  async score(windows: Uint32Array, task = 0): Promise<Score> {
    const { batch, sequence } = this.sizes;
    const program = await this.compiled(`score ${task}`, () => {
      const { inputs, targets } = splitWindows(() => this.tokens, this.sizes);
      const { losses, accuracies } = score(
        transformer(this.model, PLAIN_PASS, inputs, sequence, task).logits,
        targets,
        sequence,
      );
      output("losses", losses);
      output("accuracies", accuracies);
    });
    const count = windows.length / (sequence + 1);
    const total: Score = { loss: 0, accuracy: 0 };
    for (let first = 0; first < count; first += IN_FLIGHT * batch) {
      const starts = Array.from({ length: IN_FLIGHT }, (_, i) => first + i * batch).filter((start) => start < count);
      const pending = starts.map((start) =>
        this.run(program, windows.subarray(start * (sequence + 1)), batch * (sequence + 1)),
      );
      for (const [i, { losses, accuracies }] of (await Promise.all(pending)).entries()) {
        for (let row = 0; row < Math.min(batch, count - starts[i]); row++) {
          total.loss += losses[row] / count;
          total.accuracy += accuracies[row] / count;
        }
      }
    }
    return total;
  }

  /** ‖W‖²_F / ‖W‖²₂ / min(m, n) of each attention and MLP matrix, by name. It is 0 for a zero matrix. */
  async stableRanks(): Promise<Record<string, number>> {
    const matrices = matrixForms(this.model.forms);
    const program = await this.compiled("stable rank", () => {
      for (const [stack, form] of matrices) output(stack.key, stableRank(form.dense()));
    });
    const stacks = matrices.map(([stack]) => stack);
    const ranks = byMember(stacks, await this.executor.measure(program));
    return Object.fromEntries([...ranks].map(([name, [rank]]) => [name, rank]));
  }

  /** The weights that the layers apply, factors multiplied out, by name. */
  async weights(): Promise<Map<string, Float32Array>> {
    const outputs: Record<string, Float32Array> = {};
    // A stack at a time, as all of them might not fit in one buffer.
    for (const [{ key }, form] of this.model.forms) {
      Object.assign(outputs, await this.executor.once(() => output(key, form.dense())));
    }
    return byMember([...this.model.forms.keys()], outputs);
  }

  private async compiled(name: string, body: () => void): Promise<Program> {
    const program = this.programs.get(name) ?? recordProgram(this.executor.gpu.profile, 0, body);
    this.programs.set(name, program);
    await this.executor.compile(program);
    return program;
  }

  /** Runs a compiled program on the first `length` tokens, padded with zeros. */
  private async run(program: Program, tokens: Uint32Array, length: number): Promise<Record<string, Float32Array>> {
    this.tokens = new Uint32Array(length);
    this.tokens.set(tokens.subarray(0, length));
    const [{ outputs }] = await this.executor.submit([this.executor.job(program, 0)]);
    return outputs;
  }
}
