import type { Paper } from "../src/methods/declaration.ts";

export function table(header: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return [header, header.map(() => "---"), ...rows].map(line).join("\n");
}

export function list(title: string, items: string[]): string[] {
  return items.length > 0 ? [title, items.map((item) => `- ${item}`).join("\n")] : [];
}

export function citation({ title, authors, year, link }: Paper): string {
  return [link ? `[_${title}_](${link})` : `_${title}_`, authors, ...(year ? [year] : [])].join(", ");
}
