// A sketch of a set of points: their coordinates rounded to 16-bit integers, which a vector multiplies eight
// at a time. A word holds two coordinates, and a tile holds sixteen points, pair of axes by pair of axes:
//
//   x0 y0  x1 y1  x2 y2  x3 y3 | ... | x12 y12 ... x15 y15    z0 w0  z1 w1 ...
//   \_______________ four i16x8 vectors _______________/
//
// Rounding moves a distance by at most the root of the dimension. The last tile is filled up with the last point.
import { f64At, Floats, Ints, setF64, skip } from "../base/memory";

/** Points with a rounded copy in 16-bit integers, and the state of a greedy selection among them. */
@unmanaged export class Sketch {
  count: i32;
  dimension: i32;
  rows: Floats;
  /** Scratch: four numbers for each pair of axes. */
  box: Floats;
  /** For each tile of sixteen points, sixteen words for each pair of axes. */
  tiles: Ints;
  /** For each pick, a word for each pair of axes, and one more. */
  probes: Ints;
  /** Each point's squared distance, in the sketch, to the picks that its tile has seen. */
  sketchedSquares: Ints;
  /** For each tile, the largest of those (padded to a multiple of sixteen), and the number of picks it has seen. */
  tileTops: Ints;
  tileSeen: Ints;
  /** Scratch: one for each tile. */
  contenders: Ints;
  /** Each point's exact squared distance to the first picks, and their number. */
  nearestSquares: Floats;
  seen: Ints;
}

/** The length of the diagonal of the points' box, in the sketch. Twice a coordinate then fits 16 bits, and a square 32. */
const DIAGONAL = 32000;
/** Adding this rounds a number, and leaves it in the low bits. */
const ROUNDER = 6755399441055744.0;
/** The box is found so many rows at a time, so that they stay in the cache for all axes. */
const CHUNK = 128;

@inline export function pairsOf(sketch: Sketch): i32 {
  return (sketch.dimension + 1) >> 1;
}

@inline export function tileAt(sketch: Sketch, tile: i32): usize {
  return sketch.tiles + (<usize>(tile * pairsOf(sketch)) << 6);
}

/** Leaves the least value of each axis in `box`, and the greatest `2·pairs` further on. */
function findBox(sketch: Sketch): void {
  const dimension = sketch.dimension, count = sketch.count, stride = <usize>dimension << 3;
  const lows = sketch.box, highs = skip(lows, 2 * pairsOf(sketch));
  for (let axis = 0; axis < dimension; axis++) setF64(lows, axis, Infinity), setF64(highs, axis, -Infinity);
  for (let first = 0; first < count; first += CHUNK) {
    for (let axis = 0; axis < dimension; axis += 2) {
      let low = v128.load(skip(lows, axis)), high = v128.load(skip(highs, axis));
      let at = skip(sketch.rows, first * dimension + axis);
      for (const end = at + stride * min(CHUNK, count - first); at < end; at += stride) {
        low = f64x2.pmin(low, v128.load(at));
        high = f64x2.pmax(high, v128.load(at));
      }
      v128.store(skip(lows, axis), low);
      v128.store(skip(highs, axis), high);
    }
  }
}

/** Fills in the tiles from the rows, which are followed by one spare number. */
export function drawSketch(sketch: Sketch): void {
  const dimension = sketch.dimension, count = sketch.count, pairs = pairsOf(sketch), stride = <usize>dimension << 3;
  const centres = sketch.box, scales = skip(centres, 2 * pairs);
  findBox(sketch);
  let diagonal = 0.0;
  for (let axis = 0; axis < dimension; axis++) {
    const width = f64At(scales, axis) - f64At(centres, axis);
    diagonal += width * width;
    setF64(centres, axis, f64At(centres, axis) + width / 2);
  }
  // A box so small that squares underflow gets a blank sketch, which rules nothing out.
  const scale = diagonal > 1e-200 ? DIAGONAL / sqrt(diagonal) : 0;
  for (let axis = 0; axis < 2 * pairs; axis++) setF64(scales, axis, axis < dimension ? scale : 0);
  if (dimension & 1) setF64(centres, dimension, 0);

  const rounder = f64x2.splat(ROUNDER), last = skip(sketch.rows, (count - 1) * dimension);
  for (let first = 0, word = sketch.tiles; first < count; first += 16) {
    for (let axis = 0; axis < dimension; axis += 2) {
      const centre = v128.load(skip(centres, axis)), factor = v128.load(skip(scales, axis));
      let row = skip(sketch.rows, first * dimension);
      for (const end = word + 64; word < end; word += 8, row += 2 * stride) {
        const a = f64x2.add(f64x2.mul(f64x2.sub(v128.load(skip(min(row, last), axis)), centre), factor), rounder);
        const b = f64x2.add(f64x2.mul(f64x2.sub(v128.load(skip(min(row + stride, last), axis)), centre), factor), rounder);
        const words = v128.shuffle<i32>(a, b, 0, 2, 4, 6);
        v128.store64_lane(word, i16x8.narrow_i32x4_s(words, words), 0);
      }
    }
  }
}
