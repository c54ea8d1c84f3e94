import type { Matrix } from "../../records.js";

/** The sums of a tile of two rows and four columns, which stay in registers while they are gathered. */
const SUMS = new Float64Array(8);

/** Entry (i, j) of the tile is the sum over k below `depth` of a[at + i·down + k]·b[from + j·across + k·step]. */
function sumTile(
  a: Float64Array,
  at: number,
  down: number,
  b: Float64Array,
  from: number,
  across: number,
  step: number,
  depth: number,
): void {
  let p = 0;
  let q = 0;
  let r = 0;
  let s = 0;
  let t = 0;
  let u = 0;
  let v = 0;
  let w = 0;
  const second = (2 * across) | 0;
  const third = (3 * across) | 0;
  for (let k = at | 0, end = (at + depth) | 0, m = from | 0; k < end; k = (k + 1) | 0, m = (m + step) | 0) {
    const x = a[k];
    const y = a[(k + down) | 0];
    let z = b[m];
    p += x * z;
    t += y * z;
    z = b[(m + across) | 0];
    q += x * z;
    u += y * z;
    z = b[(m + second) | 0];
    r += x * z;
    v += y * z;
    z = b[(m + third) | 0];
    s += x * z;
    w += y * z;
  }
  SUMS[0] = p;
  SUMS[1] = q;
  SUMS[2] = r;
  SUMS[3] = s;
  SUMS[4] = t;
  SUMS[5] = u;
  SUMS[6] = v;
  SUMS[7] = w;
}

/**
 * Takes from one or two rows of `target`, from `row` and column `first` on, the rows `from` up to `to` of `source` times the
 * entries that `factors` has in those rows and columns. No matrix need be padded.
 */
export function subtractRows(
  target: Matrix,
  row: number,
  count: number,
  first: number,
  factors: Matrix,
  source: Matrix,
  from: number,
  to: number,
): void {
  const { entries, columns, stride } = target;
  const { entries: a } = factors;
  const { entries: b, stride: step } = source;
  const at = row * factors.stride + from;
  const down = count > 1 ? factors.stride : 0;
  let j = first;
  for (let own = row * stride + j; j + 3 < columns; j += 4, own += 4) {
    sumTile(a, at, down, b, from * step + j, 1, step, to - from);
    for (let k = 0; k < 4; k++) entries[own + k] -= SUMS[k];
    for (let k = 0; count > 1 && k < 4; k++) entries[own + stride + k] -= SUMS[4 + k];
  }
  for (; j < columns; j++) {
    let upper = 0;
    let lower = 0;
    for (let k = at, end = at + to - from, m = from * step + j; k < end; k++, m += step) {
      upper += a[k] * b[m];
      lower += a[k + down] * b[m];
    }
    entries[row * stride + j] -= upper;
    if (count > 1) entries[(row + 1) * stride + j] -= lower;
  }
}

export function subtractProduct(target: Matrix, a: Matrix, b: Matrix): void {
  for (let i = 0; i < target.rows; i += 2) subtractRows(target, i, Math.min(target.rows - i, 2), 0, a, b, 0, a.columns);
}

export function multiplyTransposed({ entries, stride: down }: Matrix, a: Matrix, b: Matrix): void {
  const { entries: own, columns, stride } = a;
  const isSymmetric = own === b.entries;
  for (let i = 0; i < a.rows; i += 2) {
    for (let j = 0, count = isSymmetric ? Math.min(i + 2, b.rows) : b.rows; j < count; j += 4) {
      sumTile(own, i * stride, stride, b.entries, j * stride, stride, 1, columns);
      for (let k = 0, to = i * down + j; k < 4; k++, to++) {
        entries[to] = SUMS[k];
        entries[to + down] = SUMS[4 + k];
      }
    }
  }
  for (let i = 0; isSymmetric && i < a.rows; i++)
    for (let j = 0; j < i; j++) entries[j * down + i] = entries[i * down + j];
}

export function multiplyEntries({ entries, rows, stride }: Matrix, { entries: other }: Matrix): void {
  for (let at = 0; at < rows * stride; at++) entries[at] *= other[at];
}

export function sumSquaresOfColumns({ entries, rows, columns, stride }: Matrix, sums: Float64Array): void {
  sums.fill(0);
  for (let i = 0; i < rows; i++)
    for (let j = 0, at = i * stride; j < columns; j++, at++) sums[j] += entries[at] * entries[at];
}
