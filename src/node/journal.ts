// A journal is JSON Lines: a header, and then a line for each run as it ends. docs/simulators.md has the format.
import {
  closeSync,
  existsSync,
  fdatasyncSync,
  fstatSync,
  openSync,
  realpathSync,
  statSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { LIMITS } from "../base/limits.js";
import type { RunRecord } from "../base/run-record.js";
import { listed } from "../base/words.js";
import { hasMeasuredOutputs, measuredNames, outputsOf, primaryOutputs } from "../problem/declared.js";
import type { Problem } from "../problem/types.js";
import type { Journal } from "../runs/records.js";
import { fileError, onFile, readBytes } from "./files.js";
import { lock, type Waiter } from "./lock.js";

const VERSION = 1;
const GAVE_UP = { event: "gave-up" };

/** What the runs depend on. Words for readers and the layout of formulas may change. */
function essenceOf(problem: Problem): Record<string, unknown> {
  const tidy = (formula: unknown) =>
    typeof formula === "string" || typeof formula === "number"
      ? String(formula)
          .replace(/("[^"]*"|'[^']*'|`[^`]*`)|\s*([^\w\s"'`])\s*/g, "$1$2")
          .trim()
      : "a function";
  const tidied = (formulas: object) => Object.entries(formulas).map(([name, formula]) => [name, tidy(formula)]);
  const variables = Object.entries(problem.variables).map(([name, spec]) => {
    if (typeof spec === "number") return [name, { min: spec, max: spec }];
    return [
      name,
      Array.isArray(spec) ? { min: spec[0], max: spec[1] } : { ...spec, unit: undefined, description: undefined },
    ];
  });
  const { constraints } = problem;
  const essence = {
    variables: Object.fromEntries(variables),
    let: Object.fromEntries(tidied(problem.let ?? {})),
    constraints: (constraints ?? []).map(tidy),
    outputs: hasMeasuredOutputs(problem)
      ? measuredNames(problem)
      : Object.fromEntries(tidied(Object.fromEntries(outputsOf(problem)))),
  };
  return JSON.parse(JSON.stringify(essence));
}

export const headerFor = (problem: Problem): string =>
  JSON.stringify({ journal: "spacefill", version: VERSION, problem: essenceOf(problem) });

/** The line that annuls a failure, or else every one so far. */
export const annulment = (failure?: RunRecord): string =>
  JSON.stringify({ ...GAVE_UP, run: failure?.run, inputs: failure?.inputs });

function parsed(line: string): Record<string, unknown> | undefined {
  try {
    return Object(JSON.parse(line));
  } catch {
    return undefined;
  }
}

function isRecord(entry: Record<string, unknown>, problem: Problem): boolean {
  const has = (values: unknown, names: string[], test: (value: unknown) => boolean) =>
    names.every((name) => test(Object(values)[name]));
  const isValue = (value: unknown) => value === null || typeof value === "string" || Number.isFinite(value);
  if (!Number.isInteger(entry.run) || !has(entry.inputs, Object.keys(problem.variables), isValue)) return false;
  if (entry.status === "failed") return typeof entry.error === "string" && entry.outputs === undefined;
  return (
    (entry.status === "ok" || entry.status === "infeasible") &&
    has(entry.outputs, primaryOutputs(problem), Number.isFinite)
  );
}

/** An event that names no run annuls every failure. A reader that knows only that kind merely makes more runs again. */
const annuls = (event: Record<string, unknown>, { status, run, inputs }: RunRecord): boolean =>
  status === "failed" && (event.run === undefined || (event.run === run && isDeepStrictEqual(event.inputs, inputs)));

function recordsIn([first, ...lines]: string[], problem: Problem): RunRecord[] {
  const header = parsed(first ?? "");
  if (header?.journal !== "spacefill") throw new Error("it is not a journal; choose another name");
  if (header.version !== VERSION)
    throw new Error(`its format is version ${header.version}, which needs a later spacefill`);
  const changed = Object.entries(essenceOf(problem))
    .filter(([section, now]) => !isDeepStrictEqual(now, Object(header.problem)[section]))
    .map(([section]) => `"${section}"`);
  if (changed.length > 0)
    throw new Error(`it belongs to another problem, which differs in ${listed(changed)}; choose another name`);

  let records: RunRecord[] = [];
  for (const [i, line] of lines.entries()) {
    const entry = parsed(line);
    if (entry?.event === GAVE_UP.event) records = records.filter((record) => !annuls(entry, record));
    else if (entry && isRecord(entry, problem)) records.push(entry as unknown as RunRecord);
    else if (line.trim() !== "")
      throw new Error(`line ${i + 2} is damaged; mend it, or remove it to make that run again`);
  }
  return records;
}

function openLocked(file: string, problem: Problem, release: () => void): Journal {
  const header = headerFor(problem);
  const bytes = Buffer.from(existsSync(file) ? readBytes(file, LIMITS.tableBytes) : []);
  const whole = bytes.lastIndexOf("\n") + 1;
  const lines = bytes.toString().split("\n");
  // What follows the last line feed was cut off while it was written, unless all it lacks is that line feed.
  const isTorn = !parsed(lines[lines.length - 1]);
  const isNew = whole === 0 && isTorn && header.startsWith(lines[0].replace(/\ufffd$/, ""));
  const records = isNew ? [] : recordsIn(isTorn ? lines.slice(0, -1) : lines, problem);

  if (isTorn && whole < bytes.length) truncateSync(file, whole);
  const [descriptor, path] = [openSync(file, "a"), resolve(file)];
  let { size } = fstatSync(descriptor);
  const write = (line: string) =>
    onFile("write", file, () => {
      // While this process was suspended, another may have taken it for dead.
      if (fstatSync(descriptor).size !== size) throw new Error("another process has written to it meanwhile");
      writeFileSync(descriptor, `${line}\n`);
      size += Buffer.byteLength(line) + 1;
      fdatasyncSync(descriptor);
      // An editor saves a new file under the name, and the descriptor stays with the old one.
      if (statSync(path).size !== size) throw new Error("it was replaced while in use");
    });
  if (isNew || !isTorn) write(isNew ? header : "");
  return {
    records,
    append: (record) => write(JSON.stringify(record)),
    annul: (failure) => write(annulment(failure)),
    close() {
      closeSync(descriptor);
      release();
    },
  };
}

/** Opens a journal for this process alone, or starts one. A file that is refused is not written to. */
export async function openJournal(file: string, problem: Problem, user: Waiter): Promise<Journal> {
  let release = () => {};
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (file === "-" || stats?.isFile() === false) throw new Error("a journal must be an ordinary file");
    release = await lock(stats ? realpathSync(file) : file, user);
    return openLocked(file, problem, release);
  } catch (error) {
    release();
    throw fileError("use the journal", file, error);
  }
}
