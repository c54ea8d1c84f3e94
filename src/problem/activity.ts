// `when`: the variables that exist only where a condition holds.
import type { Points } from "../base/points.js";
import { listed } from "../base/words.js";
import type { Condition, Logic } from "./formula/conditions.js";
import type { Graph } from "./formula/graph.js";
import { compute } from "./formula/program.js";
import type { Origin } from "./origin.js";
import type { Variable } from "./variables.js";

export interface When {
  axis: number;
  formula: string;
  condition: Condition;
}

/** Each variable's condition, after those of the variables that it tests. */
export class Activity {
  readonly whens: When[] = [];

  constructor(
    private readonly graph: Graph,
    private readonly logic: Logic,
    private readonly variables: readonly Variable[],
    given: readonly When[],
    private readonly origin: Origin,
  ) {
    const open = new Map(given.map((when) => [when.axis, when]));
    const place = (when: When, path: number[]): void => {
      if (path.includes(when.axis)) throw this.loopError([...path.slice(path.indexOf(when.axis)), when.axis]);
      for (const axis of this.tested(when)) {
        const earlier = open.get(axis);
        if (earlier) place(earlier, [...path, when.axis]);
      }
      if (open.delete(when.axis)) this.whens.push(when);
    };
    for (const when of given) place(when, []);
  }

  private loopError(loop: number[]): Error {
    const names = loop.map((axis) => this.variables[axis].name);
    const steps = names.slice(1).map((name, i) => `${names[i]} depends on ${loop.length > 2 ? name : "itself"}`);
    return this.origin.error(["variables", names[0], "when"], `conditions must not loop: ${listed(steps)}`);
  }

  tested({ condition }: When): number[] {
    return this.graph.variablesOf(this.logic.verdict(condition));
  }

  /** That each variable is active where its condition holds, and only there. */
  get demands(): { axis: number; condition: Condition; label: string; place: string }[] {
    const { logic, origin } = this;
    return this.whens.flatMap(({ axis, formula, condition }) => {
      const { name } = this.variables[axis];
      const path = ["variables", name, "when"];
      const [active, place, text] = [logic.isActive(axis), origin.name(path), origin.label(path, formula)];
      const either = (...parts: Condition[]): Condition => ({ type: "any", parts });
      return [
        { axis, place, condition: either(condition, logic.negation(active)), label: `${name} is empty unless ${text}` },
        { axis, place, condition: either(logic.negation(condition), active), label: `${name} has a value if ${text}` },
      ];
    });
  }

  private verdictsAt(values: Points): Points {
    const verdicts = this.whens.map(({ condition }) => this.logic.verdict(condition));
    return compute(this.graph, verdicts, values);
  }

  /** Whether just those variables of a row are active that should be. No other row may be shown to the user's code. */
  isSettledAt(row: Points): boolean {
    if (this.whens.length === 0) return true;
    const { data } = this.verdictsAt(row);
    return this.whens.every(({ axis }, k) => Number.isNaN(row.data[axis]) === (data[k] !== 1));
  }

  /** The rows with each variable made inactive whose condition fails, and each that lacks a value given `spare`'s. */
  settled(given: Points, spare: (row: number, axis: number) => number): Points {
    const values = given.copy();
    // Each pass settles at least one more level of nesting.
    for (let changed = this.whens.length > 0; changed; ) {
      changed = false;
      const verdicts = this.verdictsAt(values);
      for (let i = 0; i < values.count; i++) {
        const row = values.row(i);
        for (const [k, { axis }] of this.whens.entries()) {
          const holds = verdicts.row(i)[k] === 1;
          if (holds !== Number.isNaN(row[axis])) continue;
          const own = given.row(i)[axis];
          row[axis] = !holds ? NaN : Number.isNaN(own) ? spare(i, axis) : own;
          changed = true;
        }
      }
    }
    return values;
  }
}
