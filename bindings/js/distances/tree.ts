import { LEAF, type Tree } from "../../records.js";
import { pointIn, writePoint } from "./blocks.js";

const SAMPLED = 16;

function widestAxis({ dimension, order }: Tree, rows: Float64Array, first: number, end: number): number {
  const step = Math.max(Math.floor((end - first) / SAMPLED), 1);
  let widest = -1;
  let choice = 0;
  for (let axis = 0; axis < dimension; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let i = first; i < end; i += step) {
      const x = rows[order[i] * dimension + axis];
      if (x < low) low = x;
      if (x > high) high = x;
    }
    if (high - low <= widest) continue;
    widest = high - low;
    choice = axis;
  }
  return choice;
}

function sweep(keys: Float64Array, order: Int32Array, first: number, end: number, pivot: number, orEqual: boolean) {
  let split = first;
  for (let i = first; i < end; i++) {
    const key = keys[i];
    const index = order[i];
    keys[i] = keys[split];
    order[i] = order[split];
    keys[split] = key;
    order[split] = index;
    split += orEqual ? +(key <= pivot) : +(key < pivot);
  }
  return split;
}

function partition(keys: Float64Array, order: Int32Array, from: number, middle: number, to: number): void {
  for (let first = from, end = to; first < middle && middle < end; ) {
    const quarter = (end - first) >> 2;
    const a = keys[first + quarter];
    const b = keys[(first + end) >> 1];
    const pivot = Math.max(Math.min(a, b), Math.min(Math.max(a, b), keys[end - 1 - quarter]));
    let split = sweep(keys, order, first, end, pivot, false);
    if (split === first) {
      split = sweep(keys, order, first, end, pivot, true);
      if (split >= middle || split === first) return;
    }
    if (split <= middle) first = split;
    else end = split;
  }
}

function sortIntoLeaves(tree: Tree, rows: Float64Array, keys: Float64Array, first: number, end: number): void {
  if (end - first <= LEAF) return;
  const { order, dimension } = tree;
  const axis = widestAxis(tree, rows, first, end);
  const middle = first + (1 << (31 - Math.clz32(end - first - 1)));
  for (let i = first; i < end; i++) keys[i] = rows[order[i] * dimension + axis];
  partition(keys, order, first, middle, end);
  sortIntoLeaves(tree, rows, keys, first, middle);
  sortIntoLeaves(tree, rows, keys, middle, end);
}

/** A child is two blocks: of points, or of lower and upper corners. Either way its box holds all sixteen. */
function enclose({ dimension, nodes }: Tree, below: Float64Array, child: number, box: number): void {
  for (let axis = 0; axis < dimension; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let at = child + 8 * axis, end = at + 8; at < end; at++) {
      low = Math.min(low, below[at], below[at + 8 * dimension]);
      high = Math.max(high, below[at], below[at + 8 * dimension]);
    }
    nodes[box + 8 * axis] = low;
    nodes[box + 8 * (dimension + axis)] = high;
  }
}

export function buildTree(tree: Tree, rows: Float64Array, keys: Float64Array): void {
  const { count, dimension, order, blocks } = tree;
  const size = 16 * dimension;
  let boxes = Math.ceil(count / LEAF);
  for (let i = 0; i < count; i++) order[i] = i;
  sortIntoLeaves(tree, rows, keys, 0, count);
  for (let i = 0; i < boxes * LEAF; i++)
    writePoint(blocks, dimension, i, rows, order[Math.min(i, count - 1)] * dimension);
  for (let source = blocks, below = 0, level = 0; ; ) {
    const nodes = (boxes + 7) >> 3;
    for (let i = 0; i < 8 * nodes; i++)
      enclose(tree, source, below + Math.min(i, boxes - 1) * size, level + pointIn(2 * dimension, i));
    if (nodes === 1) return;
    [source, below, level, boxes] = [tree.nodes, level, level + nodes * size, nodes];
  }
}
