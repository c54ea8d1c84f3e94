// Fits one output, tests the fit, and gathers the findings.
import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { clamp, extremes, indicesWhere, middleOf, sum } from "../base/points.js";
import { Random } from "../base/random.js";
import { rowNames } from "../base/recorded.js";
import { grouped } from "../base/words.js";
import type { Results, RunTable } from "../results/runs.js";
import type { Model } from "../surrogate/model.js";
import { type Observations, sitesOf } from "../surrogate/observations.js";
import { type Posterior, sampleModels } from "../surrogate/posterior.js";
import { warping } from "../surrogate/warp.js";
import { accountOf, noAccount } from "./account.js";
import { type Baseline, blocksOf } from "./blocks.js";
import { type Findings, fewestRuns, qualityOf } from "./findings.js";
import { type Hedge, hedged } from "./hedge.js";
import { doubtOfNoise, noiseFactor } from "./known-noise.js";
import { FEWEST_VALUES, type Observed, observe } from "./observe.js";
import { NAMED_OUTLIER, sampleRobustly } from "./outliers.js";
import type { OutputModel } from "./output-model.js";
import type { Space } from "./surface.js";
import { missOf, rootMeanSquare, validate } from "./validate.js";
import { wordsFor } from "./words.js";

/** Nothing is known of a model's errors where it could not be tested, so its deviations are widened by this. */
const UNTESTED = 1.5;
/** A transformation is mentioned if it stretches one end of the results so many times as much as the other. */
const NOTICEABLE_SKEW = 2;

function transformationOf(models: readonly Model[]): Findings["transformation"] {
  const [lower, upper] = [0, 1].map((side) => middleOf(models.map(({ warp }) => warp.gains[side])));
  const { origin, unit } = models[0].warp;
  if (1 + lower > NOTICEABLE_SKEW * (1 + upper)) return { kind: "log", bound: origin - unit / lower };
  if (1 + upper > NOTICEABLE_SKEW * (1 + lower)) return { kind: "log", bound: origin + unit + unit / upper };
  return { kind: "none" };
}

/** The error of the held-out predictions of these runs, and the share of the variance about the baseline that they explain. */
function scoreOf(observations: Observations, predicted: Float64Array, { guesses, fitted }: Baseline, runs: number[]) {
  const errorOf = (all: ArrayLike<number>) =>
    rootMeanSquare(
      Float64Array.from(runs, (at) => missOf(observations, all[at], at)),
      0,
    );
  const share = errorOf(predicted) / errorOf(guesses);
  const explained = 1 - (share * share * (runs.length - fitted)) / (runs.length - 1);
  return { error: errorOf(predicted), explained: Number.isFinite(explained) ? explained : 0 };
}

interface Examined {
  found: Partial<Findings>;
  calibration: number;
  /** For each observation, from the others. Missing if the models could not be tested. */
  predicted?: Float64Array;
  noiseDoubt?: "more" | "less";
  hedge?: Hedge;
}

/** What can be said of an output that has enough runs to test its models. */
function examine(
  job: Job,
  space: Space,
  table: RunTable,
  observed: Observed,
  posterior: Posterior,
  runsAt: number[][],
): Examined {
  const [{ core }, { models, outliers }] = [job, posterior];
  const { observations, runs, range } = observed;
  const { values, errors } = observations;
  const isOutlier = Array.from(outliers, (probability) => probability > NAMED_OUTLIER);
  const { predicted, hedge, calibration, settingError } = validate(
    core,
    posterior,
    runsAt,
    observations,
    isOutlier,
    range,
  );
  const trusted = indicesWhere(values.length, (at) => !isOutlier[at]);
  const typical = middleOf(trusted.map((at) => values[at]));
  const inUnits = (of: (model: Model) => number) =>
    sum(models.map((model) => (of(model) * model.warp.unit) / warping(core, model.warp).slope(typical))) /
    models.length;

  const settings = table.settings.take(runs.map(({ index }) => index));
  const sampled = { ...observed, models, runsAt, trusted: new Set(trusted), inUnits };
  const { baseline, blocks, withBlocks } = blocksOf(space, table, settings, sampled);
  const { error, explained } = scoreOf(observations, predicted, baseline, trusted);
  const standardError = settingError / Math.sqrt(observed.settingCount);
  // Replicates count as far as their errors average out.
  const independent = clamp(
    (error / standardError) * (error / standardError) || 0,
    observed.settingCount,
    values.length,
  );
  const quality = qualityOf(explained, independent);
  const evidence = { output: { models, range }, settings, standardError, isPoor: quality === "poor", withBlocks };
  const found: Partial<Findings> = {
    quality,
    error,
    explained,
    noise: errors ? noiseFactor(models) * middleOf(errors) : inUnits((model) => Math.sqrt(model.noise * model.scale)),
    transformation: transformationOf(models),
    ...accountOf(core, space, evidence, new Random(job.seed, 1)),
    outliers: runs.flatMap(({ index, at }) =>
      isOutlier[at] ? { index, observed: values[at], expected: predicted[at], probability: outliers[at] } : [],
    ),
    blocks,
  };
  const noiseDoubt = doubtOfNoise(core, observed, models, space.axes, runsAt);
  return { found, predicted, calibration, noiseDoubt, hedge };
}

/** The models, and as much as the runs allow of what `examine` finds. */
async function learn(
  job: Job,
  space: Space,
  table: RunTable,
  { name, outcomes }: Results,
  observed: Observed,
): Promise<Examined & { models: Model[] }> {
  const { observations, runs, settingCount } = observed;
  const { values } = observations;
  const runsAt = sitesOf(observations).runs;
  if (runsAt.length > LIMITS.fittedRuns) {
    throw new InputError(
      `a fit takes at most ${grouped(LIMITS.fittedRuns)} different settings, and ${name} has results at ${grouped(runsAt.length)}; "select" can choose well-spread ones`,
    );
  }
  const sides = runs.map(({ index }) => outcomes[index].side);
  const exact = sides.filter((side) => side === 0).length;
  const [low, high] = extremes(values);
  const isTestable = settingCount >= fewestRuns(new Set(space.axes).size) && exact >= FEWEST_VALUES && low < high;
  if (exact === 0 && low < high) return { models: [], found: {}, calibration: NaN };
  // Outliers are sought only where they can be named.
  const sample = isTestable ? sampleRobustly : sampleModels;
  const posterior = await sample(job, observations, { axes: space.axes, ratios: space.ratios, warp: "skew" });
  const models = exact > 0 ? posterior.models : [];
  await job.pause("fit", 0.7);
  if (isTestable) return { models, ...examine(job, space, table, observed, posterior, runsAt) };
  if (low === high && settingCount > 2 && new Set(sides).size === 1)
    return { models, found: { quality: "constant", error: 0, noise: 0 }, predicted: values, calibration: 1 };
  return { models, found: {}, calibration: low < high ? UNTESTED : NaN };
}

/** `declared` is the output's range, if the problem gives one. */
export async function fitOutput(
  job: Job,
  space: Space,
  table: RunTable,
  results: Results,
  declared?: [number, number],
): Promise<{ output: OutputModel; findings: Findings }> {
  const { outcomes } = results;
  const [points, variables] = [space.embed(table.settings), new Set(space.axes).size];
  const observed = observe(job.core, table, results, points, variables, declared);
  const { observations, runs, settingCount, range, hasFloor } = observed;
  const { models, found, predicted, calibration, noiseDoubt, hedge } = await learn(
    job,
    space,
    table,
    results,
    observed,
  );

  const those = (state: string) => indicesWhere(outcomes.length, (i) => outcomes[i].state === state);
  const heldOut = runs.flatMap(({ index, at }): Findings["heldOut"] => {
    const { value, side } = outcomes[index];
    return predicted
      ? [{ index, observed: value, predicted: predicted[at], ...(side !== 0 && { bound: side < 0 ? "<" : ">" }) }]
      : [];
  });
  const facts: Omit<Findings, "words"> = {
    runs: runs.length,
    failed: those("failed").length,
    pending: those("pending").length,
    quality: "too-few-runs",
    error: null,
    explained: null,
    noise: null,
    transformation: { kind: "none" },
    ...noAccount(),
    heldOut,
    outliers: [],
    blocks: [],
    ...found,
  };
  const words = wordsFor(facts, {
    settings: settingCount,
    variables,
    hasFloor,
    noiseDoubt,
    hasRange: declared !== undefined,
    ingredients: [...space.mixtures.keys()].map((axis) => space.variables[axis].name),
    blockColumn: table.blocks?.column,
    rowName: (index) => rowNames(table.rows, [index]),
  });
  const error = noiseFactor(models) * (middleOf(observations.errors ?? []) ?? 0);
  return {
    output: {
      ...hedged(models, hedge),
      range,
      calibration,
      isTested: predicted !== undefined,
      error,
      failures: points.take(those("failed")),
    },
    findings: { ...facts, words },
  };
}
