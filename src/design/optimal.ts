// A design for a stated model: its terms in the region, what the options make of the experiment, and then the search.
import { groupedBy, indicesUpTo, indicesWhere, Points } from "../base/points.js";
import type { Random } from "../base/random.js";
import type { Optimality } from "../criteria/criterion.js";
import { inBlocks } from "../optimise/blocks/partition.js";
import { domainOf } from "../optimise/domain.js";
import { asExisting, type Existing } from "../optimise/existing.js";
import { Box } from "../optimise/optimal/box.js";
import { type Draft, Menus, type Pinning } from "../optimise/optimal/menu.js";
import { OptimalSearch } from "../optimise/optimal/search.js";
import { integralReference } from "../optimise/reference.js";
import type { Task } from "../optimise/task.js";
import type { Evaluated } from "../problem/region.js";
import { outerPoints } from "../regression/corners.js";
import { ruledAxes } from "../regression/factors.js";
import { informationOf, type Runs } from "../regression/information.js";
import { type LinearModel, modelOver } from "../regression/model.js";
import { powersOf, type TermPower } from "../regression/power.js";
import { covarianceOf } from "../regression/precision.js";
import { doubtsAbout, type Term } from "../regression/terms.js";
import type { Arranged } from "./arrange.js";
import { type Given, givenStart } from "./given-values.js";
import { type Layout, layOut } from "./layout.js";
import { namedVariables, type Plan, termsFor } from "./plan.js";
import { copiesIn, withCopies } from "./replicates.js";
import { type Pins, printedValues } from "./rounding.js";
import { checkEstimable, checkHeld, refuseTooFewRuns, warnOfLowPower } from "./stated-model.js";

/** The model that a design was made for. */
export interface ModelSummary {
  /** Its terms, besides the constant. The linear terms of a mixture are one. */
  terms: string[];
  /** Those that the region cannot tell from the others, and that were left out. */
  dropped: string[];
  /** Whether it is a definitive screening design, which no criterion chose. */
  isDefinitive: boolean;
  /** With `noise`. */
  power?: TermPower[];
}

/** The region's moments are taken as if for so many runs, which makes their errors too small to matter. */
const REFERENCE_RUNS = 125;

/** The model, and the task with some more of the region in its pool: a hasty search may have missed a branch that the model has. */
async function modelFor(task: Task, plan: Plan, terms: readonly Term[], ruled: readonly number[]) {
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

async function pinningFor(task: Task, held: readonly number[], given?: Given): Promise<Pinning> {
  if (!given) return { axes: held };
  const shape = task.domain.pool.take(given.rows.map(() => 0));
  const alone = { ...task, existing: asExisting(task.compiled, shape.first(0)) };
  return { axes: given.axes, given: (await givenStart(alone, given, shape, { mayRepeat: true })).start };
}

/** With new blocks, the existing runs keep their own, which come after. Those that have none share one, or one for each held setting. */
function earlierRuns(
  { request }: Plan,
  model: LinearModel,
  { values, blocks }: Existing,
  held: readonly number[],
): Runs {
  const own = held.length > 0 ? values.columns(held) : undefined;
  const groups = groupedBy(values.count, (i) => `${blocks?.[i]},${own?.row(i)}`);
  const numbers = Array<number>(values.count).fill(0);
  const count = request.blocks === undefined ? 1 : request.blocks + groups.size;
  for (const [k, runs] of [...groups.values()].entries())
    for (const run of count > 1 ? runs : []) numbers[run] = count - groups.size + k;
  return { rows: model.rowsAt(values), blocks: numbers, blocking: { count, isRandom: held.length > 0 } };
}

class OptimalDesign {
  constructor(
    private readonly task: Task,
    private readonly plan: Plan,
    private readonly model: LinearModel,
    private readonly ruled: readonly number[],
    private readonly held: readonly number[],
    private readonly given?: Given,
  ) {}

  /** There is one if the model's variables may be set freely, run by run, with nothing else to take into account. */
  private boxOf(menus: Menus): Box | undefined {
    const { task, plan, model, ruled, held, given } = this;
    const isFree = model.effects.every(({ axes }) => axes.every((axis) => !ruled.includes(axis)));
    const isAlone = !given && held.length === 0 && task.existing.points.count === 0 && !plan.request.replicates;
    return isFree && isAlone ? new Box(task.compiled.cube, model, menus, plan.request.blocks ?? 1) : undefined;
  }

  /** A definitive screening design, if one is asked for and fits. */
  private async screening(menus: Menus, blocks: readonly number[], random: Random): Promise<Draft | undefined> {
    const { task, plan } = this;
    if (plan.request.model !== "screening" || plan.asked) return undefined;
    const box = this.boxOf(menus);
    const least = box?.leastScreeningRuns;
    if (box && least && blocks.length >= least) {
      await menus.open(blocks.length, 1, random);
      return box.screening(menus.randomDraft(menus.menu(false), blocks, random));
    }
    const needs = least ? `${least} runs here` : "free numbers or pairs of levels, in one block and with no other runs";
    task.job.warn(
      `a definitive screening design needs ${needs}; this one is only the best for each variable and its square`,
    );
    return undefined;
  }

  /** Held values are rounded once for each block, and the rest of each run after them. */
  private async pinsOf(runs: Evaluated, blocks: readonly number[][]): Promise<Pins | undefined> {
    const { task, plan, given, held } = this;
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
    if (this.ruled.length === compiled.cube.dimension || job.evaluationsLeft < runs.count) return runs;
    const judged = await compiled.evaluate(runs.points);
    if (judged.feasible().count < judged.count) throw new Error("a variable that no rule touches broke a rule");
    return judged;
  }

  async arrange(
    optimality: Optimality,
    earlier: Runs,
    pinning: Pinning,
  ): Promise<Arranged & { isDefinitive: boolean }> {
    const { task, plan, model, ruled } = this;
    const { job, compiled } = task;
    const { n, replicates = 0, blocks: count } = plan.request;
    const groups = inBlocks(indicesUpTo(n - replicates), count ?? 1);
    const blocks = groups.flatMap((runs, block) => runs.map(() => block));
    const copies = copiesIn(groups, replicates);
    const random = job.random.fork();
    const menus = new Menus(task, model, ruled, pinning);
    const experiment = {
      ...{ core: job.core, cube: compiled.cube, model, optimality, copies },
      blocking: earlier.blocking,
      known: informationOf(job.core, earlier),
      isDistinct: plan.source === "table",
    };
    const screening = await this.screening(menus, blocks, random);
    const search = () =>
      new OptimalSearch(task, experiment, menus).run(
        blocks,
        (shape) => this.boxOf(menus)?.orthogonal(shape, random) ?? [],
      );
    const draft = screening ?? (await job.spending(Math.max(job.evaluationsLeft - 2 * n, 0), search));
    const made = withCopies(indicesUpTo(blocks.length), copies);
    const design = (await job.releasing(() => this.judged(draft))).take(made);
    const members = groups.map((_, block) => indicesWhere(n, (run) => draft.blocks[made[run]] === block));
    const pins = await job.releasing(() => this.pinsOf(design, members));
    return { design, pins, blocks: count ? members : undefined, isDefinitive: Boolean(screening) };
  }
}

export async function optimalRuns(
  first: Task,
  plan: Plan,
  optimality: Optimality,
  given?: Given,
): Promise<Layout & { model: ModelSummary }> {
  const { job, compiled, domain, existing } = first;
  const { cube } = compiled;
  const terms = termsFor(compiled, plan);
  for (const doubt of doubtsAbout(terms, namedVariables(compiled, plan))) job.warn(doubt);
  const ruled = ruledAxes(compiled, domain.kind === "pool");
  const held = indicesWhere(cube.dimension, (axis) => plan.request.hold?.includes(cube.variables[axis].name) === true);
  const pinning = await pinningFor(first, held, given);
  const { model, task } = await modelFor(first, plan, terms, ruled);
  const earlier = earlierRuns(plan, model, existing, held);
  const hint = plan.request.model === "quadratic" ? "; `model` screening needs far fewer runs" : "";
  refuseTooFewRuns(job, model, plan, earlier, ruled.length === 0 && cube.dimension > 4 ? hint : "");
  if (held.length > 0) checkHeld(job, model, held, earlier.blocking.count);

  const arranged = await new OptimalDesign(task, plan, model, ruled, held, given).arrange(optimality, earlier, pinning);
  const layout = await job.releasing(() => layOut(task, plan, arranged));
  const rows = model.rowsAt(layout.values ?? cube.values(layout.points));
  const blocks = indicesUpTo(rows.count).map((run) => (layout.blocks?.[run] ?? 1) - 1);
  const all = { ...earlier, rows: earlier.rows.concat(rows), blocks: [...earlier.blocks, ...blocks] };
  checkEstimable(job, model, plan, all);
  const summary: ModelSummary = {
    terms: model.effects.map(({ name }) => name),
    dropped: model.dropped,
    isDefinitive: arranged.isDefinitive,
  };
  const { noise } = plan.request;
  if (noise !== undefined) {
    const outer = model.rowsAt(
      cube.values(await outerPoints(job, compiled, model, ruled, domain.pool, domain.movable(ruled))),
    );
    summary.power = powersOf(job.core, model, all, { covariance: covarianceOf(job.core, all), outer, held, noise });
    warnOfLowPower(job, summary.power);
  }
  return { ...layout, model: summary };
}
