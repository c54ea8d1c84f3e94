import type { Matrix } from "../../records.js";

/** Takes from one row of `target`, from column `first` on, the rows `from` up to `to` of `source` times the factors from `at` on. */
export function subtractRows(
  target: Matrix,
  row: number,
  first: number,
  factors: Float64Array,
  at: number,
  { entries: source, stride }: Matrix,
  [from, to]: [number, number],
): void {
  const { entries, columns } = target;
  const own = row * target.stride;
  let k = from;
  for (; k + 3 < to; k += 4) {
    const a = factors[at + k];
    const b = factors[at + k + 1];
    const c = factors[at + k + 2];
    const d = factors[at + k + 3];
    for (let j = first, p = k * stride + first; j < columns; j++, p++)
      entries[own + j] -=
        a * source[p] + b * source[p + stride] + c * source[p + 2 * stride] + d * source[p + 3 * stride];
  }
  for (; k < to; k++) {
    const a = factors[at + k];
    for (let j = first; j < columns; j++) entries[own + j] -= a * source[k * stride + j];
  }
}

export function subtractProduct(target: Matrix, a: Matrix, b: Matrix): void {
  for (let i = 0; i < target.rows; i++) subtractRows(target, i, 0, a.entries, i * a.stride, b, [0, a.columns]);
}

export function multiplyTransposed(target: Matrix, a: Matrix, b: Matrix): void {
  const { entries: own, columns, stride } = a;
  const { entries: other } = b;
  const { entries } = target;
  const isSymmetric = own === other;
  for (let i = 0; i < a.rows; i++) {
    for (let j = 0, count = isSymmetric ? i + 1 : b.rows; j < count; j += 4) {
      let p = 0;
      let q = 0;
      let r = 0;
      let s = 0;
      for (let k = i * stride, end = k + columns, at = j * stride; k < end; k++, at++) {
        const x = own[k];
        p += x * other[at];
        q += x * other[at + stride];
        r += x * other[at + 2 * stride];
        s += x * other[at + 3 * stride];
      }
      const to = i * target.stride + j;
      entries[to] = p;
      entries[to + 1] = q;
      entries[to + 2] = r;
      entries[to + 3] = s;
    }
  }
  for (let i = 0; isSymmetric && i < a.rows; i++)
    for (let j = 0; j < i; j++) entries[j * target.stride + i] = entries[i * target.stride + j];
}

export function multiplyEntries({ entries, rows, stride }: Matrix, { entries: other }: Matrix): void {
  for (let at = 0; at < rows * stride; at++) entries[at] *= other[at];
}

export function sumSquaresOfColumns({ entries, rows, columns, stride }: Matrix, sums: Float64Array): void {
  sums.fill(0);
  for (let i = 0; i < rows; i++)
    for (let j = 0, at = i * stride; j < columns; j++, at++) sums[j] += entries[at] * entries[at];
}
