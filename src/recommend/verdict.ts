// The settings to use in one slice of the region, and what goes with the first.
import { NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { indicesUpTo, Points } from "../base/points.js";
import { counted } from "../base/words.js";
import { placeExisting } from "../design/given-rows.js";
import type { Analysis } from "../fit/fitted.js";
import { RowPredictor } from "../fit/predictions.js";
import { bestOf, single } from "../numeric/vectors.js";
import { rowOf, rowsOf } from "../problem/rows.js";
import type { Row } from "../problem/types.js";
import { type Choices, nearestPoints, type Setting, type Slice } from "../space/choices.js";
import type { Appraiser } from "./appraiser.js";
import { type Evidence, forMeanOf } from "./evidence.js";
import { type Option, SettingSearch, type Worth } from "./search.js";
import { type Leeway, type Profile, profilesThrough, type Surroundings } from "./window.js";

/** What goes with the first setting that is recommended. An index of a run is that among those given. */
export interface Advice {
  /** The setting's index among the rows. */
  row: number;
  /** How far each variable may move by itself while the limits probably still hold. Empty if there are no limits. */
  window: Record<string, Leeway>;
  /** The run whose results were best as measured, among those that met the limits. */
  bestRun: number | null;
  /** The runs at this setting so far, and how many it takes to confirm it. */
  repeats: number[];
  repeatsNeeded: number;
  /** There are enough of them, and their mean meets the limits. */
  isConfirmed: boolean;
}

/** All that is known of the settings for one given row, or for none. */
export interface Verdict {
  advice: Advice;
  /** With their predictions. */
  rows: Row[];
  front: Row[];
  profiles: Profile[];
  /** What the best run gave, and what a repeat of it is expected to. */
  bestRun?: { measured: Record<string, number>; predicted: Row };
  /** What the mean of the repeats that are needed is expected to be, and what that of those so far is. */
  expectedMean: Row;
  measuredMean?: Record<string, number>;
}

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
    private readonly evidence: Evidence,
    private readonly around: Surroundings,
  ) {}

  private pointsOf(runs: readonly number[]): Points {
    return nearestPoints(placeExisting(this.around.compiled, this.analysis.table.settings.take(runs)));
  }

  private valuesOf(settings: readonly Setting[]): Points {
    const rows = settings.map(({ values }) => values);
    return Points.of(this.around.compiled.declared.length, rows);
  }

  /** An option as it is printed, which differs from those that are chosen already. */
  private async printed(
    search: SettingSearch,
    slice: Slice,
    found: { option: Option; worth: Worth },
    chosen: Setting[],
  ) {
    const { choices, appraiser } = this;
    const point = single(found.option.point);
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
    const { appraiser, evidence, choices } = this;
    const best = (await search.best(search.worth)) as Option;
    const option = (await search.asGoodAs(best, this.pointsOf(evidence.repeated().slice(-MOST_HINTS)))) ?? best;
    const chosen = [await this.printed(search, slice, { option, worth: search.worth }, [])];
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
    const { job, analysis, appraiser, evidence, around } = this;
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
    const profiles = await profilesThrough(around, values);
    const best = evidence.bestOf(slice.values ? evidence.runsAt(values, slice.space.pinned) : all, appraiser.goals);
    const nearby = evidence.runsAt(values);
    const repeats = nearby.filter((run) => evidence.isSound(run));
    const mean = repeats.length > 0 ? evidence.meanOf(repeats) : undefined;
    const onFront = search.front.map(({ point }) => point);
    const predictedAt = (some: Points, by = predictions) => by.at(rowsOf(declared, some), true);
    return {
      advice: {
        row: 0,
        window: Object.fromEntries(
          predictions.hasProbability ? profiles.map(({ variable, leeway }) => [variable, leeway]) : [],
        ),
        bestRun: best ?? null,
        repeats,
        repeatsNeeded: evidence.needed,
        isConfirmed: repeats.length >= evidence.needed && mean?.isAllowed === true,
      },
      rows,
      front: predictedAt(cube.values(Points.of(cube.dimension, onFront))),
      profiles,
      bestRun:
        best === undefined
          ? undefined
          : {
              measured: evidence.meanOf([best]).outputs,
              predicted: predictedAt(analysis.table.settings.take([best]))[0],
            },
      expectedMean: predictedAt(
        single(values),
        new RowPredictor(job.core, forMeanOf(analysis.fitted, evidence.needed)),
      )[0],
      measuredMean: mean?.outputs,
    };
  }
}
