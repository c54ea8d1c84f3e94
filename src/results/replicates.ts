// Runs that repeat a setting, exactly or as nearly as it could be set or recorded.
import type { Core } from "../../bindings/core.js";
import { groupedBy, type Points, spansOf } from "../base/points.js";

/** Near replicates differ in each coordinate by less than this share of the runs' span, and of the spacing of a grid of as many runs. */
const NEAR = { ofSpan: 0.04, ofSpacing: 0.15 };

export const replicatesOf = (points: Points): number[][] => [
  ...groupedBy(points.count, (i) => points.row(i).join()).values(),
];

/** Each run joins the first group whose first run is near it, so groups cannot grow in chains. `variables` is how many vary. */
export function nearReplicatesOf(core: Core, points: Points, variables: number): number[][] {
  const { dimension, data } = points;
  const exact = replicatesOf(points);
  const share = Math.min(NEAR.ofSpan, NEAR.ofSpacing * core.pow(exact.length, -1 / Math.max(variables, 1)));
  const reaches = spansOf(points).map((span) => share * span);
  const isNear = (i: number, j: number) =>
    reaches.every((reach, c) => Math.abs(data[i * dimension + c] - data[j * dimension + c]) <= reach);
  const groups: number[][] = [];
  for (const runs of exact) {
    const group = groups.find(([first]) => isNear(first, runs[0]));
    if (!group) groups.push(runs);
    else for (const run of runs) group.push(run);
  }
  return groups;
}
