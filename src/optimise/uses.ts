import { dot, sum } from "../base/points.js";

// How evenly runs use their values. There is one score of it, the sum of the squared uses, and smaller is more even.

/** A run's value of each trait, as `Traits` numbers them. */
export type RunTraits = readonly number[];

export class Uses {
  private readonly counts: number[] = [];

  constructor(runs: readonly RunTraits[]) {
    for (const run of runs) this.add(run);
  }

  of(value: number): number {
    return this.counts[value] ?? 0;
  }

  get squares(): number {
    return this.counts.reduce((total, count) => total + count * count, 0);
  }

  add(run: RunTraits, times = 1): void {
    for (const value of run) this.counts[value] = this.of(value) + times;
  }

  /** From now on, the score is least when the uses are this share of the model's. */
  aimAt(model: Uses, share: number): this {
    for (const value of model.counts.keys()) this.add([value], -share * model.of(value));
    return this;
  }

  /** The rise of the score if a run changes its values. */
  addedBy(from: RunTraits, to: RunTraits): number {
    let added = 0;
    for (let t = 0; t < from.length; t++) if (from[t] !== to[t]) added += 2 * (this.of(to[t]) - this.of(from[t]) + 1);
    return added;
  }

  replace(from: RunTraits, to: RunTraits): void {
    this.add(from, -1);
    this.add(to);
  }
}

/** The score of these uses, above the least that their total allows. */
export function unevenness(uses: readonly number[]): number {
  const total = sum(uses);
  const [each, over] = [Math.floor(total / uses.length), total % uses.length];
  return dot(uses, uses) - uses.length * each * each - over * (2 * each + 1);
}
