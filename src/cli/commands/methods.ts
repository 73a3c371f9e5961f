import type { Command } from "commander";
import { InputError, unknownName } from "../../common/errors.ts";
import { PRESETS } from "../../experiment/config/presets.ts";
import { findReadyRun } from "../../experiment/config/runs.ts";
import type { Declaration } from "../../methods/declaration.ts";
import { allowedValues, withDefaults } from "../../methods/options.ts";
import { METHODS } from "../../methods/registry.ts";
import { print, printJson, table } from "../terminal.ts";

/** A declaration as JSON, with the defaults of the command line's preset. */
function describe({ id, name, family, paper, baseline, idea, saves, options, variants = [] }: Declaration): object {
  const defaults = withDefaults(options, {}, PRESETS.tiny);
  const described = Object.entries(options).map(([key, { applies: _, published: __, forOuter: ___, ...option }]) => [
    key,
    { ...option, default: defaults[key] },
  ]);
  const names = variants.map((variant) => variant.name);
  return { id, name, family, paper, baseline, idea, saves, variants: names, options: Object.fromEntries(described) };
}

function details({ id, name, paper, idea, options, variants = [] }: Declaration): string {
  const defaults = withDefaults(options, {}, PRESETS.tiny);
  const rows = Object.entries(options).map(([key, option]) => [
    key,
    String(defaults[key]),
    allowedValues(option),
    option.help,
  ]);
  return [
    `${name} (${id}): "${paper.title}", ${paper.authors}`,
    idea,
    table(["option", "default on tiny", "values", "meaning"], rows),
    ...variants.map((variant) => `Ready to use: { "method": "${variant.name}" }`),
  ].join("\n\n");
}

function methods(name: string | undefined, { json }: { json?: boolean }): void {
  const method = name === undefined ? undefined : findReadyRun(name)?.method;
  if (name !== undefined && !method)
    throw new InputError(
      unknownName(
        "method",
        name,
        METHODS.map(({ id }) => id),
      ),
    );
  const rows = METHODS.map(({ id, name, family, saves }) => [id, name, family, saves.join(", ")]);
  if (json) printJson((method ? [method] : METHODS).map(describe));
  else if (method) print(details(method));
  else print(`${table(["id", "name", "family", "saves"], rows)}\n\n"optiscope methods ID" gives a method's options.`);
}

export function addMethods(program: Command): void {
  program
    .command("methods")
    .description("list the methods, or one method's options")
    .argument("[id]", "a method's id or name")
    .option("--json", "print JSON")
    .action(methods);
}
