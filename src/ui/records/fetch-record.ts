const fetched = new Map<string, Promise<unknown>>();

export const recordAddress = (name: string): string => `./records/${name}`;

async function load(name: string): Promise<unknown> {
  const response = await fetch(recordAddress(name));
  // Some hosts answer for a missing file with the page itself.
  if (response.status === 404 || response.headers.get("content-type")?.includes("html")) return undefined;
  if (!response.ok) throw new Error(`The recorded results could not be loaded (HTTP ${response.status}).`);
  return response.json();
}

/** A file that `optiscope record` wrote, if it is there. The tests have checked it, so it is taken as it is. */
export function fetchRecord<T>(name: string): Promise<T | undefined> {
  if (!fetched.has(name)) fetched.set(name, load(name));
  return fetched.get(name) as Promise<T | undefined>;
}
