import { f64At, i32At, setF64, setI32, skip } from "../base/memory";
import { lanes01, lanes23, lanes45, lanes67, lanesUpTo, measureBlock, PointSet, smallest, storeBlock } from "./blocks";

const BLOCK = memory.data(64, 16);

/**
 * Nearest neighbours: for each query, the indices and squared distances of the k ≤ count nearest points,
 * nearest first, and the lower index first on a tie. A query that is one of the points finds itself.
 */
export function nearestNeighbours(set: PointSet, queries: usize, queryCount: i32, k: i32, indices: usize, distances: usize): void {
  const blocks = set.blocks, count = set.count, dimension = set.dimension;
  for (let query = 0; query < queryCount; query++) {
    const point = skip(queries, query * dimension);
    const start = query * k, last = start + k - 1;
    for (let slot = start; slot <= last; slot++) setF64(distances, slot, Infinity);
    let bound = f64x2.splat(Infinity);
    for (let first = 0; first < count; first += 8) {
      measureBlock(skip(blocks, first * dimension), dimension, point);
      const a = lanes01, b = lanes23, c = lanes45, d = lanes67;
      if (!v128.any_true(f64x2.lt(smallest(a, b, c, d), bound))) continue;
      storeBlock(BLOCK, a, b, c, d);
      for (let closer = lanesUpTo(a, b, c, d, bound); closer != 0; closer &= closer - 1) {
        const lane = ctz(closer), distance = f64At(BLOCK, lane);
        if (first + lane >= count || distance >= f64At(distances, last)) continue;
        let slot = last;
        for (; slot > start && f64At(distances, slot - 1) > distance; slot--) {
          setF64(distances, slot, f64At(distances, slot - 1));
          setI32(indices, slot, i32At(indices, slot - 1));
        }
        setF64(distances, slot, distance);
        setI32(indices, slot, first + lane);
      }
      bound = f64x2.splat(f64At(distances, last));
    }
  }
}
