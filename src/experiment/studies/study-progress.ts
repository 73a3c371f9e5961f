import type { Config, RunConfig } from "../config/config.ts";
import { keyOf } from "../config/identity.ts";
import { type Results, type RunResult, runResultSchema, sameAdapter } from "../results/results.ts";
import { sweepCurves } from "../sweep/curves.ts";
import type { Sweep } from "../sweep/format.ts";
import { applyWinners } from "../sweep/sweep.ts";
import { pendingTrials, trialConfig } from "../sweep/trials.ts";
import { type Archive, type Archived, trainingKey } from "./archive.ts";
import { planTuning, recordedConfig, type Study } from "./protocol.ts";

/** An experiment that has yet to be trained: one run at one seed, or a whole timed race. */
export interface Training {
  config: Config;
  /** The same for all trials and seeds of one run, in whichever study. */
  owner: string;
  purpose: "tuning" | "result" | "timing";
}

/** How far a study has come, by what an archive holds. */
export class StudyProgress {
  sweep: Sweep;
  /** With the learning rates that have won so far. */
  private config: Config;
  private finalResults?: Results;

  constructor(
    readonly study: Study,
    private readonly archive: Archive,
  ) {
    this.sweep = planTuning(study);
    this.config = recordedConfig(study, this.sweep.config);
  }

  /** For each run, its `Training.owner`. */
  get owners(): string[] {
    const { config } = this.sweep;
    return config.runs.map((run) => trainingKey(config, run, 0));
  }

  /** What can be trained next. Tuning adds more as it goes, so the list is empty only when the study is whole. */
  missing(): Training[] {
    const tuned = this.tunedRuns();
    const { sweep, config, owners } = this;
    const trials = pendingTrials(sweep);
    if (this.study.timedSteps !== undefined && trials.length === 0) {
      return this.results() ? [] : [{ config, owner: keyOf(this.study.name), purpose: "timing" }];
    }
    return config.runs.flatMap((run, index): Training[] => {
      const owner = owners[index];
      const own = trials.filter((trial) => trial.run === index);
      if (!tuned.includes(run) || this.study.timedSteps !== undefined) {
        return own.map((trial) => ({ config: trialConfig(sweep, trial), owner, purpose: "tuning" }));
      }
      return config.training.seeds
        .filter((seed) => !this.archive.find(config, run, seed))
        .map((seed) => ({
          config: { ...config, training: { ...config.training, seeds: [seed] }, runs: [run] },
          owner,
          purpose: "result",
        }));
    });
  }

  /** The results of those runs that are tuned and have all their seeds. Times count only from one whole race. */
  results(): Results | undefined {
    const results = this.finalResults ?? this.gather();
    if (results?.config.runs.length === this.study.runs.length) this.finalResults = results;
    return results;
  }

  private gather(): Results | undefined {
    const tuned = this.tunedRuns();
    const { config, archive } = this;
    if (this.study.timedSteps !== undefined) return archive.findRace(config);
    const whole = tuned.flatMap((run) => {
      const seeds = config.training.seeds.flatMap((seed) => archive.find(config, run, seed) ?? []);
      return seeds.length === config.training.seeds.length ? { run, seeds } : [];
    });
    if (whole.length === 0) return undefined;
    const [{ adapter, data }] = whole[0].seeds;
    const entry = ({ label }: RunConfig, found: Archived): RunResult =>
      runResultSchema.parse({
        ...found.result,
        label,
        adapter: sameAdapter(found.adapter, adapter) ? undefined : found.adapter,
        ...(!config.diagnostics.compression && { compression: undefined, compressedLoss: undefined }),
      });
    const runs = whole.flatMap(({ run, seeds }) => seeds.map((found) => entry(run, found)));
    return { version: 1, config: { ...config, runs: whole.map(({ run }) => run) }, adapter, data, runs };
  }

  private tunedRuns(): RunConfig[] {
    const filled = this.archive.fill(this.sweep);
    if (filled !== this.sweep) {
      this.sweep = filled;
      this.config = recordedConfig(this.study, applyWinners(filled));
    }
    return sweepCurves(filled).flatMap(({ run, complete }) => (complete ? this.config.runs[run] : []));
  }
}
