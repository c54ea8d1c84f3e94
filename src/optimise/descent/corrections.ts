// Moves that are too fine for the descent, or that it has no reason to make. `npm run bench -- corrections` has their gains.
// They fade as the noise grows.
import { Field } from "../../../bindings/records.js";
import { clamp, indicesWhere, type Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { spacingWeight } from "../../criteria/bound.js";
import { nearestNeighbours } from "../../measure/distances.js";
import type { Task } from "../task.js";
import type { RelaxedDesign } from "./relaxed-design.js";

/** As a share of an even spacing. It costs the expected error nothing that can be measured. */
const LEAST_GAP = 0.15;
/** A value moves by at most so many even gaps, or so many of the runs' spacings, so that holes in the region stay open. */
const SMOOTHING = { rounds: 24, gaps: 2, spacings: 0.05 };
/** No run stays nearer to another than this share of the median distance between neighbours. */
const TWIN_DISTANCE = 0.55;

const rangesOf = ({ compiled }: Task, { units }: RelaxedDesign): number[] =>
  indicesWhere(units.length, (axis) => units[axis] > 0 && compiled.cube.field(axis, Field.Cells) === 0);

function diffused(start: Float64Array): Float64Array {
  const values = start.slice();
  for (let round = 0; round < SMOOTHING.rounds; round++) {
    for (let k = 1, before = values[0]; k < values.length - 1; k++) {
      const own = values[k];
      values[k] = (before + 2 * own + values[k + 1]) / 4;
      before = own;
    }
  }
  return values;
}

/** Smoothing what smoothing took away (Tukey's twicing) keeps the shape of a skewed distribution. */
function smoothed(sorted: Float64Array, farthest: number): Float64Array {
  const once = diffused(sorted);
  const rest = diffused(sorted.map((value, k) => value - once[k]));
  return sorted.map((value, k) => clamp(once[k] + rest[k], value - farthest, value + farthest));
}

/** Evens out the gaps between each range's values, which matters if only that variable does. `spacing` is that of the runs. */
export function evenOutRanges(task: Task, relaxed: RelaxedDesign, spacing: number): void {
  const { places, units } = relaxed;
  const weight = spacingWeight(task.criterion);
  for (const axis of rangesOf(task, relaxed)) {
    const runs = relaxed.ranked(axis, places);
    if (runs.length < 2) continue;
    const sorted = Float64Array.from(runs, (i) => places.data[i * places.dimension + axis]);
    const last = runs.length - 1;
    const even = (sorted[last] - sorted[0]) / last;
    const values = smoothed(sorted, Math.min(SMOOTHING.gaps * even, SMOOTHING.spacings * spacing * units[axis]));
    for (let k = 1; k < last; k++) values[k] = Math.max(values[k], values[k - 1] + LEAST_GAP * even);
    for (let k = last - 1; k > 0; k--) values[k] = Math.min(values[k], values[k + 1] - LEAST_GAP * even);
    for (const [k, run] of runs.entries())
      places.data[run * places.dimension + axis] = weight * values[k] + (1 - weight) * sorted[k];
  }
}

/**
 * The rules can press several runs onto one bound. Each but the first is aimed a little towards another run of its
 * branch, which a convex region always allows. Tells whether there were any.
 */
export function breakTies(task: Task, relaxed: RelaxedDesign, random: Random): boolean {
  const { points, places, keys } = relaxed;
  const weight = spacingWeight(task.criterion);
  const ranges = weight > 0 ? rangesOf(task, relaxed) : [];
  const valueAt = (run: number, axis: number) => points.data[run * points.dimension + axis];
  const tied = new Map<number, number>();
  for (const axis of ranges) {
    const runs = relaxed.ranked(axis);
    for (let k = 1; k < runs.length; k++)
      if (valueAt(runs[k], axis) - valueAt(runs[k - 1], axis) < 1e-9) tied.set(runs[k], axis);
  }
  places.data.set(points.data);
  for (const [run, tiedAxis] of tied) {
    const suits = (other: number) =>
      keys[other] === keys[run] && Math.abs(valueAt(other, tiedAxis) - valueAt(run, tiedAxis)) > 1e-6;
    const other = random.draws(points.count, 16).find(suits) ?? run;
    const share = ((1 + 2 * random.next()) * weight * LEAST_GAP) / points.count;
    const [isFree, isFreeThere] = [run, other].map((i) => task.compiled.cube.freeAxesAt(points.row(i)));
    for (const axis of ranges.filter((j) => isFree[j] && isFreeThere[j]))
      places.row(run)[axis] += share * (valueAt(other, axis) - valueAt(run, axis));
  }
  return tied.size > 0;
}

/** Without noise, two runs side by side would measure a slope. Real runs cannot, so they are pushed apart. `made` is embedded. */
export function partTwins({ job, compiled, metric, criterion }: Task, relaxed: RelaxedDesign, made: Points): void {
  const { places, units, pinned } = relaxed;
  const runs = relaxed.embedded().concat(made);
  if (runs.count < 3) return;
  const { indices, squaredDistances } = nearestNeighbours(job.core, runs, runs, 2);
  const distances = squaredDistances.filter((_, at) => at % 2 === 1).map(Math.sqrt);
  const least = spacingWeight(criterion) * TWIN_DISTANCE * distances.toSorted()[runs.count >> 1];
  for (const run of indicesWhere(places.count, (i) => distances[i] > 0 && distances[i] < least)) {
    const twin = indices[2 * run + 1];
    const gain = (least / distances[run] - 1) / (twin < places.count ? 2 : 1);
    const isFree = compiled.cube.freeAxesAt(places.row(run));
    for (const axis of indicesWhere(units.length, (j) => units[j] > 0 && isFree[j] && !pinned[run].includes(j))) {
      const [column, { scale, weight }] = [metric.embeddedAxes.indexOf(axis), metric.axes[axis]];
      const away = (runs.row(run)[column] - runs.row(twin)[column]) / (scale * Math.sqrt(weight));
      places.row(run)[axis] = Math.max(places.row(run)[axis] + gain * away, compiled.cube.field(axis, Field.Absent));
    }
  }
}
