// Tells a row of totals, means and the like from a run. A centre point is the mean of the other runs too, so a
// match counts only by how unlikely it is to be chance or design, and by how the row stands apart from the runs.
import type { Cell } from "./cells.js";
import { type DecimalMark, decimalsOf } from "./numerals.js";
import { numeralOf, type Profile, patternOf } from "./profile.js";

/** `ifLast` is a summary unless a run follows it. `doubtful` stays a run, but the user should hear of it. */
export interface Verdict {
  kind: "summary" | "ifLast" | "doubtful";
  statistic?: string;
}

/** Only the statistics that are `telling` can seldom be a run's own values. */
const STATISTICS: { name: string; telling?: boolean; of(column: Profile): number }[] = [
  { name: "total", telling: true, of: ({ sum }) => sum },
  { name: "mean", telling: true, of: ({ mean }) => mean },
  { name: "standard deviation", telling: true, of: (column) => column.deviation(1) },
  { name: "standard deviation", telling: true, of: (column) => column.deviation(0) },
  { name: "standard error", telling: true, of: (column) => column.deviation(1) / Math.sqrt(column.numbers) },
  { name: "least", of: ({ min }) => min },
  { name: "greatest", of: ({ max }) => max },
  { name: "count", of: ({ numbers }) => numbers },
];

/** These settle a doubt where the numbers alone cannot, as below a symmetric design. Other words work by their numbers. */
const SUMMARY_WORD =
  /^((grand |sub-?|sous-)?(total[ei]?s?|totaal)|sum(me|a|ma)?|som(me|ma|a)?|gesamt|[σ∑ø⌀]|mean|average|avg|mittel(wert)?|durchschnitt|moyenne|m[eé]di[ao]|promedio|gemiddelde|m[eé]dian[ae]?|sd|std|st(d|andard)?\.? ?dev(iation)?|min(imum)?|max(imum)?|count|итого|всего|среднее|合計|合计|总计|平均値?|平均值|합계|평균)[.:]?$/i;

/** The bits of coincidence that make a summary, by the number of ways in which the row stands apart. */
const BITS_NEEDED = [24, 12, 5, 2];
/** No one column counts for more, so that a row that looks like a run needs two. */
const MOST_BITS_OF_COLUMN = 16;
/** A total lies outside the runs' range, which few runs do. */
const BITS_OF_TOTAL = 4;

interface Entry {
  column: Profile;
  value: number;
  /** Half a unit of its last digit. */
  error: number;
}

function agrees({ column, value, error }: Entry, { name, of }: (typeof STATISTICS)[number]): boolean {
  // The statistic may have been taken before the runs' own values were rounded.
  const slack = error >= 0.5 ? 1 : name === "total" ? 1 + Math.sqrt(column.numbers) : 1.5;
  return Math.abs(value - of(column)) <= slack * error + 1e-12 * Math.abs(value);
}

const [TOTAL, MEAN] = STATISTICS;

/** Whether the value is where a design would put its centre point: the mean, and midway or amid a few levels. */
function isCentre(entry: Entry): boolean {
  const { min, max, hasLevels } = entry.column;
  return agrees(entry, MEAN) && (hasLevels || Math.abs(entry.value - (min + max) / 2) <= entry.error);
}

function bitsOf(entry: Entry, name: string): number {
  const { column, value, error } = entry;
  const { min, max, numbers } = column;
  const bits = (span: number) => Math.max(0, Math.min(Math.log2(span / (2 * error)), MOST_BITS_OF_COLUMN));
  if (name === "total") return numbers > 2 && (value < min || value > max) ? BITS_OF_TOTAL + bits(Math.abs(value)) : 0;
  return isCentre(entry) || column.values.has(value) ? 0 : bits(max - min);
}

/** How a row's words and empty cells differ from those of the runs. */
export function looksOf(cells: readonly Cell[], columns: readonly Profile[], likely: DecimalMark) {
  const looks = { numbered: false, label: false, foreign: false, gap: false, word: false };
  for (const [j, column] of columns.entries()) {
    const cell = cells[j] ?? "";
    // An empty cell among numbers may be a result that is yet to come.
    if (cell === "") looks.gap ||= column.isFull && (j === 0 || !column.isNumeric);
    if (cell === "" || numeralOf(cell, likely) !== undefined || column.texts.has(cell)) continue;
    const { patterns } = column;
    const isSeries = patterns.size === 1 && /9|letter/.test([...patterns][0]);
    if (isSeries && patterns.has(patternOf(cell))) looks.numbered ||= !looks.label;
    else if (!looks.label) {
      looks.label = true;
      looks.foreign = isSeries || (column.words === 0 && (j === 0 || column.numbers > 0));
      looks.word =
        SUMMARY_WORD.test(String(cell)) && ![...column.texts].some((other) => SUMMARY_WORD.test(String(other)));
    }
  }
  return looks;
}

/** The row's numbers, or nothing as soon as one is no statistic of its column, which is where nearly every run leaves. */
function entriesOf(cells: readonly Cell[], columns: readonly Profile[], likely: DecimalMark): Entry[] {
  const entries: Entry[] = [];
  for (let j = 0; j < columns.length; j++) {
    const column = columns[j];
    const numeral = column.isNumeric ? numeralOf(cells[j] ?? "", likely) : undefined;
    if (numeral === undefined) continue;
    const entry = { column, value: Number(numeral), error: 0.5 / 10 ** decimalsOf(numeral) };
    if (!STATISTICS.some((statistic) => agrees(entry, statistic))) return [];
    entries.push(entry);
  }
  return entries;
}

/** Whether a row sums up the runs that `columns` describe. Nothing means that it is a run. */
export function judge(cells: readonly Cell[], columns: readonly Profile[], likely: DecimalMark): Verdict | undefined {
  const runs = columns[0].rows;
  const hasWord = cells.some((cell, j) => {
    // Numerals start below the letters.
    const isWord = typeof cell === "string" && cell.charCodeAt(0) > 64 && SUMMARY_WORD.test(cell);
    return isWord && !columns[j]?.texts.has(cell);
  });
  if (runs < (hasWord ? 1 : 2)) return undefined;
  const entries = entriesOf(cells, columns, likely);
  if (entries.length === 0 && !hasWord) return undefined;
  const single = STATISTICS.filter((statistic) => entries.every((entry) => agrees(entry, statistic)));
  // A sheet's last row often has the total of some columns and the mean of others.
  const readings = [...single.map((statistic) => [statistic]), [TOTAL, MEAN]].filter(
    (some) => entries.length > 0 && entries.every((entry) => some.some((one) => agrees(entry, one))),
  );
  if (!hasWord && !readings.some(([{ telling }]) => telling)) return undefined;

  const { numbered, label, foreign, gap, word } = looksOf(cells, columns, likely);
  // A row that has a level for each factor, and nothing else to set it apart, is a run.
  const hasLevels = columns.some(({ isNumeric, texts }, j) => !isNumeric && texts.has(cells[j]));
  if (numbered || (hasLevels && !label && !gap)) return undefined;
  const scored = readings.map((some) => {
    const names = entries.map((entry) => some.find((one) => agrees(entry, one))?.name ?? "");
    const bits = entries.map((entry, k) => (some[0].telling ? bitsOf(entry, names[k]) : 0));
    const isCentred = entries.some((entry, k) => names[k] === "mean" && isCentre(entry));
    return { statistic: [...new Set(names)].join(" or "), bits, isCentred, total: bits.reduce((a, b) => a + b, 0) };
  });
  const [best] = scored.sort((a, b) => b.total - a.total);
  // A total may be out of date, but Max may also be who made the run.
  if (!best) return word ? { kind: foreign ? "ifLast" : "doubtful" } : undefined;
  if (word) return { kind: foreign || gap ? "summary" : "ifLast", statistic: best.statistic };

  const { statistic, bits, total, isCentred } = best;
  const ways = Number(label) + Number(foreign) + Number(gap);
  // A centre point's result is near the mean result by nature, so that one column proves little.
  const isEnough = total >= BITS_NEEDED[ways] && (ways > 0 || runs > 3);
  if (isEnough && (!isCentred || (label && (gap || bits.filter(Boolean).length > 1))))
    return { kind: ways > 1 || (ways > 0 && total >= BITS_NEEDED[0]) ? "summary" : "ifLast", statistic };
  // Whole numbers of a few levels are within a half of their mean more often than not.
  const isClose = ({ column, value }: Entry) => 20 * Math.abs(value - column.mean) <= column.max - column.min;
  const isMean = entries.length > 1 && entries.every(isClose);
  const isNotable = ways > 0 ? isMean || total >= BITS_NEEDED[2] : total >= BITS_NEEDED[0];
  return isNotable ? { kind: "doubtful", statistic } : undefined;
}
