// A workbook holds 0.81 where it shows 81%, so a column may be in two units though all its cells are numbers.
import { quoted } from "../base/words.js";
import type { Verbatim, Written } from "./cells.js";
import { shifted } from "./numerals.js";
import { numeralOf } from "./profile.js";
import type { Table } from "./table.js";

/** Whether a cell's number format shows it as a percentage. */
export const isShownInPercent = (cell?: Written): cell is Verbatim & { value: number } =>
  typeof cell === "object" && /%/.test(cell.format?.replace(/"[^"]*"|[\\_*]./g, "") ?? "");

/** Such a cell as the text formats, which have no number formats, must have it: with a sign or else in that unit. */
export function spelledInPercent(cell: Written, sign: "%" | ""): Written {
  if (!isShownInPercent(cell)) return cell;
  const text = shifted(cell.value, 2) + sign;
  return { ...cell, text, json: sign ? JSON.stringify(text) : text };
}

interface Sample {
  row: number;
  value: number;
}

const medianOf = (samples: readonly Sample[]): Sample =>
  samples.toSorted((a, b) => Math.abs(a.value) - Math.abs(b.value))[samples.length >> 1];

/** A typical percentage, as a share, and a typical bare number, if a column of a workbook or of JSON has both. */
export function mixtureIn(table: Table, column: number): { share: Sample; bare: Sample } | undefined {
  const { original } = table.source;
  if (!original) return undefined;
  const textOf = (cell: Written) => String(typeof cell === "object" ? cell.text : cell).trim();
  const isPercentage = (row: number) => {
    const cell = original(row, column);
    return typeof cell !== "number" && (isShownInPercent(cell) || textOf(cell).endsWith("%"));
  };
  const rows = table.runRows.values;
  // Nearly every column of nearly every table leaves here.
  if (!rows.some(isPercentage)) return undefined;
  const [shares, bare]: Sample[][] = [[], []];
  for (const row of rows) {
    const text = textOf(original(row, column));
    const value = Number(numeralOf(text, "point"));
    if (value)
      (isPercentage(row) ? shares : bare).push({ row, value: text.endsWith("%") ? shifted(value, -2) : value });
  }
  return shares.length > 0 && bare.length > 0 ? { share: medianOf(shares), bare: medianOf(bare) } : undefined;
}

/** Names a column that mixes the two, unless its unit and its numbers agree on what that means. */
export function checkPercentages(table: Table, column: number, inPercent: boolean): void {
  const { share, bare } = mixtureIn(table, column) ?? {};
  if (!share || !bare) return;
  const mixes = `mixes percentages, such as ${shifted(share.value, 2)}% in row ${share.row}, with bare numbers, such as ${bare.value} in row ${bare.row}`;
  // Halfway, on a scale of logarithms, between the two things that a bare number may mean.
  const seemsInPercent = Math.abs(bare.value / share.value) >= 10;
  if (seemsInPercent && !inPercent) {
    const remedy = 'write them all one way, or declare the unit "%" where there is a problem file';
    throw table.error(`this column ${mixes}; ${remedy}`, table.source.header.row, column);
  }
  const reading = inPercent ? `the latter is read as ${bare.value}%` : `the former is read as ${share.value}`;
  if (!seemsInPercent) table.warn(`${quoted(table.names[column])} ${mixes}; ${reading}`);
}
