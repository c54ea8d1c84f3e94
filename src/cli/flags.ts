// The flags of options, and those that only the command has.
import { Option as Flag } from "commander";
import { flagOf, type Option, type Options, option } from "../base/option.js";
import { choicesOf, flag, kindOf, text } from "../base/shape.js";

// What is not a number is passed on as text, so that the library's own check words the message.
const number = (typed: string): number | string =>
  typed.trim() === "" || Number.isNaN(Number(typed)) ? typed : Number(typed);
const names = (typed: string): string[] => typed.split(",").map((name) => name.trim());

/** "x=1,y=2" as an object. */
function row(typed: string): Record<string, number | string> | string {
  const pairs = names(typed).map((pair) => pair.split("=").map((side) => side.trim()));
  return pairs.every((pair) => pair.length === 2)
    ? Object.fromEntries(pairs.map(([name, value]) => [name, number(value)]))
    : typed;
}

/** Quotes keep spaces, as in a shell, but nothing is expanded. */
function words(typed: string): string[] {
  const found = typed.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return found.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

const READERS: Record<string, ((typed: string) => unknown) | undefined> = {
  count: number,
  number,
  names,
  // A list may also be one word, such as `ess`.
  numbers: (typed) => (/^[a-z]+$/.test(typed) ? typed : names(typed).map(number)),
  row,
  item: (typed) => [typed],
  words,
};

export const fileOption = (help: string): Option => option(text(), help, { takes: "file" });

/** A command has those that its entry in commands.ts names. */
export const OWN_FLAGS: Options = {
  output: fileOption("write the rows here, as .csv, .tsv, .json or .xlsx"),
  bom: option(flag(), "start CSV with a byte-order mark, so that Excel opens it as UTF-8"),
  summary: fileOption("write a JSON summary"),
  report: fileOption("write plots and measures as one HTML file"),
  json: option(flag(), "print the rows, the summary, and any warnings or error as one JSON document"),
  header: option(flag(), "the first row is the header, though it is all numbers"),
  decimal: option(text(), "point or comma, for a table that leaves it open", { takes: "mark" }),
  sheet: option(text(), "the sheet to read, if several would do; or write FILE#SHEET", { reads: "item" }),
};

function helpOf({ check, help, default: usual }: Option): string {
  const choices = choicesOf(check)?.map((choice) => (choice === usual ? `${choice} (default)` : choice));
  if (choices) return [help, choices.join(", ")].filter(Boolean).join(": ");
  return usual === undefined || typeof usual === "boolean" ? `${help}` : `${help} (default: ${usual})`;
}

/** The flags of the command that is running, by the names of their options. */
const inUse = new Map<string, Flag>();

export function flagFor(name: string, own: Option): Flag {
  const kind = kindOf(own.check);
  const word = flagOf(name, own.default === true);
  const syntax = `${name === "output" ? "-o, " : ""}${word}${kind === "flag" ? "" : ` <${own.takes ?? kind}>`}`;
  const made = new Flag(syntax, helpOf(own)).makeOptionMandatory(own.isRequired ?? false);
  const read = READERS[own.reads ?? kind];
  inUse.set(name, made);
  return read ? made.argParser(read) : made;
}

export const takesValue = (word: string): boolean =>
  [...inUse.values()].some(({ short, long, required }) => required && [short, long].includes(word));

/** The library puts an option's name in backticks. Here the user typed a flag. */
export const withFlags = (message: string): string =>
  message.replace(/`(\w+)`/g, (whole, name) => inUse.get(name)?.long ?? inUse.get(name)?.short ?? whole);
