// Rows are worked on in pairs, which share what they read.
import type { Matrix } from "../../records.js";
import { subtractRows } from "./matrix.js";

/** row = (row − factor·other)/divisor, from column `first` on. */
function eliminate(
  { entries, columns, stride }: Matrix,
  row: number,
  first: number,
  other: number,
  factor: number,
  divisor: number,
): void {
  const scale = 1 / divisor;
  for (
    let at = row * stride + first, from = other * stride + first, end = row * stride + columns;
    at < end;
    at++, from++
  )
    entries[at] = (entries[at] - factor * entries[from]) * scale;
}

export function factorise(matrix: Matrix): number {
  const { entries, rows, stride } = matrix;
  let raised = 0;
  for (let i = 0; i < rows; i += 2) {
    const count = Math.min(rows - i, 2);
    const firstDiagonal = entries[i * stride + i];
    const lastDiagonal = entries[(i + count - 1) * (stride + 1)];
    subtractRows(matrix, i, count, i, matrix, matrix, 0, i);
    for (let j = i; j < i + count; j++) {
      const factor = j > i ? entries[i * stride + j] : 0;
      const least = Math.max(1e-14 * (j > i ? lastDiagonal : firstDiagonal), 1e-200);
      const rest = entries[j * stride + j] - factor * factor;
      if (!(rest > least)) raised++;
      const pivot = Math.sqrt(rest > least ? rest : least);
      eliminate(matrix, j, j, i, factor, pivot);
      entries[j * stride + j] = pivot;
      for (let k = j + 1; k < rows; k++) entries[k * stride + j] = entries[j * stride + k];
    }
  }
  return raised;
}

/** Forward substitution in row i and the next, if there is one. */
function lowerPair(factor: Matrix, sides: Matrix, i: number): void {
  const { entries, rows, stride } = factor;
  subtractRows(sides, i, Math.min(rows - i, 2), 0, factor, sides, 0, i);
  eliminate(sides, i, 0, i, 0, entries[i * stride + i]);
  if (i + 1 < rows) eliminate(sides, i + 1, 0, i, entries[(i + 1) * stride + i], entries[(i + 1) * (stride + 1)]);
}

function upperPair(factor: Matrix, sides: Matrix, i: number): void {
  const { entries, rows, stride } = factor;
  if (i + 1 < rows) {
    subtractRows(sides, i, 2, 0, factor, sides, i + 2, rows);
    eliminate(sides, i + 1, 0, i + 1, 0, entries[(i + 1) * (stride + 1)]);
    eliminate(sides, i, 0, i + 1, entries[i * stride + i + 1], entries[i * stride + i]);
  } else eliminate(sides, i, 0, i, 0, entries[i * stride + i]);
}

export function solveLower(factor: Matrix, sides: Matrix): void {
  for (let i = 0; i < factor.rows; i += 2) lowerPair(factor, sides, i);
}

export function solveUpper(factor: Matrix, sides: Matrix): void {
  for (let i = (factor.rows - 1) & ~1; i >= 0; i -= 2) upperPair(factor, sides, i);
}

export function invert(factor: Matrix, target: Matrix): void {
  const { entries, rows, stride } = target;
  const upTo = (i: number): Matrix => ({ rows, columns: Math.min(i + 2, rows), stride, entries });
  for (let i = 0; i < rows; i += 2) lowerPair(factor, upTo(i), i);
  for (let i = (rows - 1) & ~1; i >= 0; i -= 2) upperPair(factor, upTo(i), i);
  for (let i = 0; i < rows; i++) for (let j = 0; j < i; j++) entries[j * stride + i] = entries[i * stride + j];
}
