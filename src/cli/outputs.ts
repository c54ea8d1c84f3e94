import { existsSync } from "node:fs";
import { extname, resolve } from "node:path";
import type { Summary } from "../api/summary.js";
import { InputError } from "../base/errors.js";
import { BYTE_ORDER_MARK } from "../base/text.js";
import { listed } from "../base/words.js";
import { type Content, checkOutputs } from "../node/writing.js";
import type { RowSource } from "../problem/rows.js";
import type { Problem } from "../problem/types.js";
import type { Written } from "../table/cells.js";
import type { Origins } from "../table/copies.js";
import { FORMATS, type Format, tableText, writeTable } from "../table/formats.js";
import { jsonKeys } from "../table/json.js";
import { answer, onceAnswered } from "./answer.js";
import { inline } from "./call.js";
import { type ColumnTypes, declaredTypes, typeOfColumn } from "./column-types.js";
import { copiedOf } from "./copied.js";
import { withFlags } from "./flags.js";
import { say, warn, warned } from "./messages.js";
import type { Account } from "./report.js";
import { printToTheEnd, writeResult } from "./saving.js";

export interface WritingFlags {
  output?: string;
  bom?: boolean;
  summary?: string;
  report?: string;
  save?: string;
}

/** Standard input can be read only once, and with `--json` standard output is for the answer alone. */
function checkStreams(flags: WritingFlags, inputs: readonly string[]): void {
  if (inputs.filter((file) => file === "-" || file === "/dev/stdin").length > 1)
    throw new InputError("only one input can come from standard input (-); put the others in files");
  for (const name of answer ? (["output", "summary", "save"] as const) : [])
    if (flags[name] === "-" || flags[name] === "/dev/stdout")
      throw new InputError(`\`json\` takes all of standard output, so \`${name}\` must name a file or be left out`);
}

/** The journal is no input until it exists, but no output may replace it then either. */
function checkJournal(flags: WritingFlags, journal: string): void {
  for (const [name, file] of Object.entries(flags))
    if (/^(output|summary|report)$/.test(name) && resolve(file) === resolve(journal))
      throw new InputError(`\`${name}\` and \`journal\` name the same file, ${journal}`);
}

function formatOf(file = ""): Format {
  const extension = extname(file).slice(1).toLowerCase() || "csv";
  const format = FORMATS.find((known) => known === extension);
  if (format) return format;
  const endings = FORMATS.map((known) => `.${known}`);
  throw new InputError(`cannot write ${file}: the name must end in ${listed(endings, "or")}`);
}

/** Where one command's results go. Making it checks the paths, so do that before the work. */
export class Outputs {
  /** For rows that were paid for: called once the user has them all. */
  onceDelivered?: () => void;
  private readonly format: Format;

  constructor(
    private readonly flags: WritingFlags & { journal?: string },
    named: readonly (string | undefined)[],
  ) {
    const { output, summary, report, save, journal } = flags;
    if (journal) checkJournal(flags, journal);
    if (report !== undefined && !/\.html?$/i.test(report))
      throw new InputError(`cannot write ${report}: a report's name must end in .html`);
    const inputs = named.filter((file): file is string => file !== undefined && !inline.has(file));
    if (journal && existsSync(journal)) inputs.push(journal);
    checkStreams(flags, inputs);
    const files = [output, summary, report, save].filter((file): file is string => file !== undefined && file !== "-");
    checkOutputs(files, inputs);
    this.format = formatOf(output);
    if (flags.bom && (!/sv$/.test(this.format) || (answer && output === undefined)))
      warn(withFlags("`bom` is not used, since the rows are not written as CSV or TSV"));
  }

  private textOf(names: readonly string[], count: number, cellsAt: (row: number) => readonly Written[]): Content {
    const format = this.format as Exclude<Format, "xlsx">;
    const mark = this.flags.bom && format !== "json" ? [BYTE_ORDER_MARK] : [];
    return function* () {
      yield* mark;
      yield* tableText(format, names, count, cellsAt);
    };
  }

  async table(
    names: readonly string[],
    rows: readonly (readonly Written[])[],
    declared?: ColumnTypes,
    origins?: Origins,
  ): Promise<void> {
    if (answer) {
      const cellsIn = (j: number) => rows.map((row) => row[j]);
      const types = names.map((name, j) => typeOfColumn(cellsIn(j), declared?.get(name)));
      const [columns, text] = [jsonKeys(names), String(await writeTable("json", names, rows)).trim()];
      answer.table = { columns, types, rows: text, copied: origins && copiedOf(origins, columns) };
      if (this.onceDelivered) onceAnswered(this.onceDelivered);
      if (this.flags.output === undefined) return;
    }
    const isText = this.format !== "xlsx";
    const content = isText ? this.textOf(names, rows.length, (i) => rows[i]) : await writeTable("xlsx", names, rows);
    const { output = "-" } = this.flags;
    const isDelivered = output === "-" && this.onceDelivered ? printToTheEnd(content) : writeResult(output, content);
    if (await isDelivered) this.onceDelivered?.();
  }

  /** A problem's rows, whose text is written as it is made. */
  async manyRows(problem: Problem, { count, rowAt }: RowSource): Promise<void> {
    const { format, flags } = this;
    const names = Object.keys(rowAt(0));
    const cellsAt = (i: number) => Object.values(rowAt(i)).map((cell) => cell ?? "");
    if (answer || format === "xlsx")
      return this.table(
        names,
        Array.from({ length: count }, (_, i) => cellsAt(i)),
        declaredTypes(problem, names),
      );
    await writeResult(flags.output ?? "-", this.textOf(names, count, cellsAt));
  }

  /** Writes the summary if one was asked for, and tells the user the warnings and the verdict. */
  async finish<Whole extends Summary>(summary: Whole, verdict?: string): Promise<void> {
    for (const warning of summary.warnings) warn(withFlags(warning));
    const whole = { ...summary, warnings: warned };
    if (answer) answer.summary = whole;
    if (this.flags.summary) await writeResult(this.flags.summary, `${JSON.stringify(whole, null, 2)}\n`);
    if (verdict) say(`${verdict}\n`);
  }

  /** Writes the report if one was asked for. Call it last: it takes time, and stopping it should cost nothing else. */
  async reportBy(write: (reports: typeof import("./report.js")) => Promise<string> | string): Promise<void> {
    if (this.flags.report) await writeResult(this.flags.report, await write(await import("./report.js")));
  }

  report(account: Account): Promise<void> {
    return this.reportBy(({ reportOn }) => reportOn(account));
  }
}
