import type { Matrix } from "../../records.js";

export function squaredDistances({ entries, stride }: Matrix, a: Matrix, b: Matrix): number {
  const { entries: others, columns } = b;
  const least = new Float64Array(columns).fill(Infinity);
  for (let i = 0, row = 0; i < a.columns; i++, row += stride) {
    entries.fill(0, row, row + stride);
    // The padding is zero, so coordinates can be taken two at a time.
    for (let axis = 0; axis < a.rows; axis += 2) {
      const x = a.entries[axis * a.stride + i];
      const y = a.entries[(axis + 1) * a.stride + i];
      for (let j = 0, at = axis * b.stride; j < columns; j++, at++) {
        const p = others[at] - x;
        const q = others[at + b.stride] - y;
        entries[row + j] += p * p + q * q;
      }
    }
    for (let j = 0; j < columns; j++) if (entries[row + j] < least[j]) least[j] = entries[row + j];
  }
  return least.reduce((total, square) => total + square, 0) / columns;
}

export function correlate({ entries, rows, columns, stride }: Matrix, stretch: number, slopes: Matrix): void {
  const rate = (-5 * stretch) / 6;
  for (let i = 0; i < rows; i++) {
    for (let at = i * stride, end = at + columns; at < end; at++) {
      const square = Math.min(5 * stretch * entries[at], 2500);
      const r = Math.sqrt(square);
      const decay = Math.exp(-r);
      slopes.entries[at] = (1 + r) * decay * rate;
      entries[at] = (1 + r + square / 3) * decay;
    }
  }
}

export function correlateBlend(target: Matrix, roughness: number, slopes: Matrix, gaps: Matrix): void {
  const { entries, rows, columns, stride } = target;
  for (let i = 0; i < rows; i++) {
    for (let at = i * stride, end = at + columns; at < end; at++) {
      const square = Math.min(5 * entries[at], 900);
      const r = Math.sqrt(square);
      const decay = Math.exp(-r);
      const smooth = Math.exp(-square / 6);
      const gap = (1 + r + square / 3) * decay - smooth;
      gaps.entries[at] = gap;
      slopes.entries[at] = (-5 / 6) * (smooth + roughness * ((1 + r) * decay - smooth));
      entries[at] = smooth + roughness * gap;
    }
  }
}
