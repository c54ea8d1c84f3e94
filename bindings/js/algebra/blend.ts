import type { Matrix } from "../../records.js";
import { decayOf, FARTHEST } from "./decay.js";

export function blend({ entries, rows, columns, stride }: Matrix, roughness: number, _scratch: Float64Array): void {
  for (let i = 0; i < rows; i++) {
    for (let at = i * stride, end = at + columns; at < end; at++) {
      const square = 5 * entries[at];
      const r = square < FARTHEST * FARTHEST ? Math.sqrt(square) : FARTHEST;
      const smooth = decayOf(square < 6 * FARTHEST ? square * (1 / 6) : FARTHEST);
      entries[at] = smooth + roughness * ((1 + r + r * r * (1 / 3)) * decayOf(r) - smooth);
    }
  }
}
