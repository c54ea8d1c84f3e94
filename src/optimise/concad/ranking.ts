import { type Core, padded } from "../../../bindings/core.js";
import type { Floats, Ints, Shared } from "../../../bindings/kernels.js";
import { type Energy, EnergyKind, type Scoring } from "../../../bindings/records.js";
import { countWhile, type Points } from "../../base/points.js";
import { loadCharges, type PairEnergy } from "../../measure/energy.js";
import { bestOf } from "../../numeric/vectors.js";

/** Each value's rank from the least, with ties sharing the mean of theirs. */
function ranksOf(values: Float64Array): Float64Array {
  const sorted = values.toSorted();
  return values.map((value) => {
    const below = countWhile(sorted, (other) => other < value);
    return sorted[below + 1] === value ? (below + countWhile(sorted, (other) => other <= value) - 1) / 2 : below;
  });
}

/** Equation 7: the index with the least blend of ranks, or −1 if every loss is infinite. */
export function bestBlend(losses: readonly Float64Array[], shares: readonly number[]): number {
  const ranks = losses.map(ranksOf);
  const blendAt = (i: number) => ranks.reduce((total, own, k) => total + shares[k] * own[i], 0);
  return bestOf(losses[0].length, (i) => (losses[0][i] === Infinity ? -Infinity : -blendAt(i)), -Infinity);
}

/** Candidates' scores against the rows chosen so far, kept up to date one row at a time (equation 4). */
export class Scores {
  private readonly core: Core;
  private readonly record: Shared<Energy>;
  private readonly byLargest: number;
  private readonly arrays: Record<"candidates" | "chosen" | "charges" | "scores" | "terms" | "point", Floats>;
  private readonly scoring: Shared<Scoring>;
  private readonly indices: Ints;
  private chosenCount = 0;

  /** Every candidate starts out of play. */
  constructor(
    private readonly energy: PairEnergy,
    private readonly count: number,
    mostChosen: number,
  ) {
    const { core } = energy.metric;
    const { dimension } = energy;
    const size = padded(Math.max(count, mostChosen));
    this.core = core;
    this.record = energy.record();
    this.byLargest = Number(energy.kind === EnergyKind.Power);
    this.indices = core.ints(count);
    this.arrays = {
      candidates: core.floats(padded(count) * dimension),
      chosen: core.floats(padded(mostChosen) * dimension),
      charges: loadCharges(energy.metric, size),
      scores: core.floats(size),
      terms: core.floats(size),
      point: core.floats(dimension),
    };
    const { candidates, charges, scores, terms, point } = this.arrays;
    this.scoring = core.record("Scoring", { count, blocks: candidates, charges, scores, terms, point });
    scores.data.fill(Infinity);
  }

  get values(): Float64Array {
    return this.arrays.scores.data.subarray(0, this.count);
  }

  private write(blocks: Float64Array, slot: number, positions: Float64Array, row: number): void {
    const { factors } = this.energy;
    const first = (slot & ~7) * factors.length + (slot & 7);
    for (let axis = 0; axis < factors.length; axis++)
      blocks[first + 8 * axis] = positions[row * factors.length + axis] * factors[axis];
  }

  withdraw(indices: readonly number[]): void {
    const scores = this.arrays.scores.data;
    for (const index of indices) scores[index] = Infinity;
  }

  /** Puts candidates in play. Row i of `positions` is the place of candidate indices[i]. */
  enter(indices: readonly number[], positions: Points): void {
    const { candidates, chosen } = this.arrays;
    const blocks = candidates.data;
    for (let i = 0; i < indices.length; i++) this.write(blocks, indices[i], positions.data, i);
    this.indices.data.set(indices);
    this.core.kernels.rescore(
      this.record,
      this.scoring,
      this.indices,
      indices.length,
      chosen,
      this.chosenCount,
      this.byLargest,
    );
  }

  /** Adds a chosen row, and returns the candidate that then scores least. */
  choose(position: Float64Array): number {
    const { candidates, chosen, charges, scores, terms, point } = this.arrays;
    this.write(chosen.data, this.chosenCount++, position, 0);
    point.data.set(position.map((x, axis) => x * this.energy.factors[axis]));
    this.core.kernels.pairTerms(this.record, candidates, this.count, charges, point, 1, terms);
    return this.core.kernels.foldTerms(terms, this.count, this.byLargest, scores);
  }
}
