// In many variables, spreading each of them presses most runs against a cap on their total, and the design could then
// not tell what the total does. So all but a share of the runs keep some way inside each rule.

import { RuleKind } from "../../../bindings/records.js";
import { indicesUpTo, indicesWhere, type Points } from "../../base/points.js";
import type { Evaluated, Rule } from "../../problem/region.js";

/** The share of the runs that may lie on one rule's boundary. */
const FREE_SHARE = 0.2;
/** The others' slacks are at least this share of those of as many uniform points. */
const DEPTH = 0.6;
/** The slacks' distribution is taken from so many points. */
const SAMPLED = 500;

/** Gives the runs' margins, each raised by the slack that its rank must have. `weight` scales that. */
export function clearance(rules: readonly Rule[], reference: Evaluated, weight = 1): (margins: Points) => Points {
  const sampled = reference.margins.slice(0, SAMPLED).map((margin) => -margin);
  /** For each inequality, the reference points' slacks in rising order. */
  const inequalities = indicesWhere(rules.length, (k) => rules[k].kind === RuleKind.Inequality)
    .map((k) => ({ k, slacks: sampled.column(k).sort() }))
    .filter(({ slacks }) => slacks.every(Number.isFinite));

  return (margins) => {
    const { count, dimension } = margins;
    const raised = margins.copy();
    for (const { k, slacks } of inequalities) {
      const column = margins.column(k);
      const nearestFirst = indicesUpTo(count).sort((a, b) => column[b] - column[a]);
      for (let rank = Math.ceil(FREE_SHARE * count); rank < count; rank++) {
        const share = (rank / count - FREE_SHARE) / (1 - FREE_SHARE);
        raised.data[nearestFirst[rank] * dimension + k] += weight * DEPTH * slacks[Math.floor(share * slacks.length)];
      }
    }
    return raised;
  };
}
