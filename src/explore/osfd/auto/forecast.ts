// Predictions of several outputs whose models have the same hyperparameters, and so the same correlations.
import type { Core } from "../../../../bindings/core.js";
import { type Points, sum } from "../../../base/points.js";
import { Matrix } from "../../../numeric/matrix.js";
import type { Model } from "../../../surrogate/model.js";
import { Lengths } from "../../../surrogate/process.js";

/** So many points at a time keep their correlations with the runs in the cache. */
const GROUP = 32;

/** For each model the means, on its warped scale; and for all, the share of the variance that is left at each point. */
export function forecast(
  core: Core,
  models: readonly Model[],
  { count, dimension, data }: Points,
): { means: Float64Array[]; shares: Float64Array } {
  const { kernels } = core;
  const [{ points, inverseLengths, roughness, meanWeights, factor: factorEntries }] = models;
  const [means, shares] = [models.map(() => new Float64Array(count)), new Float64Array(count)];
  const meanPrecision = sum(meanWeights);
  core.scope(() => {
    const lengths = new Lengths(core, inverseLengths);
    const { columns } = lengths;
    const runs = lengths.scaled(points);
    const [factor, weights] = [points.count, models.length + 1].map((rows) => new Matrix(core, rows, points.count));
    const [group, correlations, sums] = [runs.rows, points.count, weights.rows].map(
      (rows) => new Matrix(core, rows, GROUP),
    );
    const [scratch, explained] = [core.floats(2 * GROUP), core.floats(GROUP)];
    factor.entries.set(factorEntries);
    for (const [k, own] of [meanWeights, ...models.map((model) => model.weights)].entries()) weights.row(k).set(own);
    group.row(columns.length).fill(1);
    const [places, totals, squares] = [group.entries, sums.entries, explained.data];
    for (let first = 0; first < count; first += GROUP) {
      const size = Math.min(GROUP, count - first);
      for (let row = 0; row < columns.length; row++) {
        const column = columns[row];
        for (let i = 0; i < size; i++)
          places[row * GROUP + i] = inverseLengths[column] * data[(first + i) * dimension + column];
      }
      kernels.squaredDistances(correlations.record, runs.record, group.record);
      kernels.blend(correlations.record, roughness, scratch);
      totals.fill(0);
      sums.subtractProduct(weights, correlations);
      kernels.solveLower(factor.record, correlations.record);
      kernels.sumSquaresOfColumns(correlations.record, explained);
      for (let i = 0; i < size; i++) {
        shares[first + i] = Math.max(1 - squares[i], 1e-16) + ((1 + totals[i]) * (1 + totals[i])) / meanPrecision;
        for (let k = 0; k < models.length; k++) means[k][first + i] = models[k].mean - totals[(k + 1) * GROUP + i];
      }
    }
  });
  return { means, shares };
}
