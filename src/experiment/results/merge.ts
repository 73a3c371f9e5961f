import { InputError, quote } from "../../common/errors.ts";
import type { Config, RunConfig } from "../config/config.ts";
import { firstDifference, runKey } from "../config/identity.ts";
import { resolveConfig } from "../config/resolve.ts";
import { groupBySeed, type Results, type RunResult, sameAdapter } from "./results.ts";

/** All that must agree for runs to stand in one table. */
function conditions({ config, data }: Results): object {
  const { model, start, training } = config;
  const { file: _, validationFile: __, ...text } = config.data;
  return { model, data: { ...text, ...data }, start: start?.hash, training: { ...training, seeds: 0 } };
}

/** Keys for a config's runs. Identical runs in one config stay apart. */
function runKeys({ runs }: Config): string[] {
  const texts = runs.map((run) => run.label + runKey(run));
  return texts.map((text, index) => text + texts.slice(0, index).filter((other) => other === text).length);
}

const progress = (run: RunResult): number =>
  run.status === "finished" || run.status === "diverged" ? Infinity : (run.series.trainLoss.at(-1)?.[0] ?? 0);

/** Joins experiments that differ in their runs or seeds. Of a run found twice, the one that got further counts. */
export function mergeResults(files: readonly Results[]): Results {
  const [first] = files;
  const runs = new Map<string, RunConfig>();
  const found = new Map<string, RunResult>();
  files.forEach((file, index) => {
    const place = firstDifference(conditions(first), conditions(file));
    if (place) throw new InputError(`File ${index + 1} cannot be compared with file 1: they differ in ${place}.`);
    const keys = runKeys(file.config);
    const elsewhere = !sameAdapter(file.adapter, first.adapter);
    groupBySeed(file).forEach((seeds, at) => {
      runs.set(keys[at], file.config.runs[at]);
      for (const run of seeds) {
        const key = `${run.seed} ${keys[at]}`;
        const earlier = found.get(key);
        if (earlier && progress(earlier) >= progress(run)) continue;
        found.set(key, elsewhere ? { adapter: file.adapter, ...run } : run);
      }
    });
  });
  const seeds = [...new Set(files.flatMap((file) => file.config.training.seeds))];
  const config = resolveConfig({
    ...first.config,
    training: { ...first.config.training, seeds },
    runs: [...runs.values()],
  });
  const merged = [...runs].flatMap(([key, { label }]) =>
    seeds.map((seed) => {
      const run = found.get(`${seed} ${key}`);
      if (!run) throw new InputError(`No file has ${quote(label)} at seed ${seed}. Every run needs every seed.`);
      return run;
    }),
  );
  return { ...first, config, runs: merged };
}
