// A block of spreadsheet cells as variables: one a row, with or without a row of headings.
import Papa from "papaparse";
import { InputError } from "../base/errors.js";
import { counted, listed, quoted } from "../base/words.js";
import type { VariableSpec } from "../problem/types.js";
import { tidy } from "../table/cells.js";
import { readTable } from "../table/formats.js";
import { UNIT } from "../table/header.js";
import { type DecimalMark, isNumeral, readingsOf, splitSymbol } from "../table/numerals.js";
import { itemsOf } from "./typed-cells.js";

export interface Block {
  variables: [name: string, spec: VariableSpec][];
  warnings: string[];
}

const HEADINGS = {
  name: /^((variable|factor|ingredient|component|parameter|(raw )?material|input)s?( name)?|names?)$/,
  min: /^(min(imum)?|low(er)?|from)\b/,
  max: /^(max(imum)?|high(er)?|upper|to)\b/,
  step: /^(step|increment|resolution)s?\b/,
  unit: /^(units?|uom)$/,
  levels: /^(levels?|values?|choices|options|categories)\b/,
};
type Key = keyof typeof HEADINGS;
type Line = { row: number; cells: string[] };
type Fields = Partial<Record<Exclude<Key, "levels">, string>> & { row: number; levels: string[] };

const keyOf = (heading: string) =>
  (Object.keys(HEADINGS) as Key[]).find((key) => HEADINGS[key].test(heading.toLowerCase()));

/** Pasted cells have tabs between them, so their commas are their own, unless each line is evidently CSV. */
async function linesOf(source: string | Uint8Array, file: string, warnings: string[]): Promise<Line[]> {
  const lines: Line[] = [];
  const add = (cells: readonly unknown[], row: number) => {
    const texts = cells.map((cell) => String(cell).split("\n").map(tidy).join("\n").trim());
    if (texts.some(Boolean) && !texts[0].startsWith("```"))
      lines.push({ row, cells: texts.map((text) => (/^([-–—]|n\/a)$/i.test(text) ? "" : text)) });
    return true;
  };
  const isCsv = (text: string) =>
    !text.includes("\t") &&
    text
      .replace(/"[^"]*"/g, "")
      .trim()
      .split("\n")
      .every((line) => /[,;].*[,;]/.test(line));
  if (typeof source === "string" && !isCsv(source)) {
    for (const [i, cells] of Papa.parse<string[]>(source, { delimiter: "\t" }).data.entries()) add(cells, i + 1);
  } else {
    const bytes = typeof source === "string" ? new TextEncoder().encode(source) : source;
    // The reader's other warnings are about tables of runs.
    const warn = (warning: string) => /UTF-8|Windows-1252/.test(warning) && warnings.push(`${warning}.`);
    const { grid, header } = (await readTable(bytes, { file, expected: Object.keys(HEADINGS), warn })).source;
    if (header.row === 0) add(header.cells, 0);
    grid(add);
  }
  return lines;
}

/** Without headings: a name, then min, max and step, a unit and levels; or a name and its levels. */
function byPlace({ row, cells: [name, ...rest] }: Line): Fields {
  const given = rest.filter(Boolean);
  const numbers = rest.slice(0, 3).filter(Boolean);
  if (numbers.length === 0 && rest[3] && rest[4]) return { row, name, unit: rest[3], levels: rest.slice(4) };
  if (!given.some(isNumeral) || given.filter(isNumeral).length > 3 || (numbers.length === 0 && given.length > 0))
    return { row, name, levels: given };
  const at = rest.findIndex((cell) => cell !== "" && !isNumeral(cell));
  const [min, max, step] = rest.filter((_, j) => j !== at);
  return { row, name, min, max, step, unit: rest[at], levels: rest.filter((_, j) => j !== at).slice(3) };
}

function fieldsOf(lines: Line[], warnings: string[]): Fields[] {
  const isHeader = ({ cells }: Line) =>
    !cells.some(isNumeral) && cells.filter(keyOf).length >= Math.min(2, cells.length);
  const at = lines.findIndex(isHeader);
  if (at < 0) return lines.map(byPlace);
  if (at > 0) warnings.push(`${counted(at, "row")} above the headings left out.`);
  const headings = lines[at].cells;
  const keys = headings.map(keyOf).map((key, j, all) => (key === "levels" || all.indexOf(key) === j ? key : undefined));
  if (!keys.includes("name") && !keys[0]) keys[0] = "name";
  // Levels may run on into columns that have no heading.
  const keyAt = (j: number): Key | undefined =>
    keys[j] ?? (j > 0 && !headings[j] && keyAt(j - 1) === "levels" ? "levels" : undefined);
  const below = lines.slice(at + 1);
  const unused = new Set(below.flatMap(({ cells }) => [...cells.keys()].filter((j) => cells[j] && !keyAt(j))));
  if (unused.size > 0)
    warnings.push(
      `Not used: ${listed([...unused].map((j) => (headings[j] ? quoted(headings[j]) : `column ${j + 1}`)))}.`,
    );
  const unit = UNIT.exec(headings[keys.indexOf("min")] ?? "")?.[1];
  return below.map(({ row, cells }) => {
    const own = Object.fromEntries(keys.flatMap((key, j) => (key && cells[j] ? [[key, cells[j]]] : [])));
    return { ...(own.min && { unit }), ...own, row, levels: cells.filter((_, j) => keyAt(j) === "levels") };
  });
}

/** The decimal mark that the block's own numbers show, if they agree. */
function markOf(all: readonly Fields[]): DecimalMark | undefined {
  const readings = all.flatMap(({ min, max, step }) =>
    [min, max, step].map((cell) => readingsOf(splitSymbol(cell ?? "")[0])),
  );
  const [point, comma] = [
    readings.some((one) => one.point && !one.comma),
    readings.some((one) => one.comma && !one.point),
  ];
  return point === comma ? undefined : point ? "point" : "comma";
}

function specOf(fields: Fields, mark: DecimalMark | undefined, fail: (cause: string) => Error): VariableSpec {
  let { unit } = fields;
  const numberIn = (cell: string, what: string): number => {
    const [numeral, symbol] = splitSymbol(cell);
    unit ||= symbol || undefined;
    const readings = readingsOf(numeral);
    const { point, comma } = readings;
    if (point === undefined && comma === undefined) throw fail(`${what} must be a number, got ${quoted(cell)}`);
    if (point === undefined || comma === undefined || point === comma) return Number(point ?? comma);
    if (mark || !numeral.includes(",")) return Number(readings[mark ?? "point"]);
    throw fail(`${quoted(cell)} could be ${Number(comma)} or ${Number(point)}; write it as one of those`);
  };
  const bounds = (["min", "max", "step"] as const).flatMap((key) =>
    fields[key] ? [[key, numberIn(fields[key], key)]] : [],
  );
  const cells = fields.levels.filter(Boolean);
  const items = cells.length === 1 ? itemsOf(cells[0], "levels") : cells;
  if (items.length > 0 && bounds.length > 0) throw fail("it has both a range and levels; clear one of them");
  if (items.length > 0 && !items.every(isNumeral)) return { levels: items };
  const values = items.map((item) => numberIn(item, "a value"));
  return { ...Object.fromEntries(bounds), ...(values.length > 0 && { values }), ...(unit && { unit }) };
}

export async function readVariableBlock(source: string | Uint8Array, file: string): Promise<Block> {
  const warnings: string[] = [];
  const all: Fields[] = [];
  const failAt =
    ({ row, name }: Fields) =>
    (cause: string) =>
      new InputError(`${file}, row ${row}${name ? ` (${quoted(name)})` : ""}: ${cause}`, { file });
  for (const fields of fieldsOf(await linesOf(source, file, warnings), warnings)) {
    const above = all.at(-1);
    if (/^(totals?|sum):?$/i.test(fields.name ?? ""))
      warnings.push(`The row ${quoted(String(fields.name))} is left out.`);
    else if (fields.name) all.push({ ...fields, name: tidy(fields.name) });
    // Levels may also run on downwards.
    else if (above?.levels.some(Boolean) && !fields.min && !fields.max) above.levels.push(...fields.levels);
    else throw failAt(fields)("it has no name");
  }
  if (all.length === 0) throw new InputError(`${file}: there are no variables`, { file });
  const repeat = all.find(({ name }, i) => all.findIndex((other) => other.name === name) < i);
  if (repeat) throw failAt(repeat)("this name is used twice");
  const mark = markOf(all);
  return { variables: all.map((fields) => [String(fields.name), specOf(fields, mark, failAt(fields))]), warnings };
}
