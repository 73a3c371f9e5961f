import type { Optimizer, Unit } from "../../methods/method.ts";
import type { Parameter } from "../../model/pass.ts";
import { isVector } from "../../model/stack.ts";

/** Cuts a parameter into the units that the optimizer asks for. */
export function unitsOf(parameter: Parameter, optimizer: Pick<Optimizer, "unitOf">): Unit[] {
  const { stack, part, value } = parameter;
  const groups = stack.members.map((member) => optimizer.unitOf?.(member, stack));
  const starts = groups.flatMap((group, i) => (i === 0 || group !== groups[i - 1] ? [i] : []));
  return starts.map((first, i) => {
    const count = (starts[i + 1] ?? groups.length) - first;
    return {
      key: `${stack.key}/${part}/${first}`,
      parameter,
      stack,
      first,
      count,
      members: stack.members.slice(first, first + count),
      weight: value.slice(0, first, count),
      vector: isVector(stack),
    };
  });
}
