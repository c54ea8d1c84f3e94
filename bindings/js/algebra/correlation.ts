import type { Matrix } from "../../records.js";
import { decayOf, FARTHEST } from "./decay.js";

export function squaredDistances({ entries, stride }: Matrix, a: Matrix, b: Matrix): number {
  const { entries: own, stride: ownStep } = a;
  const { entries: others, stride: step, columns } = b;
  const last = a.rows * ownStep;
  let total = 0;
  for (let j = 0; j < columns; j += 4) {
    let e = Infinity;
    let f = Infinity;
    let g = Infinity;
    let h = Infinity;
    for (let i = 0, count = a.columns, to = j; i < count; i++, to += stride) {
      let p = 0;
      let q = 0;
      let r = 0;
      let s = 0;
      for (let from = i, at = j; from < last; from += ownStep, at += step) {
        const x = own[from];
        p += (others[at] - x) * (others[at] - x);
        q += (others[at + 1] - x) * (others[at + 1] - x);
        r += (others[at + 2] - x) * (others[at + 2] - x);
        s += (others[at + 3] - x) * (others[at + 3] - x);
      }
      entries[to] = p;
      entries[to + 1] = q;
      entries[to + 2] = r;
      entries[to + 3] = s;
      if (p < e) e = p;
      if (q < f) f = q;
      if (r < g) g = r;
      if (s < h) h = s;
    }
    total += e + (j + 1 < columns ? f : 0) + (j + 2 < columns ? g : 0) + (j + 3 < columns ? h : 0);
  }
  for (let i = 0; i < a.columns; i++) for (let j = columns; j < stride; j++) entries[i * stride + j] = 0;
  return total / columns;
}

export function correlate({ entries, rows, columns, stride }: Matrix, stretch: number, slopes: Matrix): void {
  const rate = (-5 * stretch) / 6;
  const rates = slopes.entries;
  for (let i = 0; i < rows; i++) {
    for (let at = i * stride, end = at + columns; at < end; at++) {
      const stretched = 5 * stretch * entries[at];
      const square = stretched < FARTHEST * FARTHEST ? stretched : FARTHEST * FARTHEST;
      const r = Math.sqrt(square);
      const decay = decayOf(r);
      rates[at] = (1 + r) * decay * rate;
      entries[at] = (1 + r + square * (1 / 3)) * decay;
    }
  }
}
