import { RowIndex } from "./row-set.js";

/** Points stored row by row in ordinary memory: what one step hands to the next. */
export class Points {
  constructor(
    readonly dimension: number,
    readonly count: number,
    readonly data: Float64Array = new Float64Array(dimension * count),
  ) {}

  static of(dimension: number, rows: readonly ArrayLike<number>[]): Points {
    const points = new Points(dimension, rows.length);
    for (const [i, row] of rows.entries()) points.data.set(row, i * dimension);
    return points;
  }

  /** A copy of the first rows of an array. */
  static copied(dimension: number, count: number, data: Float64Array): Points {
    return new Points(dimension, count, data.slice(0, dimension * count));
  }

  copy(): Points {
    return new Points(this.dimension, this.count, this.data.slice());
  }

  /** A copy with every coordinate changed. `at` is its place in `data`. */
  map(change: (value: number, at: number) => number): Points {
    return new Points(this.dimension, this.count, this.data.map(change));
  }

  /** A copy with each axis multiplied by its factor. */
  scaled(factors: readonly number[]): Points {
    const { dimension, count, data } = this;
    const scaled = new Float64Array(data.length);
    for (let axis = 0; axis < dimension; axis++)
      for (let at = axis; at < data.length; at += dimension) scaled[at] = data[at] * factors[axis];
    return new Points(dimension, count, scaled);
  }

  row(index: number): Float64Array {
    return this.data.subarray(index * this.dimension, (index + 1) * this.dimension);
  }

  column(axis: number): Float64Array {
    const column = new Float64Array(this.count);
    for (let i = 0; i < this.count; i++) column[i] = this.data[i * this.dimension + axis];
    return column;
  }

  columns(axes: readonly number[]): Points {
    const kept = new Points(axes.length, this.count);
    for (let i = 0, to = 0; i < this.count; i++)
      for (const axis of axes) kept.data[to++] = this.data[i * this.dimension + axis];
    return kept;
  }

  /** A view of the rows from `start` up to `end`. */
  slice(start: number, end = this.count): Points {
    const stop = Math.min(end, this.count);
    return new Points(this.dimension, stop - start, this.data.subarray(start * this.dimension, stop * this.dimension));
  }

  take(indices: ArrayLike<number>): Points {
    const { dimension, data } = this;
    const taken = new Float64Array(dimension * indices.length);
    for (let i = 0, to = 0; i < indices.length; i++) {
      for (let from = indices[i] * dimension, end = from + dimension; from < end; ) taken[to++] = data[from++];
    }
    return new Points(dimension, indices.length, taken);
  }

  /** Overwrites the rows at the first `count` indices with the first rows of `source`. */
  scatter(indices: ArrayLike<number>, count: number, source: Float64Array): void {
    const { dimension, data } = this;
    for (let i = 0, from = 0; i < count; i++) {
      for (let to = indices[i] * dimension, end = to + dimension; to < end; ) data[to++] = source[from++];
    }
  }

  filter(keep: (index: number) => boolean): Points {
    return this.take(indicesWhere(this.count, keep));
  }

  concat(...others: Points[]): Points {
    const parts = [this, ...others];
    const joined = new Points(this.dimension, sum(parts.map((part) => part.count)));
    let at = 0;
    for (const part of parts) {
      joined.data.set(part.data, at);
      at += part.data.length;
    }
    return joined;
  }

  /** The index of each row's first occurrence, leaving out the rows that `known` has. */
  firstOccurrences(known = this.slice(0, 0)): number[] {
    const { dimension, count, data } = this;
    const before = new RowIndex(known.data, dimension, known.count);
    for (let i = 0; i < known.count; i++) before.add(i);
    const seen = new RowIndex(data, dimension, count);
    return indicesWhere(count, (i) => seen.add(i) && (known.count === 0 || !before.has(data, i * dimension)));
  }
}

/** A view of numbers as points of one dimension. */
export const asColumn = (values: Float64Array): Points => new Points(1, values.length, values);

export function indicesWhere(count: number, keep: (index: number) => boolean): number[] {
  const indices: number[] = [];
  for (let i = 0; i < count; i++) if (keep(i)) indices.push(i);
  return indices;
}

export const indicesUpTo = (count: number): number[] => indicesWhere(count, () => true);

/** Every two of the items, each pair in their order. */
export const pairsOf = <T>(items: readonly T[]): [T, T][] =>
  items.flatMap((second, j) => items.slice(0, j).map((first): [T, T] => [first, second]));

/** The indices below `count` that have each key, in the order in which the keys first occur. */
export function groupedBy<Key>(count: number, keyOf: (index: number) => Key): Map<Key, number[]> {
  const groups = new Map<Key, number[]>();
  for (let i = 0; i < count; i++) {
    const key = keyOf(i);
    if (!groups.get(key)?.push(i)) groups.set(key, [i]);
  }
  return groups;
}

/** The indices that have each label. */
export const groupsOf = (labels: ArrayLike<number>): number[][] => [
  ...groupedBy(labels.length, (i) => labels[i]).values(),
];

/** How often each item occurs, in the order in which they first do. */
export function countsOf<T>(items: Iterable<T>): Map<T, number> {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

/** The item that occurs most often, and among equals the first. There must be one. */
export const commonest = <T>(items: Iterable<T>): T => [...countsOf(items)].reduce((a, b) => (b[1] > a[1] ? b : a))[0];

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function extremes(values: ArrayLike<number>): [least: number, greatest: number] {
  let least = Infinity;
  let greatest = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < least) least = values[i];
    if (values[i] > greatest) greatest = values[i];
  }
  return [least, greatest];
}

/** The median, or the greater of the middle two. */
export const middleOf = (values: ArrayLike<number>): number => Float64Array.from(values).sort()[values.length >> 1];

export const spansOf = (points: Points): number[] =>
  indicesUpTo(points.dimension).map((column) => {
    const [low, high] = extremes(points.column(column));
    return high - low;
  });

export const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

export function squaredDistance({ data, dimension }: Points, i: number, j: number): number {
  let total = 0;
  for (let a = i * dimension, b = j * dimension, end = a + dimension; a < end; a++, b++)
    total += (data[a] - data[b]) * (data[a] - data[b]);
  return total;
}

/** How many of the sorted values come before the first for which `holds` fails. */
export function countWhile(sorted: ArrayLike<number>, holds: (value: number) => boolean): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(sorted[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}
