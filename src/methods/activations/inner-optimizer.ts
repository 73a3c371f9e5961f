import type { Options, OptionValues } from "../options.ts";

/** Options of a wrapped optimizer, which apply only while `optimizer` is one of these. */
export function onlyUnder<O extends Options>(optimizers: string[], options: O): O {
  const applies = (values: OptionValues): boolean => optimizers.includes(values.optimizer as string);
  return Object.fromEntries(Object.entries(options).map(([name, option]) => [name, { ...option, applies }])) as O;
}
