// A workbook holds 0.81 where it shows 81%, so a column may be in two units though all its cells are numbers.
import { quoted } from "../base/words.js";
import { shifted } from "./numerals.js";
import { numeralOf } from "./profile.js";
import type { Table } from "./table.js";

export function isShownInPercent({ source }: Table, row: number, column: number): boolean {
  const original = source.original?.(row, column);
  return typeof original === "object" && /%/.test(original.format?.replace(/"[^"]*"|[\\_*]./g, "") ?? "");
}

interface Sample {
  row: number;
  value: number;
}

const medianOf = (samples: readonly Sample[]): Sample =>
  samples.toSorted((a, b) => Math.abs(a.value) - Math.abs(b.value))[samples.length >> 1];

/** Names a column that has both percentages and bare numbers. It is refused if those too seem to be in percent. */
export function checkPercentages(table: Table, column: number): void {
  const { original } = table.source;
  if (!original) return;
  const [percentages, bare]: Sample[][] = [[], []];
  for (const row of table.runRows.values) {
    const cell = original(row, column);
    const text = String(typeof cell === "object" ? cell.text : cell).trim();
    const value = Number(numeralOf(text, "point"));
    if (!value) continue;
    if (text.endsWith("%")) percentages.push({ row, value: shifted(value, -2) });
    else (isShownInPercent(table, row, column) ? percentages : bare).push({ row, value });
  }
  if (percentages.length === 0 || bare.length === 0) return;
  const [share, number] = [medianOf(percentages), medianOf(bare)];
  const mixture = `mixes percentages, such as ${shifted(share.value, 2)}% in row ${share.row}, with bare numbers, such as ${number.value} in row ${number.row}`;
  // Halfway, on a scale of logarithms, between the two things that a bare number may mean.
  if (Math.abs(number.value / share.value) >= 10)
    throw table.error(
      `this column ${mixture}; write them all one way, or give it the unit "%" in the problem`,
      table.source.header.row,
      column,
    );
  table.warn(`${quoted(table.names[column])} ${mixture}; the former is read as ${share.value}`);
}
