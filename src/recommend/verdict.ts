// The settings to use in one slice of the region, and what goes with the first.
import { NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { indicesUpTo, Points } from "../base/points.js";
import { counted } from "../base/words.js";
import { placeExisting } from "../design/given-rows.js";
import type { Analysis } from "../fit/fitted.js";
import { bestOf, single } from "../numeric/vectors.js";
import { rowOf, rowsOf } from "../problem/rows.js";
import type { Row } from "../problem/types.js";
import { type Choices, nearestPoints, type Setting, type Slice } from "../space/choices.js";
import type { Appraiser } from "./appraiser.js";
import { type Confirmation, confirmationOf } from "./confirmation.js";
import { type Prospect, SettingSearch, type Worth } from "./search.js";
import type { TriedRuns } from "./tried-runs.js";
import { type Profile, profilesThrough, type Surroundings } from "./window.js";

/** All that is known of the settings for one given row, or for none. All but `rows` and `front` concerns the first. */
export interface Verdict {
  /** With their predictions. */
  rows: Row[];
  front: Row[];
  profiles: Profile[];
  /** The run whose results were best as measured: its index, what it gave, and what a repeat of it is expected to. */
  bestRun?: { index: number; measured: Record<string, number>; predicted: Row };
  confirmation: Confirmation;
  /** The same for the setting that the latest runs repeat, if that is another. */
  givenUp?: Confirmation;
}

/** The settings of a front that are predicted, to describe and to draw it. */
const FRONT_SHOWN = 30;
/** Of a large table, only so many of the latest runs are starting points. */
const MOST_HINTS = 100;
/** Rounding may break a limit, so the best is taken of so many rounded settings nearby. */
const ROUNDINGS = 16;

export class Adviser {
  constructor(
    private readonly job: Job,
    private readonly analysis: Analysis,
    private readonly choices: Choices,
    private readonly appraiser: Appraiser,
    private readonly tried: TriedRuns,
    private readonly around: Surroundings,
  ) {}

  private pointsOf(runs: readonly number[]): Points {
    return nearestPoints(placeExisting(this.around.compiled, this.analysis.table.settings.take(runs)));
  }

  private valuesOf(settings: readonly Setting[]): Points {
    const rows = settings.map(({ values }) => values);
    return Points.of(this.around.compiled.declared.length, rows);
  }

  /** A prospect as it is printed, which differs from those that are chosen already. */
  private async printed(
    search: SettingSearch,
    slice: Slice,
    found: { prospect: Prospect; worth: Worth },
    chosen: Setting[],
  ) {
    const { choices, appraiser } = this;
    const point = single(found.prospect.point);
    const roundings = (count: number) =>
      choices.printed(point.take(new Int32Array(count)), slice, () => this.valuesOf(chosen));
    const [first] = await roundings(1);
    const exact = this.around.compiled.cube.values(point).data;
    if (
      choices.digits === undefined ||
      first.values.every((value, j) => !(Math.abs(value - exact[j]) > 1e-12 * Math.abs(value)))
    )
      return first;
    const all = await roundings(ROUNDINGS).catch((error) => {
      if (error instanceof NotFoundError) return [first];
      throw error;
    });
    const { scores } = search.scorerFor(found.worth)(this.valuesOf(all));
    const { appraisals } = appraiser.at(this.valuesOf(all));
    const likeliest = bestOf(all.length, (i) => appraisals[i].logChance, -Infinity);
    return all[bestOf(all.length, (i) => scores[i], -Infinity)] ?? all[likeliest];
  }

  /** The compromise, then trade-offs, and once there are no more of those, alternatives. */
  private async settingsIn(slice: Slice, search: SettingSearch, n: number): Promise<Setting[]> {
    const { appraiser, tried, choices } = this;
    const best = (await search.best(search.worth)) as Prospect;
    const latest = tried.latestRepeats().filter((run) => tried.isSound(run));
    const prospect =
      (await search.asGoodAs(best, this.pointsOf(latest.slice(1, 2)), tried.needed, true)) ??
      (await search.asGoodAs(best, this.pointsOf(tried.repeated().slice(-MOST_HINTS)), tried.needed, false)) ??
      best;
    const chosen = [await this.printed(search, slice, { prospect, worth: search.worth }, [])];
    while (chosen.length < n) {
      const found =
        (await search.tradeOffApartFrom(appraiser.at(this.valuesOf(chosen)).appraisals)) ??
        (await search.alternativeTo(this.valuesOf(chosen), choices.listed.size > 0));
      if (!found) break;
      chosen.push(await this.printed(search, slice, found, chosen));
    }
    if (chosen.length < n)
      this.job.warn(
        `only ${counted(chosen.length, "setting")} of the ${n} asked for could be found that are as likely to meet the limits`,
      );
    return chosen;
  }

  /** The rows gain the other keys of `given`. */
  async verdictIn(slice: Slice, n: number, given?: object): Promise<Verdict> {
    const { job, analysis, appraiser, tried, around } = this;
    const { compiled, predictions } = around;
    const { declared, cube } = compiled;
    const all = indicesUpTo(analysis.table.rows.length);
    const search = await SettingSearch.open(job, appraiser, slice.space, this.pointsOf(all.slice(-MOST_HINTS)));
    const settings = await this.settingsIn(slice, search, n);
    const rows = settings.map(({ values, source }) => {
      const row = rowOf(declared, values);
      const [predicted] = predictions.at([row], true);
      return { ...predicted, ...given, ...source, ...predicted };
    });
    const [{ values }] = settings;
    const onFront = search.frontOf(FRONT_SHOWN).map(({ point }) => point);
    const predictedAt = (some: Points) => predictions.at(rowsOf(declared, some), true);
    const index = await this.bestRunAmong(slice.values ? tried.runsAt(values, slice.space.pinned) : all);
    const bestRun = index !== undefined && {
      index,
      measured: tried.meanOf([index]).outputs,
      predicted: predictedAt(analysis.table.settings.take([index]))[0],
    };
    const confirmationAt = (setting: Float64Array) =>
      confirmationOf(job.core, analysis.fitted, tried, appraiser.goals, setting);
    const [latest] = slice.values ? [] : tried.latestRepeats();
    const isGivenUp = latest !== undefined && !tried.runsAt(values).includes(latest);
    return {
      rows,
      front: predictedAt(cube.values(Points.of(cube.dimension, onFront))),
      profiles: await profilesThrough(around, values),
      ...(bestRun && { bestRun }),
      confirmation: confirmationAt(values),
      ...(isGivenUp && { givenUp: confirmationAt(analysis.table.settings.row(latest)) }),
    };
  }

  /** A run outside the region cannot be the best. One that is only off the steps can. */
  private async bestRunAmong(runs: readonly number[]): Promise<number | undefined> {
    const { smooth } = this.around;
    const { rows, settings } = this.analysis.table;
    const [own, values] = [runs.map((run) => rows[run]), settings.take(runs)];
    const { violations } = await smooth.inspect(own, values, await smooth.check(values));
    const inside = runs.filter((_, k) => !violations.some(({ index }) => index === k));
    return this.tried.bestAmong(inside, this.appraiser.goals);
  }
}
