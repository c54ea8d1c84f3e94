// What the command tells its user beside the results: on standard error, or in the answer of `--json`.
import { answer, type Failure } from "./answer.js";

const EXIT_STATUS: Record<string, number> = { "invalid-input": 2, impossible: 3, "not-found": 3, cancelled: 130 };

export const isKnownFailure = (code: string): boolean => Object.hasOwn(EXIT_STATUS, code);

/** Words for people, which the answer of `--json` has as data. */
export function say(text: string, stream: NodeJS.WritableStream = process.stderr): void {
  if (!answer) stream.write(text);
}

/** The warnings so far, for the summary and the report. */
export const warned: string[] = [];

/** Warns at once, since the work that follows may be long. */
export function warn(message: string): void {
  if (warned.includes(message)) return;
  warned.push(message);
  say(`warning: ${message}\n`);
}

/** Sets the exit status. The command goes on, so that it may still save its other results. */
export function fail(failure: Failure): void {
  if (answer) answer.error = failure;
  say(`spacefill: ${failure.message}\n`);
  process.exitCode = EXIT_STATUS[failure.code] ?? 1;
}
