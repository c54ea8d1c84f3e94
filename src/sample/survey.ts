import type { Job } from "../base/job.js";
import { indicesWhere } from "../base/points.js";
import { joined, mapped } from "../base/source.js";
import { Metric, metricAxis } from "../measure/metric.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { ABSENT_SHARE } from "../problem/cube.js";
import { isTooLargeToProject, Projector } from "../problem/projector.js";
import type { Evaluated } from "../problem/region.js";
import { canVanish, isContinuous, isFixed, type Variable, withZeroApart } from "../problem/variables.js";
import { extremePoints, fillsCube, widthsOf } from "./extent.js";
import { mayHaveThinParts } from "./projection.js";
import type { Candidates } from "./search.js";

/** What counts as 1 in distances: each variable's feasible extent, its declared range, or its own unit. */
export type Scale = "region" | "bounds" | "units";

/** Beyond the metric: the extent, and feasible points at the region's ends even where its extent is known without them. */
interface Needs {
  needsExtent?: boolean;
  needsEnds?: boolean;
}

/** What is known of a region's size. */
export interface Survey {
  metric: Metric;
  /** The region's length along each axis of the cube. */
  extent: number[];
  /** Feasible points at the ends of those lengths, if they were searched for. */
  extremes: Evaluated;
  /** Points that stand for the region, by its density, where a search could not afford to draw its own. */
  reference?: Evaluated;
}

/** A variable that varies by less than this share of its range is held still by the rules, up to rounding. */
const STILL = 1e-10;

/** The continuous axes on which the rules hold some points at one value, as `flag == 1 or x == 0` does. */
async function tiedAxes(job: Job, compiled: CompiledProblem, found: Evaluated, extent: number[]): Promise<Set<number>> {
  const tied = new Set<number>();
  const { variables } = compiled.cube;
  const continuous = extent.map((length, axis) => (isContinuous(variables[axis]) ? length : 0));
  const projector = new Projector(job, compiled, { extent: continuous });
  for (const axis of indicesWhere(variables.length, (j) => projector.extent[j] > 0)) {
    const column = found.points.column(axis).map((u) => Math.round(u * 1e9));
    const sorted = column.toSorted();
    const repeated = new Set(sorted.filter((u, i) => u === sorted[i + 2]));
    const suspects = indicesWhere(found.count, (i) => repeated.has(column[i])).slice(0, 16);
    if (suspects.length === 0) continue;
    const from = await projector.linearise(found.take(suspects));
    const stuck = suspects.map(() => true);
    for (const sign of [-1, 1]) {
      const targets = found.points.take(suspects);
      for (const i of suspects.keys()) targets.row(i)[axis] += sign * 1e-3 * extent[axis];
      const { at } = await projector.land(from, targets);
      for (const i of suspects.keys()) {
        if (at.isFeasible(i) && Math.abs(at.points.row(i)[axis] - from.at.points.row(i)[axis]) > 1e-7 * extent[axis])
          stuck[i] = false;
      }
    }
    if (stuck.filter(Boolean).length > suspects.length / 4) tied.add(axis);
  }
  return tied;
}

/** The share of an axis that the positions of an active variable take up. */
const activeShare = ({ conditional, optional, dormant }: Variable): number =>
  dormant || (conditional && !optional) ? 1 - ABSENT_SHARE : 1;

/** Distances in the cube of the declared bounds. `varies` tells which variables the rules leave any room. */
export function boundsMetric(
  job: Job,
  compiled: CompiledProblem,
  varies: (axis: number) => boolean,
  tied?: Set<number>,
): Metric {
  const { cube, declared, declaredLengths } = compiled;
  const axes = cube.variables.map((searched, axis) => {
    const span = varies(axis) && !isFixed(searched) ? declaredLengths[axis] * activeShare(searched) : 0;
    return metricAxis({ ...withZeroApart(declared[axis]), dormant: searched.dormant }, span, tied?.has(axis));
  });
  return new Metric(job.core, axes);
}

/** Distances in the variables' own units. Two levels, or a value and none, are as far apart as the region is long. */
function unitsMetric(job: Job, { cube }: CompiledProblem, spans: readonly number[], tied?: Set<number>): Metric {
  const lengths = cube.variables.map((variable) => {
    const { min, max, levels, weight } = variable;
    if (levels || weight === 0) return 0;
    return min === max ? Math.abs(min) : (max - min) / (canVanish(variable) ? 1 - ABSENT_SHARE : 1);
  });
  const longest = Math.max(...lengths.map((length, axis) => length * spans[axis])) || 1;
  const axes = cube.variables.map((variable, axis) =>
    metricAxis(variable, spans[axis] && (lengths[axis] > 0 ? longest / lengths[axis] : 1), tied?.has(axis)),
  );
  return new Metric(job.core, axes, longest);
}

export async function surveyRegion(
  job: Job,
  compiled: CompiledProblem,
  { found, complete }: Pick<Candidates, "found" | "complete">,
  scale: Scale,
  { needsExtent = scale !== "bounds", needsEnds = false }: Needs = {},
): Promise<Survey> {
  const { cube, linear } = compiled;
  const known = fillsCube(compiled) && (compiled.narrowed || !needsExtent);
  const isWanted = (needsExtent && !known) || (needsEnds && compiled.region.rules.length > 0);
  const searches = isWanted && !complete && !isTooLargeToProject(compiled);
  const extremes = searches
    ? await job.spending(job.evaluationsLeft / 10, () => extremePoints(job, compiled, found, job.capped ? 1 : 3))
    : found.first(0);
  const points = joined(found.points, extremes.points);
  const isHeld = (axis: number) => isFixed(cube.variables[axis]) || linear.pinned.has(axis);
  const spans = widthsOf(mapped(points, (part) => cube.positions(part))).map((width, axis) =>
    isHeld(axis) ? 0 : known ? 1 : width > STILL ? width : 0,
  );
  const extent = widthsOf(points).map((width, axis) =>
    isHeld(axis) ? 0 : known && compiled.narrowed ? 1 : width || 1e-3,
  );
  const tied = mayHaveThinParts(compiled)
    ? await job.spending(job.evaluationsLeft / 20, () => tiedAxes(job, compiled, found, extent))
    : undefined;

  if (scale === "units") return { metric: unitsMetric(job, compiled, spans, tied), extent, extremes };
  const varies = (axis: number) => spans[axis] > 0 || (points.count < 2 && !isHeld(axis));
  if (scale === "bounds") return { metric: boundsMetric(job, compiled, varies, tied), extent, extremes };
  const axes = cube.variables.map((variable, axis) => metricAxis(variable, spans[axis], tied?.has(axis)));
  return { metric: new Metric(job.core, axes), extent, extremes };
}
