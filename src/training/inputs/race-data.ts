import type { Dataset } from "../../data/dataset.ts";
import type { Weights } from "../../data/model-files/huggingface.ts";
import type { Config } from "../../experiment/config/config.ts";
import type { ModelShape } from "../../model/shape.ts";

/** What all the runs of a race share. */
export interface RaceData {
  /** With the hashes of the text and the starting weights written in. */
  config: Config;
  dataset: Dataset;
  shape: ModelShape;
  weights?: Weights;
  /** For the runs that learn several texts in turn, if there are any. */
  taskSequence?: TaskSequence;
  /** What was decided for the user, a sentence each. */
  notices: string[];
}

/** What takes the place of the race's own parts for a run that learns several texts in turn. */
export interface TaskSequence extends Pick<RaceData, "dataset" | "shape" | "weights"> {
  /** The race's own text first. All share one tokenizer. */
  tasks: { name: string; dataset: Dataset }[];
}
