import { InputError, type Problem } from "../../common/errors.ts";
import { CONFIG_VERSION, type Config, configSchema, type ParsedRun, type RunConfig, scaleOf } from "./config.ts";
import { refuseNewer, validate } from "./fields.ts";
import { PRESETS, type PresetName } from "./presets.ts";
import { freeLabel, resolveRun } from "./runs.ts";

type Settings = Omit<Config, "runs">;

/** Checks a config and writes out every default, or throws an `InputError`. A resolved config resolves to itself. */
export function resolveConfig(input: unknown, defaultPreset: PresetName = "tiny"): Config {
  refuseNewer("config", input, CONFIG_VERSION);
  const { $schema: _, version: __, preset = defaultPreset, ...given } = validate(configSchema, input);
  const { model, data, training, runs, ...rest } = given;
  const sizes = PRESETS[preset];
  const vocabulary = model.vocabulary ?? sizes.vocabulary;
  const { steps = sizes.steps, sequence = sizes.sequence, batch = sizes.batch, ...schedule } = training;
  const settings: Settings = {
    version: CONFIG_VERSION,
    preset,
    model: {
      architecture: model.architecture ?? sizes.architecture,
      width: model.width ?? sizes.width,
      layers: model.layers ?? sizes.layers,
      heads: model.heads ?? sizes.heads,
      ffn: model.ffn ?? sizes.ffn,
      ...(vocabulary && { vocabulary }),
    },
    data: data.file ? data : { corpus: data.corpus ?? "moby-dick", tokens: data.tokens },
    training: { steps, sequence, batch, ...schedule },
    ...rest,
  };
  const problems = conflicts({ ...settings, data });
  if (problems.length > 0) throw new InputError(problems);
  return { ...settings, runs: resolveRuns(runs, settings) };
}

function resolveRuns(runs: ParsedRun[], settings: Settings): RunConfig[] {
  const problems: Problem[] = [];
  const labels = runs.map((run) => run.label);
  const resolved = runs.flatMap((given, index) => {
    try {
      const run = resolveRun(given, scaleOf(settings), ["runs", index]);
      labels[index] ??= freeLabel(run.label, labels);
      return [{ ...run, label: labels[index] }];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(...error.problems);
      return [];
    }
  });
  if (problems.length > 0) throw new InputError(problems);
  return resolved;
}

/** Values that are each valid but do not go together. */
function conflicts({ model, data, training }: Settings): Problem[] {
  const problems: Problem[] = [];
  const add = (path: string, message: string): void => void problems.push({ path: path.split("."), message });
  const headSize = model.width / model.heads;
  if (!Number.isInteger(headSize)) {
    add("model.heads", `${model.heads} heads do not divide the width, ${model.width}. Change either.`);
  } else if (model.architecture === "llama" && headSize % 2 === 1) {
    add("model.heads", `LLaMA rotates pairs of channels, so width / heads must be even, not ${headSize}.`);
  }
  if (data.corpus && data.file) add("data", 'Give "corpus" or "file", not both.');
  for (const key of ["hash", "encoding", "field"] as const) {
    if (data[key] && !data.file) add(`data.${key}`, 'This applies only to your own text. Add "file", or remove it.');
  }
  const repeated = training.seeds.find((seed, index) => training.seeds.indexOf(seed) !== index);
  if (repeated !== undefined) add("training.seeds", `Seed ${repeated} is listed twice, and would count twice.`);
  return problems;
}
