// A sum over all pairs of a term that is smooth away from 0, in about linear time. Seen from afar, the points of a box
// act like a small grid of weighted proxies, by polynomial interpolation (Fong and Darve 2009).
import { padded } from "../../bindings/core.js";
import type { Points } from "../base/points.js";

/** Gauss and Legendre's six nodes: where points are even, errors cancel up to degree 11. Sums are good to seven digits. */
const NODES = [0.2386191860831969, 0.6612093864662645, 0.932469514203152].flatMap((node) => [-node, node]);
const MOST_NODES = NODES.length;
/** A box may be this many times as wide as it is far away. At 1, rounding would decide for the next box but one. */
const WIDTH_OVER_DISTANCE = 1.2;
/** A box with fewer points is not split: going through its pairs is quicker than keeping count of more boxes. */
const LEAST_SPLIT = 64;
/** In more dimensions a grid has more proxies than any box that is far enough has points. */
export const MOST_PROXY_AXES = 3;

/** How a term depends on the gap along one axis. */
export interface AxisShape {
  /** No gap counts for more. With a cap, the term is not smooth anywhere. */
  cap: number;
  /** The term has a corner where the gap is 0. */
  hasCorner: boolean;
}

/** Rows of `ProxyTree`'s points, from `first` up to `end`. */
type Span = readonly [first: number, end: number];

interface Box {
  points: Span;
  /** The points themselves, if the proxies would be no fewer. */
  proxies: Span;
  low: number[];
  high: number[];
  /** On each axis, the values that occur, if they are so few that they can be the nodes. That is exact for any term. */
  values: (number[] | undefined)[];
  halves?: [Box, Box];
}

const lengthOf = ([first, end]: Span): number => end - first;

/** Spreads weighted points over a grid, each node getting its Lagrange polynomial's share. The first axis runs fastest. */
function spread(grid: readonly number[][], size: number, { coordinates, weights }: ProxyTree, spans: Span[]) {
  const [nodes, scales] = [0, 1].map(() => new Float64Array(MOST_NODES * grid.length));
  for (const [axis, own] of grid.entries()) {
    nodes.set(own, axis * MOST_NODES);
    const scaleOf = (node: number) => own.reduce((all, other) => (other === node ? all : all / (node - other)), 1);
    scales.set(own.map(scaleOf), axis * MOST_NODES);
  }
  const [sums, shares, before] = [new Float64Array(size), new Float64Array(size), new Float64Array(MOST_NODES)];
  for (const [first, end] of spans) {
    for (let i = first; i < end; i++) {
      shares[0] = weights[i];
      for (let axis = 0, filled = 1; axis < grid.length; filled *= grid[axis++].length) {
        const x = coordinates[i * grid.length + axis];
        const count = grid[axis].length;
        const at = axis * MOST_NODES;
        for (let k = 0, product = 1; k < count; product *= x - nodes[at + k++]) before[k] = product * scales[at + k];
        for (let k = count - 1, after = 1; k >= 0; after *= x - nodes[at + k--]) {
          const factor = before[k] * after;
          if (axis < grid.length - 1) for (let j = 0; j < filled; j++) shares[k * filled + j] = shares[j] * factor;
          else for (let j = 0; j < filled; j++) sums[k * filled + j] += shares[j] * factor;
        }
      }
    }
  }
  return sums;
}

/** Weighted points: the given ones, and after them the proxies of their boxes. Every span starts a block of eight. */
export class ProxyTree {
  readonly coordinates: number[] = [];
  readonly weights: number[] = [];

  constructor(private readonly axes: readonly AxisShape[]) {}

  /** Adds points that are in the order of a k-d tree's leaves, and gives the box around them. */
  add({ data, count }: Points): Box {
    const first = this.weights.length;
    for (let at = 0; at < data.length; at++) this.coordinates.push(data[at]);
    for (let i = 0; i < count; i++) this.weights.push(1);
    this.fillBlock();
    return this.boxOf([first, first + count]);
  }

  private fillBlock(): void {
    for (const end = padded(this.weights.length); this.weights.length < end; this.weights.push(0))
      for (const _ of this.axes) this.coordinates.push(0);
  }

  private boxOf(points: Span): Box {
    const [first, end] = points;
    const { axes, coordinates } = this;
    const box: Box = { points, proxies: points, low: [], high: [], values: [] };
    if (end - first > LEAST_SPLIT) {
      // As the k-d tree splits them.
      const middle = first + (1 << (31 - Math.clz32(end - first - 1)));
      const [a, b] = [this.boxOf([first, middle]), this.boxOf([middle, end])];
      box.halves = [a, b];
      box.low = a.low.map((low, axis) => Math.min(low, b.low[axis]));
      box.high = a.high.map((high, axis) => Math.max(high, b.high[axis]));
      box.values = a.values.map((own, axis) => own && b.values[axis] && [...new Set([...own, ...b.values[axis]])]);
    } else {
      for (let axis = 0; axis < axes.length; axis++) {
        let [low, high] = [Infinity, -Infinity];
        const values: number[] = [];
        for (let i = first; i < end; i++) {
          const x = coordinates[i * axes.length + axis];
          if (x < low) low = x;
          if (x > high) high = x;
          if (values.length <= MOST_NODES && !values.includes(x)) values.push(x);
        }
        [box.low[axis], box.high[axis], box.values[axis]] = [low, high, values];
      }
    }
    box.values = box.values.map((own) => (own && own.length <= MOST_NODES ? own : undefined));
    box.proxies = this.proxiesOf(box);
    return box;
  }

  /** A box's proxies follow from those of its halves, which give every polynomial of that degree its right sum. */
  private proxiesOf({ points, low, high, values, halves }: Box): Span {
    const { coordinates, weights } = this;
    const grid = values.map(
      (own, axis) => own ?? NODES.map((node) => (low[axis] + high[axis] + node * (high[axis] - low[axis])) / 2),
    );
    const size = grid.reduce((product, nodes) => product * nodes.length, 1);
    // Nodes coincide in a box that is only a few units in the last place wide, and overflow in one that is next to nothing.
    if (size >= lengthOf(points) || grid.some((nodes) => new Set(nodes).size < nodes.length)) return points;
    const sums = spread(grid, size, this, halves?.map((half) => half.proxies) ?? [points]);
    if (!sums.every(Number.isFinite)) return points;
    const start = weights.length;
    for (let j = 0; j < size; j++) {
      weights.push(sums[j]);
      for (let axis = 0, rest = j; axis < grid.length; rest = Math.floor(rest / grid[axis++].length))
        coordinates.push(grid[axis][rest % grid[axis].length]);
    }
    this.fillBlock();
    return [start, start + size];
  }

  /** Whether a box's proxies can stand for it, as seen from another. */
  private isSmooth(box: Box, other: Box): boolean {
    let [square, widest] = [0, 0];
    for (let axis = 0; axis < this.axes.length; axis++) {
      const { cap, hasCorner } = this.axes[axis];
      const gap = Math.max(box.low[axis] - other.high[axis], other.low[axis] - box.high[axis]);
      if (gap > 0) square += Math.min(gap, cap) * Math.min(gap, cap);
      if (box.values[axis]) continue;
      if (cap < Infinity || (hasCorner && gap < 0)) return false;
      widest = Math.max(widest, box.high[axis] - box.low[axis]);
    }
    return widest <= WIDTH_OVER_DISTANCE * Math.sqrt(square);
  }

  /** Pairs of spans, four numbers each, whose terms add up to those between two boxes, or within one if they are the same. */
  pairSpans(a: Box, b: Box, spans: number[]): void {
    if (a === b) {
      for (const half of a.halves ?? []) this.pairSpans(half, half, spans);
      if (a.halves) this.pairSpans(...a.halves, spans);
      else spans.push(...a.points, ...a.points);
      return;
    }
    const [aIsSmooth, bIsSmooth] = [this.isSmooth(a, b), this.isSmooth(b, a)];
    const [aHalves, bHalves] = [!aIsSmooth && a.halves, !bIsSmooth && b.halves];
    if (aHalves && (!bHalves || lengthOf(a.points) >= lengthOf(b.points)))
      for (const half of aHalves) this.pairSpans(half, b, spans);
    else if (bHalves) for (const half of bHalves) this.pairSpans(a, half, spans);
    else {
      const [rows, columns] = [aIsSmooth ? a.proxies : a.points, bIsSmooth ? b.proxies : b.points];
      // The kernel's lanes run along the second.
      if (lengthOf(rows) <= lengthOf(columns)) spans.push(rows[0], rows[1], columns[0], columns[1]);
      else spans.push(columns[0], columns[1], rows[0], rows[1]);
    }
  }
}
