import type { RunResult, Series } from "./results.ts";

/** What a figure measures, which decides how far rounding may move it. */
export type Kind =
  | "exact"
  | "loss"
  | "trainLoss"
  | "medianLoss"
  /** Of a model that was not trained for it: a compressed one, or one that has gone on to another text. */
  | "indirectLoss"
  | "accuracy"
  | "meanRank"
  | "matrixRank"
  | "probe"
  | "weightSpectrum"
  /** Of one step's gradient or update. */
  | "spectrum"
  | "other";

export interface Point {
  /** Its place in the figure, such as "at step 3". A single number has none. */
  place: string;
  step: number;
  value: number | string | null;
  /** The size that a relative bound refers to, if that is not the largest value of the figure. */
  scale?: number;
}

/** One curve or number of a run's result. */
export interface Figure {
  name: string;
  /** The quantity, where there is a curve of it for each matrix. */
  group?: string;
  kind: Kind;
  points: Point[];
}

const SERIES_KINDS = new Map<string, Kind>([
  ["trainLoss", "trainLoss"],
  ["valLoss", "loss"],
  ["stableRank", "meanRank"],
  ["accuracy", "accuracy"],
  ["optimizerState", "exact"],
  ["allocatedState", "exact"],
]);

const isTiming = (name: string): boolean => name.endsWith("Ms");

function pointsOf(series: Series): Point[] {
  return series.map(([step, value]) => ({ place: `at step ${step}`, step, value }));
}

function curves({ series }: RunResult): Figure[] {
  return Object.entries(series).flatMap(([name, points]) =>
    points && !isTiming(name) ? [{ name, kind: SERIES_KINDS.get(name) ?? "other", points: pointsOf(points) }] : [],
  );
}

function perMatrix<T>(
  key: string,
  quantities: Record<string, Record<string, T>> | undefined,
  figure: (curve: T, quantity: string) => Pick<Figure, "kind" | "points">,
): Figure[] {
  return Object.entries(quantities ?? {}).flatMap(([quantity, byMatrix]) =>
    Object.entries(byMatrix).map(([matrix, curve]) => {
      const { kind, points } = figure(curve, quantity);
      return { name: `${key}.${quantity} of ${matrix}`, group: `${key}.${quantity}`, kind, points };
    }),
  );
}

function singularValues(history: [number, number[]][]): Point[] {
  return history.flatMap(([step, values]) =>
    values.map((value, i) => ({ place: `at step ${step}, value ${i + 1}`, step, value, scale: values[0] })),
  );
}

function marks({ marks = [] }: RunResult): Figure {
  const points = marks.map(({ step, kind }) => ({ place: `(${kind}) at step ${step}`, step, value: kind }));
  return { name: "marks", kind: "exact", points };
}

function compression({ compression }: RunResult, step: number): Figure[] {
  if (!compression) return [];
  return (["truncated", "whitened"] as const).map((way) => ({
    name: `compression.${way}`,
    kind: "indirectLoss",
    points: compression[way].map((value, i) => ({ place: `at ratio ${compression.ratios[i]}`, step, value })),
  }));
}

function single(name: string, kind: Kind, step: number, value: Point["value"] | undefined): Figure[] {
  return value === undefined ? [] : [{ name, kind, points: [{ place: "", step, value }] }];
}

function continual({ continual }: RunResult, step: number): Figure[] {
  if (!continual) return [];
  const cells = (grid: number[][]): Point[] =>
    grid.flatMap((row, j) => row.map((value, i) => ({ place: `of task ${i + 1} after task ${j + 1}`, step, value })));
  return [
    { name: "continual.loss", kind: "indirectLoss", points: cells(continual.loss) },
    { name: "continual.accuracy", kind: "accuracy", points: cells(continual.accuracy) },
  ];
}

/** What a run records as it goes, timings apart. `steps` is the length of the whole run. */
export function runningFigures(run: RunResult, steps: number): Figure[] {
  return [
    ...curves(run),
    ...perMatrix("matrices", run.matrices, (curve, quantity) => ({
      kind: quantity === "stableRank" ? "matrixRank" : "other",
      points: pointsOf(curve),
    })),
    ...perMatrix("probes", run.probes, (curve) => ({ kind: "probe", points: pointsOf(curve) })),
    ...perMatrix("spectra", run.spectra, (history, of) => ({
      kind: of === "weight" || of === "change" ? "weightSpectrum" : "spectrum",
      points: singularValues(history),
    })),
    marks(run),
    ...continual(run, steps),
  ];
}

/** What means something only once a run has ended. */
export function finalFigures(run: RunResult, steps: number): Figure[] {
  return [
    ...single("valLoss", "loss", steps, run.valLoss),
    ...single("accuracy", "accuracy", steps, run.accuracy),
    ...single("sharedState", "exact", steps, run.sharedState),
    ...(run.forgetting ?? []).flatMap(({ text, before, after }) => [
      ...single(`forgetting.before on ${text}`, "loss", 0, before),
      ...single(`forgetting.after on ${text}`, "indirectLoss", steps, after),
    ]),
    ...single("continual.acc", "accuracy", steps, run.continual?.acc),
    ...single("continual.bwt", "accuracy", steps, run.continual?.bwt),
    ...compression(run, steps),
    ...Object.entries(run.memory).flatMap(([key, bytes]) => single(`memory.${key}`, "exact", steps, bytes)),
  ];
}
