import type { Matrix } from "../../records.js";
import { subtractRows } from "./matrix.js";

function divideRow({ entries, columns, stride }: Matrix, row: number, first: number, divisor: number): void {
  const scale = 1 / divisor;
  for (let at = row * stride + first, end = row * stride + columns; at < end; at++) entries[at] *= scale;
}

export function factorise(matrix: Matrix): number {
  const { entries, rows, stride } = matrix;
  let raised = 0;
  for (let i = 0; i < rows; i++) {
    const least = Math.max(1e-14 * entries[i * stride + i], 1e-200);
    subtractRows(matrix, i, i, entries, i * stride, matrix, [0, i]);
    const rest = entries[i * stride + i];
    if (!(rest > least)) raised++;
    const pivot = Math.sqrt(rest > least ? rest : least);
    divideRow(matrix, i, i, pivot);
    entries[i * stride + i] = pivot;
    for (let k = i + 1; k < rows; k++) entries[k * stride + i] = entries[i * stride + k];
  }
  return raised;
}

export function solveLower({ entries, rows, stride }: Matrix, sides: Matrix): void {
  for (let i = 0; i < rows; i++) {
    subtractRows(sides, i, 0, entries, i * stride, sides, [0, i]);
    divideRow(sides, i, 0, entries[i * stride + i]);
  }
}

export function solveUpper({ entries, rows, stride }: Matrix, sides: Matrix): void {
  for (let i = rows - 1; i >= 0; i--) {
    subtractRows(sides, i, 0, entries, i * stride, sides, [i + 1, rows]);
    divideRow(sides, i, 0, entries[i * stride + i]);
  }
}

export function invert(factor: Matrix, target: Matrix): void {
  const { entries, rows, stride } = factor;
  const lowerPart = { ...target };
  for (let i = 0; i < rows; i++) {
    lowerPart.columns = i + 1;
    subtractRows(lowerPart, i, 0, entries, i * stride, target, [0, i]);
    divideRow(lowerPart, i, 0, entries[i * stride + i]);
  }
  for (let i = rows - 1; i >= 0; i--) {
    lowerPart.columns = i + 1;
    subtractRows(lowerPart, i, 0, entries, i * stride, target, [i + 1, rows]);
    divideRow(lowerPart, i, 0, entries[i * stride + i]);
  }
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < i; j++) target.entries[j * stride + i] = target.entries[i * stride + j];
}
