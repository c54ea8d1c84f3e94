/** Edits (insert, delete, replace, swap two neighbours) between two words. */
function editDistance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const replaced = table[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      table[i][j] = Math.min(table[i - 1][j] + 1, table[i][j - 1] + 1, swapped ? table[i - 2][j - 2] + 1 : replaced);
    }
  }
  return table[a.length][b.length];
}

/** The known word that `word` most likely is a misspelling of. */
export function closest(word: string, known: Iterable<string>): string | undefined {
  const typed = word.toLowerCase().slice(0, 60);
  let best: string | undefined;
  let least = Math.floor(typed.length / 3) + 1.5;
  for (const candidate of known) {
    const meant = candidate.toLowerCase().slice(0, 60);
    const lengthened =
      Math.min(meant.length, typed.length) >= 3 && (typed.startsWith(meant) || meant.startsWith(typed));
    const distance = Math.min(editDistance(typed, meant), lengthened ? 2 : Infinity);
    if (distance < least && distance < Math.max(typed.length, meant.length)) [best, least] = [candidate, distance];
  }
  return best;
}

/** "a, b and c", cut short if it is long. */
export function listed(items: readonly string[], joiner = "and", most = 12): string {
  if (items.length > most) return `${items.slice(0, most).join(", ")} ${joiner} ${items.length - most} more`;
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} ${joiner} ${items.at(-1)}`;
}

export const shortened = (text: string, most = 80): string =>
  text.length > most ? `${text.slice(0, most - 1)}…` : text;

export const quoted = (text: string): string => JSON.stringify(shortened(text));

/** The end of a message about an unknown word: the likely one, or else all of them. */
export function suggestion(word: string, known: readonly string[]): string {
  const likely = closest(word, known);
  return likely === undefined ? `expected ${listed(known, "or", 24)}` : `did you mean ${quoted(likely)}?`;
}

/** Any value, for the "got ..." part of a message. */
export function shown(value: unknown): string {
  if (typeof value === "string") return quoted(value);
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (value === null || value === undefined) return "nothing";
  return typeof value === "object" ? "a mapping" : typeof value === "function" ? "a function" : String(value);
}

export const rounded = (value: number, digits = 4): string => String(Number(value.toPrecision(digits)));

/** Of a number's shortest form: the power of ten of its first digit, its significant digits, and its decimals. */
export function digitsOf(value: number): { exponent: number; digits: number; decimals: number } {
  const [mantissa, power] = Math.abs(value).toExponential().split("e");
  const [exponent, digits] = [Number(power), Math.max(mantissa.length - 1, 1)];
  return { exponent, digits, decimals: Math.max(digits - 1 - exponent, 0) };
}

/** A whole number with commas. `toLocaleString` would load locale data, which is a tenth of start-up. */
export const grouped = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

export const counted = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
