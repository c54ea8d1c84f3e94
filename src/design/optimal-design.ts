// What the options make of the search for a design for a stated model.

import { LIMITS } from "../base/limits.js";
import { indicesUpTo, indicesWhere, Points } from "../base/points.js";
import type { Random } from "../base/random.js";
import { listed } from "../base/words.js";
import type { Optimality } from "../criteria/criterion.js";
import { inBlocks } from "../optimise/blocks/partition.js";
import { domainOf } from "../optimise/domain.js";
import { Box } from "../optimise/optimal/box.js";
import { type Draft, Menus, type Pinning } from "../optimise/optimal/menu.js";
import { OptimalSearch } from "../optimise/optimal/search.js";
import { integralReference } from "../optimise/reference.js";
import type { Task } from "../optimise/task.js";
import type { Evaluated } from "../problem/region.js";
import { informationOf } from "../regression/information.js";
import { type LinearModel, modelOver } from "../regression/model.js";
import { isScreening, type Term, withProducts } from "../regression/terms.js";
import type { Arranged } from "./arrange.js";
import type { Given } from "./given-values.js";
import type { Blocks } from "./model-runs.js";
import { namedVariables, type Plan } from "./plan.js";
import { copiesIn, withCopies } from "./replicates.js";
import { type Pins, printedValues } from "./rounding.js";

/** The share of the work for a start that is free of aliases. */
const UNALIASED_WORK = 0.25;
/** The region's moments are taken as if for so many runs, which makes their errors too small to matter. */
const REFERENCE_RUNS = 125;

/** The model, and the task with some more of the region in its pool: a hasty search may have missed a branch that the model has. */
export async function modelFor(task: Task, plan: Plan, terms: readonly Term[], ruled: readonly number[]) {
  const { job, compiled, domain } = task;
  const { pool } = domain;
  const isWhole = ruled.length === 0 || (domain.isListed && !compiled.region.hasDensity);
  const some = pool.points.take(indicesUpTo(REFERENCE_RUNS).map((i) => i % pool.count));
  const reference = isWhole ? pool : await integralReference({ ...task, work: task.standardWork }, some);
  const region = { ruled, reference: reference.points, outermost: pool.points.slice(0, isWhole ? 0 : pool.count) };
  const model = await modelOver(job, compiled, terms, region, namedVariables(compiled, plan));
  if (isWhole || domain.isListed) return { model, task };
  const wider = domainOf(job, compiled, { kind: "region", pool: pool.concat(reference), isComplete: false });
  return { model, task: { ...task, domain: wider } };
}

/** What is settled before the search. */
interface Setup {
  terms: readonly Term[];
  model: LinearModel;
  optimality: Optimality;
  ruled: readonly number[];
  /** The variables of `hold`. */
  held: readonly number[];
  blocks: Blocks;
  pinning: Pinning;
  given?: Given;
  /** The blocks that the given rows name. */
  givenBlocks?: number[];
}

export class OptimalDesign {
  private readonly menus: Menus;
  /** The block that each run starts in, and how often it is made. */
  private readonly blocks: number[];
  private readonly copies: number[];

  constructor(
    private readonly task: Task,
    private readonly plan: Plan,
    private readonly setup: Setup,
    /** So many runs are made copies of others. It is all of the `replicates`, or none. */
    private readonly forced: number,
  ) {
    const { n, blocks = 1 } = plan.request;
    const groups = inBlocks(indicesUpTo(n - forced), blocks);
    this.blocks = setup.givenBlocks ?? groups.flatMap((runs, block) => runs.map(() => block));
    this.copies = copiesIn(groups, forced);
    this.menus = new Menus(task, setup.model, setup.ruled, setup.pinning);
  }

  /** There is one if the model's variables may be set freely, run by run, with nothing else to take into account. */
  private get box(): Box | undefined {
    const { task } = this;
    const { model, ruled, held, given, blocks } = this.setup;
    const isFree = model.effects.every(({ axes }) => axes.every((axis) => !ruled.includes(axis)));
    const isAlone = !given && held.length === 0 && task.existing.points.count === 0;
    return isFree && isAlone ? new Box(task.compiled.cube, model, this.menus, blocks.count) : undefined;
  }

  /** A definitive screening design, if one is asked for and fits. */
  private screening(random: Random): Draft | undefined {
    const { task, plan, menus, blocks, box } = this;
    if (!isScreening(plan.request.model)) return undefined;
    const { n, replicates = 0 } = plan.request;
    const least = (box?.leastScreeningRuns ?? NaN) + replicates;
    if (box && n >= least && !plan.asked) {
      const draft = box.screening(menus.randomDraft(menus.menu(false), blocks, random), replicates - this.forced);
      const uneven = box.offCentre(draft);
      if (uneven.length > 0)
        task.job.warn(
          `no value of ${listed(uneven, "or")} lies halfway between its ends, so the variables are only nearly clear of the squares and products`,
        );
      return draft;
    }
    const room = least ? `${least} runs here` : "free numbers or pairs of levels, in one block and with no other runs";
    const needs = plan.asked ? "no `criterion`" : room;
    task.job.warn(
      `a definitive screening design needs ${needs}; this one is only the best for each variable and its square`,
    );
    return undefined;
  }

  private searchFor(model: LinearModel, task = this.task): OptimalSearch {
    const { job, compiled, existing } = task;
    const { optimality, blocks, givenBlocks } = this.setup;
    const earlier = blocks.runsOf(model.rowsAt(existing.values));
    const experiment = {
      ...{ core: job.core, cube: compiled.cube, model, optimality, copies: this.copies },
      blocking: earlier.blocking,
      known: informationOf(job.core, earlier),
      isDistinct: this.plan.source === "table",
      keepsBlocks: givenBlocks !== undefined,
    };
    return new OptimalSearch(task, experiment, this.menus);
  }

  /**
   * In a box many designs are equally good, and some of them alias a variable with a product that the model leaves out. So
   * where there are runs enough, the search also starts from a design that can tell all products apart.
   */
  private async unaliased(): Promise<Draft[]> {
    const { task, plan, blocks } = this;
    const { terms, ruled } = this.setup;
    const wider = withProducts(terms);
    if (ruled.length > 0 || wider.length === terms.length) return [];
    const { coding } = this.setup.model;
    if (coding.sizeOf(wider) >= Math.min(blocks.length + task.existing.points.count, LIMITS.modelTerms)) return [];
    const { model } = await modelFor(task, plan, wider, ruled);
    return [await this.searchFor(model, { ...task, work: task.work * UNALIASED_WORK }).plain(blocks, [])];
  }

  private async search(random: Random): Promise<Draft> {
    const { menus, blocks } = this;
    await menus.open(blocks.length, this.setup.blocks.count, random);
    const screening = this.screening(random);
    if (screening) return { ...screening, isDefinitive: true };
    const orthogonal = this.box?.orthogonal(menus.randomDraft(menus.menu(false), blocks, random), random) ?? [];
    const search = this.searchFor(this.setup.model);
    return search.refined(await search.plain(blocks, [...orthogonal, ...(await this.unaliased())]));
  }

  /** Held values are rounded once for each block, and the rest of each run after them. */
  private async pinsOf(runs: Evaluated, blocks: readonly number[][]): Promise<Pins | undefined> {
    const { task, plan } = this;
    const { given, held } = this.setup;
    const { digits } = plan.request;
    if (held.length === 0 || digits === undefined) return given;
    const firsts = await printedValues({ ...task, mayRepeat: true }, runs.take(blocks.map(([run]) => run)), digits);
    const values = new Points(firsts.dimension, runs.count);
    for (const [block, own] of blocks.entries()) for (const run of own) values.row(run).set(firsts.row(block));
    return { axes: held, values };
  }

  /** The factors were chosen apart, so the rows are judged once more as a whole, if a cap allows. */
  private async judged({ runs }: Draft): Promise<Evaluated> {
    const { job, compiled } = this.task;
    if (this.setup.ruled.length === compiled.cube.dimension || job.evaluationsLeft < runs.count) return runs;
    const judged = await compiled.evaluate(runs.points);
    if (judged.feasible().count < judged.count) throw new Error("a variable that no rule touches broke a rule");
    return judged;
  }

  async arrange(): Promise<Arranged & Pick<Draft, "isDefinitive">> {
    const { job } = this.task;
    const { n, blocks: count } = this.plan.request;
    const draft = await job.spending(Math.max(job.evaluationsLeft - 2 * n, 0), () => this.search(job.random.fork()));
    const made = withCopies(indicesUpTo(this.copies.length), this.copies);
    const design = (await job.releasing(() => this.judged(draft))).take(made);
    const members = indicesUpTo(count ?? 1).map((block) => indicesWhere(n, (run) => draft.blocks[made[run]] === block));
    const pins = await job.releasing(() => this.pinsOf(design, members));
    return { design, pins, blocks: count ? members : undefined, isDefinitive: draft.isDefinitive };
  }
}
