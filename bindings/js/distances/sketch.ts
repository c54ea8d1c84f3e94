import type { Sketch } from "../../records.js";

const DIAGONAL = 32000;

/** The words of an array as the 16-bit coordinates that they hold. */
export const halvesOf = ({ buffer, byteOffset, length }: Int32Array): Int16Array =>
  new Int16Array(buffer, byteOffset, 2 * length);

export function drawSketch({ rows, count, dimension, box, tiles }: Sketch): void {
  const width = (dimension + 1) & ~1;
  box.fill(Infinity, 0, width).fill(-Infinity, width);
  for (let i = 0, at = 0; i < count; i++) {
    for (let axis = 0; axis < dimension; axis++, at++) {
      if (rows[at] < box[axis]) box[axis] = rows[at];
      if (rows[at] > box[width + axis]) box[width + axis] = rows[at];
    }
  }
  let diagonal = 0;
  for (let axis = 0; axis < dimension; axis++) {
    const span = box[width + axis] - box[axis];
    diagonal += span * span;
    box[axis] += span / 2;
  }
  const scale = diagonal > 1e-200 ? DIAGONAL / Math.sqrt(diagonal) : 0;
  const halves = halvesOf(tiles);
  for (let i = 0; i < ((count + 15) & ~15); i++) {
    const row = Math.min(i, count - 1) * dimension;
    const first = (i & ~15) * width + 2 * (i & 15);
    for (let axis = 0; axis < dimension; axis++)
      halves[first + 16 * (axis & ~1) + (axis & 1)] = Math.floor((rows[row + axis] - box[axis]) * scale + 0.5);
  }
}
