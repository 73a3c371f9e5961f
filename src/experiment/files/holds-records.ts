import { LIMITS } from "../../common/limits.ts";
import { decodeBytes, normalizeText } from "../../data/text/decode.ts";
import { jsonRecords } from "../../data/text/records/json.ts";

/** Whether a JSON file is a dataset to train on, rather than a config, results or a sweep, sound or faulty. */
export function holdsRecords(bytes: Uint8Array): boolean {
  const head = normalizeText(decodeBytes(bytes.subarray(0, LIMITS.configBytes)).text);
  if (/^\s*\[/.test(head)) return true;
  if (/"(runs|preset)"\s*:/.test(head)) return false;
  if (bytes.length > LIMITS.configBytes) return true;
  return !/"(method|learning_rate)"\s*:/.test(head) && jsonRecords(head, [], false) !== undefined;
}
