// Outputs that are found in a solver's files by patterns.
import { isAbsolute, normalize, sep } from "node:path";
import { InputError } from "../../base/errors.js";
import { quoted, suggestion } from "../../base/words.js";

export const STANDARD_OUTPUT = "-";

export interface Reading {
  name: string;
  /** Relative to the run's folder, or `STANDARD_OUTPUT`. */
  file: string;
  pattern: RegExp;
}

function parseReading(text: string, outputs: readonly string[]): Reading {
  const fail = (cause: string) => new InputError(`\`read\` ${quoted(text)} ${cause}`);
  // An output's name may itself have an equals sign in it.
  const [name] = outputs.filter((output) => text.startsWith(`${output}=`)).sort((a, b) => b.length - a.length);
  if (name === undefined && text.includes("="))
    throw fail(`names no output; ${suggestion(text.split("=")[0], outputs)}`);
  const [, path, source] = (name && /^([^:]+):(.+)$/s.exec(text.slice(name.length + 1))) || [];
  if (path === undefined) throw fail(`must be NAME=FILE:PATTERN, as in "${outputs[0]}=out.txt:result = (\\S+)"`);
  const file = normalize(path);
  if (isAbsolute(file) || file.split(sep)[0] === "..")
    throw fail("must name a file inside the run's folder; any other would be shared among runs");
  let pattern: RegExp;
  try {
    pattern = new RegExp(source, "dgm");
  } catch (error) {
    throw fail(`has a faulty pattern: ${(error as Error).message.split(": ").at(-1)?.toLowerCase()}`);
  }
  // The empty alternative always matches, and so shows how many groups there are.
  if (new RegExp(`${source}|`).exec("")?.length === 1)
    throw fail("needs brackets around the number in its pattern, as in (\\S+)");
  return { name, file, pattern };
}

export function parseReadings(texts: readonly string[], outputs: readonly string[]): Reading[] {
  const readings = texts.map((text) => parseReading(text, outputs));
  const twice = readings.find(({ name }, i) => readings.findIndex((other) => other.name === name) < i);
  if (twice) throw new InputError(`\`read\` is given twice for ${twice.name}`);
  return readings;
}

/** Fortran writes D or Q for the E of longer reals, and no letter before an exponent of three digits. */
const NUMBER = /^([-+]?(?:\d+\.?\d*|\.\d+))(?:[EDQ]([-+]?\d+)|(?<=\.\d*)([-+]\d{3}))?$/i;

/** The number in the first group of the last match. `place` names the text in messages. */
export function numberIn(text: string, { name, pattern }: Reading, place: string): number {
  let last: RegExpExecArray | undefined;
  for (const match of text.matchAll(pattern)) last = match;
  if (!last) throw new Error(`nothing in ${place} matches the pattern of ${name}, ${pattern.source}`);
  const end = last.index + last[0].length;
  // A group such as ([\d.E+-]+) stops short of 1.0D+03's exponent, and would read 1.
  const rest = last.indices?.[1]?.[1] === end ? /^[EDQ][-+]?\d+/i.exec(text.slice(end, end + 8)) : null;
  const written = (last[1] ?? "").trimStart();
  const parts = NUMBER.exec(written + (rest?.[0] ?? "")) ?? NUMBER.exec(written.trimEnd());
  const value = parts ? Number(`${parts[1]}e${parts[2] ?? parts[3] ?? 0}`) : NaN;
  if (!Number.isFinite(value))
    throw new Error(`the output ${name} must be a finite number, but ${place} has ${quoted(written.trimEnd())}`);
  return value;
}
