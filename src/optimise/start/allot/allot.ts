// Gives each run its branch: first one run after another, each wishing for the rarest values, and then by local search.
import type { Job } from "../../../base/job.js";
import { clamp } from "../../../base/points.js";
import type { Random } from "../../../base/random.js";
import { bestOf } from "../../../numeric/vectors.js";
import type { Choice } from "../../../problem/branches/branches.js";
import { type Run, runOf, type SwitchValues, Tally, TIERS } from "./tally.js";

/** Where the rows come from. */
export interface Supply extends SwitchValues {
  /** How many distinct rows a branch has, as far as is known. */
  capacity(run: Run): number;
  /** A branch with room that is much like the wish, and has its value of the switch `first` if that is given. */
  nearest(wish: Choice, hasRoom: (choice: Choice) => boolean, first?: number): Choice | undefined;
  /** The work of answering so far, in units of about 300 ns. */
  readonly work: number;
}

export interface AllotRequest {
  n: number;
  existing: readonly Choice[];
  /** An earlier allotment to mend, with as few changes as will do. */
  earlier?: readonly Choice[];
  /** The share of the usual work that the local search may take. */
  care: number;
}

/** Moves for each run and switch. Small designs are cheap to get right, and in large ones chance evens out pairs. */
const MOVES = { each: 150, least: 2000, most: 40_000 };
/** About a second. */
const MOST_SUPPLY_WORK = 3e6;
/** For this share of the moves, pairs do not count while another fault is left, so that the search can wander. */
const WANDERING = 0.3;
/** The rise in the cost of pairs that is accepted about one time in three, at the start. It falls to 0. */
const TEMPERATURE = 0.5;

class Allotter {
  readonly runs: Run[] = [];
  private readonly tally: Tally;
  /** For each switch, itself and those that are nested in it. */
  private readonly families: number[][];

  constructor(
    private readonly job: Job,
    private readonly supply: Supply,
    private readonly random: Random,
    { n, existing }: AllotRequest,
  ) {
    const { switches } = supply;
    this.tally = new Tally(supply, existing, n + existing.length);
    this.families = switches.map((own, k) => {
      const family = new Set([k]);
      for (const [other, { links, depth, counter }] of switches.entries())
        if (counter === own || (depth > own.depth && links.some((link) => family.has(link)))) family.add(other);
      return [...family];
    });
  }

  private readonly hasRoom = (choice: Choice): boolean => {
    const run = runOf(choice);
    return this.tally.runsIn(run.key) < this.supply.capacity(run);
  };

  private rarest(k: number): number {
    const { tally, supply, random } = this;
    const shortfalls = tally.shortfalls(k, 1);
    const urge = (i: number) => shortfalls[i] + 1e-3 * random.next();
    return supply.values[k][bestOf(shortfalls.length, urge, -Infinity)];
  }

  private wish(): Choice {
    const { tally, supply, random } = this;
    const wish = new Int32Array(supply.switches.length).fill(-1);
    for (const k of tally.allotted) wish[k] = this.rarest(k);
    for (const k of tally.allotted.filter((one) => supply.switches[one].kind === "count")) {
      const ranked = tally.ingredientsOf(k).map((other) => ({ other, uses: tally.uses[other][1] + random.next() }));
      for (const [rank, { other }] of ranked.sort((a, b) => a.uses - b.uses).entries())
        wish[other] = Number(rank < wish[k]);
    }
    return wish;
  }

  /** False if no branch has room. */
  add(earlier?: Choice): boolean {
    const wish = earlier ?? this.wish();
    const choice = this.hasRoom(wish) ? wish : this.supply.nearest(wish, this.hasRoom);
    if (!choice) return false;
    this.runs.push(runOf(choice));
    this.tally.move([undefined], this.runs.slice(-1));
    return true;
  }

  /** Makes the change if it is no worse, and the supply has the rows. */
  private attempt(indices: number[], choices: Choice[], slack: number): "made" | "worse" | "impossible" {
    const { tally, runs, supply } = this;
    const [from, to] = [indices.map((i) => runs[i]), choices.map(runOf)];
    const before = tally.costs.slice();
    tally.move(from, to);
    const tier = before.findIndex((cost, at) => Math.abs(tally.costs[at] - cost) > 1e-7);
    const isWorse = tier >= 0 && tally.costs[tier] - before[tier] > (tier === TIERS - 1 ? slack : 0);
    const isMade = !isWorse && to.every((run) => tally.runsIn(run.key) <= supply.capacity(run));
    if (!isMade) tally.move(to, from);
    else for (const [at, i] of indices.entries()) runs[i] = to[at];
    return isMade ? "made" : isWorse ? "worse" : "impossible";
  }

  /** One run takes another value: if `isAimed`, a run with a common value takes the rarest. */
  private change(k: number, isAimed: boolean, slack: number): void {
    const { runs, supply, tally, random } = this;
    const { counter, blank } = supply.switches[k];
    const value = counter ? 1 : isAimed ? this.rarest(k) : random.pick(supply.values[k]);
    const rivals = random.draws(runs.length, isAimed ? 1 + random.below(supply.values[k].length) : 1);
    const usesAt = (at: number) =>
      runs[rivals[at]].choice[k] === blank ? 0 : tally.uses[k][runs[rivals[at]].choice[k]];
    const i = rivals[bestOf(rivals.length, usesAt, -1)];
    if (runs[i].choice[k] === value) return;
    const wish = runs[i].choice.slice().fill(value, k, k + 1);
    const leaving = counter
      ? tally.allotted.filter((other) => supply.switches[other].counter === counter && runs[i].choice[other] === 1)
      : [];
    if (leaving.length > 0) wish[random.pick(leaving)] = 0;
    if (this.attempt([i], [wish], slack) !== "impossible") return;
    const repaired = supply.nearest(wish, this.hasRoom, k);
    if (repaired) this.attempt([i], [repaired], slack);
  }

  /** Two runs exchange their values of a switch, with all that is nested in it, or two ingredients. Every use stays as it is. */
  private exchange(k: number, slack: number): void {
    const { runs, supply, tally, random } = this;
    const [i, j] = [random.below(runs.length), random.below(runs.length)];
    const [a, b] = [runs[i].choice.slice(), runs[j].choice.slice()];
    if (a[k] === b[k]) return;
    const { counter } = supply.switches[k];
    const partners = tally.allotted.filter(
      (other) => counter && supply.switches[other].counter === counter && a[other] === b[k] && b[other] === a[k],
    );
    const swapped = new Set(
      [k, ...(partners.length > 0 ? [random.pick(partners)] : [])].flatMap((one) => this.families[one]),
    );
    for (const one of swapped) [a[one], b[one]] = [b[one], a[one]];
    this.attempt([i, j], [a, b], slack);
  }

  /** With `polishes`, pairs are balanced too. Otherwise only worse faults are mended. */
  async improve(polishes: boolean, care: number): Promise<void> {
    const { job, supply, tally, random, runs } = this;
    const open = tally.allotted.filter((k) => supply.values[k].length > 1);
    const moves = clamp(MOVES.each * runs.length * (open.length - 1), MOVES.least, care * MOVES.most);
    const start = supply.work;
    let troubled: number[] = [];
    for (let move = 0; open.length > 0; move++) {
      const progress = Math.max(move / moves, (supply.work - start) / (care * MOST_SUPPLY_WORK));
      if (move % 16 === 0) {
        troubled = tally.troubled;
        await job.pause();
        if (job.outOfTime() || (troubled.length === 0 && !polishes)) return;
      }
      if (progress >= 1) return;
      const mends = troubled.length > 0 && (!polishes || random.next() < (progress < WANDERING ? 0.8 : 0.2));
      const heat = polishes ? -TEMPERATURE * (1 - progress) * job.core.log(1 - random.next()) : -1;
      const slack = polishes && mends && progress < WANDERING ? Infinity : heat;
      if (mends) this.change(random.pick(random.next() < 0.8 ? troubled : open), random.next() < 0.6, slack);
      else if (random.next() < 0.2) this.change(random.pick(open), false, slack);
      else this.exchange(random.pick(open), slack);
    }
  }
}

/** A branch for each run; undefined if the supply has too few rows. */
export async function allot(
  job: Job,
  supply: Supply,
  random: Random,
  request: AllotRequest,
): Promise<Choice[] | undefined> {
  const { n, earlier } = request;
  const allotter = new Allotter(job, supply, random, request);
  for (let i = 0; i < n; i++) {
    if (!allotter.add(earlier?.[i])) return undefined;
    await job.pause();
  }
  await allotter.improve(!earlier, request.care);
  return allotter.runs.map(({ choice }) => choice);
}
