import { createPart, type WeightForm } from "../../model/form.ts";
import { membersOf, type Parameter } from "../../model/pass.ts";
import type { Site } from "../../model/stack.ts";
import type { Tensor } from "../../ops/tensor/tensor.ts";
import type { Factors } from "./factors.ts";

export interface Adapter extends WeightForm {
  dense(site?: Site): Tensor;
  /** Moves the product into W₀, and starts the factors anew. */
  merge(): void;
}

/** W = W₀ + s·B·A, where W₀ is frozen at what a dense weight would start from. */
export function adapterForm(factors: Factors): Adapter {
  const { stack } = factors;
  const base: Parameter = { ...createPart(stack, "W0", stack.shape[1], stack.shape[2]), frozen: true };
  return {
    parts: [base, factors.b, factors.a],
    initialize: (start) => {
      start(base.value);
      factors.startAtZero();
    },
    dense: (site) => factors.product({ site, plus: site ? membersOf(base.value, site) : base.value }),
    apply: (call) => {
      const { pass, site, x, plus } = call;
      const frozen = membersOf(base.value, site);
      const thin = factors.apply({ ...call, plus: pass.multiply(x, frozen.T, { product: "forward", site }, { plus }) });
      return {
        y: thin.y,
        backward: (dy) =>
          thin.backward(dy, pass.multiply(dy, frozen, { product: "input gradient", site }, { sumStack: true })),
      };
    },
    merge: () => {
      factors.product({ plus: base.value, into: base.value });
      factors.startAtZero();
    },
  };
}
