// A branch is a choice of the switches. This tells which branch a row is in.

import { groupedBy, type Points } from "../../base/points.js";
import { single } from "../../numeric/vectors.js";
import type { UnitCube } from "../cube.js";
import { compute } from "../formula/program.js";
import { cellCount } from "../variables.js";
import { isSettled } from "./ranges.js";
import type { PlacedSwitch, Structure } from "./structure.js";

/** For each switch, the index of its value; −1 where that is not decided, or is none of its values. */
export type Choice = Int32Array;

const CHUNK = 8192;

function indexOf({ kind, numbers, blank }: PlacedSwitch, value: number): number {
  if (kind === "activity") return Number(!Number.isNaN(value));
  if (Number.isNaN(value)) return blank;
  if (kind === "level") return value;
  return numbers ? numbers.findIndex((own) => Math.abs(own - value) <= 1e-9 * Math.abs(own)) : Number(value !== 0);
}

export class Branches {
  /** The axes of the switches that are variables. A run that stays in its branch does not move along them. */
  readonly axes: number[];
  /** Whether a run can leave its branch even with those held, and with no variable coming or going. */
  readonly canDrift: boolean;
  private readonly groups = new WeakMap<Points, Map<string, number[]>>();
  private readonly pinned = new Map<string, number[]>();

  /** `held` lists the switches that tell branches apart here. */
  constructor(
    private readonly cube: UnitCube,
    readonly structure: Structure | undefined,
    readonly held: readonly number[] = [...(structure?.switches.keys() ?? [])],
  ) {
    const own = held.map((k) => this.switches[k]);
    this.axes = own.filter(({ numbers }) => numbers).map(({ axis }) => axis);
    const isOfIngredients = ({ terms = [] }: PlacedSwitch) =>
      terms.every(
        (term) => "left" in term && (cube.variables[term.left]?.optional || cube.variables[term.left]?.min > 0),
      );
    this.canDrift = own.some((one) => one.kind === "piece" || !isOfIngredients(one));
  }

  get switches(): readonly PlacedSwitch[] {
    return this.structure?.switches ?? [];
  }

  /** Whether a rule touches a switch, so that branches differ in their regions. */
  get areRuled(): boolean {
    return this.switches.some(({ group }) => group >= 0);
  }

  holding(held: readonly number[]): Branches {
    return new Branches(this.cube, this.structure, held);
  }

  choicesOfValues(values: Points): Choice[] {
    const { structure, switches, held } = this;
    const nodes = held.flatMap((k) => switches[k].node ?? []);
    const results =
      structure && nodes.length > 0 ? compute(structure.propagator.formulas.graph, nodes, values) : values;
    return Array.from({ length: values.count }, (_, i) => {
      const choice = new Int32Array(switches.length).fill(-1);
      let at = i * nodes.length;
      for (const k of held) {
        const own = switches[k];
        const value = own.axis < 0 ? results.data[at++] : indexOf(own, values.data[i * values.dimension + own.axis]);
        choice[k] = value >= 0 ? value : -1;
      }
      return choice;
    });
  }

  choicesOf(points: Points): Choice[] {
    return this.choicesOfValues(this.cube.values(points));
  }

  /** Equal for points in the same branch. */
  keysOf(points: Points): string[] {
    return this.held.length === 0
      ? Array(points.count).fill(this.switches.map(() => -1).join())
      : this.choicesOf(points).map(String);
  }

  /** The indices of the points in each branch. It is remembered, so the points must not change. */
  groupsOf(points: Points): ReadonlyMap<string, readonly number[]> {
    let keys: string[] = [];
    const keyOf = (i: number) => {
      if (i % CHUNK === 0) keys = this.keysOf(points.slice(i, i + CHUNK));
      return keys[i % CHUNK];
    };
    const groups = this.groups.get(points) ?? groupedBy(points.count, keyOf);
    this.groups.set(points, groups);
    return groups;
  }

  keyOf(point: Float64Array): string {
    return this.keysOf(single(point))[0];
  }

  /** The numeric axes that the point's branch holds at one value though other branches do not, as `on == 1 or x == 0` does. */
  pinnedAt(point: Float64Array): number[] {
    const { structure, cube, switches } = this;
    if (!structure?.root || !structure.isUneven) return [];
    const [choice] = this.choicesOf(single(point));
    const known = this.pinned.get(String(choice));
    if (known) return known;
    const conditions = switches.flatMap(({ conditions }, k) => conditions[choice[k]] ?? []);
    const ranges = structure.propagator.assume(structure.root, conditions)?.ranges ?? [];
    const pinned = ranges.flatMap((range, axis) =>
      isSettled(range) && range.low === range.high && cellCount(cube.variables[axis]) !== 1 && !this.axes.includes(axis)
        ? axis
        : [],
    );
    this.pinned.set(String(choice), pinned);
    return pinned;
  }
}
