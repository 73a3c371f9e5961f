import { parseNumber } from "../config/fields.ts";

/** A name, "=", and a value up to the next comma or comment. */
const ASSIGNMENT = /(?:^|,)[ \t]*([a-z_]\w{0,60})[ \t]*=[ \t]*("[^"\n]*"|'[^'\n]*'|[([][^()[\]\n]*[)\]]|[^,#\n]*)/gim;

/**
 * The settings in nanoGPT's Python configs, in a call's keyword arguments, or in "rank=64, scale=0.1".
 * Nothing is evaluated, but for a product of numbers.
 */
export function readAssignments(text: string): Record<string, unknown> {
  const code = text.replace(/(^|\s)#.*/g, "").replace(/\w\((?=[ \t]*\w+[ \t]*=)/g, ",");
  return Object.fromEntries([...code.matchAll(ASSIGNMENT)].map(([, name, value]) => [name, literal(value.trim())]));
}

function literal(text: string): unknown {
  if (/^["']/.test(text)) return text.slice(1, -1);
  if (/^[([]/.test(text)) return text;
  const word = text.replace(/\)$/, "");
  if (/^(true|false)$/i.test(word)) return word.toLowerCase() === "true";
  if (word === "None") return null;
  const product = word.split("*").reduce((all, factor) => all * (parseNumber(factor) ?? Number.NaN), 1);
  return Number.isNaN(product) ? word : product;
}
