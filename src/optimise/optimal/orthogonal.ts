// Designs for a box that are built and not searched for. Exchanges seldom find the larger ones.

import { indicesUpTo, indicesWhere } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { differenceScheme } from "../../numeric/difference-scheme.js";
import { addDigits, conferenceMatrix, hadamardMatrix, primeUnder } from "../../numeric/hadamard.js";
import { withProducts } from "../../regression/terms.js";

/** For each run, the number of each variable's level. */
export type LevelTable = number[][];

/** A regular fraction is sought among at most so many runs, which are then repeated; and with so much work. */
const FRACTIONS = { mostRuns: 256, tries: 20_000 };
const LARGEST_HADAMARD = 1024;

/** Plackett and Burman's (1946). With runs to spare it is folded over, which clears each variable of the products of two. */
function twoLevel(variables: number, n: number): LevelTable | undefined {
  const half = n % 8 === 0 && variables <= n / 2 ? hadamardMatrix(n / 2) : undefined;
  const folded = half?.concat(half.map((row) => row.map((sign) => -sign)));
  // For other counts of runs, the nearest such design is a good start.
  const order = 4 * Math.max(Math.round((n - 0.5) / 4), Math.ceil((variables + 1) / 4));
  const signs = folded ?? hadamardMatrix(order)?.map((row) => row.slice(1));
  return (
    signs && indicesUpTo(n).map((run) => signs[run % signs.length].slice(0, variables).map((sign) => Number(sign > 0)))
  );
}

/** The values of the digits' places in numbers below `count`. */
const placesOf = (count: number, prime: number): number[] =>
  count > 1 ? [...placesOf(count / prime, prime), count / prime] : [];

/** The scalar product of two vectors of digits. */
const productOf = (prime: number, a: number, b: number): number =>
  b > 0 ? (a * b + productOf(prime, Math.floor(a / prime), Math.floor(b / prime))) % prime : 0;

/**
 * A regular fraction in which these terms are orthogonal (Franklin and Bailey 1977). A run is a vector modulo a prime, and a
 * digit of a variable's level is its product with a key. No two sums of keys that belong to terms may be the same.
 */
function fraction(counts: readonly number[], terms: readonly (readonly number[])[], n: number, random: Random) {
  const prime = primeUnder(counts[0]);
  if (!prime || counts.some((count) => primeUnder(count) !== prime)) return undefined;
  let size = 1;
  while (n % (size * prime) === 0 && size * prime <= FRACTIONS.mostRuns) size *= prime;
  if (terms.reduce((total, term) => total + term.reduce((product, j) => product * (counts[j] - 1), 1), 1) > size)
    return undefined;
  const sums = (some: number[], others: number[]) => some.flatMap((a) => others.map((b) => addDigits(prime, a, b)));
  const spanOf = (keys: number[]) =>
    keys.reduce(
      (span, key) =>
        sums(
          span,
          indicesUpTo(prime).map((k) => addDigits(prime, 0, key, k)),
        ),
      [0],
    );
  const order = indicesUpTo(counts.length).sort((a, b) => counts[b] - counts[a]);

  for (let tries = 0; tries < FRACTIONS.tries; ) {
    const keys: number[][] = [];
    const used = new Set([0]);
    let unit = 1;
    const isPlaced = (j: number) => {
      const places = placesOf(counts[j], prime);
      for (const [attempt, first] of random.permutation(size).entries()) {
        tries++;
        // The first variables make a full factorial.
        const isBasic = attempt === 0 && unit * counts[j] <= size;
        keys[j] = places.map((place) => (isBasic ? unit * place : place === 1 ? first : random.below(size)));
        if (isBasic) unit *= counts[j];
        const own = terms.filter((term) => term.includes(j) && term.every((other) => keys[other]));
        const words = own.flatMap((term) => term.reduce((all, other) => sums(all, spanOf(keys[other]).slice(1)), [0]));
        if (new Set(words).size < words.length || words.some((word) => used.has(word))) continue;
        for (const word of words) used.add(word);
        return true;
      }
      return false;
    };
    if (!order.every(isPlaced)) continue;
    return indicesUpTo(n).map((run) =>
      keys.map((own) => own.reduce((level, key) => level * prime + productOf(prime, run, key), 0)),
    );
  }
  return undefined;
}

/**
 * An orthogonal array from a difference scheme (Bose and Bush 1952; Wang and Wu 1991), such as Taguchi's L18 and L36. Each row of
 * the scheme gives a run for each shift. The variables that it has no column for share out its rows.
 */
function mixedLevels(counts: readonly number[], n: number): LevelTable | undefined {
  const strides = counts.map((_, j) => counts.slice(0, j).reduce((a, b) => a * b, 1));
  if (n % counts.reduce((a, b) => a * b, 1) === 0)
    return indicesUpTo(n).map((run) => counts.map((count, j) => Math.floor(run / strides[j]) % count));
  if (counts.every((count) => count === 2) && n % 4 === 0 && counts.length < n) return twoLevel(counts.length, n);
  for (const prime of new Set(counts.filter((count) => primeUnder(count) === count && n % (count * count) === 0))) {
    const scheme = differenceScheme(prime, n / prime);
    const own = indicesWhere(counts.length, (j) => counts[j] === prime).slice(0, scheme.length);
    const others = indicesWhere(counts.length, (j) => !own.includes(j));
    const rest = mixedLevels(
      others.map((j) => counts[j]),
      n / prime,
    );
    if (!rest) continue;
    return indicesUpTo(n).map((run) => {
      const row = Math.floor(run / prime);
      return counts.map((_, j) =>
        own.includes(j) ? (scheme[own.indexOf(j)][row] + run) % prime : rest[row][others.indexOf(j)],
      );
    });
  }
  return undefined;
}

/** Designs in which the terms are orthogonal, or nearly so. Those that also keep them clear of other products come first. */
export function orthogonalTables(
  counts: readonly number[],
  terms: readonly (readonly number[])[],
  n: number,
  random: Random,
): LevelTable[] {
  const withPairs = withProducts(terms);
  const isTwoLevel = n <= LARGEST_HADAMARD && counts.every((count) => count === 2);
  const tables = [
    fraction(counts, withPairs, n, random),
    isTwoLevel ? twoLevel(counts.length, n) : undefined,
    withPairs.length > terms.length ? fraction(counts, terms, n, random) : undefined,
    terms.length === counts.length && !isTwoLevel ? mixedLevels(counts, n) : undefined,
  ];
  return tables.filter((table) => table !== undefined);
}

/** The orders of conference matrix that a definitive screening design may have, for so many variables. */
function conferenceFrom(variables: number): number {
  let order = Math.max(4, variables + (variables % 2));
  while (!conferenceMatrix(order)) order += 2;
  return order;
}

/** A variable with two levels has no middle, so the centre then takes two runs. */
const centresFor = (counts: readonly number[]): number => (counts.includes(2) ? 2 : 1);

export const leastScreeningRuns = (counts: readonly number[]): number =>
  2 * conferenceFrom(counts.length) + centresFor(counts);

/**
 * A definitive screening design (Jones and Nachtsheim 2011, 2013), for variables of two or three levels: a conference matrix and its
 * mirror image (Xiao, Lin and Bai 2012), and then runs at the centre. There must be `leastScreeningRuns`, besides the `repeats` of the centre.
 */
export function screeningTable(counts: readonly number[], n: number, repeats: number): LevelTable {
  let order = Math.min(2 * Math.floor((n - repeats - centresFor(counts)) / 4), LARGEST_HADAMARD);
  while (!conferenceMatrix(order)) order -= 2;
  const matrix = conferenceMatrix(order) as number[][];
  return indicesUpTo(n).map((run) => {
    const side = run % 2 === 0 ? 1 : -1;
    return counts.map((count, j) => {
      const sign = matrix[run >> 1]?.[j] ?? 0;
      return count === 2 ? Number(side * (sign || 1) > 0) : side * sign + 1;
    });
  });
}
