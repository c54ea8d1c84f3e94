// The aim `model`: runs are added by the criterion imse, as `design` adds them, but with the lengths that the results show.
import { extremes, type Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { bindCriterion, withObjective } from "../../criteria/bound.js";
import { ExpectedError, imse } from "../../criteria/imse.js";
import { workFor } from "../../design/plan.js";
import { logChanceOfResult } from "../../goals/failures.js";
import { outputsUsed } from "../../goals/goals.js";
import { Outlook, scenariosOf } from "../../goals/outlook.js";
import { nearestNeighbours } from "../../measure/distances.js";
import { domainOf } from "../../optimise/domain.js";
import { refine } from "../../optimise/refine.js";
import { greedyStart } from "../../optimise/start/greedy.js";
import type { Task } from "../../optimise/task.js";
import type { Slice } from "../../space/choices.js";
import { drawLengths } from "../../surrogate/expected-error/prior.js";
import { Lengths } from "../../surrogate/expected-error/process.js";
import { Learner } from "../../surrogate/learner.js";
import { inverseLengthsOf, type Model } from "../../surrogate/model.js";
import type { Site } from "../history.js";
import type { Aim, AimContext } from "./aim.js";
import { EFFORT, Learning } from "./learning.js";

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
  const { job, history, formulas, initial, choices } = context;
  const { core, space, sites } = history;
  const { compiled, modelMetric: metric } = space;
  const learners = formulas.names.map(() => new Learner(core, { axes: metric.embeddedAxes, warp: "skew" }, EFFORT));
  const limits = new Learning({ ...context, isByHand: false }, outputsUsed(compiled.blueprint.problem, formulas, []));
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

  /** Of the outputs whose results differ, in the coordinates that runs are planned in. */
  function modelsOf(runs: Site[]): Model[] {
    const points = metric.embed(history.gather("position", runs));
    return learners.flatMap((learner, k) => {
      const values = Float64Array.from(runs, (site) => site.values?.[k] ?? NaN);
      const [low, high] = extremes(values);
      return low < high ? learner.update({ points, values }) : [];
    });
  }

  /** The logarithm of the chance that a run at each point gives a result and meets the limits. Undefined if nothing is known against that. */
  async function logChancesAt(points: Points): Promise<Float64Array | undefined> {
    const knowledge = await limits.update(() => history.settled);
    if (!knowledge || (knowledge.failure.length === 0 && formulas.rules.length === 0)) return undefined;
    const settings = compiled.cube.values(points);
    return core.scope(() => {
      const outlook = new Outlook(core, formulas, [], knowledge, scenariosOf(knowledge, 1));
      const [[{ logChances }], success] = [outlook.at(settings), outlook.successAt(settings)];
      return logChances.map((logChance, i) => logChance + (success ? logChanceOfResult(core, success[i]) : 0));
    });
  }

  /** Each is kept by its chance. */
  function likelyAmong(logChances: Float64Array, least: number, random: Random): number[] {
    const odds = logChances.map((logChance) => logChance - core.log(1 - random.next()));
    const kept = Math.max(least, odds.filter((value) => value >= 0).length);
    return [...odds.keys()].sort((a, b) => odds[b] - odds[a]).slice(0, kept);
  }

  async function plan(wanted: number, models: Model[], random: Random, slice: Slice): Promise<Float64Array[]> {
    const logDensities = new Float64Array(sites.length).fill(NaN);
    const points = history.gather("point");
    const existing = {
      points,
      values: compiled.cube.values(points),
      positions: history.gather("position"),
      logDensities,
    };
    const count = Math.max(CANDIDATES.least, CANDIDATES.perRun * wanted);
    const whole = slice.values ? undefined : choices.sample;
    const complete = whole?.complete ?? slice.values !== undefined;
    const found = (whole?.found ?? (await compiled.evaluate(slice.space.anywhere(random, count)))).distinct(points);
    const n = Math.min(wanted, found.count);
    if (n === 0) return [];
    const logChances = await logChancesAt(found.points);
    const pool = logChances ? found.take(likelyAmong(logChances, 2 * n, random)) : found;
    const work = workFor("standard", n) / 2;
    const objective = (_: unknown, all: Points) => {
      // A reference point has the chance of the nearest point of the pool.
      const chanceOf = (known: Float64Array) =>
        Float64Array.from(nearestNeighbours(core, space.embed(found.points, metric), all, 1).indices, (i) => known[i]);
      const reference = logChances ? all.take(likelyAmong(chanceOf(logChances), LEAST_REFERENCE, random)) : all;
      return new ExpectedError(metric, reference, { drawn: (draws) => lengthsLike(models, draws) });
    };
    const task: Task = {
      job,
      compiled,
      metric,
      criterion: withObjective(bindCriterion(imse, compiled), objective),
      extent: choices.extent,
      domain: domainOf(job, compiled, { kind: complete ? "pool" : "region", pool, isComplete: complete }),
      existing,
      branches: complete ? compiled.branches.holding([]) : compiled.branches,
      evenAxes: [],
      work,
      standardWork: work,
      attempts: 1,
    };
    const chosen = await core.scopeAsync(async () => refine(task, await greedyStart(task, n)));
    const runs: Float64Array[] = [];
    // The criterion would send runs to the very ends of a distribution.
    for (let i = 0; i < n; i++) {
      const near = complete
        ? chosen.points.slice(i)
        : await space.near(chosen.points.row(i), chosen.points.slice(i, i + 1));
      if (near.count > 0) runs.push(near.row(0));
    }
    return runs;
  }

  return {
    choosesFirst: true,
    async propose(random, ahead, slice) {
      const { settled } = history;
      const isFirst = sites.length < initial;
      while (planned.length > 0 && !history.isNew(planned[0])) planned.shift();
      if (planned.length === 0 || slice.values || (!isFirst && settled.length > REPLANNING * basis)) {
        const results = settled.filter(({ values }) => values);
        const isInformed = !isFirst && results.length >= LEAST_RESULTS * space.dimension + 3;
        basis = settled.length;
        // The next run may have another slice.
        const wanted = slice.values ? 1 : isFirst ? initial - sites.length : ahead;
        planned = await plan(wanted, isInformed ? modelsOf(results) : [], random, slice);
      }
      return planned.length > 0 ? { point: planned[0] } : undefined;
    },
  };
}
