import { ADAM_DEFAULTS, type AdamSettings, adamwUpdate } from "./elementwise/adamw.ts";
import type { RuleContext, Update } from "./method.ts";

type Relevant = Partial<AdamSettings & { lr: number; fallbackLr: number }>;

/**
 * The AdamW that takes what a method leaves out. It runs at `fallbackLr`, or else at `lr`, and never decays.
 * It shares the method's betas and ε only if the method has both betas and no rate for it.
 */
export function fallbackSettings(options: Relevant): AdamSettings & { lr: number; weightDecay: number } {
  const { lr = 0, fallbackLr, beta1, beta2, eps = ADAM_DEFAULTS.eps } = options;
  const shares = fallbackLr === undefined && beta1 !== undefined && beta2 !== undefined;
  return { ...(shares ? { beta1, beta2, eps } : ADAM_DEFAULTS), lr: fallbackLr ?? lr, weightDecay: 0 };
}

export function fallbackRule(context: RuleContext<Relevant>): Update {
  return adamwUpdate(context, fallbackSettings(context.options));
}
