import { existsSync, readFileSync } from "node:fs";
import { resultsFile, type Study } from "../../src/experiment/studies/protocol.ts";

export const RECORDS = "public/records";

export const readRecord = (name: string) =>
  existsSync(`${RECORDS}/${name}`) ? JSON.parse(readFileSync(`${RECORDS}/${name}`, "utf8")) : undefined;

export const recorded = (study: Pick<Study, "name">) => readRecord(resultsFile(study));
