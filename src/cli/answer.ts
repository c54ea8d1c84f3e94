// With `--json` and `call`, all that a command has to say is kept, and printed at its end as one document.
import type { Conflict, Place } from "../base/errors.js";

const FORMAT_VERSION = 1;

export interface Failure {
  code: string;
  message: string;
  place?: Place;
  conflict?: Conflict;
}

export interface Answer {
  /** `rows` is JSON already, so that cells which are carried along keep all their digits. */
  table?: { columns: string[]; types: string[]; rows: string; copied?: object };
  summary?: object;
  error?: Failure;
}

/** Whether it is wanted is settled before the flags are parsed, so that their faults are answered in JSON too. */
export const answer: Answer | undefined =
  process.argv.includes("--json") || (process.argv[2] === "call" && !/^(-h|--help)$/.test(process.argv[3]))
    ? {}
    : undefined;

/** Called once the answer has been printed. */
export const awaitingAnswer: (() => void)[] = [];

/** Calls `then` when the user has been told what has been said so far. */
export const onceAnswered = (then: () => void): void => void (answer ? awaitingAnswer.push(then) : then());

/** In ASCII, which reads the same in every locale and code page. */
export function answerText({ table, summary, error }: Answer, warnings: readonly string[]): string {
  const entries = {
    version: FORMAT_VERSION,
    columns: JSON.stringify(table?.columns ?? []),
    types: JSON.stringify(table?.types ?? []),
    rows: table?.rows ?? "[]",
    ...(table?.copied && { copied: JSON.stringify(table.copied) }),
    summary: JSON.stringify(summary ?? {}),
    warnings: JSON.stringify(warnings),
    error: JSON.stringify(error ? { ...error, place: error.place ?? {} } : null),
  };
  const lines = Object.entries(entries).map(([key, json]) => `"${key}": ${json}`);
  return `{\n${lines.join(",\n")}\n}\n`.replace(
    /[\u007f-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
