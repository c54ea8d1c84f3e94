// Children and points are visited nearest first. Their order comes from keys, with no branch: squared distances sort
// as their upper 32 bits do, and the last four of those bits give way to the lane.
import { f64At, i32At, setF64, setI32, skip, splatAt } from "../base/memory";
import { lanes01, lanes23, lanes45, lanes67, measureBlock, storeBlock } from "./blocks";
import { LEAF, Tree } from "./tree";

/** Where each level's nodes start. */
const STARTS = memory.data(4 * 12);
const DISTANCES = memory.data(8 * LEAF, 16), NEAREST = memory.data(16, 8);
const LANES = memory.data<i32>([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, ~15], 16);

// The search that is under way.
let query: usize = 0, foundIndices: usize = 0, foundDistances: usize = 0, lastSlot = 0;
/** It ends as soon as its last neighbour is this near. */
let enough = 0.0;

/** Returns the root's level. */
function findLevels(tree: Tree): i32 {
  let level = 0;
  for (let nodes = (tree.count + 8 * LEAF - 1) / (8 * LEAF); nodes > 1; nodes = (nodes + 7) >> 3, level++) {
    setI32(STARTS, level + 1, i32At(STARTS, level) + nodes);
  }
  return level;
}

/** The keys of four distances, from lane `first` on. A lane from `count` on has the greatest key there is. */
@inline function keysOf(a: v128, b: v128, first: i32, count: v128): v128 {
  const lanes = v128.load(LANES + (<usize>first << 2));
  const upper = v128.and(v128.shuffle<i32>(a, b, 1, 3, 5, 7), v128.load32_splat(LANES, 64));
  return v128.or(v128.or(upper, lanes), i32x4.ge_s(lanes, count));
}

/** The least key, in every lane. */
@inline function leastKey(a: v128, b: v128): v128 {
  const four = i32x4.min_u(a, b), two = i32x4.min_u(four, v128.shuffle<i32>(four, four, 2, 3, 0, 1));
  return i32x4.min_u(two, v128.shuffle<i32>(two, two, 1, 0, 3, 2));
}

@inline function without(keys: v128, key: v128): v128 {
  return v128.or(keys, i32x4.eq(keys, key));
}

/** Whether what has this key is surely farther than the last neighbour. */
@inline function isTooFar(key: v128): bool {
  return <u32>i32x4.extract_lane(key, 0) > (load<u32>(skip(foundDistances, lastSlot), 4) | 15);
}

@inline function comesBefore(distance: f64, index: i32, slot: i32): bool {
  const other = f64At(foundDistances, slot);
  return distance < other || (distance == other && index < i32At(foundIndices, slot));
}

@inline function searchLeaf(tree: Tree, leaf: i32): void {
  const first = leaf * LEAF, dimension = tree.dimension, count = i32x4.splat(tree.count - first);
  measureBlock(skip(tree.blocks, first * dimension), dimension, query);
  storeBlock(DISTANCES, lanes01, lanes23, lanes45, lanes67);
  let a = keysOf(lanes01, lanes23, 0, count), b = keysOf(lanes45, lanes67, 4, count);
  measureBlock(skip(tree.blocks, (first + 8) * dimension), dimension, query);
  storeBlock(DISTANCES + 64, lanes01, lanes23, lanes45, lanes67);
  let c = keysOf(lanes01, lanes23, 8, count), d = keysOf(lanes45, lanes67, 12, count);
  for (;;) {
    const key = leastKey(i32x4.min_u(a, b), i32x4.min_u(c, d));
    if (isTooFar(key)) break;
    a = without(a, key), b = without(b, key), c = without(c, key), d = without(d, key);
    const lane = i32x4.extract_lane(key, 0) & 15;
    const distance = f64At(DISTANCES, lane), index = i32At(tree.order, first + lane);
    let slot = lastSlot;
    if (!comesBefore(distance, index, slot)) continue;
    for (; slot > 0 && comesBefore(distance, index, slot - 1); slot--) {
      setF64(foundDistances, slot, f64At(foundDistances, slot - 1));
      setI32(foundIndices, slot, i32At(foundIndices, slot - 1));
    }
    setF64(foundDistances, slot, distance);
    setI32(foundIndices, slot, index);
  }
}

@inline function addGap(sum: v128, low: v128, high: v128, x: v128): v128 {
  const gap = f64x2.sub(f64x2.pmin(f64x2.pmax(low, x), high), x);
  return f64x2.add(sum, f64x2.mul(gap, gap));
}

function searchNode(tree: Tree, level: i32, node: i32): void {
  const dimension = tree.dimension, point = query;
  let lows = skip(tree.nodes, (i32At(STARTS, level) + node) * (dimension << 4)), highs = skip(lows, dimension << 3);
  let a = f64x2.splat(0), b = a, c = a, d = a;
  for (let axis = 0; axis < dimension; axis++, lows += 64, highs += 64) {
    const x = splatAt(point, axis);
    a = addGap(a, v128.load(lows), v128.load(highs), x), b = addGap(b, v128.load(lows, 16), v128.load(highs, 16), x);
    c = addGap(c, v128.load(lows, 32), v128.load(highs, 32), x), d = addGap(d, v128.load(lows, 48), v128.load(highs, 48), x);
  }
  const children = i32x4.splat(((tree.count - 1) >> (4 + 3 * level)) + 1 - (node << 3));
  for (a = keysOf(a, b, 0, children), b = keysOf(c, d, 4, children); f64At(foundDistances, lastSlot) > enough; ) {
    const key = leastKey(a, b), child = (node << 3) + (i32x4.extract_lane(key, 0) & 15);
    if (isTooFar(key)) return;
    a = without(a, key), b = without(b, key);
    if (level == 0) searchLeaf(tree, child);
    else searchNode(tree, level - 1, child);
  }
}

/** As `nearestNeighbours`, among the points of a tree. */
export function neighboursInTree(tree: Tree, queries: usize, queryCount: i32, k: i32, indices: usize, distances: usize): void {
  const root = findLevels(tree);
  lastSlot = k - 1, enough = -1;
  for (let i = 0; i < queryCount; i++) {
    query = skip(queries, i * tree.dimension);
    foundIndices = indices + (<usize>(i * k) << 2), foundDistances = skip(distances, i * k);
    for (let slot = 0; slot < k; slot++) setF64(foundDistances, slot, Infinity);
    searchNode(tree, root, 0);
  }
}

/** As `fillDistance`, from reference points in rows to the design in a tree. */
export function fillDistanceToTree(tree: Tree, reference: usize, count: i32): f64 {
  const root = findLevels(tree);
  lastSlot = 0, enough = 0, foundDistances = NEAREST, foundIndices = NEAREST + 8;
  for (let i = 0; i < count; i++) {
    query = skip(reference, i * tree.dimension);
    setF64(NEAREST, 0, Infinity);
    searchNode(tree, root, 0);
    enough = max(enough, f64At(NEAREST, 0));
  }
  return sqrt(enough);
}
