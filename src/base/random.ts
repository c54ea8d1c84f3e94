import type { Core } from "../../bindings/core.js";
import { uniform } from "../../bindings/js/base/random.js";
import { sum } from "./points.js";

/** Seeded random numbers. Only integer arithmetic is used, so every engine gives the same sequence. */
export class Random {
  /** The kernels take a copy of these four words as their own state. */
  readonly state: Int32Array;

  constructor(seed: number, stream = 0) {
    this.state = Int32Array.of(seed, Math.floor(seed / 4294967296), stream ^ 0x9e3779b9, 1);
    for (let i = 0; i < 20; i++) uniform(this.state);
  }

  /** An independent generator, so that one step's use of random numbers does not shift another's. */
  fork(): Random {
    return new Random(this.below(4294967296), this.below(4294967296));
  }

  /** A number in [0, 1). */
  next(): number {
    return uniform(this.state);
  }

  below(limit: number): number {
    return Math.floor(this.next() * limit);
  }

  /** So many numbers below `limit`, which may repeat. */
  draws(limit: number, count: number): number[] {
    return Array.from({ length: count }, () => this.below(limit));
  }

  pick<T>(items: ArrayLike<T>): T {
    return items[this.below(items.length)];
  }

  /** An index, with a chance in step with its weight. */
  byWeight(weights: readonly number[]): number {
    let [index, left] = [0, this.next() * sum(weights)];
    while (index < weights.length - 1 && left >= weights[index]) left -= weights[index++];
    return index;
  }

  /** Marsaglia's polar method. */
  normal(core: Core): number {
    for (;;) {
      const x = 2 * this.next() - 1;
      const y = 2 * this.next() - 1;
      const radius = x * x + y * y;
      if (radius < 1 && radius > 0) return x * Math.sqrt((-2 * core.log(radius)) / radius);
    }
  }

  /** At most so many of the rows, none of them twice, in random order. */
  someOf<Rows>(rows: { count: number; take(indices: Int32Array): Rows }, most: number): Rows {
    return rows.take(this.permutation(rows.count).subarray(0, most));
  }

  /** The numbers below `count` in random order. */
  permutation(count: number): Int32Array {
    const order = new Int32Array(count);
    for (let i = 0; i < count; i++) {
      const j = this.below(i + 1);
      order[i] = order[j];
      order[j] = i;
    }
    return order;
  }
}
