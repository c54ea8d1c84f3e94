// Depth-first search for a branch, with propagation after each choice. No list of all combinations is ever made.
import { indicesWhere } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { Condition } from "../formula/conditions.js";
import type { Choice } from "./branches.js";
import type { Domain, Propagator } from "./propagator.js";
import type { PlacedSwitch } from "./structure.js";

/** A choice that propagation finds no fault with. It may still have no feasible row. */
export interface Leaf {
  choice: Choice;
  domain: Domain;
}

export interface Dive {
  /** The switches to decide, in this order. The first `demanded` must get their wish. */
  order: readonly number[];
  demanded?: number;
  /** The value to try first for each switch. Otherwise, and after that, values are tried in random order. */
  wish?: Choice;
  /** For each switch, the only values to try besides its blank. */
  values?: readonly number[][];
  /** Leaves that are refused count as dead ends. */
  accepts?: (choice: Choice) => boolean;
  /** How many dead ends it may meet. */
  patience: number;
}

/** What has been worked out from a domain: where steps lead, and each switch's open values. */
interface Known {
  steps: Map<Condition | string, Domain | undefined>;
  open: number[][];
}

/** So many steps are remembered, which is all of them in a small tree. */
const MOST_REMEMBERED = 5000;
/** A count's ingredients are first chosen all at once, so many times, which is much quicker than one by one. */
const SUBSETS_TRIED = 3;

/** How many runs each value of a switch should get, up to a factor. For a written count it is the number of ways to choose so many. */
export function weightsOf({ terms, labels, blank, isImplied }: PlacedSwitch): number[] {
  let ways = 1;
  return labels.map((_, value) => {
    if (terms && !isImplied && value > 0) ways *= (terms.length - value + 1) / value;
    return value === blank ? 0 : ways;
  });
}

export class Tree {
  private readonly known = new Map<Domain, Known>();
  private remembered = 0;
  private readonly chances: number[][];

  constructor(
    readonly propagator: Propagator,
    readonly root: Domain,
    readonly switches: readonly PlacedSwitch[],
  ) {
    this.chances = switches.map(weightsOf);
    this.known.set(root, { steps: new Map(), open: [] });
  }

  conditionsOf(choice: Choice): Condition[] {
    return this.switches.flatMap(({ conditions }, k) => conditions[choice[k]] ?? []);
  }

  /** Undefined if the choice is proved impossible. */
  domainOf(choice: Choice): Domain | undefined {
    return this.propagator.assume(this.root, this.conditionsOf(choice));
  }

  /** `key` stands for the conditions among all that are assumed from this domain. */
  private assume(domain: Domain, key: Condition | string, conditions: () => Condition[]): Domain | undefined {
    const steps = this.known.get(domain)?.steps;
    if (steps?.has(key)) return steps.get(key);
    const next = this.propagator.assume(domain, conditions());
    if (steps && this.remembered++ < MOST_REMEMBERED) {
      steps.set(key, next);
      if (next && !this.known.has(next)) this.known.set(next, { steps: new Map(), open: [] });
    }
    return next;
  }

  step(domain: Domain, condition: Condition): Domain | undefined {
    return this.assume(domain, condition, () => [condition]);
  }

  /** The values that are not ruled out at a glance. */
  openValues(domain: Domain, k: number): readonly number[] {
    const open = this.known.get(domain)?.open ?? [];
    open[k] ??= this.findOpenValues(domain, k);
    return open[k];
  }

  private findOpenValues(domain: Domain, k: number): number[] {
    const { conditions, kind, axis, blank, possible } = this.switches[k];
    if (kind !== "level")
      return indicesWhere(
        conditions.length,
        (value) => possible?.[value] !== false && this.propagator.truthOf(domain, conditions[value]) !== false,
      );
    const { values = [], inactive } = domain.ranges[axis];
    return inactive ? [...values, blank] : [...values];
  }

  private takeRandom(values: number[], k: number, random: Random): number {
    const weights = values.map((value) => this.chances[k][value] || 1);
    return values.splice(random.byWeight(weights), 1)[0];
  }

  /** Presences for the ingredients of a count whose value is decided: as wished, then more or fewer at random. */
  private subset(domain: Domain, block: number[], count: number, random: Random, wish?: Choice): number[] | undefined {
    const { propagator, switches } = this;
    const terms = switches[block[0]].counter?.terms ?? [];
    let lacking = count - terms.filter((term) => propagator.truthOf(domain, term)).length;
    const open = block.map((k) => this.openValues(domain, k));
    if (open.some((values) => values.length === 0)) return undefined;
    const values = open.map(([first]) => first);
    const shuffled = [...random.permutation(block.length)].filter((i) => open[i].includes(1) && open[i].length > 1);
    for (const i of shuffled.sort((a, b) => Number(wish?.[block[b]] === 1) - Number(wish?.[block[a]] === 1)))
      if (lacking-- > 0) values[i] = 1;
    return values;
  }

  /** A leaf; or "none" if there is proved to be none that is accepted; or "unknown" if patience ran out. */
  dive(
    random: Random,
    { order, demanded = 0, wish, values: menu, accepts, patience }: Dive,
  ): Leaf | "none" | "unknown" {
    const { switches } = this;
    const choice = new Int32Array(switches.length).fill(-1);
    let left = patience;

    const allAtOnce = (domain: Domain, at: number): Domain | undefined => {
      const { counter } = switches[order[at]];
      const count = counter ? choice[switches.indexOf(counter as PlacedSwitch)] : -1;
      if (count < 0 || (at > demanded && switches[order[at - 1]].counter === counter)) return undefined;
      const end = order.findIndex((k, i) => i > at && switches[k].counter !== counter);
      const block = order.slice(at, end < 0 ? order.length : end);
      for (let tries = 0; tries < SUBSETS_TRIED && left >= 0; tries++) {
        const values = this.subset(domain, block, count, random, tries === 0 ? wish : undefined);
        if (!values) break;
        const next = this.assume(domain, `${block} ${values}`, () =>
          block.map((k, i) => switches[k].conditions[values[i]]),
        );
        for (const [i, k] of block.entries()) choice[k] = values[i];
        const leaf = next && descend(next, at + block.length);
        if (leaf) return leaf;
      }
      for (const k of block) choice[k] = -1;
      return undefined;
    };

    const descend = (domain: Domain, at: number): Domain | undefined => {
      if (at === order.length) return !accepts || accepts(choice) ? domain : void left--;
      const quick = at >= demanded ? allAtOnce(domain, at) : undefined;
      if (quick) return quick;
      const k = order[at];
      const open = this.openValues(domain, k).filter((value) =>
        at < demanded ? value === wish?.[k] : !menu || value === switches[k].blank || menu[k].includes(value),
      );
      while (open.length > 0 && left >= 0) {
        const wished = open.indexOf(wish?.[k] ?? -1);
        choice[k] = wished >= 0 ? open.splice(wished, 1)[0] : this.takeRandom(open, k, random);
        const next = this.step(domain, switches[k].conditions[choice[k]]);
        const leaf = next ? descend(next, at + 1) : void left--;
        if (leaf) return leaf;
        // A count that takes all the patience is most likely impossible, and must not do so to every dive.
        if (left < 0 && switches[k].terms) this.chances[k][choice[k]] /= 4;
      }
      choice[k] = -1;
      return undefined;
    };

    const domain = descend(this.root, 0);
    return domain ? { choice, domain } : left >= 0 ? "none" : "unknown";
  }
}
