// A k-d tree (Bentley 1975) whose nodes have eight children, so that one pass over a block measures all their boxes.
// The points are sorted into leaves of sixteen. Level 0 has a box for each leaf, and each further level a box for
// eight of the level below. A node is a block of eight lower corners followed by a block of upper ones.
import { f64At, Floats, i32At, Ints, setF64, setI32, skip, splatAt } from "../base/memory";
import { pointIn, writePoint } from "./blocks";

/** A k-d tree with leaves of sixteen points and nodes of eight boxes. */
@unmanaged export class Tree {
  count: i32;
  dimension: i32;
  /** The points' indices, and the points themselves, leaf by leaf. */
  order: Ints;
  blocks: Floats;
  /** Level by level, from the leaves' boxes up to the root. */
  nodes: Floats;
}

export const LEAF = 16;
/** The axis to split at is the widest among so many points. */
const SAMPLED = 16;

function widestAxis(tree: Tree, rows: usize, first: i32, end: i32): i32 {
  const dimension = tree.dimension, step = max((end - first) / SAMPLED, 1);
  let widest = -1.0, choice = 0;
  for (let axis = 0; axis < dimension; axis++) {
    let low = f64x2.splat(Infinity), high = f64x2.splat(-Infinity);
    for (let i = first; i < end; i += step) {
      const x = splatAt(rows, i32At(tree.order, i) * dimension + axis);
      low = f64x2.pmin(low, x), high = f64x2.pmax(high, x);
    }
    const width = f64x2.extract_lane(f64x2.sub(high, low), 0);
    if (width > widest) widest = width, choice = axis;
  }
  return choice;
}

/** Moves the keys that are below the pivot, or with `orEqual` not above it, to the front, with no branch on a key. */
@inline function sweep(keys: usize, order: usize, first: i32, end: i32, pivot: f64, orEqual: bool): i32 {
  for (let i = first; i < end; i++) {
    const key = f64At(keys, i), index = i32At(order, i);
    setF64(keys, i, f64At(keys, first)), setI32(order, i, i32At(order, first));
    setF64(keys, first, key), setI32(order, first, index);
    first += i32(orEqual ? key <= pivot : key < pivot);
  }
  return first;
}

/** Quickselect: afterwards no key before `middle` is above any from there on. */
function partition(keys: usize, order: usize, first: i32, middle: i32, end: i32): void {
  while (first < middle && middle < end) {
    const quarter = (end - first) >> 2;
    const a = f64At(keys, first + quarter), b = f64At(keys, (first + end) >> 1), c = f64At(keys, end - 1 - quarter);
    const pivot = max(min(a, b), min(max(a, b), c));
    let split = sweep(keys, order, first, end, pivot, false);
    if (split == first) {
      split = sweep(keys, order, first, end, pivot, true);
      if (split >= middle || split == first) return;
    }
    if (split <= middle) first = split;
    else end = split;
  }
}

/** The first part is a power of two of leaves, so that any eight neighbours on a level are one branch. */
function sortIntoLeaves(tree: Tree, rows: usize, keys: usize, first: i32, end: i32): void {
  if (end - first <= LEAF) return;
  const axis = widestAxis(tree, rows, first, end), middle = first + (1 << (31 - clz(end - first - 1)));
  for (let i = first; i < end; i++) setF64(keys, i, f64At(rows, i32At(tree.order, i) * tree.dimension + axis));
  partition(keys, tree.order, first, middle, end);
  sortIntoLeaves(tree, rows, keys, first, middle);
  sortIntoLeaves(tree, rows, keys, middle, end);
}

/** A child is two blocks: of points, or of lower and upper corners. Either way its box holds all sixteen. */
function enclose(dimension: i32, child: usize, box: usize): void {
  for (let axis = 0; axis < dimension; axis++, child += 64, box += 64) {
    let low = v128.load(child), high = low;
    for (let at = child; at < child + 64; at += 16) {
      const a = v128.load(at), b = v128.load(skip(at, dimension << 3));
      low = f64x2.pmin(low, f64x2.pmin(a, b)), high = f64x2.pmax(high, f64x2.pmax(a, b));
    }
    setF64(box, 0, min(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1)));
    setF64(box, dimension << 3, max(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1)));
  }
}

/** Builds the tree of points that are given row by row. `keys` is scratch, one number a point. */
export function buildTree(tree: Tree, rows: usize, keys: usize): void {
  const count = tree.count, dimension = tree.dimension, size = dimension << 4;
  let boxes = (count + LEAF - 1) / LEAF;
  for (let i = 0; i < count; i++) setI32(tree.order, i, i);
  sortIntoLeaves(tree, rows, keys, 0, count);
  for (let i = 0; i < boxes * LEAF; i++) {
    writePoint(tree.blocks, dimension, i, skip(rows, i32At(tree.order, min(i, count - 1)) * dimension));
  }
  for (let below = tree.blocks, level = tree.nodes; ; ) {
    const nodes = (boxes + 7) >> 3;
    for (let i = 0; i < nodes << 3; i++) {
      // Spare places repeat the last box, and a search leaves them out.
      enclose(dimension, skip(below, min(i, boxes - 1) * size), pointIn(level, dimension << 1, i));
    }
    if (nodes == 1) return;
    below = level, level = skip(level, nodes * size), boxes = nodes;
  }
}
