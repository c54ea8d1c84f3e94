// Columns of residues modulo a prime, of which any two differ by each residue equally often (Bose and Bush 1952).
import { hadamardMatrix } from "./hadamard.js";

type Column = number[];

/** A scheme is sought among columns of at most so many bits, and with so many comparisons. */
const SEARCH = { bits: 21, comparisons: 2e6 };

/** Those that start with 0, and have each residue equally often. */
function balancedColumns(prime: number, rows: number, start: Column = [0]): Column[] {
  if (start.length === rows) return [start];
  return Array.from({ length: prime }, (_, residue) =>
    start.filter((own) => own === residue).length < rows / prime
      ? balancedColumns(prime, rows, [...start, residue])
      : [],
  ).flat();
}

/** As many columns as are found, which is at most `rows`, a multiple of the prime. */
export function differenceScheme(prime: number, rows: number): Column[] {
  const signs = prime === 2 ? hadamardMatrix(rows) : undefined;
  if (signs) return signs.map((column) => column.map((sign) => Number(sign < 0)));
  if (prime === 2 || (rows - 1) * Math.log2(prime) > SEARCH.bits) {
    // Rows may be repeated, so a smaller scheme will do.
    let fewer = rows - prime;
    while (fewer > 0 && rows % fewer > 0) fewer -= prime;
    const small = fewer > 0 ? differenceScheme(prime, fewer) : [[0]];
    return small.map((column) => Array.from({ length: rows }, (_, row) => column[row % column.length]));
  }
  const counts = new Int32Array(prime);
  const differEvenly = (a: Column, b: Column) => {
    counts.fill(0);
    return a.every((residue, row) => ++counts[(residue - b[row] + prime) % prime] <= rows / prime);
  };
  let best: Column[] = [];
  let comparisons = 0;
  const extend = (chosen: Column[], left: Column[]) => {
    if (chosen.length > best.length) best = chosen;
    for (const [k, column] of left.entries()) {
      if (best.length >= Math.min(rows, chosen.length + left.length - k) || comparisons > SEARCH.comparisons) return;
      comparisons += left.length - k;
      extend(
        [...chosen, column],
        left.slice(k + 1).filter((other) => differEvenly(column, other)),
      );
    }
  };
  extend([Array(rows).fill(0)], balancedColumns(prime, rows));
  return best;
}
