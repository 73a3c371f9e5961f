import { expect, test, vi } from "vitest";
import { fakeResults } from "../../../tests/support/results.ts";
import { resolveConfig } from "../../experiment/config/resolve.ts";
import { entriesOf } from "./entries.ts";

// It needs a document.
vi.mock("./wakeLock.ts", () => ({}));

const experiment = (methods, training) => ({ training, runs: methods.map((method) => ({ method })) });
const results = fakeResults(experiment(["adamw", "muon"], { seeds: [1, 2] }));

test.each([
  [["adamw", "muon"], { seeds: [2] }, ["adamw 2", "muon 2"]],
  [["adamw", "muon"], { seeds: [1, 2, 3] }, ["adamw 1,adamw 2", "muon 1,muon 2"]],
  [["muon", "sgd", "adamw"], { seeds: [2, 1] }, ["muon 2,muon 1", "", "adamw 2,adamw 1"]],
  [["adamw", "muon"], { seeds: [1, 2], batch: 3 }, ["", ""]],
])("once the experiment is %j with %j, each run shows its own results or none", (methods, training, shown) => {
  const config = resolveConfig(experiment(methods, training));
  const entries = entriesOf({ config, slots: [...methods.keys()], hidden: [] }, results);
  expect(entries.map(({ seeds }) => seeds.map(({ method, seed }) => `${method} ${seed}`).join())).toEqual(shown);
});
