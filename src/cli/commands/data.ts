import type { Command } from "commander";
import { quote } from "../../common/errors.ts";
import { formatCount, plural } from "../../common/format.ts";
import { describeShape } from "../../model/shape.ts";
import { type DataSummary, describeData, summarizeData } from "../data-summary.ts";
import { type FileLocations, loadData, loadExperiment } from "../experiment.ts";
import { print, printJson, table } from "../terminal.ts";
import { whereaboutsFlags } from "../training.ts";

const LINE_CHARACTERS = 100;

/** On one line, with its breaks in sight. */
function excerpt(text: string, length: number): string {
  const characters = [...text.replaceAll("\n", "↵")];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : characters.join("");
}

function describeFile({ format, encoding, records, fields, hash }: DataSummary): string[] {
  const kind = format && records ? `${plural(records, "record")} of ${format}` : "text";
  return [
    ...(encoding ? [`Read as ${kind}${format === "Parquet" ? "" : ` in ${encoding}`}`] : []),
    ...(fields ? [`Fields: ${fields.map(quote).join(", ")}`] : []),
    ...(hash ? [`Hash: ${hash}`] : []),
  ];
}

function partsTable({ kind, train, validation }: DataSummary): string {
  const columns =
    kind === "text"
      ? ({ tokens: "tokens" } as const)
      : ({
          examples: "examples",
          tokens: "tokens",
          scoredTokens: "scored tokens",
          tooLong: "left out as too long",
        } as const);
  const keys = Object.keys(columns) as (keyof typeof train)[];
  const cells = Object.entries({ training: train, validation }).map(([name, part]) => [
    name,
    ...keys.map((key) => formatCount(part[key] ?? 0)),
  ]);
  return table(["part", ...Object.values(columns)], cells, Object.values(columns));
}

function rowsTable({ kind, rows, records }: DataSummary): string {
  const heading =
    kind === "examples" ? ["prompt (not scored)", "answer (scored)"] : [records ? "first records" : "first lines"];
  const cells = rows.map((row) => (typeof row === "string" ? [row] : [row.prompt, row.answer]));
  return table(
    heading,
    cells.map((row) => row.map((cell) => excerpt(cell, LINE_CHARACTERS / row.length))),
  );
}

async function data(source: string, flags: FileLocations & { json?: boolean }): Promise<void> {
  const summary = summarizeData(await loadData(await loadExperiment(source, flags)));
  if (flags.json) return printJson(summary);
  const { model } = summary;
  const head = [describeData(summary), `${describeShape(model)}; ${plural(model.parameters, "parameter")}`];
  print([[...head, ...describeFile(summary)].join("\n"), partsTable(summary), rowsTable(summary)].join("\n\n"));
}

export function addData(program: Command): void {
  const command = program
    .command("data")
    .description("show how an experiment's dataset is read, without training or a browser")
    .argument("<config>", "a JSON or YAML file, or a share link")
    .option("--json", "print JSON");
  whereaboutsFlags(command).action(data);
}
