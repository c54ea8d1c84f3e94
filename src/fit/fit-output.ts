// Fits one output, tests the fit, and gathers the findings.
import type { Core } from "../../bindings/core.js";
import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { extremes, indicesWhere, type Points, sum } from "../base/points.js";
import { Random } from "../base/random.js";
import { rowNames } from "../base/recorded.js";
import { grouped } from "../base/words.js";
import type { Results, RunTable } from "../results/runs.js";
import { sampleModels } from "../surrogate/estimate.js";
import type { Model } from "../surrogate/model.js";
import { type Observations, sitesOf } from "../surrogate/observations.js";
import { warping } from "../surrogate/warp.js";
import { accountOf, NO_ACCOUNT, varyingAxes } from "./account.js";
import { aliasedWithBlocks } from "./aliases.js";
import { type Findings, fewestRuns, qualityOf } from "./findings.js";
import { FEWEST_VALUES, observe } from "./observe.js";
import type { OutputModel } from "./output-model.js";
import type { Space } from "./surface.js";
import { rootMeanSquare, validate } from "./validate.js";
import { wordsFor } from "./words.js";

/** Nothing is known of a model's errors where it could not be tested, so its deviations are widened by this. */
const UNTESTED = 1.5;
/** A transformation is mentioned if it stretches one end of the results so many times as much as the other. */
const NOTICEABLE_SKEW = 2;

const middleOf = (values: ArrayLike<number>): number => Float64Array.from(values).sort()[values.length >> 1];
const meanOf = (values: ArrayLike<number>): number => sum(values) / values.length;

function transformationOf(models: readonly Model[]): Findings["transformation"] {
  const [lower, upper] = [0, 1].map((side) => middleOf(models.map(({ warp }) => warp.gains[side])));
  const { origin, unit } = models[0].warp;
  if (1 + lower > NOTICEABLE_SKEW * (1 + upper)) return { kind: "log", bound: origin - unit / lower };
  if (1 + upper > NOTICEABLE_SKEW * (1 + lower)) return { kind: "log", bound: origin + unit + unit / upper };
  return { kind: "none" };
}

/** The mean, over the models, of something on the warped scale, in the output's units near a typical result. */
const inUnits = (core: Core, models: readonly Model[], typical: number, of: (model: Model) => number): number =>
  meanOf(models.map((model) => (of(model) * model.warp.unit) / warping(core, model.warp).slope(typical)));

/** The error of the held-out predictions, and the share of the variance about `baseline` that they explain. */
function scoreOf({ values, sides }: Observations, predicted: Float64Array, baseline: number[], runs: number[]) {
  // A prediction that keeps to a bound is not wrong.
  const errorOf = (guesses: ArrayLike<number>) =>
    rootMeanSquare(
      Float64Array.from(runs, (at) =>
        (sides?.[at] ?? 0) * (guesses[at] - values[at]) > 0 ? 0 : guesses[at] - values[at],
      ),
      0,
    );
  const share = errorOf(predicted) / errorOf(baseline);
  return { error: errorOf(predicted), explained: Number.isFinite(share) ? 1 - share * share : 0 };
}

/** `points` are those of all the table's runs. */
export async function fitOutput(
  job: Job,
  space: Space,
  table: RunTable,
  points: Points,
  results: Results,
  declared?: [number, number],
): Promise<{ output: OutputModel; findings: Findings }> {
  const { core } = job;
  const { outcomes } = results;
  const variables = new Set(space.axes).size;
  const { observations, runs, settings, range, hasFloor } = observe(core, table, results, points, variables, declared);
  const { values, errors } = observations;
  const sites = sitesOf(observations);
  if (sites.runs.length > LIMITS.fittedRuns) {
    throw new InputError(
      `a fit takes at most ${grouped(LIMITS.fittedRuns)} different settings, and ${results.name} has results at ${grouped(sites.runs.length)}; "select" can choose well-spread ones`,
    );
  }

  const those = (state: string) => indicesWhere(outcomes.length, (i) => outcomes[i].state === state);
  const compared = (predicted: Float64Array): Findings["heldOut"] =>
    runs.map(({ index, at }) => {
      const { value, side } = outcomes[index];
      return { index, observed: value, predicted: predicted[at], ...(side !== 0 && { bound: side < 0 ? "<" : ">" }) };
    });
  const finish = (models: Model[], calibration: number, found: Partial<Findings>) => {
    const facts: Omit<Findings, "words"> = {
      runs: runs.length,
      failed: those("failed").length,
      pending: those("pending").length,
      quality: "too-few-runs",
      error: null,
      explained: null,
      noise: null,
      transformation: { kind: "none" },
      ...structuredClone(NO_ACCOUNT),
      heldOut: [],
      outliers: [],
      blocks: [],
      ...found,
    };
    const words = wordsFor(facts, {
      settings,
      variables,
      hasFloor,
      ingredients: [...space.mixtures.keys()].map((axis) => space.variables[axis].name),
      blockColumn: table.blocks?.column,
      rowName: (index) => rowNames(table.rows, [index]),
    });
    // Known errors are added to a prediction in the output's own units.
    const kept = errors ? models.map((model) => ({ ...model, noise: 0 })) : models;
    const output = {
      models: kept,
      range,
      calibration,
      error: errors ? middleOf(errors) || 0 : 0,
      failures: points.take(those("failed")),
    };
    return { output, findings: { ...facts, words } };
  };

  const exact = runs.filter(({ index }) => outcomes[index].side === 0).length;
  const [low, high] = extremes(values);
  const estimation = { axes: space.axes, warp: "skew" } as const;
  const { models, outliers } =
    exact > 0 ? sampleModels(core, observations, estimation, new Random(job.seed)) : { models: [], outliers: [] };
  if (
    low === high &&
    settings > 2 &&
    (exact === runs.length || (exact === 0 && new Set(observations.sides as number[]).size === 1))
  )
    return finish(models, 1, { quality: "constant", error: 0, noise: 0, heldOut: compared(values) });
  if (settings < fewestRuns(variables) || exact < FEWEST_VALUES || low === high) {
    const doubted = runs.some(({ at }) => outliers[at] > 0.5);
    return finish(models, low < high && !doubted ? UNTESTED : NaN, {});
  }
  await job.pause("fit", 0.6);

  const isOutlier = Array.from(outliers, (probability) => probability > 0.5);
  const { predicted, calibration } = validate(core, models, sites.runs, observations, isOutlier, range);
  await job.pause("fit", 0.8);
  const trusted = indicesWhere(values.length, (at) => !isOutlier[at]);
  const typical = middleOf(trusted.map((at) => values[at]));
  const noise = errors
    ? middleOf(errors)
    : inUnits(core, models, typical, (model) => Math.sqrt(model.noise * model.scale));

  const used = table.settings.take(runs.map(({ index }) => index));
  const baseline = Array<number>(values.length).fill(meanOf(trusted.map((at) => values[at])));
  const [blocks, withBlocks]: [Findings["blocks"], [string, string][]] = [[], []];
  if (table.blocks && sites.blocks.length > 1) {
    const { column, names, ofRun } = table.blocks;
    const labels = runs.map(({ index }) => ofRun[index]);
    for (const axis of aliasedWithBlocks(space, varyingAxes(space, used), used, labels))
      withBlocks.push([space.variables[axis].name, column]);
    for (const members of sites.blocks) {
      const own = members.flatMap((site) => sites.runs[site]);
      const label = observations.blocks?.[own[0]] ?? 0;
      const offset = inUnits(
        core,
        models,
        typical,
        (model) => model.block * sum(members.map((site) => model.weights[site])),
      );
      blocks.push({ block: names[label], runs: labels.filter((other) => other === label).length, offset });
      // What a variable shares with the blocks must not count as explained.
      const mean = meanOf(own.filter((at) => !isOutlier[at]).map((at) => values[at]));
      for (const at of own) baseline[at] = withBlocks.length > 0 ? mean : baseline[at] + offset;
    }
  }

  const { error, explained } = scoreOf(observations, predicted, baseline, trusted);
  const quality = qualityOf(explained);
  const output = { models, range, calibration, error: 0, failures: points };
  const evidence = {
    output,
    settings: used,
    standardError: error / Math.sqrt(settings),
    isPoor: quality === "poor",
    withBlocks,
  };
  return finish(models, calibration, {
    quality,
    error,
    explained,
    noise,
    transformation: transformationOf(models),
    ...accountOf(core, space, evidence, new Random(job.seed, 1)),
    heldOut: compared(predicted),
    outliers: runs.flatMap(({ index, at }) =>
      isOutlier[at] ? { index, observed: values[at], expected: predicted[at], probability: outliers[at] } : [],
    ),
    blocks,
  });
}
