import { METHODS } from "../../src/methods/registry.ts";

/** "quick" is `npm test`, and "slow" is `npm run test:slow`. */
export type Suite = "quick" | "slow";

/** For `describe.each`: a method's id, the method, and its turn. */
export const EACH_METHOD = METHODS.map((method, turn) => [method.id, method, turn] as const);

/** Shares a row of a test matrix between the suites: the quick one has the case whose turn it is, the slow one the rest. */
export function shareOf<T>(suite: Suite, cases: T[], turn: number) {
  return cases.filter((_, i) => (i === turn % cases.length) === (suite === "quick"));
}
