// The aim `model`: runs are added by the criterion imse, as `design` adds them, but with the lengths that the results show.
import { extremes, type Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { bindCriterion, withObjective } from "../../criteria/bound.js";
import { ExpectedError, imse } from "../../criteria/imse.js";
import { workFor } from "../../design/plan.js";
import { domainOf } from "../../optimise/domain.js";
import { refine } from "../../optimise/refine.js";
import { greedyStart } from "../../optimise/start/greedy.js";
import type { Task } from "../../optimise/task.js";
import { drawLengths } from "../../surrogate/expected-error/prior.js";
import { Lengths } from "../../surrogate/expected-error/process.js";
import { inverseLengthsOf, type Model } from "../../surrogate/model.js";
import type { Aim, AimContext } from "./aim.js";
import { FeasibilityModel, OnlineModel } from "./surrogates.js";

/** The runs to come are planned together, and again whenever the results have grown by this factor. */
const REPLANNING = 1.3;
/**
 * Fitted lengths are not sure. Each draw moves their logarithms by this deviation, keeps every inverse length above a share of the
 * largest, and now and then comes from the prior instead. The error changes little around these values.
 */
const DOUBT = { deviation: 0.35, leastShare: 0.03, prior: 0.05 };
/** Fewer results than this for each dimension say less of the lengths than the prior does. */
const LEAST_RESULTS = 1.5;
/** Enough for the greedy start to choose from; refining does the rest. */
const CANDIDATES = { perRun: 5, least: 3000 };
/** Where constraints on outputs would leave fewer reference points than this, the likeliest are kept. */
const LEAST_REFERENCE = 100;

export function improveModel(context: AimContext): Aim {
  const { job, history, formulas, initial, extent, complete } = context;
  const { core, space, sites, modelMetric: metric } = history;
  const { compiled } = space;
  const outputModels = formulas.names.map(
    (_, k) => new OnlineModel(history, "skew", ({ values }) => values?.[k] ?? NaN),
  );
  const feasibility = new FeasibilityModel(history, formulas);
  let planned: Float64Array[] = [];
  /** The number of runs that had ended when those were planned. */
  let basis = 0;

  /** Near the lengths of one of the outputs. */
  function lengthsLike(models: Model[], random: Random): Lengths {
    if (models.length === 0 || random.next() < DOUBT.prior) return drawLengths(metric, random);
    const inverseLengths = inverseLengthsOf(random.pick(models));
    const least = DOUBT.leastShare * extremes(inverseLengths)[1];
    const factors = metric.axes.map(() => core.exp(DOUBT.deviation * random.normal(core)));
    const drawn = inverseLengths.map((own, column) => Math.max(own, least) * factors[metric.embeddedAxes[column]]);
    return new Lengths(core, drawn);
  }

  /** Each point is kept by the chance that a run there gives a result and meets the constraints on outputs. */
  function likelyAmong(places: Points, least: number, random: Random): number[] {
    const { logChances } = core.scope(() => feasibility.odds()(places));
    const odds = logChances.map((logChance) => logChance - core.log(1 - random.next()));
    const kept = Math.max(least, odds.filter((value) => value >= 0).length);
    return [...odds.keys()].sort((a, b) => odds[b] - odds[a]).slice(0, kept);
  }

  async function plan(wanted: number, models: Model[], random: Random): Promise<Float64Array[]> {
    const logDensities = new Float64Array(sites.length).fill(NaN);
    const points = history.gather("point");
    const existing = {
      points,
      values: compiled.cube.values(points),
      positions: history.gather("position"),
      logDensities,
    };
    const count = Math.max(CANDIDATES.least, CANDIDATES.perRun * wanted);
    const found = context.pool ?? (await compiled.evaluate(space.anywhere(random, count)));
    let pool = found.distinct(existing.points);
    const n = Math.min(wanted, pool.count);
    if (n === 0) return [];
    if (feasibility.areKnown) pool = pool.take(likelyAmong(space.embed(pool.points, metric), 2 * n, random));
    const work = workFor("standard", n) / 2;
    const objective = (_: unknown, all: Points) => {
      const reference = feasibility.areKnown ? all.take(likelyAmong(all, LEAST_REFERENCE, random)) : all;
      return new ExpectedError(metric, reference, (draws) => lengthsLike(models, draws));
    };
    const task: Task = {
      job,
      compiled,
      metric,
      criterion: withObjective(bindCriterion(imse, compiled), objective),
      extent,
      domain: domainOf(job, compiled, { kind: complete ? "pool" : "region", pool, isComplete: complete }),
      existing,
      branches: complete ? compiled.branches.holding([]) : compiled.branches,
      evenAxes: [],
      work,
      standardWork: work,
      attempts: 1,
    };
    const chosen = await core.scopeAsync(async () => refine(task, await greedyStart(task, n)));
    return Array.from({ length: n }, (_, i) => chosen.points.row(i));
  }

  return {
    choosesFirst: true,
    async propose(random, ahead) {
      const { settled } = history;
      const isFirst = sites.length < initial;
      while (planned.length > 0 && !history.isNew(planned[0])) planned.shift();
      if (planned.length === 0 || (!isFirst && settled.length > REPLANNING * basis)) {
        const results = settled.filter(({ values }) => values).length;
        const isInformed = !isFirst && results >= LEAST_RESULTS * space.dimension + 3;
        const models = isInformed ? outputModels.flatMap((model) => model.update(settled) ?? []) : [];
        feasibility.update(settled);
        basis = settled.length;
        planned = await plan(isFirst ? initial - sites.length : ahead, models, random);
      }
      return planned.length > 0 ? { point: planned[0] } : undefined;
    },
  };
}
