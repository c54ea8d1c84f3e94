// The models of a study so far: of the outputs that its goals and limits use, and of where runs fail.
import { extremes, indicesWhere, type Points } from "../../base/points.js";
import { Random } from "../../base/random.js";
import { rowNames } from "../../base/recorded.js";
import { rounded } from "../../base/words.js";
import { axesOf, coordinatesOf, embedding, ratiosOf } from "../../fit/coordinates.js";
import { observe } from "../../fit/observe.js";
import { NAMED_OUTLIER, sampleRobustly } from "../../fit/outliers.js";
import { failureModels } from "../../goals/failures.js";
import type { Knowledge } from "../../goals/outlook.js";
import { outputRange } from "../../problem/declared.js";
import type { Row } from "../../problem/types.js";
import { type Results, type RunTable, readRunTable } from "../../results/runs.js";
import { type Effort, Learner } from "../../surrogate/learner.js";
import { type Model, usualVariance } from "../../surrogate/model.js";
import type { Observations } from "../../surrogate/observations.js";
import { sampleModels } from "../../surrogate/posterior.js";
import type { Site } from "../history.js";
import type { AimContext } from "./aim.js";

/** Each run is chosen by these models, so they are kept sharp. */
export const EFFORT: Effort = { growth: 1.07, steps: 15, restarts: 2 };
/**
 * For runs that a person makes, models are sampled as `fit` samples them, with this share of its `effort`. An explorer that
 * goes on past so many `runs` is taken to be fed by a program, and follows the most probable model as a simulator's study does.
 */
const SAMPLING = { effort: 0.25, runs: 80 };
/** The points that show how far each variable ranges. */
const SPANNING = 600;

/** The model of a run that is compared with others of its block. */
const inItsBlock = (model: Model): Model => ({ ...model, scatter: usualVariance(model) });

/** The table of some runs, in the models' coordinates. */
interface PlacedRuns {
  table: RunTable;
  points: Points;
  axes: number[];
  ratios: number[];
}

export class Learning {
  /** By the output's name and the coordinates' axes. */
  private readonly learners = new Map<string, Learner>();
  private known?: { revision: number; knowledge?: Knowledge };
  private failure?: { key: string; size: number; models: Model[] };
  private region?: Points;

  /** `names` are the outputs to model. */
  constructor(
    private readonly context: AimContext,
    private readonly names: readonly string[],
  ) {}

  /** By the runs that `some` gives, if any has ended since the last call. Undefined until each output has a result. */
  async update(some: () => Site[]): Promise<Knowledge | undefined> {
    const { revision } = this.context.history;
    if (this.known?.revision !== revision) this.known = { revision, knowledge: await this.learn(some()) };
    return this.known.knowledge;
  }

  private async learn(sites: Site[]): Promise<Knowledge | undefined> {
    const { job, history, isByHand, block } = this.context;
    const { core, space } = history;
    const { compiled } = space;
    const rows = sites.map(({ row }) => row as Row);
    const table = core.scope(() => readRunTable(compiled, rows, this.names, block));
    const hasResult = ({ outcomes }: Results) => outcomes.some(({ state }) => state === "measured");
    if (rows.length === 0 || !table.results.every(hasResult)) return undefined;

    this.region ??= compiled.cube.values(space.anywhere(new Random(job.seed, 0), SPANNING));
    const coordinates = coordinatesOf(compiled.declared, this.region.concat(table.settings));
    if (coordinates.length === 0) return undefined;
    const embed = embedding(core, compiled.declared, coordinates);
    const axes = axesOf(compiled.declared, coordinates);
    const placed = { table, points: embed(table.settings), axes, ratios: ratiosOf(coordinates) };
    const isSampled = isByHand && (!this.known?.knowledge || rows.length <= SAMPLING.runs);
    const outputs: Knowledge["outputs"] = new Map();
    for (const results of table.results) {
      const declared = outputRange(compiled.blueprint.problem, results.name);
      const { models, range } = await (isSampled ? this.sampled : this.climbed).call(this, placed, results, declared);
      outputs.set(results.name, {
        models: models.map(inItsBlock),
        shares: models.map(() => 1),
        range,
        calibration: 1,
        error: 0,
      });
    }
    return { embed, outputs, failure: await this.failureAmong(sites, placed) };
  }

  /** In a long study, runs that succeed are taken in only now and then. */
  private async failureAmong(sites: Site[], { points, axes }: PlacedRuns): Promise<Model[]> {
    const { job, history } = this.context;
    const { settled } = history;
    const key = `${axes} ${settled.filter(({ values }) => !values).length}`;
    if (this.failure?.key === key && settled.length < EFFORT.growth * this.failure.size) return this.failure.models;
    const ended = indicesWhere(sites.length, (i) => sites[i].state !== "pending");
    const failed = ended.map((i) => !sites[i].values);
    this.failure = { key, size: settled.length, models: await failureModels(job, points.take(ended), failed, axes) };
    return this.failure.models;
  }

  private async sampled({ table, points, axes, ratios }: PlacedRuns, results: Results, declared?: [number, number]) {
    const { job } = this.context;
    const { observations, runs, range } = observe(job.core, table, results, points, new Set(axes).size, declared);
    const sampling = { axes, ratios, warp: "skew" as const, effort: SAMPLING.effort };
    const { models, outliers } = await sampleRobustly(job, observations, sampling);
    for (const { index, at } of runs.filter((run) => outliers[run.at] > NAMED_OUTLIER))
      job.warn(
        `check ${rowNames(table.rows, [index])}: its ${results.name} of ${rounded(observations.values[at], 12)} is far from what the other runs suggest, so it counts for little`,
      );
    return { models, range };
  }

  private async climbed(
    { table, points, axes }: PlacedRuns,
    { name, outcomes, errors }: Results,
    declared?: [number, number],
  ) {
    const { job } = this.context;
    const runs = indicesWhere(outcomes.length, (i) => outcomes[i].state === "measured");
    if (runs.some((i) => outcomes[i].side !== 0)) job.warn(BOUNDS_AS_VALUES);
    const { blocks } = table;
    const observations = {
      points: points.take(runs),
      values: Float64Array.from(runs, (i) => outcomes[i].value),
      errors: errors && runs.map((i) => errors[i]),
      blocks: blocks && runs.map((i) => blocks.ofRun[i]),
    };
    const [low, high] = extremes(observations.values);
    const models =
      low < high ? [this.followed(name, observations, axes)] : (await sampleModels(job, observations, { axes })).models;
    return { models, range: declared ?? ([-Infinity, Infinity] as [number, number]) };
  }

  /** The most probable model, from where the last one of that name was. */
  private followed(name: string, observations: Observations, axes: number[]): Model {
    const { core, sites } = this.context.history;
    const key = `${axes} ${name}`;
    const learner = this.learners.get(key) ?? new Learner(core, { axes, warp: "skew" }, EFFORT);
    this.learners.set(key, learner);
    return learner.update(observations, sites.filter(({ row }) => row).length);
  }
}

export const BOUNDS_AS_VALUES = "in choosing runs, a result that is only a bound counts as though it were at the bound";
