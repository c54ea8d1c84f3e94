// Where a run may move: anywhere in the region, or only to the points of a pool.
import { Field } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { clamp, indicesWhere, type Points } from "../base/points.js";
import { nearestNeighbours } from "../measure/distances.js";
import type { Branches } from "../problem/branches/branches.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { equalitiesCost, type Linearised, type Projector } from "../problem/projector.js";
import { type Batch, Evaluated, type Rule } from "../problem/region.js";

/** A run was flung if its projection is this long, in the axes' units, and so many times as long as it need be. */
const FLUNG = { length: 0.03, ratio: 2 };

/** A domain as plain data, which can go to another thread. */
export interface DomainSpec {
  kind: "region" | "pool";
  /** Distinct feasible points, none of them an existing run. Runs start at them, and may jump to them. */
  pool: Evaluated;
  /** Whether the pool has every feasible point, as for a small grid, or every row of the user's. */
  isComplete: boolean;
}

/** Takes runs to the allowed rows that are nearest their targets. */
export interface Lander {
  /** How many points of the pool one landing looks through. */
  searched: number;
  /** A row may be infeasible, if none was found. */
  land(from: Linearised, targets: Points): Promise<Evaluated>;
}

/** What a `Lander` must know of the design. */
export interface Landing {
  projector: Projector;
  branches: Branches;
  /** Each run's branch. */
  keys: readonly string[];
  embed(points: Points): Points;
}

export interface Domain extends Readonly<DomainSpec> {
  /** Whether runs must end at points of the pool: it is complete, or the domain is that pool alone. */
  readonly isListed: boolean;
  /** The rules that a step must keep to, and the work that their equalities add to it. */
  readonly rules: readonly Rule[];
  readonly equalitiesCost: number;
  /** How many more rows it can judge. */
  readonly evaluationsLeft: number;
  /** Those of the axes along which a run can move without jumping to a point of the pool. */
  movable(axes: readonly number[]): readonly number[];
  /** Whether runs may go to these new points. */
  evaluate(points: Points): Promise<Evaluated>;
  /** The verdicts on the first rows of a batch, which runs have reached by jumps or along `movable` axes. */
  judge(batch: Batch, count: number): Promise<void> | void;
  /** Where steps towards the targets end if they keep to the bounds and the linearised `rules`. Nothing is evaluated. */
  project(projector: Projector, from: Linearised, targets: Points): Points;
  lander(runs: Landing): Lander;
}

function regionDomain(job: Job, compiled: CompiledProblem, spec: DomainSpec): Domain {
  return {
    ...spec,
    isListed: spec.isComplete,
    rules: compiled.region.rules,
    equalitiesCost: equalitiesCost(compiled),
    get evaluationsLeft() {
      return job.evaluationsLeft;
    },
    movable: (axes) => axes,
    evaluate: (points) => compiled.evaluate(points),
    judge: (batch, count) => batch.evaluate(count),
    project: (projector, from, targets) => projectedGently(compiled, projector, from, targets),
    lander: ({ projector }) => ({
      searched: 0,
      land: async (from, targets) => (await projector.land(from, targets)).at,
    }),
  };
}

/**
 * A projection holds a coordinate at the bound that it crossed. A rule that runs nearly along that bound then flings the
 * run far along it. Such a run is aimed again from within the bounds.
 */
function projectedGently({ cube }: CompiledProblem, projector: Projector, from: Linearised, targets: Points): Points {
  const units = projector.extent;
  const ends = projector.aim(from, targets);
  const lengthOf = (to: Points, k: number, run: number): number => {
    let squares = 0;
    for (let axis = 0; axis < units.length; axis++) {
      const move = to.data[k * units.length + axis] - targets.data[run * units.length + axis];
      if (units[axis] > 0) squares += (move * move) / (units[axis] * units[axis]);
    }
    return Math.sqrt(squares);
  };
  const flung = indicesWhere(ends.count, (run) => lengthOf(ends, run, run) > FLUNG.length);
  if (flung.length === 0) return ends;
  const within = targets.take(flung);
  for (let at = 0; at < within.data.length; at++) {
    const axis = at % units.length;
    if (units[axis] > 0 && within.data[at] >= cube.field(axis, Field.Absent))
      within.data[at] = clamp(within.data[at], cube.field(axis, Field.Lower), cube.field(axis, Field.Upper));
  }
  const again = projector.aim(from.take(flung), within);
  for (const [k, run] of flung.entries())
    if (FLUNG.ratio * lengthOf(again, k, run) < lengthOf(ends, run, run)) ends.row(run).set(again.row(k));
  return ends;
}

/** Its points are known to be feasible, so it evaluates nothing, and a run on its way to one need keep to no rule. */
function poolDomain(job: Job, compiled: CompiledProblem, spec: DomainSpec): Domain {
  const { pool } = spec;
  return {
    ...spec,
    isListed: true,
    rules: [],
    equalitiesCost: 0,
    evaluationsLeft: Infinity,
    movable: () => [],
    // A new point is refused, since it is not of the pool. A batch holds only jumps, so it passes.
    evaluate: async (points) => Evaluated.blank(compiled.region, points),
    judge: (batch) => void batch.verdicts.data.fill(1),
    project: (_projector, _from, targets) => targets.map((u) => clamp(u, 0, 1)),
    lander({ branches, keys, embed }) {
      const choices = [...branches.groupsOf(pool.points)].flatMap(([key, members]) => {
        const runs = indicesWhere(keys.length, (i) => keys[i] === key);
        return runs.length > 0 ? { runs, members, embedded: embed(pool.points.take(members)) } : [];
      });
      return {
        searched: pool.count,
        async land(from, targets) {
          const landed = from.at.copy();
          for (const { runs, members, embedded } of choices) {
            const { indices } = nearestNeighbours(job.core, embedded, embed(targets.take(runs)), 1);
            for (const [k, run] of runs.entries()) landed.setRow(run, pool, members[indices[k]]);
          }
          return landed;
        },
      };
    },
  };
}

export const specOf = ({ kind, pool, isComplete }: DomainSpec): DomainSpec => ({ kind, pool, isComplete });

export const domainOf = (job: Job, compiled: CompiledProblem, spec: DomainSpec): Domain =>
  (spec.kind === "pool" ? poolDomain : regionDomain)(job, compiled, spec);
