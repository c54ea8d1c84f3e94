// Exact comparison of rows: open addressing over the bits of their numbers.

const number = new Float64Array(1);
const words = new Int32Array(number.buffer);

function hashOf(source: ArrayLike<number>, offset: number, dimension: number): number {
  let hash = 0;
  for (let at = offset; at < offset + dimension; at++) {
    // Adding 0 turns −0 into 0.
    number[0] = source[at] + 0;
    hash = Math.imul(hash ^ (hash >>> 15) ^ words[0], 0x9e3779b1) + words[1];
  }
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/** Some of the rows of an array, which is not copied and must not change. */
export class RowIndex {
  /** Pairs of a row's hash and its index plus 1. At most half are in use. */
  private readonly slots: Int32Array;

  constructor(
    private readonly rows: Float64Array,
    private readonly dimension: number,
    capacity: number,
  ) {
    this.slots = new Int32Array(4 << (32 - Math.clz32(Math.max(capacity - 1, 1))));
  }

  /** The slot of a row that equals this one, or the free one where it belongs. */
  private slotOf(source: ArrayLike<number>, offset: number, hash: number): number {
    const { dimension, rows, slots } = this;
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] !== hash) continue;
      const other = (slots[slot + 1] - 1) * dimension;
      let axis = 0;
      while (axis < dimension && rows[other + axis] === source[offset + axis]) axis++;
      if (axis === dimension) break;
    }
    return slot;
  }

  has(source: ArrayLike<number>, offset: number): boolean {
    return this.slots[this.slotOf(source, offset, hashOf(source, offset, this.dimension)) + 1] !== 0;
  }

  /** Takes in the row with this index, and gives that of the first which equals it. */
  firstLike(index: number): number {
    const { dimension, rows, slots } = this;
    const hash = hashOf(rows, index * dimension, dimension);
    const slot = this.slotOf(rows, index * dimension, hash);
    if (slots[slot + 1] !== 0) return slots[slot + 1] - 1;
    slots[slot] = hash;
    slots[slot + 1] = index + 1;
    return index;
  }

  /** Takes in the row with this index, which must be for the first time, and tells whether it was new. */
  add(index: number): boolean {
    return this.firstLike(index) === index;
  }
}

/** A set of copies of rows. */
export class RowSet {
  size = 0;
  private capacity = 512;
  private rows: Float64Array;
  private index: RowIndex;

  constructor(private readonly dimension: number) {
    this.rows = new Float64Array(this.capacity * dimension);
    this.index = new RowIndex(this.rows, dimension, this.capacity);
  }

  /** Adds the row that starts at `offset`, and tells whether it was new. */
  add(source: ArrayLike<number>, offset = 0): boolean {
    if (this.size === this.capacity) this.grow();
    const { dimension, rows, size } = this;
    for (let axis = 0; axis < dimension; axis++) rows[size * dimension + axis] = source[offset + axis];
    const isNew = this.index.add(size);
    if (isNew) this.size++;
    return isNew;
  }

  private grow(): void {
    const old = this.rows;
    this.capacity *= 4;
    this.rows = new Float64Array(4 * old.length);
    this.rows.set(old);
    this.index = new RowIndex(this.rows, this.dimension, this.capacity);
    for (let i = 0; i < this.size; i++) this.index.add(i);
  }
}
