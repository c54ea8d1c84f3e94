// From one output's results to what a model learns from.
import type { Core } from "../../bindings/core.js";
import { indicesWhere, type Points, sum } from "../base/points.js";
import { nearReplicatesOf, replicatesOf } from "../results/replicates.js";
import type { Results, RunTable } from "../results/runs.js";
import { type Observations, sitesOf } from "../surrogate/observations.js";

/** So many settings that gave exactly 0, with nothing below, show a floor such as that of a yield. */
const FLOOR_SETTINGS = 3;
/** A model needs so many values that are more than bounds. */
export const FEWEST_VALUES = 3;
/** With more settings than this, near replicates are moved to their mean if that leaves at most a third. */
const MERGED_FROM = 400;

/** Among as many, near replicates come by chance, and this share of the runs is too few to tell their offsets from noise. */
const FEW_REPEATS = 0.2;

export interface Observed {
  observations: Observations;
  /** For each run with a result, its index in the table and among the observations. */
  runs: { index: number; at: number }[];
  /** The number of settings that are not near replicates. */
  settingCount: number;
  range: [number, number];
  /** The range was not given, and begins at 0 because the results do. */
  hasFloor: boolean;
}

function mergeGroups(points: Points, groups: readonly number[][]): void {
  for (const group of groups) {
    const members = points.take(group);
    const centre = points.row(0).map((_, c) => sum(members.column(c)) / group.length);
    for (const run of group) points.row(run).set(centre);
  }
}

/** `all` has the points of all the table's runs, and `variables` is how many of the variables vary. */
export function observe(
  core: Core,
  { blocks }: Pick<RunTable, "blocks">,
  { outcomes, errors }: Results,
  all: Points,
  variables: number,
  declared?: [number, number],
): Observed {
  const measured = indicesWhere(outcomes.length, (i) => outcomes[i].state === "measured");
  // A run that is only listed again would pass for proof that there is no noise.
  const firsts = new Map<number, number>();
  for (const runs of sitesOf({ points: all, blocks: blocks?.ofRun }, measured).runs) {
    const isCopy = runs.every(
      (i) => outcomes[i].value === outcomes[runs[0]].value && outcomes[i].side === outcomes[runs[0]].side,
    );
    for (const i of runs) firsts.set(i, isCopy ? runs[0] : i);
  }
  const kept = measured.filter((i) => firsts.get(i) === i);
  const places = new Map(kept.map((i, at) => [i, at]));
  const [points, values] = [all.take(kept), Float64Array.from(kept, (i) => outcomes[i].value)];

  const groups = nearReplicatesOf(core, points, variables);
  const distinct = replicatesOf(points).length;
  if (distinct > Math.max(MERGED_FROM, 3 * groups.length)) mergeGroups(points, groups);
  const clusters = new Int32Array(kept.length);
  for (const [g, group] of groups.entries()) for (const at of group) clusters[at] = g;

  const repeats = kept.length - groups.length;
  const hasRepeats = repeats > (groups.length > MERGED_FROM ? FEW_REPEATS * kept.length : 0);

  const zeros = new Set(clusters.filter((_, at) => values[at] === 0 && outcomes[kept[at]].side === 0)).size;
  const within = ([low, high]: number[]) =>
    new Set(values.filter((value) => value > low && value < high)).size >= FEWEST_VALUES;
  const hasFloor = !declared && zeros >= FLOOR_SETTINGS && values.every((value) => value >= 0) && within([0, Infinity]);
  const range = declared ?? [hasFloor ? 0 : -Infinity, Infinity];
  // A result at an end of the range would have gone further if it could (Tobin 1958).
  const ends = within(range) ? range : [];
  const sides = kept.map(
    (i, at) => outcomes[i].side || Number(values[at] === ends[1]) - Number(values[at] === ends[0]),
  );
  return {
    observations: {
      points,
      values,
      sides,
      errors: errors && kept.map((i) => errors[i]),
      blocks: blocks && kept.map((i) => blocks.ofRun[i]),
      // Beside known errors, a cluster's offset is whatever else makes a run scatter.
      clusters: errors || hasRepeats ? clusters : undefined,
    },
    runs: measured.map((index) => ({ index, at: places.get(firsts.get(index) ?? index) ?? 0 })),
    settingCount: groups.length,
    range,
    hasFloor,
  };
}
