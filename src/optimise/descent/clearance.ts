// In many variables, spreading each of them presses most runs against a cap on their total, and the design could then
// not tell what the total does. So all but a share of the runs keep some way inside each rule.

import { RuleKind } from "../../../bindings/records.js";
import { indicesUpTo, indicesWhere, Points } from "../../base/points.js";
import type { Evaluated, Rule } from "../../problem/region.js";

/** The share of the runs that may lie on one rule's boundary. */
const FREE_SHARE = 0.2;
/** The others' slacks are at least this share of those of as many uniform points. */
const DEPTH = 0.6;
/** The slacks' distribution is taken from so many points. */
const SAMPLED = 500;

export class Clearance {
  /** For each inequality, the reference points' slacks in rising order. */
  private readonly slacks = new Map<number, Float64Array>();

  constructor(rules: readonly Rule[], { margins }: Evaluated) {
    for (const k of indicesWhere(rules.length, (rule) => rules[rule].kind === RuleKind.Inequality)) {
      const slacks = margins
        .slice(0, SAMPLED)
        .column(k)
        .map((margin) => -margin);
      if (slacks.every(Number.isFinite)) this.slacks.set(k, slacks.sort());
    }
  }

  /** The runs' margins, each raised by the slack that its rank must have. */
  raised(margins: Points): Points {
    const { count, dimension } = margins;
    const raised = Points.copied(dimension, count, margins.data);
    for (const [k, slacks] of this.slacks) {
      const column = margins.column(k);
      const nearestFirst = indicesUpTo(count).sort((a, b) => column[b] - column[a]);
      for (let rank = Math.ceil(FREE_SHARE * count); rank < count; rank++) {
        const share = (rank / count - FREE_SHARE) / (1 - FREE_SHARE);
        raised.data[nearestFirst[rank] * dimension + k] += DEPTH * slacks[Math.floor(share * slacks.length)];
      }
    }
    return raised;
  }
}
