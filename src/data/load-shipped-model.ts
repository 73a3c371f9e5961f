import { messageOf } from "../common/errors.ts";
import type { ModelFolder } from "./model-files/folder.ts";
import type { ShippedModelId } from "./shipped-models.ts";

// As data URLs in chunks of their own, which the page, its workers and Node all load alike, and only on demand.
const FILES = import.meta.glob<string>("../../models/*/*", { query: "?inline&url", import: "default" });

export async function loadShippedModel(id: ShippedModelId): Promise<ModelFolder> {
  const files = Object.entries(FILES).filter(([path]) => path.split("/").at(-2) === id);
  try {
    const read = files.map(async ([path, load]) => [path.split("/").at(-1), await (await fetch(await load())).blob()]);
    return Object.fromEntries(await Promise.all(read));
  } catch (error) {
    throw new Error(`The model "${id}" did not load (${messageOf(error)}). Check the connection, and start again.`);
  }
}
