// The runs of one call, of which some values may be settled beforehand: given by the user, or held within a block.
import { InputError, NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import type { Given } from "../base/option.js";
import { extremes, indicesWhere, type Points } from "../base/points.js";
import { Random } from "../base/random.js";
import { rowNames } from "../base/recorded.js";
import { counted, listed } from "../base/words.js";
import { type Given as GivenRows, readGiven, runsAlike } from "../design/given-values.js";
import { refuseBlocks, refuseBlocksOf } from "../design/pairing.js";
import { planFor } from "../design/plan.js";
import { DESIGN_OPTIONS } from "../design/request.js";
import { isGoalAim } from "../goals/goals.js";
import { distance, single } from "../numeric/vectors.js";
import { blockSizes } from "../optimise/blocks/partition.js";
import type { Row } from "../problem/types.js";
import { BLOCK } from "../results/runs.js";
import type { Slice } from "../space/choices.js";
import type { Campaign } from "./campaign.js";
import { arrangedDesign } from "./first-design.js";
import type { Site } from "./history.js";

export const BATCH_OPTIONS = {
  /** The number of days, plates or batches. Each row gets a `block`, counted on from those of the earlier runs. */
  blocks: { ...DESIGN_OPTIONS.blocks, help: "days, plates or batches to share the runs among; adds the column block" },
  /** Variables that are hard to change. Each has one value in a block, which is chosen too. */
  hold: DESIGN_OPTIONS.hold,
  /** One run for each of these rows, with the variables that they have as they are. A single row may stand for all n runs. */
  given: {
    ...DESIGN_OPTIONS.given,
    help: "values that you cannot choose: a row for each run, or one for all; the other variables are chosen",
  },
};

export interface BatchOptions extends Given<typeof BATCH_OPTIONS> {}

/** The number of runs, which is by default one for each given row. */
export function sizeOf(n: number | undefined, given: unknown): number | undefined {
  if (!Array.isArray(given)) return n;
  if (given.length === 0) throw new InputError("`given` has no rows");
  if (n !== undefined && given.length > 1 && n !== given.length)
    throw new InputError(
      `\`given\` has ${counted(given.length, "row")}, each for one run, but \`n\` is ${n}; leave \`n\` out, or give one row for all`,
    );
  return n ?? given.length;
}

/** If the held values that the aim wishes for leave a block no room, others are tried out of a sample of this size. */
const SAMPLED = 1000;

/** The first dozen items, and then each twice as far down the list as the one before. */
const thinning = <T>(items: T[]): T[] => items.filter((_, k) => k < 12 || Number.isInteger(Math.log2(k)));

export class Batch {
  private count = 0;
  /** The runs, if they are all part of the first design and have been planned together. */
  private planned?: Points;
  private readonly given?: GivenRows;
  private readonly held: number[];
  /** Each run's block, from 0, and the number that the first is called by. */
  private readonly blockOf: number[];
  private readonly firstBlock: number;
  private heldSlice?: Slice;

  constructor(
    private readonly job: Job,
    private readonly campaign: Campaign,
    private readonly n: number,
    private readonly options: BatchOptions,
  ) {
    const { compiled, choices, planner, block = BLOCK } = campaign;
    const { blocks, hold, given } = options;
    const plan = planFor({ n, blocks, hold, given }, "search");
    refuseBlocks(plan, [...(given ?? []), ...Array.from(choices.listed.values(), ({ source }) => source ?? {})]);
    refuseBlocksOf(compiled, plan);
    this.given = given && readGiven(job, compiled, given.length === n ? given : Array(n).fill(given[0]));
    this.held = indicesWhere(compiled.declared.length, (axis) => hold?.includes(compiled.declared[axis].name) === true);
    this.blockOf = blocks === undefined ? [] : blockSizes(n, blocks).flatMap((size, k) => Array<number>(size).fill(k));
    const numbers = planner.history.sites.map((site) => Number(campaign.keysOf(site)[block]));
    this.firstBlock = Math.floor(Math.max(extremes(numbers)[1], 0)) + 1;
  }

  /** Whether `design` is to choose all the runs. It arranges them best, and runs that are made by hand are worth its time. */
  private get isFirstDesign(): boolean {
    const { planner, choices, isByHand } = this.campaign;
    if (choices.listed.size > 0 || planner.firstRunsLeft < this.n) return false;
    if (this.given || this.blockOf.length > 0) return true;
    return isByHand && isGoalAim(planner.plan.aim) && planner.firstRunsLeft === this.n && this.n > 1;
  }

  /** The next run, unless none is left. `recorded` is what an earlier start of the study chose at this step. */
  async next(ahead: number, recorded?: Row): Promise<Site | undefined> {
    const { campaign, given, n, blockOf } = this;
    const { block = BLOCK } = campaign;
    const k = Math.min(this.count++, n - 1);
    if (this.count === 1) await this.prepare();
    const source = { ...given?.rows[k], ...(blockOf.length > 0 && { [block]: this.firstBlock + blockOf[k] }) };
    const planned = this.count <= n ? this.planned?.row(k) : undefined;
    if (planned) return campaign.add((await this.reusable(recorded, planned)) ?? planned, source);
    const slice = await this.sliceFor(k, ahead);
    return slice && campaign.next(ahead, slice, source, await this.reusable(recorded, slice.values));
  }

  /** Whatever is wrong with the given rows is found before any run is chosen. */
  private async prepare(): Promise<void> {
    const { job, campaign, given, n, options } = this;
    const { compiled, choices } = campaign;
    if (this.isFirstDesign) {
      const request = { n, digits: choices.digits, ...(!given && { blocks: options.blocks, hold: options.hold }) };
      this.planned = await arrangedDesign(job, compiled, request, campaign.taken(), given);
    } else for (const runs of given ? runsAlike(given) : []) await this.givenSlice(runs);
  }

  /** The values of a recorded run, if it may still be chosen, and has the given or held values of `pins`. */
  private async reusable(recorded?: Row, pins?: Float64Array): Promise<Float64Array | undefined> {
    const values = await this.campaign.stillOpen(recorded);
    const pinned = this.given?.axes ?? this.held;
    if (!values || !pins || pinned.every((axis) => Object.is(values[axis] + 0, pins[axis] + 0))) return values;
    this.job.warn(
      "some of the journal's runs have other given or held values than are now called for, so they are passed over",
    );
    return undefined;
  }

  /** All the runs, for someone else to make. There are fewer only if no more exist. */
  async all(): Promise<Site[]> {
    const asked: Site[] = [];
    while (asked.length < this.n) {
      await this.job.pause("select", asked.length / this.n);
      const next = await this.next(this.n - asked.length);
      if (!next) break;
      asked.push(next);
    }
    return asked;
  }

  /** With room for these runs, whose given values are the same. */
  private givenSlice(runs: number[]): Promise<Slice> {
    const { axes, values, rows } = this.given as GivenRows;
    const which = `given ${rowNames(rows, this.options.given?.length === 1 ? [0] : runs)}`;
    return this.campaign.choices.givenSlice(axes, values.row(runs[0]), runs.length, this.campaign.taken(), which);
  }

  /** Undefined if a later block has no room. */
  private async sliceFor(k: number, ahead: number): Promise<Slice | undefined> {
    const { campaign, given, held, blockOf } = this;
    if (given) return this.givenSlice([k]);
    if (held.length === 0) return { space: campaign.choices.space };
    if (blockOf[k] === blockOf[k - 1]) return this.heldSlice;
    const size = blockOf.filter((block) => block === blockOf[k]).length;
    this.heldSlice = await this.sliceToHold(size, ahead);
    if (this.heldSlice || k > 0) return this.heldSlice;
    const names = listed(held.map((axis) => campaign.compiled.declared[axis].name));
    throw new NotFoundError(
      `found no values of ${names} that leave room for ${counted(size, "different run")} in a block; \`hold\` fewer variables, or ask for fewer rows`,
    );
  }

  /** The held values of the run that the aim wishes for, or the nearest that leave room for a block of this size. */
  private async sliceToHold(size: number, ahead: number): Promise<Slice | undefined> {
    const { job, campaign, held } = this;
    const { choices, planner } = campaign;
    const whole = { space: choices.space };
    const wish = await planner.propose(ahead, whole);
    const pool = choices.space.anywhere(new Random(job.seed, 0), SAMPLED);
    const others = pool.columns(held);
    const wished = single(wish?.point ?? pool.row(0)).columns(held).data;
    const nearest = others
      .firstOccurrences()
      .sort((a, b) => distance(others.row(a), wished) - distance(others.row(b), wished));
    const tried = thinning(nearest).map((i) => pool.row(i));
    for (const point of wish ? [wish.point, ...tried] : []) {
      const [{ values }] = await choices.printed(single(point), whole, () => pool.slice(0, 0));
      const found = await choices.slice(held, values, size, campaign.taken());
      if ("space" in found) return found;
    }
    return undefined;
  }
}
