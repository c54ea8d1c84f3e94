import { LEAF, type Tree } from "../../records.js";
import { lanes, measureBlock, square } from "./blocks.js";

const starts = new Int32Array(12);
const reaches = new Float64Array(8 * 12);

interface Search {
  tree: Tree;
  queries: Float64Array;
  query: number;
  indices: Int32Array;
  distances: Float64Array;
  firstSlot: number;
  lastSlot: number;
  enough: number;
}

function findLevels({ count }: Tree): number {
  let level = 0;
  for (let nodes = Math.ceil(count / (8 * LEAF)); nodes > 1; nodes = (nodes + 7) >> 3, level++)
    starts[level + 1] = starts[level] + nodes;
  return level;
}

function searchLeaf({ tree, queries, query, indices, distances, firstSlot, lastSlot }: Search, leaf: number): void {
  const { blocks, dimension, count, order } = tree;
  for (let first = leaf * LEAF, end = first + LEAF; first < end; first += 8) {
    if (!measureBlock(blocks, first * dimension, dimension, queries, query, distances[lastSlot])) continue;
    for (let lane = 0; lane < 8; lane++) {
      const distance = lanes[lane];
      if (distance > distances[lastSlot] || first + lane >= count) continue;
      const index = order[first + lane];
      let slot = lastSlot + 1;
      for (; slot > firstSlot; slot--) {
        const other = distances[slot - 1];
        if (distance > other || (distance === other && index > indices[slot - 1])) break;
        if (slot > lastSlot) continue;
        distances[slot] = other;
        indices[slot] = indices[slot - 1];
      }
      if (slot > lastSlot) continue;
      distances[slot] = distance;
      indices[slot] = index;
    }
  }
}

function searchNode(search: Search, level: number, node: number): void {
  const { tree, queries, query, distances, lastSlot, enough } = search;
  const { dimension, nodes, count } = tree;
  const children = Math.min(((count - 1) >> (4 + 3 * level)) + 1 - 8 * node, 8);
  const own = 8 * level;
  for (let lane = 0; lane < children; lane++) {
    let sum = 0;
    for (let axis = 0, at = (starts[level] + node) * 16 * dimension + lane; axis < dimension; axis++, at += 8) {
      // Twice the gap to the box, with no branch: at most one of the two differences is above 0.
      const below = nodes[at] - queries[query + axis];
      const above = queries[query + axis] - nodes[at + 8 * dimension];
      sum += square(below + Math.abs(below) + (above + Math.abs(above)));
    }
    reaches[own + lane] = sum / 4;
  }
  for (let left = (1 << children) - 1; distances[lastSlot] > enough; ) {
    let nearest = -1;
    for (let lane = 0, least = distances[lastSlot]; lane < children; lane++) {
      if (!(left & (1 << lane) && reaches[own + lane] <= least)) continue;
      least = reaches[own + lane];
      nearest = lane;
    }
    if (nearest < 0) return;
    left &= ~(1 << nearest);
    if (level === 0) searchLeaf(search, 8 * node + nearest);
    else searchNode(search, level - 1, 8 * node + nearest);
  }
}

export function neighboursInTree(
  tree: Tree,
  queries: Float64Array,
  queryCount: number,
  k: number,
  indices: Int32Array,
  distances: Float64Array,
): void {
  const root = findLevels(tree);
  const search = { tree, queries, query: 0, indices, distances, firstSlot: 0, lastSlot: 0, enough: -1 };
  distances.fill(Infinity, 0, queryCount * k);
  for (let i = 0; i < queryCount; i++) {
    search.query = i * tree.dimension;
    search.firstSlot = i * k;
    search.lastSlot = i * k + k - 1;
    searchNode(search, root, 0);
  }
}

export function fillDistanceToTree(tree: Tree, reference: Float64Array, count: number): number {
  const root = findLevels(tree);
  const [indices, distances] = [new Int32Array(1), new Float64Array(1)];
  const search = { tree, queries: reference, query: 0, indices, distances, firstSlot: 0, lastSlot: 0, enough: 0 };
  for (let i = 0; i < count; i++) {
    search.query = i * tree.dimension;
    distances[0] = Infinity;
    searchNode(search, root, 0);
    if (distances[0] > search.enough) search.enough = distances[0];
  }
  return Math.sqrt(search.enough);
}
