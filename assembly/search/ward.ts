// Ward's clustering.
import { f64At, Floats, setF64, skip } from "../base/memory";
import { lanes01, lanes23, lanes45, lanes67, measureBlock, pointIn, readPoint, smallest, storeBlock } from "../distances/blocks";

/** Each cluster is its centre, in blocks, and its size. */
@unmanaged export class Clusters {
  dimension: i32;
  blocks: Floats;
  sizes: Floats;
  /** Scratch: one point. */
  centre: Floats;
}

const COSTS = memory.data(64, 16);

/** The rise in the sum of squares if two clusters merge. */
@inline function mergeCost(distance: v128, size: v128, otherSize: v128): v128 {
  return f64x2.mul(distance, f64x2.div(f64x2.mul(size, otherSize), f64x2.add(size, otherSize)));
}

/** The cluster that `cluster` merges with most cheaply; `preferred` on a tie. cost[0] gets the price. */
export function cheapestMerge(clusters: Clusters, count: i32, cluster: i32, preferred: i32, cost: usize): i32 {
  const blocks = clusters.blocks, dimension = clusters.dimension, sizes = clusters.sizes, centre = clusters.centre;
  readPoint(blocks, dimension, cluster, centre);
  const size = f64x2.splat(f64At(sizes, cluster));
  let best = Infinity, choice = -1;
  for (let first = 0; first < count; first += 8) {
    measureBlock(skip(blocks, first * dimension), dimension, centre);
    const others = skip(sizes, first);
    const a = mergeCost(lanes01, size, v128.load(others)), b = mergeCost(lanes23, size, v128.load(others, 16));
    const c = mergeCost(lanes45, size, v128.load(others, 32)), d = mergeCost(lanes67, size, v128.load(others, 48));
    if (!v128.any_true(f64x2.le(smallest(a, b, c, d), f64x2.splat(best)))) continue;
    storeBlock(COSTS, a, b, c, d);
    for (let i = first; i < min(first + 8, count); i++) {
      const price = f64At(COSTS, i - first);
      if (i != cluster && (price < best || (price == best && i == preferred))) best = price, choice = i;
    }
  }
  setF64(cost, 0, best);
  return choice;
}

/** Merges `freed` into `kept`, and moves the last cluster into its slot. */
export function mergeClusters(clusters: Clusters, count: i32, kept: i32, freed: i32): void {
  const blocks = clusters.blocks, dimension = clusters.dimension, sizes = clusters.sizes;
  const a = pointIn(blocks, dimension, kept), b = pointIn(blocks, dimension, freed), last = pointIn(blocks, dimension, count - 1);
  const size = f64At(sizes, kept) + f64At(sizes, freed), share = f64At(sizes, freed) / size;
  for (let at = 0; at < dimension << 3; at += 8) {
    setF64(a, at, f64At(a, at) + share * (f64At(b, at) - f64At(a, at)));
    setF64(b, at, f64At(last, at));
  }
  setF64(sizes, kept, size);
  setF64(sizes, freed, f64At(sizes, count - 1));
}
