// The search for a D- or I-optimal design: annealing among the main levels and corners, and then among finer choices.
import { NEAR_CHOICES } from "../../../bindings/records.js";
import { sum } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { geometric, Pace } from "../pace.js";
import type { Task } from "../task.js";
import { sweepBlocks } from "./block-moves.js";
import { Exchange, type Experiment } from "./exchange.js";
import type { Draft, Menu, Menus } from "./menu.js";
import { Polisher } from "./polish.js";

/** The heat falls between these, times the share of the runs that the model needs: from a random start, and from a good design. */
const HEATS = { first: [0.12, 0.025], again: [0.08, 0.005] };
/** Each start anneals for longer than the last, as long as the work allows. A sweep sees little of a long menu. */
const SWEEPS = { first: 30, firstIfLong: 150, growth: 1.5, again: 200, betweenRefreshes: 12, mostQuenching: 30 };
/** A search ends early once so many starts have reached the best loss. */
const AGREEING = 5;
/** Losses that differ by less are the same. */
const ALIKE = 1e-6;
/** The shares of the work: for the main levels, and for each later round. */
const SHARES = [0.7, 0.15, 0.15];
/** Values between the main levels and corners are harder to set and to explain, so they must gain this much efficiency. */
const WORTH_FINER = 0.002;
/** For the same reason, runs are drawn to landmarks and to each other from so far away. */
const TIDYING = [0.08, 0.02, 0.004];
/** At standard effort, for each entry of the model matrix. */
const WORK_PER_ENTRY = 3e5;
/** Even an unrefined design needs so much work. */
const LEAST_WORK = 5e6;

/** It ends with the sweeps or with the work. */
interface Annealing {
  sweeps: number;
  work: number;
  heats?: number[];
}

const better = (a: Draft, b: Draft): Draft => (b.loss < a.loss - ALIKE ? b : a);

export class OptimalSearch {
  private readonly random: Random;
  private readonly work: number;

  constructor(
    private readonly task: Task,
    private readonly experiment: Experiment,
    private readonly menus: Menus,
  ) {
    this.random = task.job.random.fork();
    const entries = experiment.copies.length * experiment.model.products.length;
    this.work = Math.max(Math.min((WORK_PER_ENTRY * entries) / task.standardWork, 1) * task.work, LEAST_WORK);
  }

  /** Anneals, and then takes gains until there are none. */
  private async settle(
    menu: Menu,
    start: Draft,
    { sweeps, work, heats = HEATS.first }: Annealing,
  ): Promise<Draft & { work: number }> {
    const { job, existing } = this.task;
    const { model, copies } = this.experiment;
    const scale = model.products.length / (sum(copies) + existing.points.count);
    return job.core.scopeAsync(async () => {
      const exchange = new Exchange(this.experiment, menu, start, this.random);
      const sweepAll = (heat: number) => exchange.sweep(heat) + sweepBlocks(exchange, heat);
      const pace = new Pace(job, { work: sweeps, evaluations: Infinity });
      for (let sweep = 1, progress = 0; sweeps > 0 && progress < 1; sweep++) {
        sweepAll(scale * geometric(job, heats, progress));
        if (sweep % SWEEPS.betweenRefreshes === 0) exchange.refresh();
        progress = Math.max(pace.progress(sweep), exchange.work / work);
        await job.pause();
      }
      // With any heat at all, a run is offered only some of its choices.
      const heat = exchange.fullSweepCost < work / 20 ? 0 : Number.MIN_VALUE;
      for (let sweep = 0, moves = 1; moves > 0 && sweep < SWEEPS.mostQuenching; sweep++) {
        exchange.refresh();
        moves = sweep > 1 && (job.outOfTime() || exchange.work > 2 * work) ? 0 : sweepAll(heat);
        await job.pause();
      }
      exchange.refresh();
      return { ...exchange.draft(), work: exchange.work };
    });
  }

  /** The best of `known`, where the first wins a tie, and of as many random starts as the work allows. */
  private async anneal(menu: Menu, known: readonly Draft[], blocks: readonly number[], work: number): Promise<Draft> {
    const { job } = this.task;
    const drafts: Draft[] = [];
    for (const draft of known) drafts.push(await this.settle(menu, draft, { sweeps: 0, work }));
    const first = menu.factors[0].slices[0].length > NEAR_CHOICES ? SWEEPS.firstIfLong : SWEEPS.first;
    for (let spent = 0, sweeps = first; drafts.length === 0 || !job.outOfTime(); sweeps *= SWEEPS.growth) {
      const start = this.menus.randomDraft(menu, blocks, this.random);
      const draft = await this.settle(menu, start, { sweeps, work: Math.min(work - spent, work / 2) });
      const { loss } = drafts.reduce(better, draft);
      drafts.push(draft);
      spent += draft.work;
      if (spent + draft.work / 2 > work || drafts.filter((own) => own.loss < loss + ALIKE).length >= AGREEING) break;
      await job.pause("refine", spent / work);
    }
    return drafts.reduce(better);
  }

  /** The best design at the main levels and corners. `known` are designs that are likely to be good. */
  plain(blocks: readonly number[], known: readonly Draft[]): Promise<Draft> {
    const main = this.menus.menu(false);
    return this.task.job.between(0, SHARES[0], () => this.anneal(main, known, blocks, SHARES[0] * this.work));
  }

  /** With finer values, if they gain enough. */
  async refined(plain: Draft): Promise<Draft> {
    const { task, experiment, menus, random, work } = this;
    const { job } = task;
    if (task.work === 0) return plain;

    const main = menus.menu(false);
    const polisher = new Polisher(task, experiment, menus, random);
    const care = Math.min(Math.sqrt(task.work / task.standardWork), 3);
    const isLinear = Math.max(...experiment.model.degrees) < 2;
    let best = better(plain, await polisher.polish(plain, main, care));
    for (let round = 1; round < SHARES.length && !job.outOfTime(); round++) {
      menus.add(best);
      // A model without powers has nothing to gain between the ends of a free range.
      const menu = menus.menu(!isLinear);
      const [from, to] = [round, round + 1].map((end) => sum(SHARES.slice(0, end)));
      const again = { sweeps: SWEEPS.again, work: SHARES[round] * work, heats: HEATS.again };
      const annealed = await job.between(from, to, () => this.settle(menu, best, again));
      best = better(better(best, annealed), await polisher.polish(annealed, menu, care));
    }
    const nearlyBest = best.loss + WORTH_FINER * experiment.model.products.length;
    const plainestFirst = [plain, best].flatMap((own) => [
      ...TIDYING.map((reach) => polisher.tidied(own, main, reach)),
      own,
    ]);
    return plainestFirst.find(({ loss }) => loss <= nearlyBest) ?? best;
  }
}
