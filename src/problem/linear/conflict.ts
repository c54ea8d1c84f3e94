import { ImpossibleError } from "../../base/errors.js";
import { listed, rounded } from "../../base/words.js";
import type { Formulas } from "../formulas.js";
import type { Variable } from "../variables.js";
import { formFinder, type LinearRow } from "./forms.js";
import { type Box, LinearProgram, scalesOf, valueAt } from "./lp.js";
import { propagateBounds } from "./propagate.js";

type Bound = { variable: number; side: "lower" | "upper" };
type Member = LinearRow | Bound;

const isRow = (member: Member): member is LinearRow => "limit" in member;

/** The search for a still smaller conflict gives up after this many feasibility tests. */
const MOST_TESTS = 3000;

function boxOf(members: readonly Member[], declared: Box): Box {
  const box = { lower: declared.lower.map(() => -Infinity), upper: declared.upper.map(() => Infinity) };
  for (const member of members)
    if (!isRow(member)) box[member.side][member.variable] = declared[member.side][member.variable];
  return box;
}

/**
 * A smallest set of rows and bounds that cannot all hold; of two such sets, the one with fewer rows.
 * The deletion filter (Chinneck and Dravnieks 1991) gives a set with nothing to spare. Any smaller one
 * lacks one of its members, so the search goes on with each of them left out in turn.
 */
function smallestConflict(rows: readonly LinearRow[], declared: Box): Member[] {
  const scales = scalesOf(rows, declared).map((scale) => scale || 1);
  let tests = 0;
  const conflicts = (members: readonly Member[]): boolean => {
    tests++;
    const [kept, box] = [members.filter(isRow), boxOf(members, declared)];
    return !propagateBounds(kept, box) || new LinearProgram(kept, box, scales).maximise().status === "infeasible";
  };
  const cost = (members: readonly Member[]) => members.length + members.filter(isRow).length / (rows.length + 1);

  const bounds = [...new Set(rows.flatMap((row) => [...row.coefficients.keys()]))]
    .sort((a, b) => a - b)
    .flatMap((variable) =>
      (["lower", "upper"] as const)
        .filter((side) => Number.isFinite(declared[side][variable]))
        .map((side) => ({ variable, side })),
    );
  let best: Member[] = [...rows, ...bounds];
  const queue = [{ members: best, spared: new Set<Member>() }];
  for (const { members, spared } of queue) {
    if (tests > MOST_TESTS) break;
    if (!conflicts(members)) continue;
    let conflict = members;
    // Dropping many at a time first keeps the number of tests near the size of the conflict.
    for (let stride = Math.ceil(members.length / 2); stride >= 1; stride = stride === 1 ? 0 : Math.ceil(stride / 2)) {
      for (let at = 0; at < conflict.length; ) {
        const rest = [...conflict.slice(0, at), ...conflict.slice(at + stride)];
        if (conflicts(rest)) conflict = rest;
        else at += stride;
      }
    }
    if (cost(conflict) < cost(best)) best = conflict;
    const kept = new Set(spared);
    for (const member of conflict.filter((candidate) => !spared.has(candidate))) {
      if (kept.size <= best.length)
        queue.push({ members: members.filter((other) => other !== member), spared: new Set(kept) });
      kept.add(member);
    }
  }
  return best;
}

/** For one row against bounds: how near its varying side can come to the constant one. */
function shortfall(row: LinearRow, box: Box, { graph }: Formulas, variables: readonly Variable[]): string {
  const formOf = formFinder(
    graph,
    variables.map(({ min, max, optional }) => (min === max && !optional ? min : undefined)),
  );
  const [left, right] = [formOf(row.comparison.left), formOf(row.comparison.right)];
  const constant = right?.coefficients.size === 0 ? right : left?.coefficients.size === 0 ? left : undefined;
  if (!constant || row.coefficients.size === 0) return "";
  const corner = box.lower.map((low, j) => (Number.isFinite(low) ? low : box.upper[j]));
  const excess = (valueAt(row, corner) - row.limit) * (constant === right ? 1 : -1);
  const reached = `${excess > 0 ? "at least" : "at most"} ${rounded(constant.constant + excess, 10)}`;
  return `; these make it ${reached}, where the limit is ${rounded(constant.constant, 10)}`;
}

/** The error for linear rows that leave no point in the box. */
export function emptyRegionError(
  rows: readonly LinearRow[],
  declared: Box,
  formulas: Formulas,
  variables: readonly Variable[],
): ImpossibleError {
  const members = smallestConflict(rows, declared);
  const guilty = members.filter(isRow);
  const labels = [...new Set(guilty.map(({ constraint }) => formulas.labels[constraint]))];
  const bounds = members.flatMap((member) =>
    isRow(member)
      ? []
      : [
          `${variables[member.variable].name} ${member.side === "lower" ? ">=" : "<="} ${declared[member.side][member.variable]}`,
        ],
  );
  const fail = labels.length === 1 ? "cannot hold" : "cannot hold together";
  const within = bounds.length > 0 ? ` with the bound${bounds.length > 1 ? "s" : ""} ${listed(bounds, "and", 30)}` : "";
  const detail = guilty.length === 1 ? shortfall(guilty[0], boxOf(members, declared), formulas, variables) : "";
  return new ImpossibleError(`the region is empty: ${listed(labels, "and", 30)} ${fail}${within}${detail}`);
}
