import type { ModelFolder } from "../../data/model-files/folder.ts";
import type { Results } from "../../experiment/results/results.ts";

/** What a config names but cannot carry, and where to go on from. */
export interface RaceInputs {
  /** The bytes of `data.file`. */
  text?: Blob;
  /** The bytes of `data.validationFile`. */
  validation?: Blob;
  /** The files of `start.folder`. For a finished run, pass what `exportRun` gives. */
  folder?: ModelFolder;
  /** Earlier results: runs that ended there, and that this config also has, are not trained again. */
  results?: Results;
  /** From `checkpoint()`: as `results`, and unfinished runs go on from their step, bit for bit. */
  checkpoint?: Blob;
}
