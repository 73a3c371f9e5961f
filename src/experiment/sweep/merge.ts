import { InputError } from "../../common/errors.ts";
import { firstDifference } from "../config/identity.ts";
import { planOf, type Sweep, samePlan, withTrials } from "./sweep.ts";

export function mergeSweeps([first, ...rest]: readonly Sweep[]): Sweep {
  return rest.reduce((merged, sweep, index) => {
    if (samePlan(first, sweep)) return withTrials(merged, sweep);
    const place = firstDifference(planOf(first), planOf(sweep));
    throw new InputError(`File ${index + 2} is part of another sweep than file 1: they differ in ${place}.`);
  }, first);
}
