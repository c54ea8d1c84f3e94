import { skip } from "../base/memory";
import { lanes01, lanes23, lanes45, lanes67, largest, measureBlock } from "./blocks";

/** Fill distance: the largest distance from a reference point (in blocks) to its nearest design point (in rows). */
export function fillDistance(blocks: usize, count: i32, dimension: i32, design: usize, designCount: i32): f64 {
  let widest = 0.0;
  for (let first = 0; first < count; first += 8) {
    const block = skip(blocks, first * dimension), bound = f64x2.splat(widest);
    let a = f64x2.splat(Infinity), b = a, c = a, d = a, top = a;
    // A block is left as soon as none of its points can be the farthest.
    for (let i = 0; i < designCount && v128.any_true(f64x2.gt(top, bound)); i++) {
      measureBlock(block, dimension, skip(design, i * dimension));
      a = f64x2.pmin(a, lanes01);
      b = f64x2.pmin(b, lanes23);
      c = f64x2.pmin(c, lanes45);
      d = f64x2.pmin(d, lanes67);
      top = largest(a, b, c, d);
    }
    widest = max(widest, max(f64x2.extract_lane(top, 0), f64x2.extract_lane(top, 1)));
  }
  return sqrt(widest);
}
