import { formatCount } from "../../common/format.ts";
import { ARCHITECTURE_NAMES } from "../../model/shape.ts";
import type { Config, ConfigInput, ModelConfig } from "./config.ts";
import { PRESETS } from "./presets.ts";

/** GPT-2's feed-forward layer is four times the width. LLaMA's has three matrices, so it is 8/3 times, rounded up. */
export function usualFfn({ architecture, width }: Pick<ModelConfig, "architecture" | "width">): number {
  if (architecture === "gpt2") return 4 * width;
  const preset = Object.values(PRESETS).find((sizes) => sizes.architecture === architecture && sizes.width === width);
  const multiple = width < 64 ? 8 : 16;
  return preset?.ffn ?? multiple * Math.ceil((8 * width) / 3 / multiple);
}

/** A preset's FFN does not follow a width that is written beside it, which is easy to overlook. */
export function ffnNote(written: ConfigInput, { model, preset, start }: Config): string | undefined {
  const usual = usualFfn(model);
  if (written.model?.width === undefined || written.model.ffn !== undefined || start || model.ffn === usual) return;
  return (
    `The width is ${formatCount(model.width)}, but the feed-forward layer (FFN) stays at ${formatCount(model.ffn)}, ` +
    `from the preset "${preset}". The usual FFN of a ${ARCHITECTURE_NAMES[model.architecture]} of this width is ` +
    `${formatCount(usual)}: for that, write "ffn": ${usual} in "model".`
  );
}
