// `spacefill call`: a command's words as a JSON list, with problems and tables in place of their files.
import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { decodeText } from "../base/text.js";
import { shown } from "../base/words.js";
import { jsonOf, parseJson } from "../table/json.js";
import { takesValue } from "./flags.js";
import { warn } from "./messages.js";
import { readStandardInput, STANDARD_INPUT } from "./standard-input.js";

/** The problems and tables of the list, by the names that stand for them among the words and in messages. */
export const inline = new Map<string, unknown>();

/** The place of each in the list, from 1. */
export const wordOf = new Map<string, number>();

const EXPECTED = `a JSON list of a command's words, such as ["design", {"variables": {"x": [0, 1]}}, "-n", 5]`;

const isWord = (value: unknown): value is string | number => typeof value === "string" || typeof value === "number";
const textOf = (word: string | number): string => String(JSON.parse(jsonOf(word)));

const TABLE_FLAG = /^--(existing|candidates|given|predict|target)$/;

function wordFor(value: unknown, index: number, all: readonly unknown[]): string {
  if (isWord(value)) return textOf(value);
  if (Array.isArray(value) && value.length > 0 && value.every(isWord)) return value.map(textOf).join(",");
  const before = all[index - 1];
  const flag = isWord(before) ? TABLE_FLAG.exec(String(before))?.[1] : undefined;
  if (
    typeof value !== "object" ||
    value === null ||
    index === 0 ||
    (!flag && isWord(before) && takesValue(String(before)))
  ) {
    const where = isWord(before) ? `the word after ${before}` : `word ${index + 1}`;
    throw new InputError(`${where} must be text or a number, got ${shown(value)}`, { path: [index] });
  }
  const role = flag ?? (Array.isArray(value) ? "table" : "problem");
  const name = inline.has(`<${role}>`) ? `<${role} in word ${index + 1}>` : `<${role}>`;
  inline.set(name, value);
  wordOf.set(name, index + 1);
  return name;
}

export function readCall(): unknown[] {
  const text = decodeText(readStandardInput(LIMITS.tableBytes, `call reads ${EXPECTED}`), STANDARD_INPUT, warn);
  const words = parseJson(text, STANDARD_INPUT);
  const refusal = (cause: string) => new InputError(`${STANDARD_INPUT}: ${cause}`, { file: STANDARD_INPUT });
  if (!Array.isArray(words)) throw refusal(`expected ${EXPECTED}`);
  if (words[0] === "ui" || words[0] === "call") throw refusal(`${words[0]} gives no answer in JSON`);
  return words;
}

/** The command's flags must be known by now. */
export const wordsOf = (list: readonly unknown[]): string[] => list.map(wordFor);
