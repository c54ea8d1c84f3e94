import { extname } from "node:path";
import type { Summary } from "../api/summary.js";
import { InputError } from "../base/errors.js";
import { counted, listed, rounded } from "../base/words.js";
import type { Measures } from "../criteria/measures.js";
import { checkOutputs } from "../node/files.js";
import type { RowSource } from "../problem/rows.js";
import type { Cell, Written } from "../table/cells.js";
import { FORMATS, type Format, tableText, writeTable } from "../table/formats.js";
import { withFlags } from "./flags.js";
import type { Account } from "./report.js";
import { printResult, saveResult } from "./saving.js";
import { warned } from "./warnings.js";

export interface WritingFlags {
  output?: string;
  summary?: string;
  report?: string;
}

/** Where one command's results go. Making it checks the paths, so do that before the work. */
export class Outputs {
  private readonly format: Format;

  constructor(
    private readonly flags: WritingFlags,
    inputs: readonly (string | undefined)[],
  ) {
    if (flags.report !== undefined && !/\.html?$/i.test(flags.report))
      throw new InputError(`cannot write ${flags.report}: a report's name must end in .html`);
    const files = [flags.output, flags.summary, flags.report].filter(
      (file) => file !== undefined && file !== "-",
    ) as string[];
    checkOutputs(
      files,
      inputs.filter((file) => file !== undefined),
    );
    const extension =
      extname(flags.output ?? "")
        .slice(1)
        .toLowerCase() || "csv";
    const format = FORMATS.find((known) => known === extension);
    if (!format)
      throw new InputError(
        `cannot write ${flags.output}: the name must end in ${listed(
          FORMATS.map((known) => `.${known}`),
          "or",
        )}`,
      );
    this.format = format;
  }

  private static write(file: string, content: string | Uint8Array): void {
    if (file === "-") process.stdout.write(content);
    else saveResult(file, content);
  }

  async table(names: readonly string[], rows: readonly (readonly Written[])[]): Promise<void> {
    Outputs.write(this.flags.output ?? "-", await writeTable(this.format, names, rows));
  }

  rows(rows: readonly Record<string, Cell>[]): Promise<void> {
    const names = Object.keys(rows[0]);
    return this.table(
      names,
      rows.map((row) => names.map((name) => row[name] ?? "")),
    );
  }

  /** As `rows`, but text is written as it is made. */
  async manyRows({ count, rowAt }: RowSource): Promise<void> {
    const { format, flags } = this;
    if (format === "xlsx") return this.rows(Array.from({ length: count }, (_, i) => rowAt(i)));
    const names = Object.keys(rowAt(0));
    const text = () => tableText(format, names, count, (i) => Object.values(rowAt(i)).map((cell) => cell ?? ""));
    return (flags.output ?? "-") === "-" ? printResult(text) : saveResult(flags.output as string, text);
  }

  /** Writes the summary if one was asked for, and tells the user the warnings and the verdict. */
  finish(summary: Summary & { notes?: string[] }, verdict?: string): void {
    const warnings = summary.warnings.map(withFlags);
    const whole = { ...summary, warnings: [...warned, ...warnings] };
    if (this.flags.summary) Outputs.write(this.flags.summary, `${JSON.stringify(whole, null, 2)}\n`);
    const lines = [...warnings.map((warning) => `warning: ${warning}`), ...(verdict ? [verdict] : [])];
    process.stderr.write(lines.map((line) => `${line}\n`).join(""));
  }

  /** Writes the report if one was asked for. Call it last: it takes time, and stopping it should cost nothing else. */
  async reportBy(write: (reports: typeof import("./report.js")) => Promise<string> | string): Promise<void> {
    if (this.flags.report) saveResult(this.flags.report, await write(await import("./report.js")));
  }

  report(account: Account): Promise<void> {
    return this.reportBy(({ reportOn }) => reportOn(account));
  }
}

export const costOf = ({ evaluations, seconds }: Summary): string =>
  `${evaluations > 0 ? `${counted(evaluations, "evaluation")}, ` : ""}${seconds.toFixed(2)} s`;

export function qualityOf({ maximin, maxpro }: Measures): string {
  if (maximin === null) return "";
  // Runs that share a held or a given value make MaxPro infinite, which says nothing of the design.
  return `least distance ${rounded(maximin)}${maxpro !== null && Number.isFinite(maxpro) ? `, MaxPro ${rounded(maxpro)}` : ""}; `;
}
