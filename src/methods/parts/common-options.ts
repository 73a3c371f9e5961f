import { type Default, type Extras, integer, type NumberOption, real, type Scale } from "../options.ts";

const NANO_PRESET = { width: 32, steps: 300 };
const TINY_PRESET = { steps: 400 };

/** A value tuned on the `nano` and `tiny` presets. Models wider than `nano` take `tiny`'s. */
export function tuned<T>(nano: T, tiny: T): (scale: Scale) => T {
  return ({ width }) => (width <= NANO_PRESET.width ? nano : tiny);
}

/** A number of steps that was tuned on runs of 300 to 400 steps, stretched to runs of other lengths. */
export function stretched(interval: number): (scale: Scale) => number {
  return ({ steps }) => {
    const stretch = steps < NANO_PRESET.steps ? steps / NANO_PRESET.steps : Math.max(1, steps / TINY_PRESET.steps);
    return Math.max(1, Math.round(interval * stretch));
  };
}

export function quarterWidth({ width }: Scale): number {
  return Math.max(1, Math.floor(width / 4));
}

export function learningRate(
  value: Default<number>,
  { help = "Peak step size, before the schedule.", published }: { help?: string; published?: Default<number> } = {},
): NumberOption {
  return real(value, [0, 1e6], help, { published });
}

export function fallbackRate(value: Default<number>): NumberOption {
  return real(value, [0, 1e6], "Step size of the AdamW that takes embeddings, head, norms and biases.", {
    published: 0.003,
    forOuter: true,
  });
}

/** The decay of a running average. */
export function beta(value: Default<number>, help: string, extras?: Extras<number>): NumberOption {
  return real(value, [0, 0.999999], help, extras);
}

export function epsilon(value: number, help = "Keeps the divisor above zero."): NumberOption {
  return real(value, [1e-30, 1], help);
}

export function weightDecay(value = 0, help = "Decoupled weight decay, scaled by the step size."): NumberOption {
  return real(value, [0, 100], help);
}

export function rank(value: Default<number>, help: string, extras?: Extras<number>): NumberOption {
  return integer(value, [1, 65536], help, extras);
}

export function interval(value: Default<number>, help: string, extras?: Extras<number>): NumberOption {
  return integer(value, [1, 10_000_000], help, extras);
}

/** The options of Adam, in their usual order. */
export function adamOptions(
  lr: Default<number>,
  {
    beta1 = 0.9,
    beta2 = 0.999,
    eps = 1e-8,
    publishedLr,
  }: Partial<Record<"beta1" | "beta2" | "eps" | "publishedLr", number>> = {},
): Record<"lr" | "beta1" | "beta2" | "eps" | "weightDecay", NumberOption> {
  return {
    lr: learningRate(lr, { published: publishedLr }),
    beta1: beta(beta1, "Decay of the average gradient."),
    beta2: beta(beta2, "Decay of the average squared gradient."),
    eps: epsilon(eps),
    weightDecay: weightDecay(),
  };
}
