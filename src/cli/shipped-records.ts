import { existsSync, readFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { packageFolder, siteFolder } from "./site.ts";

/** In a clone, the committed records, and in an installed package their copies in the page. Relative, if the working folder holds them. */
export function recordsFolder(): string {
  const committed = join(packageFolder(), "public", "records");
  const folder = existsSync(committed) ? committed : join(siteFolder(), "records");
  return resolve() === resolve(packageFolder()) ? relative(".", folder) : folder;
}

/** A file that `optiscope record` wrote. The tests have checked it, so it is taken as it is. */
export function readRecord<T>(name: string): T | undefined {
  const path = join(recordsFolder(), name);
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : undefined;
}
