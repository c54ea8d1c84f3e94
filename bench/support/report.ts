export interface ResultTable {
  title: string;
  /** How the figures were got. */
  method?: string;
  /** The keys of the first row are the columns. A table that was skipped has none, and `method` says why. */
  rows: Record<string, string | number>[];
}

/** Each file in suites/ exports one as `suite`. `data` is the folder that --data names. */
export type Suite = (data?: string) => AsyncGenerator<ResultTable>;

function cellText(cell: string | number | undefined): string {
  if (typeof cell !== "number") return cell ?? "";
  if (Number.isNaN(cell)) return "none";
  return Number.isInteger(cell) ? String(cell) : String(Number(cell.toPrecision(4)));
}

/** A Markdown table, so that it can go into the docs as it is. */
export function printed({ title, method, rows }: ResultTable): string {
  if (rows.length === 0) return `### ${title}\n\n${method}`;
  const names = Object.keys(rows[0]);
  const cells = [names, ...rows.map((row) => names.map((name) => cellText(row[name])))];
  const widths = names.map((_, j) => Math.max(3, ...cells.map((line) => line[j].length)));
  const line = (texts: string[]) => `| ${texts.map((text, j) => text.padEnd(widths[j])).join(" | ")} |`;
  const table = [line(names), line(widths.map((width) => "-".repeat(width))), ...cells.slice(1).map(line)];
  return [`### ${title}`, "", ...(method ? [method, ""] : []), ...table].join("\n");
}
