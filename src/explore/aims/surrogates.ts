// Models of the runs so far: of an output, and of what only a run can tell of its feasibility.
import type { Core } from "../../../bindings/core.js";
import { RuleKind } from "../../../bindings/records.js";
import { extremes, type Points } from "../../base/points.js";
import { logProbability } from "../../numeric/normal.js";
import type { OutputFormulas } from "../../problem/outputs.js";
import { type Effort, Learner } from "../../surrogate/learner.js";
import { type Model, withNoise } from "../../surrogate/model.js";
import { Predictor } from "../../surrogate/predictor.js";
import type { WarpKind } from "../../surrogate/warp.js";
import type { History, Site } from "../history.js";

/** Each run is chosen by these models, so they are kept sharp. */
const EFFORT: Effort = { growth: 1.07, steps: 15, restarts: 2 };

/** A smooth model of pass and fail is far less sure of failure than the runs warrant, so its verdict counts so many times. */
const FAILURE_EMPHASIS = 4;

/** The logarithm of the chance that a run is allowed, from the deviations by which a model expects it to clear a limit. */
const LOG_CHANCES = {
  inequality: logProbability,
  equality: (_: Core, z: number) => (-z * z) / 2,
  failure: (core: Core, z: number) => logProbability(core, z < 0 ? FAILURE_EMPHASIS * z : z),
};
type LimitKind = keyof typeof LOG_CHANCES;

/** One quantity's model. `read` gives NaN for a run that does not tell of it. */
export class OnlineModel {
  private readonly learner: Learner;
  private fitted = "";

  constructor(
    private readonly history: History,
    warp: WarpKind,
    private readonly read: (site: Site) => number,
  ) {
    this.learner = new Learner(history.core, { axes: history.modelMetric.embeddedAxes, warp }, EFFORT);
  }

  /** Undefined until two of the sites have values that differ. `progress` grows with the study. */
  update(sites: readonly Site[], progress = sites.length): Model | undefined {
    const { history, learner, read } = this;
    const known = sites.filter((site) => Number.isFinite(read(site)));
    const values = Float64Array.from(known, read);
    const [low, high] = extremes(values);
    if (!(low < high)) return undefined;
    const key = known.map(({ index }) => index).join();
    if (key === this.fitted) return learner.model;
    this.fitted = key;
    return learner.update({ points: history.modelPlaces(known), values }, progress);
  }
}

/** For some points: the logarithm of the chance that a run meets every limit, and by how many deviations it clears each. */
export interface Odds {
  logChances: Float64Array;
  clearances: Float64Array[];
}

/** What only a run can tell: whether it meets the constraints on outputs, and whether it gives a result at all. */
export class FeasibilityModel {
  private readonly learners: { learner: OnlineModel; kind: LimitKind }[];
  private models: { model: Model; kind: LimitKind }[] = [];

  constructor(
    private readonly history: History,
    { rules }: OutputFormulas,
  ) {
    const failure = new OnlineModel(history, "none", ({ values }) => (values ? -1 : 1));
    this.learners = [
      { learner: failure, kind: "failure" },
      ...rules.map(({ kind }, k) => ({
        learner: new OnlineModel(history, "margin", ({ margins }) => margins?.[k] ?? NaN),
        kind: kind === RuleKind.Equality ? ("equality" as const) : ("inequality" as const),
      })),
    ];
  }

  get areKnown(): boolean {
    return this.models.length > 0;
  }

  /** The runs must have ended. */
  update(sites: readonly Site[], progress?: number): void {
    this.models = this.learners.flatMap(({ learner, kind }) => {
      const model = learner.update(sites, progress);
      return model ? [{ model, kind }] : [];
    });
  }

  /** It lasts as long as the current scope. */
  odds(): (places: Points) => Odds {
    const { core } = this.history;
    const { models } = this;
    const predictors = models.map(({ model }) => new Predictor(core, model));
    return (places) => {
      const logChances = new Float64Array(places.count);
      const clearances = models.map(({ model, kind }, k) => {
        const { means, deviations } = predictors[k].predict(places);
        const zero = -model.warp.origin / model.warp.unit;
        const scores = means.map((mean, i) => (zero - mean) / withNoise(model, deviations[i]));
        for (const [i, z] of scores.entries()) logChances[i] += LOG_CHANCES[kind](core, z);
        return scores;
      });
      return { logChances, clearances };
    };
  }
}
