import { sumOfLanes } from "../base/lanes";
import { f64At, Floats, i32At, Ints, setF64, setI32, singleAt, skip } from "../base/memory";
import { addSquare } from "./blocks";

/** Points, row by row, each with the run that is nearest to it and the squared distance to that run. */
@unmanaged export class Assignment {
  count: i32;
  dimension: i32;
  points: Floats;
  owners: Ints;
  distances: Floats;
}

const PLACES = memory.data<i32>([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, ~15, ~15, ~15, ~15], 16);
const FIRSTS = memory.data(16, 16);

@inline function addSingleSquare(sum: v128, a: v128, b: v128): v128 {
  const difference = f32x4.sub(a, b);
  return f32x4.add(sum, f32x4.mul(difference, difference));
}

/** Distances with their place in the block as their last four bits. As integers, they keep their order. */
@inline function tagged(distances: v128, vector: usize): v128 {
  return v128.or(v128.and(distances, v128.load(PLACES, 64)), v128.load(PLACES + (vector << 4)));
}

@inline function squaredDistance(a: usize, b: usize, dimension: i32): f64 {
  let sum = f64x2.splat(0), axis = 0;
  for (; axis + 1 < dimension; axis += 2) sum = addSquare(sum, v128.load(skip(a, axis)), v128.load(skip(b, axis)));
  const last = axis < dimension ? f64At(a, axis) - f64At(b, axis) : 0;
  return sumOfLanes(sum) + last * last;
}

/**
 * For each query, a run that is nearest as far as single precision can tell, and the exact squared distance to it.
 * The search has no branch. `scratch` holds a query and then the runs, in whole blocks of sixteen.
 */
export function findOwners(assignment: Assignment, runs: usize, count: i32, scratch: usize): void {
  const dimension = assignment.dimension, queries = assignment.points, queryCount = assignment.count;
  const owners = assignment.owners, distances = assignment.distances;
  const blocks = singleAt(scratch, dimension);
  for (let i = 0; i < ((count + 15) & ~15); i++) {
    const run = skip(runs, min(i, count - 1) * dimension), first = singleAt(blocks, (i & ~15) * dimension + (i & 15));
    for (let axis = 0; axis < dimension; axis++) store<f32>(singleAt(first, axis << 4), <f32>(f64At(run, axis) - f64At(runs, axis)));
  }
  for (let query = 0; query < queryCount; query++) {
    const point = skip(queries, query * dimension);
    for (let axis = 0; axis < dimension; axis++) store<f32>(singleAt(scratch, axis), <f32>(f64At(point, axis) - f64At(runs, axis)));
    let best = i32x4.splat(i32.MAX_VALUE), firsts = i32x4.splat(0);
    for (let first = 0, block = blocks; first < count; first += 16) {
      let a = f32x4.splat(0), b = a, c = a, d = a, at = scratch;
      do {
        const x = v128.load32_splat(at);
        a = addSingleSquare(a, v128.load(block), x), b = addSingleSquare(b, v128.load(block, 16), x);
        c = addSingleSquare(c, v128.load(block, 32), x), d = addSingleSquare(d, v128.load(block, 48), x);
        block += 64;
      } while ((at += 4) < blocks);
      const least = i32x4.min_s(i32x4.min_s(tagged(a, 0), tagged(b, 1)), i32x4.min_s(tagged(c, 2), tagged(d, 3)));
      firsts = v128.bitselect(i32x4.splat(first), firsts, i32x4.gt_s(best, least));
      best = i32x4.min_s(best, least);
    }
    v128.store(FIRSTS, firsts);
    best = i32x4.min_s(best, v128.shuffle<i32>(best, best, 2, 3, 0, 1));
    const place = min(i32x4.extract_lane(best, 0), i32x4.extract_lane(best, 1)) & 15;
    const owner = min(i32At(FIRSTS, place & 3) + place, count - 1);
    setI32(owners, query, owner);
    setF64(distances, query, squaredDistance(point, skip(runs, owner * dimension), dimension));
  }
}
