import { expect } from "vitest";
import { allFinite, smallSetup, train } from "./runs.ts";

const SMALL = { model: { layers: 1 }, training: { steps: 3, batch: 2 } };

/**
 * The ends that may diverge. At a learning rate of a million the first update makes weights so large that the next
 * forward or backward pass overflows float32, whatever the rule. That first update must still be finite.
 */
const MAY_DIVERGE = [{ lr: 1e6 }, { pretrainLr: 1e6 }];

const scaleOf = ({ model, training }) => ({ ...model, ...training });

function endsOf(option) {
  if (option.type === "choice") return option.choices;
  return option.type === "boolean" ? [false, true] : [option.min, option.max];
}

/** The options of each variant, and each end of every option that is not its default. */
export function extremeSettings(method) {
  const usual = smallSetup(method.id, SMALL);
  return [
    ...(method.variants ?? []).map(({ options }) =>
      typeof options === "function" ? options(scaleOf(usual), {}) : options,
    ),
    ...Object.entries(method.options).flatMap(([name, option]) =>
      endsOf(option).flatMap((end) => (end === usual.options[name] ? [] : [{ [name]: end }])),
    ),
  ];
}

/** The method refuses these options in a sentence, or its weights are finite after three updates. */
export async function expectFiniteOrRefused(method, options) {
  const diverges = MAY_DIVERGE.some((end) => JSON.stringify(end) === JSON.stringify(options));
  const training = diverges ? { ...SMALL.training, steps: 1 } : SMALL.training;
  const setup = smallSetup(method.id, { ...SMALL, training, options });
  const reason = method.refuse?.(setup.options, scaleOf(setup));
  if (reason) return expect(reason).toMatch(/\w+ .+\.$/);
  const { losses, weights } = await train(setup);
  expect(losses[0]).toBeLessThan(1e6);
  expect(allFinite(weights), `finite weights, with losses of ${losses}`).toBe(true);
}
