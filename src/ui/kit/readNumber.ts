import { parseNumber } from "../../experiment/config/fields.ts";

export interface NumberRules {
  min?: number;
  max?: number;
  integer?: boolean;
}

const THOUSANDS = /^[+-]?[1-9]\d{0,2}([,.])\d{3}(\1\d{3})*$/;

/** The number that someone typed, with a decimal point or comma, or else what is wrong with it. */
export function readNumber(typed: string, { min, max, integer }: NumberRules = {}): number | string {
  const text = typed.replace(/[\s_']/g, "");
  const whole = THOUSANDS.test(text) ? text.replace(/[,.]/g, "") : undefined;
  const value = parseNumber(integer && whole ? whole : text);
  if (value === undefined || !Number.isFinite(value)) {
    if (whole) return `“${typed}” can be read two ways. Type ${whole} or ${text.replace(",", ".")}.`;
    return integer ? "Type a whole number, such as 16." : "Type a number, such as 0.004 or 4e-3.";
  }
  if (integer && !Number.isInteger(value)) return "Type a whole number.";
  if (min !== undefined && value < min) return `The least allowed is ${min}.`;
  if (max !== undefined && value > max) return `The most allowed is ${max}.`;
  return value;
}
