// The two places where branches come from: a list of those that have rows, and the search of a problem's tree.
import type { Random } from "../../../base/random.js";
import type { Choice } from "../../../problem/branches/branches.js";
import type { PlacedSwitch } from "../../../problem/branches/structure.js";
import { type BranchSampler, PATIENCE } from "../../../sample/branches/branches.js";
import type { Supply } from "./allot.js";
import { type Run, runOf } from "./tally.js";

/** So many branches with room are compared with a wish. */
const MOST_COMPARED = 300;
/** A dive that only repairs a move gives up after so many dead ends. */
const PATIENCE_OF_MOVES = 20;

export const choiceOfKey = (key: string): Choice => Int32Array.from(key.split(","), Number);

/** For each switch, the values that the choices have, without its blank. */
export function valuesAmong(switches: readonly PlacedSwitch[], choices: readonly Choice[]): number[][] {
  return switches.map(({ blank }, k) =>
    [...new Set(choices.map((choice) => choice[k]))]
      .filter((value) => value >= 0 && value !== blank)
      .sort((a, b) => a - b),
  );
}

/** Branches that are known to have rows. A switch that they leave undecided may have any of its `values`. */
export class ListedSupply implements Supply {
  work = 0;
  private readonly having = new Map<string, Choice[]>();

  constructor(
    readonly switches: readonly PlacedSwitch[],
    readonly values: number[][],
    private readonly choices: readonly Choice[],
    readonly capacity: (run: Run) => number,
    private readonly random: Random,
  ) {}

  private withValue(k: number, value: number): Choice[] {
    const key = `${k} ${value}`;
    const choices = this.having.get(key) ?? this.choices.filter((choice) => choice[k] === value || choice[k] < 0);
    this.having.set(key, choices);
    return choices;
  }

  readonly allows = (k: number, value: number, other: number, itsValue: number): boolean =>
    this.withValue(k, value).some((choice) => choice[other] === itsValue || choice[other] < 0);

  nearest(wish: Choice, hasRoom: (choice: Choice) => boolean, first?: number): Choice | undefined {
    const choices = first === undefined ? this.choices : this.withValue(first, wish[first]);
    const start = this.random.below(choices.length);
    let [best, least]: [Choice | undefined, number] = [undefined, Infinity];
    for (let i = 0; i < choices.length && !(i >= MOST_COMPARED && (best || first !== undefined)); i++) {
      const own = choices[(start + i) % choices.length];
      // Earlier switches matter more.
      let distance = 0;
      for (let k = 0; k < own.length; k++) if (own[k] >= 0 && own[k] !== wish[k]) distance += 1 + 1 / (k + 1);
      this.work += 1 + own.length / 20;
      const choice = distance < least && own.map((value, k) => (value < 0 ? wish[k] : value));
      if (choice && hasRoom(choice)) [best, least] = [choice, distance];
    }
    return best;
  }
}

/** Every branch that propagation finds no fault with, until it turns out to have too few rows. */
export class SearchedSupply implements Supply {
  readonly switches: readonly PlacedSwitch[];
  private readonly possible = new Map<string, boolean>();

  constructor(
    private readonly sampler: BranchSampler,
    readonly values: number[][],
    private readonly knownCapacity: (run: Run, ruled: Run) => number | undefined,
    private readonly random: Random,
  ) {
    this.switches = sampler.tree.switches;
  }

  get work(): number {
    return this.sampler.tree.propagator.work;
  }

  readonly allows = (k: number, value: number, other: number, itsValue: number): boolean => {
    const { tree } = this.sampler;
    const domain = tree.step(tree.root, this.switches[k].conditions[value]);
    return domain !== undefined && tree.openValues(domain, other).includes(itsValue);
  };

  private isPossible({ choice, key }: Run): boolean {
    const isPossible = this.possible.get(key) ?? this.sampler.tree.domainOf(choice) !== undefined;
    this.possible.set(key, isPossible);
    return isPossible && !this.sampler.isEmpty(choice);
  }

  capacity(run: Run): number {
    const ruled = runOf(this.sampler.ruledPart(run.choice));
    const isKnown = (value: number, k: number) => value === this.switches[k].blank || this.values[k].includes(value);
    return this.knownCapacity(run, ruled) ?? (run.choice.every(isKnown) && this.isPossible(ruled) ? Infinity : 0);
  }

  nearest(wish: Choice, hasRoom: (choice: Choice) => boolean, first?: number): Choice | undefined {
    const { sampler, switches, values } = this;
    const others = [...switches.keys()].filter((k) => k !== first);
    const leaf = sampler.tree.dive(this.random, {
      order: first === undefined ? others : [first, ...others],
      demanded: Number(first !== undefined),
      wish,
      values,
      accepts: (choice) => {
        this.possible.set(String(sampler.ruledPart(choice)), true);
        return hasRoom(choice);
      },
      patience: first === undefined ? PATIENCE : PATIENCE_OF_MOVES,
    });
    return typeof leaf === "string" ? undefined : leaf.choice;
  }
}
