import { sumOfLanes } from "../base/lanes";
import { f64At, setF64, skip, splatAt } from "../base/memory";
import { lanes01, lanes23, lanes45, lanes67, measureBlock, PointSet } from "./blocks";

@inline function saved(cost: v128, square: v128, miss: v128): v128 {
  const after = f64x2.add(square, miss);
  return f64x2.pmax(f64x2.splat(0), f64x2.sub(cost, f64x2.mul(f64x2.mul(after, after), after)));
}

/**
 * Adds to each query's gain how much it would lower the points' costs. From a query, a point costs the cube of their
 * squared distance plus the query's miss. The padding of `costs` must be 0.
 */
export function addCoveringGains(set: PointSet, costs: usize, queries: usize, misses: usize, count: i32, weight: f64, gains: usize): void {
  const blocks = set.blocks, dimension = set.dimension, size = set.count;
  for (let query = 0; query < count; query++) {
    const point = skip(queries, query * dimension), miss = splatAt(misses, query);
    let total = f64x2.splat(0);
    for (let first = 0; first < size; first += 8) {
      measureBlock(skip(blocks, first * dimension), dimension, point);
      const own = skip(costs, first);
      const low = f64x2.add(saved(v128.load(own), lanes01, miss), saved(v128.load(own, 16), lanes23, miss));
      const high = f64x2.add(saved(v128.load(own, 32), lanes45, miss), saved(v128.load(own, 48), lanes67, miss));
      total = f64x2.add(total, f64x2.add(low, high));
    }
    setF64(gains, query, f64At(gains, query) + weight * sumOfLanes(total));
  }
}
