// The strata of a Latin hypercube (McKay, Beckman and Conover 1979): equal shares of the region along each variable.

import { Field, RuleKind } from "../../../bindings/records.js";
import { clamp, countWhile, indicesWhere, type Points } from "../../base/points.js";
import { type Design, pinnedAxes } from "../design.js";
import { marginalReference } from "../reference.js";
import type { Marginal, Task } from "../task.js";

/** The axes whose values can be exchanged between any two runs that have them. */
export function isUnruled({ compiled, branches }: Task, axis: number): boolean {
  const { rules, hasDensity } = compiled.region;
  return (
    !hasDensity &&
    !branches.axes.includes(axis) &&
    !rules.some(({ kind, axes }) => kind !== RuleKind.Ignored && axes.includes(axis))
  );
}

/** How the region lies along each of these axes. A variable that the branches share out is even already. */
export async function marginalsOf(task: Task, wanted: readonly number[], n: number): Promise<Marginal[]> {
  const axes = wanted.filter((axis) => task.extent[axis] > 0 && !task.branches.axes.includes(axis));
  const isEven = (axis: number) => isUnruled(task, axis) || task.evenAxes.includes(axis);
  if (axes.every(isEven)) return axes.map((axis) => ({ axis }));
  const points = await marginalReference(task, n);
  const pinned = pinnedAxes(task, points);
  return axes.map((axis) => {
    if (isEven(axis)) return { axis };
    const absent = task.compiled.cube.field(axis, Field.Absent);
    const sample = points.column(axis).filter((u, i) => u >= absent && !pinned[i].includes(axis));
    return sample.length > 1 ? { axis, sample: sample.sort() } : { axis };
  });
}

/** The strata that are left for the new runs on one axis, in rising order. */
export class Strata {
  readonly axis: number;
  readonly isDiscrete: boolean;
  private readonly absent: number;
  /** The number of strata in all, and the indices of those that are left. */
  private readonly count: number;
  private readonly open: number[];

  constructor(
    { compiled, existing }: Task,
    private readonly marginal: Marginal,
    runs: number,
  ) {
    const { cube } = compiled;
    const { axis } = marginal;
    this.axis = axis;
    this.absent = cube.field(axis, Field.Absent);
    this.isDiscrete = cube.field(axis, Field.Cells) > 0;
    const made = existing.points.column(axis).filter((u) => u >= this.absent && u <= 1);
    const count = made.length + runs;
    const taken = new Uint8Array(count);
    // An existing run whose own stratum is taken stands in for the nearest that is not.
    const surplus: number[] = [];
    for (const u of made.sort()) {
      const place = this.shareBelow(u) * count;
      const own = Math.min(Math.floor(place), count - 1);
      if (taken[own]) surplus.push(place);
      taken[own] = 1;
    }
    for (const place of surplus) {
      let [below, above] = [Math.min(Math.floor(place), count - 1), Math.floor(place)];
      while (below >= 0 && taken[below]) below--;
      while (above < count && taken[above]) above++;
      taken[above >= count || (below >= 0 && place - below - 1 < above - place) ? below : above] = 1;
    }
    this.count = count;
    this.open = indicesWhere(count, (k) => !taken[k]);
  }

  private shareBelow(u: number): number {
    const { sample } = this.marginal;
    if (!sample) return (u - this.absent) / (1 - this.absent);
    return (countWhile(sample, (other) => other < u) + countWhile(sample, (other) => other <= u)) / 2 / sample.length;
  }

  /** The coordinate that lies this far through the stratum of this rank. */
  at(rank: number, depth = 0.5): number {
    const { sample } = this.marginal;
    const share = (this.open[rank] + depth) / this.count;
    if (!sample) return this.absent + share * (1 - this.absent);
    const place = clamp(share * sample.length - 0.5, 0, sample.length - 1);
    if (this.isDiscrete) return sample[Math.round(place)];
    const below = Math.min(Math.floor(place), sample.length - 2);
    return sample[below] + (place - below) * (sample[below + 1] - sample[below]);
  }
}

/** The task's strata, for the runs of this design that have values there. */
export const strataFor = (task: Task, design: Design): Strata[] =>
  (task.marginals ?? []).map((own) => new Strata(task, own, design.ranked(own.axis).length));

/** Moves each run's place so much of the way to the middle of the stratum of its rank. */
export function pullToStrata(strata: readonly Strata[], design: Design, places: Points, pull: number): void {
  const { data, dimension } = places;
  for (const own of strata) {
    for (const [rank, run] of design.ranked(own.axis, places).entries()) {
      const at = run * dimension + own.axis;
      data[at] = (1 - pull) * data[at] + pull * own.at(rank);
    }
  }
}
