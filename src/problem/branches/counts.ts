// How many ingredients the linear rules leave room for. Propagation could show that only by trying every subset.
import { sum } from "../../base/points.js";
import type { LinearRow } from "../linear/forms.js";
import type { Variable } from "../variables.js";
import { canBePresent, type Range, readAs } from "./ranges.js";

/** A limit must be missed by this share of the largest sum before that counts as proof. */
const CLEARLY = 1e-9;

/** For each count from 0 up, whether every row can be met with so many of the members present, the lightest or the heaviest. */
export function possibleCounts(
  variables: readonly Variable[],
  ranges: readonly Range[],
  rows: readonly LinearRow[],
  members: readonly number[],
): boolean[] {
  const open = members.filter((axis) => (ranges[axis].absent || ranges[axis].inactive) && canBePresent(ranges[axis]));
  const others = members.filter((axis) => !open.includes(axis));
  const mayBeZero = (axis: number) => ranges[axis].low <= 0 && ranges[axis].high >= 0;
  const possible = Array.from({ length: members.length + 1 }, () => true);
  if (members.some(mayBeZero)) return possible;
  const always = others.filter((axis) => canBePresent(ranges[axis])).length;

  for (const { coefficients, limit, equality } of rows) {
    for (const sign of equality ? [1, -1] : [1]) {
      const least = (axis: number, ends: number[]) =>
        Math.min(...ends.map((end) => sign * (coefficients.get(axis) ?? 0) * end));
      const rest = [...coefficients.keys()].filter((axis) => !open.includes(axis));
      const base = rest.map((axis) => least(axis, readAs(variables[axis], ranges[axis])));
      const lightest = open.map((axis) => least(axis, [ranges[axis].low, ranges[axis].high])).sort((a, b) => a - b);
      const slack = CLEARLY * sum([limit, ...base, ...lightest].map(Math.abs));
      for (let count = 0, total = sum(base); count <= open.length; total += lightest[count++])
        if (total > sign * limit + slack) possible[always + count] = false;
    }
  }
  return possible;
}
