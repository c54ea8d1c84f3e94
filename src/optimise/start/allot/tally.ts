// How often runs use each value of each switch, and how far that is from what a design should have.

import { countsOf, sum } from "../../../base/points.js";
import type { Choice } from "../../../problem/branches/branches.js";
import type { PlacedSwitch } from "../../../problem/branches/structure.js";
import { weightsOf } from "../../../problem/branches/tree.js";
import { unevenness } from "../../uses.js";

/** What there is to share out. */
export interface SwitchValues {
  switches: readonly PlacedSwitch[];
  /** For each switch, the values that feasible rows have, without its blank; none if it is not to be allotted. */
  values: number[][];
  /** Whether some row may have both of these values. */
  allows(k: number, value: number, other: number, itsValue: number): boolean;
}

/** A fault in an earlier tier outweighs any in later ones. */
const TIER = { outerMissing: 0, missing: 1, pairShutOut: 2, uneven: 3 };
/** At each depth of nesting, unevenness in these kinds comes in this order. */
const RANK = { activity: 0, level: 0, number: 1, piece: 1, count: 2, presence: 3 };
const [RANKS, DEEPEST] = [4, 4];
/** The last tier has the balance of pairs. */
export const TIERS = TIER.uneven + RANKS * (DEEPEST + 1) + 1;

/** Pairs are counted among the first switches that have so many values together. */
const MOST_PAIRED_VALUES = 1500;
/** A pair that evenness could shut out gets a third of an equal share, given this many runs for each pair. */
const SHUT_OUT = { share: 1 / 3, runsPerPair: 1.5 };

interface Fault {
  tier: number;
  switches: number[];
  measure(): number;
  size: number;
}

/** How far the uses of ordered values lean to one side, so that fewer runs than values still span them. */
function lopsidedness(uses: readonly number[]): number {
  const mean = sum(uses) / uses.length;
  let [ahead, total] = [0, 0];
  for (const own of uses) {
    ahead += own - mean;
    total += ahead * ahead;
  }
  return total / uses.length;
}

export class Tally {
  readonly uses: Int32Array[];
  /** How far each tier is from its best. */
  readonly costs = new Float64Array(TIERS);
  /** The switches that are allotted. */
  readonly allotted: number[];
  /** How many new runs each branch has. */
  private readonly runs = new Map<string, number>();
  private readonly earlier: Map<string, number>;
  private readonly faults: Fault[] = [];
  private readonly faultsOf: Fault[][];
  private readonly stale = new Set<Fault>();
  private readonly paired: number[] = [];
  private readonly starts: number[] = [];
  private width = 0;
  private readonly pairs: Int32Array;

  constructor(
    private readonly supply: SwitchValues,
    existing: readonly Choice[],
    private readonly total: number,
  ) {
    const { switches, values } = supply;
    this.uses = switches.map(({ labels }) => new Int32Array(labels.length));
    this.allotted = [...switches.keys()].filter((k) => values[k].length > 0);
    for (const k of this.allotted) {
      if (values[k].length < 2 || this.width + switches[k].labels.length > MOST_PAIRED_VALUES) continue;
      this.paired.push(k);
      this.starts[k] = this.width;
      this.width += switches[k].labels.length;
    }
    this.pairs = new Int32Array(this.width * this.width);
    for (const k of this.allotted) this.addFaults(k);
    this.faultsOf = switches.map(() => []);
    for (const fault of this.faults) for (const k of fault.switches) this.faultsOf[k].push(fault);
    const nothing = new Int32Array(switches.length).fill(-1);
    for (const choice of existing) this.shift(nothing, choice);
    this.earlier = countsOf(existing.map(String));
    for (const fault of this.faults) this.stale.add(fault);
    this.refresh();
  }

  private addFaults(k: number): void {
    const { switches, values } = this.supply;
    const own = switches[k];
    const add = (tier: number, measure: () => number, involved = [k]) =>
      this.faults.push({ tier, switches: involved, measure, size: 0 });
    const uses = () => values[k].map((value) => this.uses[k][value]);
    const tier = TIER.uneven + RANKS * Math.min(own.depth, DEEPEST);

    // To show all values of a nested switch or a count, too few runs would have to give up everything else.
    const isOuter = own.depth === 0 && RANK[own.kind] < RANK.count;
    if (isOuter || 2 * values[k].length <= this.total)
      add(isOuter ? TIER.outerMissing : TIER.missing, () => uses().filter((count) => count === 0).length);
    if (own.kind === "count") {
      add(tier + RANK.count, () => sum(this.shortfalls(k).map((shortfall) => shortfall * shortfall)));
      const ingredients = this.ingredientsOf(k).filter((other) => values[other].length > 1);
      if (ingredients.length > 0)
        add(tier + RANK.presence, () => unevenness(ingredients.map((other) => this.uses[other][1])), ingredients);
    } else if (own.isEven && !own.counter) add(tier + RANK[own.kind], () => unevenness(uses()));
    if (own.kind === "number") add(TIERS - 1, () => lopsidedness(uses()));

    for (const other of own.numbers && this.starts[k] !== undefined ? own.links : []) {
      const floor = switches[other].numbers && this.starts[other] !== undefined && this.pairFloor(other, k);
      if (floor) add(TIER.pairShutOut, floor, [k, other]);
    }
  }

  /** If (a, x) is forbidden, even use would give only (a, y) and (b, x), and the two switches could not be told apart. */
  private pairFloor(k: number, other: number): (() => number) | undefined {
    const { values, allows } = this.supply;
    const size = values[k].length * values[other].length;
    if (size > 2 * this.total) return undefined;
    const pairs = values[k].flatMap((a) => values[other].filter((b) => allows(k, a, other, b)).map((b) => [a, b]));
    if (pairs.length === size || this.total < SHUT_OUT.runsPerPair * pairs.length) return undefined;
    const hasRivals = (pair: number[]) =>
      pair.every((value, side) => pairs.some((one) => one !== pair && one[side] === value));
    const cells = pairs.filter(hasRivals).map(([a, b]) => this.cellOf(k, a, other, b));
    const floor = Math.max(1, Math.floor((SHUT_OUT.share * this.total) / pairs.length));
    return () => sum(cells.map((cell) => Math.max(floor - this.pairs[cell], 0)));
  }

  ingredientsOf(k: number): number[] {
    return this.allotted.filter((other) => this.supply.switches[other].counter === this.supply.switches[k]);
  }

  /** For each of a switch's feasible values, how many runs it is short of its share if so many more come. */
  shortfalls(k: number, coming = 0): number[] {
    const { switches, values } = this.supply;
    const all = weightsOf(switches[k]);
    const [weights, uses] = [values[k].map((value) => all[value]), values[k].map((value) => this.uses[k][value])];
    const unit = (sum(uses) + coming) / sum(weights);
    return weights.map((weight, i) => unit * weight - uses[i]);
  }

  /** The switches with a fault in a tier before the last. */
  get troubled(): number[] {
    return this.faults.flatMap(({ tier, size, switches }) => (size > 0 && tier < TIERS - 1 ? switches : []));
  }

  runsIn(key: string): number {
    return this.runs.get(key) ?? 0;
  }

  private cellOf(k: number, value: number, other: number, itsValue: number): number {
    const [a, b] = [this.starts[k] + value, this.starts[other] + itsValue];
    return a < b ? a * this.width + b : b * this.width + a;
  }

  private count(choice: Choice, k: number, sign: number): void {
    const { switches } = this.supply;
    const value = choice[k];
    if (value < 0) return;
    this.uses[k][value] += sign;
    if (value === switches[k].blank || this.starts[k] === undefined) return;
    for (const other of this.paired) {
      if (other === k || choice[other] < 0 || choice[other] === switches[other].blank) continue;
      const cell = this.cellOf(k, value, other, choice[other]);
      // The number of pairs of runs that agree in both switches.
      this.costs[TIERS - 1] += sign > 0 ? this.pairs[cell]++ : -(--this.pairs[cell]);
    }
  }

  /** A copy without the values that other switches force. */
  private freePart(choice: Choice): Choice {
    const free = choice.slice();
    for (const k of this.allotted)
      for (const [other, value] of this.supply.switches[k].forcedBy) if (choice[other] === value) free[k] = -1;
    return free;
  }

  private shift(before: Choice, after: Choice): void {
    const [choice, to] = [this.freePart(before), this.freePart(after)];
    for (const k of this.allotted) {
      if (choice[k] === to[k]) continue;
      this.count(choice, k, -1);
      choice[k] = to[k];
      this.count(choice, k, 1);
      for (const fault of this.faultsOf[k]) this.stale.add(fault);
    }
  }

  private refresh(): void {
    for (const fault of this.stale) {
      const size = fault.measure();
      this.costs[fault.tier] += size - fault.size;
      fault.size = size;
    }
    this.stale.clear();
  }

  /** Runs change their branches. A run that is new comes from nowhere. */
  move(from: readonly (Run | undefined)[], to: readonly Run[]): void {
    for (const [i, { choice, key }] of to.entries()) {
      const before = from[i];
      this.shift(before?.choice ?? choice.map(() => -1), choice);
      // Runs that agree in every switch count once more, which favours branches that have none yet.
      if (before) {
        this.runs.set(before.key, this.runsIn(before.key) - 1);
        this.costs[TIERS - 1] -= this.runsIn(before.key) + (this.earlier.get(before.key) ?? 0);
      }
      this.costs[TIERS - 1] += this.runsIn(key) + (this.earlier.get(key) ?? 0);
      this.runs.set(key, this.runsIn(key) + 1);
    }
    this.refresh();
  }
}

export interface Run {
  choice: Choice;
  key: string;
}

export const runOf = (choice: Choice): Run => ({ choice, key: String(choice) });
