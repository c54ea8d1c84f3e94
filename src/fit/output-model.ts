import type { Core } from "../../bindings/core.js";
import type { Job } from "../base/job.js";
import { extremes, indicesWhere, type Points, sum } from "../base/points.js";
import { Random } from "../base/random.js";
import type { Variable } from "../problem/variables.js";
import { fitModel, type Model, Predictor, predict, withNoise } from "../surrogate/model.js";
import { warping } from "../surrogate/warp.js";
import { type Findings, fewestRuns, qualityOf, wordsFor } from "./findings.js";
import { effectOf, importances } from "./sensitivity.js";
import { replicatesOf, rootMeanSquare, validate } from "./validate.js";

/** What the models of all outputs share. Points are in the coordinates of `Metric.embed`. */
export interface FitData {
  variables: readonly Variable[];
  axes: number[];
  runs: Points;
  /** A uniform sample of the region, and the variables' values there. */
  sample: Points;
  sampleValues: Points;
}

/** A prediction's deviation is read off its 95% interval, which a transformation makes lopsided. */
const INTERVAL = 1.96;

/** Nothing is known of a model's errors where it could not be tested, so its deviations are widened by this. */
const UNTESTED = 1.5;

/** The middle of what a new run would give, and its standard deviation, noise included. NaN where the runs cannot tell. */
export type OutputModel = (points: Points) => { values: Float64Array; deviations: Float64Array };

function averageOf(core: Core, models: readonly Model[], calibration: number): OutputModel {
  const predictBy = (model: Model, points: Points) => {
    const { invert } = warping(core, model.warp);
    const { means, deviations } = predict(core, model, points);
    const spreads = deviations.map((deviation, i) => {
      const reach = INTERVAL * calibration * withNoise(model, deviation);
      return (invert(means[i] + reach) - invert(means[i] - reach)) / (2 * INTERVAL);
    });
    return { values: means.map(invert), spreads };
  };
  return (points) => {
    const all = models.map((model) => predictBy(model, points));
    const [values, deviations] = [new Float64Array(points.count).fill(NaN), new Float64Array(points.count).fill(NaN)];
    for (let i = 0; i < points.count && all.length > 0; i++) {
      const each = Float64Array.from(all, (one) => one.values[i]);
      values[i] = sum(each) / each.length;
      const within = sum(all.map(({ spreads }) => spreads[i])) / all.length;
      const between = rootMeanSquare(each, values[i]);
      deviations[i] = Math.SQRT2 * rootMeanSquare(Float64Array.of(within, between), 0);
    }
    return { values, deviations };
  };
}

function sensitivitiesOf(job: Job, data: FitData, model: Model): Pick<Findings, "importances" | "effects"> {
  const { core } = job;
  const { variables, axes, sample, sampleValues } = data;
  const { invert } = warping(core, model.warp);
  return core.scope(() => {
    const predictor = new Predictor(core, model);
    // In units of the results' range, so that no square overflows or vanishes.
    const { unit } = model.warp;
    const surface = { sample, axes, predict: (at: Points) => predictor.means(at).map((mean) => invert(mean) / unit) };
    const shares = [...importances(surface, new Random(job.seed))]
      .filter(([axis]) => model.inverseLengths[axes.indexOf(axis)] > 0)
      .sort((a, b) => b[1] - a[1]);
    const curves = shares.map(([axis]) => {
      const [{ name, levels }, column] = [variables[axis], sampleValues.column(axis)];
      const { ends, effects } = effectOf(surface, axis, column);
      const values = ends.map((end) => levels?.[column[end]] ?? column[end]);
      return [name, { values, outputs: Array.from(effects, (effect) => unit * effect) }];
    });
    return {
      importances: Object.fromEntries(shares.map(([axis, share]) => [variables[axis].name, share])),
      effects: Object.fromEntries(curves),
    };
  });
}

/** `results` has one for each of the runs, or NaN. */
export async function fitOutput(job: Job, data: FitData, results: Float64Array) {
  const { core } = job;
  const { axes, runs } = data;
  const known = indicesWhere(runs.count, (i) => Number.isFinite(results[i]));
  // A run that is listed twice with the same result would pass for proof that there is no noise.
  const keys = known.map((i) => `${runs.row(i)} ${results[i]}`);
  const places = new Map([...new Set(keys)].map((key, place) => [key, place]));
  const kept = [...new Map(known.map((i, k) => [keys[k], i])).values()];
  const [points, values] = [runs.take(kept), Float64Array.from(kept, (i) => results[i])];
  const [settings, variables] = [replicatesOf(points).length, new Set(axes).size];
  const [low, high] = extremes(values);
  const findings: Omit<Findings, "words"> = {
    runs: known.length,
    failed: runs.count - known.length,
    quality: "too-few-runs",
    error: null,
    explained: null,
    noise: null,
    transformation: { kind: "none" },
    importances: {},
    effects: {},
    heldOut: [],
  };
  const compare = (predicted: Float64Array) =>
    known.map((index, k) => ({ index, observed: results[index], predicted: predicted[places.get(keys[k]) ?? 0] }));
  const finish = (models: Model[], calibration: number) => ({
    predictor: averageOf(core, models, calibration),
    findings: { ...findings, words: wordsFor(findings, settings, variables) },
  });

  if (low === high && settings > 2) {
    Object.assign(findings, { quality: "constant", error: 0, noise: 0, heldOut: compare(values) });
    return finish([fitModel(core, points, values)], 1);
  }
  if (settings < fewestRuns(variables))
    return finish(known.length > 0 ? [fitModel(core, points, values, { axes })] : [], low < high ? UNTESTED : NaN);

  const { models, predicted, calibration } = await validate(job, points, values, axes);
  const [model] = models;
  const { kind, shape, origin, unit } = model.warp;
  const mean = sum(values) / values.length;
  const error = rootMeanSquare(values, predicted);
  const share = error / rootMeanSquare(values, mean);
  const middle = values.toSorted()[values.length >> 1];
  findings.error = error;
  findings.explained = 1 - share * share;
  findings.quality = qualityOf(findings.explained);
  findings.noise = Math.sqrt(model.nugget * model.variance) / warping(core, model.warp).slope(middle);
  findings.heldOut = compare(predicted);
  if (kind === "skew") findings.transformation = { kind: "log", bound: origin - unit / (core.exp(shape) - 1) };
  if (findings.quality !== "poor") Object.assign(findings, sensitivitiesOf(job, data, model));
  return finish(models, calibration);
}
