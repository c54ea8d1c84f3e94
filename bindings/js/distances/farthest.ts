import type { Sketch } from "../../records.js";
import { square } from "./blocks.js";
import { halvesOf } from "./sketch.js";

const FAR = 0x60000000;
const PICKS_AT_ONCE = 16;

const lengths = new Int32Array(16);
const { imul } = Math;

function writeProbe({ dimension, probes }: Sketch, halves: Int16Array, index: number, picked: number): void {
  const pairs = (dimension + 1) >> 1;
  let length = 0;
  for (let pair = 0, at = 2 * ((index & ~15) * pairs + (index & 15)); pair < pairs; pair++, at += 32) {
    probes[picked * (pairs + 1) + pair] = ((-2 * halves[at]) & 0xffff) | ((-2 * halves[at + 1]) << 16);
    length += square(halves[at]) + square(halves[at + 1]);
  }
  probes[picked * (pairs + 1) + pairs] = length;
}

function catchUp(sketch: Sketch, halves: Int16Array, tile: number, picked: number, floor: number): number {
  const { probes, sketchedSquares, tileSeen } = sketch;
  const pairs = (sketch.dimension + 1) >> 1;
  const start = 32 * tile * pairs;
  const end = start + 32 * pairs;
  let seen = tileSeen[tile];
  for (let lane = 0; lane < 16; lane++) {
    let length = 0;
    for (let at = start + 2 * lane; at < end; at += 32)
      length = (length + imul(halves[at], halves[at]) + imul(halves[at + 1], halves[at + 1])) | 0;
    lengths[lane] = length;
    if (seen === 0) sketchedSquares[16 * tile + lane] = FAR;
  }
  let top: number;
  do {
    const stop = Math.min(seen + PICKS_AT_ONCE, picked);
    top = 0;
    // Two points share each probe that is unpacked.
    for (let lane = 0, i = 16 * tile; lane < 16; lane += 2, i += 2) {
      let leastA = (sketchedSquares[i] - lengths[lane]) | 0;
      let leastB = (sketchedSquares[i + 1] - lengths[lane + 1]) | 0;
      for (let probe = seen * (pairs + 1); probe < stop * (pairs + 1); probe++) {
        let a = probes[probe + pairs];
        let b = a;
        for (let at = start + 2 * lane; at < end; at += 32, probe++) {
          const x = (probes[probe] << 16) >> 16;
          const y = probes[probe] >> 16;
          a = (a + imul(halves[at], x) + imul(halves[at + 1], y)) | 0;
          b = (b + imul(halves[at + 2], x) + imul(halves[at + 3], y)) | 0;
        }
        if (a < leastA) leastA = a;
        if (b < leastB) leastB = b;
      }
      sketchedSquares[i] = leastA + lengths[lane];
      sketchedSquares[i + 1] = leastB + lengths[lane + 1];
      top = Math.max(top, sketchedSquares[i], sketchedSquares[i + 1]);
    }
    seen = stop;
  } while (seen < picked && top >= floor);
  tileSeen[tile] = seen;
  sketch.tileTops[tile] = top;
  return top;
}

function measureNearest(sketch: Sketch, index: number, picks: Int32Array, picked: number, best: number): number {
  const { rows, dimension } = sketch;
  let seen = sketch.seen[index];
  let nearest = seen > 0 ? sketch.nearestSquares[index] : Infinity;
  for (; seen < picked && nearest > best; seen++) {
    const pick = picks[seen] * dimension;
    let sum = 0;
    for (let axis = 0; axis < dimension; axis++) sum += square(rows[index * dimension + axis] - rows[pick + axis]);
    if (sum < nearest) nearest = sum;
  }
  sketch.seen[index] = seen;
  sketch.nearestSquares[index] = nearest;
  return nearest;
}

function findFarthest(sketch: Sketch, halves: Int16Array, picks: Int32Array, picked: number): number {
  const { count, tileTops, contenders, sketchedSquares } = sketch;
  const doubt = 2 * Math.sqrt(sketch.dimension) + 0.01;
  let top = 0;
  let floor = 0;
  let listed = 0;
  for (let tile = 0, tiles = (count + 15) >> 4; tile < tiles; tile++) {
    if (tileTops[tile] < floor) continue;
    const own = catchUp(sketch, halves, tile, picked, floor);
    if (own < floor) continue;
    contenders[listed++] = tile;
    if (own <= top) continue;
    top = own;
    floor = square(Math.max(Math.sqrt(top) - doubt, 0)) | 0;
  }

  let best = 0;
  let choice = -1;
  for (let k = 0; k < listed; k++) {
    for (let index = 16 * contenders[k], end = Math.min(index + 16, count); index < end; index++) {
      const nearest = sketchedSquares[index] < floor ? 0 : measureNearest(sketch, index, picks, picked, best);
      if (nearest <= best) continue;
      best = nearest;
      choice = index;
    }
  }
  return choice;
}

export function selectFarthest(sketch: Sketch, picks: Int32Array, given: number, done: number, total: number): number {
  const halves = halvesOf(sketch.tiles);
  if (done === 0) {
    sketch.tileTops.fill(FAR);
    sketch.tileSeen.fill(0);
    sketch.seen.fill(0);
  }
  for (let picked = done; picked < total; picked++) {
    if (picked >= given) picks[picked] = findFarthest(sketch, halves, picks, picked);
    if (picks[picked] < 0) return picked;
    writeProbe(sketch, halves, picks[picked], picked);
  }
  return total;
}
