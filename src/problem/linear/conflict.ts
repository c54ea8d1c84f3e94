import { blaming, type Conflict, ImpossibleError } from "../../base/errors.js";
import { sum } from "../../base/points.js";
import { counted, listed, rounded } from "../../base/words.js";
import type { Side } from "../../numeric/certificates.js";
import type { LinearProgram } from "../../numeric/linear-program.js";
import type { Formulas } from "../formulas.js";
import { hull, type Variable } from "../variables.js";
import type { LinearRow } from "./forms.js";

/** The search for a still smaller conflict gives up after this many tests, or about a second's work. */
const [MOST_TESTS, MOST_WORK] = [3000, 3e8];
/** So many members make a message of a few lines. More constraints than can be quoted are named by their places. */
const NAMED = { quoted: 4, places: 24, bounds: 6 };

/**
 * A smallest set of rows and bounds that cannot all hold; of two such sets, the one with fewer rows. A basis gives a set
 * with nothing to spare (Gleeson and Ryan 1990). Any smaller one lacks one of its members, so the search goes on with
 * each of them left out in turn.
 */
export async function smallestConflict(program: LinearProgram, first: Side[]): Promise<Side[]> {
  const { system } = program;
  const whole = { lower: system.lower.slice(), upper: system.upper.slice() };
  const isRow = ({ quantity }: Side) => quantity >= system.variables;
  const keyOf = (member: Side) => 2 * member.quantity + Number(!isRow(member) && member.side === "upper");
  const cost = (members: Side[]) => members.length + members.filter(isRow).length / (system.rows.length + 1);
  const lastWork = program.work + MOST_WORK;
  let [best, tests] = [first, 0];
  const mayGoOn = () => tests < MOST_TESTS && program.work < lastWork;
  const conflictWithout = async (members: readonly Side[]): Promise<Side[] | undefined> => {
    tests++;
    system.lower.set(whole.lower);
    system.upper.set(whole.upper);
    for (const member of members) {
      if (isRow(member) || member.side === "lower") system.lower[member.quantity] = -Infinity;
      if (isRow(member) || member.side === "upper") system.upper[member.quantity] = Infinity;
    }
    const found = await program.feasibility();
    if (found.status !== "empty") return undefined;
    if (cost(found.conflict) < cost(best)) best = found.conflict;
    return found.conflict;
  };

  // Rows are what a user must read, so first they alone are thinned out (Chinneck and Dravnieks 1991).
  const rows = system.rows.map((_, i): Side => ({ quantity: system.variables + i, side: "upper" }));
  let kept = first;
  for (const { quantity } of first.filter(isRow)) {
    const others = new Set(kept.map((member) => member.quantity));
    if (others.delete(quantity) && mayGoOn())
      kept = (await conflictWithout(rows.filter((row) => !others.has(row.quantity)))) ?? kept;
  }

  const queue = [{ without: [] as Side[], spared: [] as number[] }];
  for (const { without, spared } of queue) {
    if (!mayGoOn()) break;
    const keys = [...spared];
    for (const member of (without.length > 0 ? await conflictWithout(without) : best) ?? []) {
      if (spared.includes(keyOf(member))) continue;
      if (keys.length <= best.length && queue.length < MOST_TESTS)
        queue.push({ without: [...without, member], spared: [...keys] });
      keys.push(keyOf(member));
    }
  }
  return best;
}

/** The value of a variable's bound. */
const boundOf = ({ quantity, side }: Side, variables: readonly Variable[]): number =>
  hull(variables[quantity])[side === "lower" ? 0 : 1];

/** For one row against bounds: how near its varying side can come to the constant one. */
function shortfall(row: LinearRow, bounds: Side[], variables: readonly Variable[]): string {
  const { coefficients, limit, constants } = row;
  const constant = constants[1] ?? constants[0];
  if (constant === undefined || coefficients.size === 0) return "";
  const value = sum(bounds.map((bound) => (coefficients.get(bound.quantity) ?? 0) * boundOf(bound, variables)));
  const excess = (value - limit) * (constants[1] === undefined ? -1 : 1);
  const reached = `${excess > 0 ? "at least" : "at most"} ${rounded(constant + excess, 10)}`;
  return `; these make it ${reached}, where the limit is ${rounded(constant, 10)}`;
}

/** The members of a conflict in the problem's own terms. */
export function conflictOf(members: Side[], rows: readonly LinearRow[], variables: readonly Variable[]): Conflict {
  const sorted = members.toSorted((a, b) => a.quantity - b.quantity);
  const count = variables.length;
  const bounds = sorted.filter(({ quantity }) => quantity < count);
  return {
    constraints: [...new Set(sorted.slice(bounds.length).map(({ quantity }) => rows[quantity - count].constraint))],
    bounds: bounds.map((bound) => ({
      variable: variables[bound.quantity].name,
      side: bound.side === "lower" ? "min" : "max",
      value: boundOf(bound, variables),
    })),
  };
}

/** The error for linear rows that leave no point within the bounds. */
export function emptyRegionError(
  members: Side[],
  rows: readonly LinearRow[],
  { labels, places, origin }: Formulas,
  variables: readonly Variable[],
): ImpossibleError {
  const conflict = conflictOf(members, rows, variables);
  const { length } = conflict.constraints;
  const isLong = length > NAMED.quoted;
  const names = conflict.constraints.map((constraint) => (isLong ? places : labels)[constraint]);
  const list = listed(names, "and", NAMED.places);
  const rules = isLong ? `${counted(length, "constraint")} (${list})` : list;
  const bounds = conflict.bounds.map(
    ({ variable, side, value }) => `${variable} ${side === "min" ? ">=" : "<="} ${value}`,
  );
  const fail = length > 1 ? "cannot hold together" : "cannot hold";
  const within =
    bounds.length > 0 ? ` with the bound${bounds.length > 1 ? "s" : ""} ${listed(bounds, "and", NAMED.bounds)}` : "";
  const guilty = members.filter(({ quantity }) => quantity >= variables.length);
  const limits = members.filter(({ quantity }) => quantity < variables.length);
  const detail = guilty.length === 1 ? shortfall(rows[guilty[0].quantity - variables.length], limits, variables) : "";
  const lines = origin.linesOf(conflict.constraints.map((constraint) => labels[constraint]));
  return blaming({ lines }, new ImpossibleError(`the region is empty: ${rules} ${fail}${within}${detail}`, conflict));
}
