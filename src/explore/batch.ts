// The runs of one call, of which some values may be settled beforehand: given by the user, or held within a block.
import { InputError, NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import type { Given } from "../base/option.js";
import { extremes, indicesWhere, type Points } from "../base/points.js";
import { Random } from "../base/random.js";
import { rowNames } from "../base/recorded.js";
import { counted, listed } from "../base/words.js";
import { readGiven } from "../design/given-values.js";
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

/** If the held values that the aim wishes for leave a block no room, so many others are tried, out of a sample of this size. */
const OTHERS = { tried: 12, sampled: 1000 };

export class Batch {
  private count = 0;
  /** The runs, if they are all part of the first design and have been planned together. */
  private planned?: Points;
  private readonly given?: ReturnType<typeof readGiven>;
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
    const isArranged = this.given !== undefined || this.blockOf.length > 0;
    const isWhole = isByHand && isGoalAim(planner.plan.aim) && planner.firstRunsLeft === this.n && this.n > 1;
    return choices.listed.size === 0 && (isWhole || (isArranged && planner.firstRunsLeft >= this.n));
  }

  /** The next run, unless none is left. The arguments are as for `Campaign.next`. */
  async next(ahead: number, recorded?: Row): Promise<Site | undefined> {
    const { job, campaign, given, n, options, blockOf } = this;
    const { compiled, choices, block = BLOCK } = campaign;
    const k = Math.min(this.count++, n - 1);
    if (this.count === 1 && this.isFirstDesign) {
      const request = { n, digits: choices.digits, ...(!given && { blocks: options.blocks, hold: options.hold }) };
      this.planned = await arrangedDesign(job, compiled, request, campaign.taken(), given);
    }
    const source = { ...given?.rows[k], ...(blockOf.length > 0 && { [block]: this.firstBlock + blockOf[k] }) };
    const planned = this.count <= n ? this.planned?.row(k) : undefined;
    if (planned) return campaign.add((await campaign.stillOpen(recorded, planned)) ?? planned, source);
    return campaign.next(ahead, (await this.sliceFor(k, ahead)) ?? { space: choices.space }, source, recorded);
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

  private async sliceFor(k: number, ahead: number): Promise<Slice | undefined> {
    const { campaign, given, held, blockOf } = this;
    if (given) {
      const which = `given ${rowNames(given.rows, [this.options.given?.length === 1 ? 0 : k])}`;
      return campaign.choices.givenSlice(given.axes, given.values.row(k), 1, campaign.taken(), which);
    }
    if (held.length > 0 && blockOf[k] !== blockOf[k - 1])
      this.heldSlice = await this.sliceToHold(blockOf.filter((block) => block === blockOf[k]).length, ahead);
    return this.heldSlice;
  }

  /** The held values of the run that the aim wishes for, or the nearest that leave room for a block of this size. */
  private async sliceToHold(size: number, ahead: number): Promise<Slice> {
    const { job, campaign, held } = this;
    const { choices, planner, compiled } = campaign;
    const whole = { space: choices.space };
    const wish = await planner.propose(ahead, whole);
    const pool = choices.space.anywhere(new Random(job.seed, 0), OTHERS.sampled);
    const others = pool.columns(held);
    const wished = single(wish?.point ?? pool.row(0)).columns(held).data;
    const nearest = others
      .firstOccurrences()
      .sort((a, b) => distance(others.row(a), wished) - distance(others.row(b), wished));
    // Each is about twice as far down the list as the one before.
    const tried = nearest
      .filter((_, k) => nearest.length <= OTHERS.tried || (k & (k + 1)) === 0)
      .map((i) => pool.row(i));
    for (const point of wish ? [wish.point, ...tried] : []) {
      const [{ values }] = await choices.printed(single(point), whole, () => pool.slice(0, 0));
      const found = await choices.slice(held, values, size, campaign.taken());
      if ("space" in found) return found;
    }
    const names = listed(held.map((axis) => compiled.declared[axis].name));
    throw new NotFoundError(
      `found no values of ${names} that leave room for ${counted(size, "different run")} in a block; \`hold\` fewer variables, or ask for fewer rows`,
    );
  }
}
