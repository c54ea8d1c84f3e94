// Lazy updates in doubles: a point takes in new picks only while it could be the farthest, and a tile of sixteen is not
// even looked at unless one of its points could.
import type { Sketch } from "../../records.js";
import { copy } from "../base/rows.js";
import { square } from "./blocks.js";

/** Each tile's largest squared distance, in the room of the sketch's. */
const topsOf = ({ sketchedSquares, count }: Sketch): Float64Array =>
  new Float64Array(sketchedSquares.buffer, sketchedSquares.byteOffset, (count + 15) >> 4);

/** `chosen` has the picks' rows, and after them three copies of the last. */
function findFarthest(sketch: Sketch, tops: Float64Array, chosen: Float64Array, picked: number): number {
  const { count, dimension, rows, nearestSquares, seen } = sketch;
  let best = 0;
  let choice = -1;
  for (let tile = 0; tile < tops.length; tile++) {
    if (tops[tile] <= best) continue;
    let top = 0;
    for (let i = 16 * tile, end = Math.min(i + 16, count); i < end; i++) {
      let nearest = nearestSquares[i];
      if (nearest > best) {
        let k = seen[i];
        // Four picks at a time share the loads of the point, and overlap their additions.
        for (; k < picked && nearest > best; k += 4) {
          let a = 0;
          let b = 0;
          let c = 0;
          let d = 0;
          for (let own = i * dimension, at = k * dimension, stop = at + dimension; at < stop; at++, own++) {
            const x = rows[own];
            a += square(x - chosen[at]);
            b += square(x - chosen[at + dimension]);
            c += square(x - chosen[at + 2 * dimension]);
            d += square(x - chosen[at + 3 * dimension]);
          }
          if (a < nearest) nearest = a;
          if (b < nearest) nearest = b;
          if (c < nearest) nearest = c;
          if (d < nearest) nearest = d;
        }
        seen[i] = Math.min(k, picked);
        nearestSquares[i] = nearest;
        if (nearest > best) {
          best = nearest;
          choice = i;
        }
      }
      if (nearest > top) top = nearest;
    }
    tops[tile] = top;
  }
  return choice;
}

export function selectFarthest(sketch: Sketch, picks: Int32Array, given: number, done: number, total: number): number {
  const { dimension, rows } = sketch;
  const tops = topsOf(sketch);
  const chosen = new Float64Array((total + 3) * dimension);
  if (done === 0) {
    tops.fill(Infinity);
    sketch.nearestSquares.fill(Infinity);
    sketch.seen.fill(0);
  }
  for (let picked = 0; picked < total; picked++) {
    if (picked >= given && picked >= done) picks[picked] = findFarthest(sketch, tops, chosen, picked);
    if (picks[picked] < 0) return picked;
    for (let k = picked; k < picked + 4; k++) copy(chosen, k * dimension, rows, picks[picked] * dimension, dimension);
  }
  return total;
}
