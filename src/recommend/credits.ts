// A model takes all that it cannot follow for noise. In real results much of that belongs to the setting, as a narrow peak
// does, and would come again. So in choosing, the settings near a run are credited with a share of what it gave beyond the model.
import type { Core } from "../../bindings/core.js";
import { indicesWhere, middleOf, type Points, sum } from "../base/points.js";
import type { Analysis } from "../fit/fitted.js";
import { RowPredictor } from "../fit/predictions.js";
import type { Goal } from "../goals/goals.js";
import { nearestNeighbours } from "../measure/distances.js";
import { distance } from "../numeric/vectors.js";
import { rowsOf } from "../problem/rows.js";
import { type Model, usualVariance } from "../surrogate/model.js";
import type { TriedRuns } from "./tried-runs.js";

/** The share that is credited, as chosen on real and on simulated studies. Against what replicates tell, it counts as so many of them. */
const LASTING = { share: 0.7, replicates: 6 };
/** A credit fades within this share of the usual distance between neighbouring runs. */
const REACH = 0.3;
/** Among more runs the model is left to itself. */
const MOST_RUNS = 300;

/** Near replicates share an offset, which is what lasts. Beside a stated noise that is known well. */
function lastingShare(models: readonly Model[], runs: number, hasErrors: boolean): number {
  const settings = models[0]?.sites.clusters.length;
  if (!settings) return LASTING.share;
  const told = middleOf(models.map((model) => model.cluster / usualVariance(model)));
  return hasErrors
    ? told
    : told + ((LASTING.share - told) * LASTING.replicates) / (LASTING.replicates + runs - settings);
}

/** For a point in the models' coordinates: what is added to each goal's loss. */
export type Credit = (point: Float64Array) => number[];

export function creditBy(
  core: Core,
  { fitted, findings, table, space }: Analysis,
  tried: TriedRuns,
  goals: readonly Goal[],
): Credit {
  const runs = indicesWhere(table.rows.length, (run) => tried.isSound(run));
  const settings = table.settings.take(runs);
  const points = space.embed(settings);
  const distinct: Points = points.take(points.firstOccurrences());
  if (runs.length > MOST_RUNS || distinct.count < 2 || points.dimension === 0) return () => goals.map(() => 0);

  const predicted = new RowPredictor(core, fitted).at(rowsOf(fitted.compiled.declared, settings), false);
  const shares = table.results.map(({ name, errors }) =>
    lastingShare(fitted.outputs.get(name)?.models ?? [], findings[name].runs, errors !== undefined),
  );
  const credits = runs.map((run, i) => {
    const outputsWith = (isCredited: boolean) => {
      const results = table.results.map(({ name, outcomes }, k) => {
        const [{ value, side }, expected] = [outcomes[run], Number(predicted[i][name])];
        const block = findings[name].blocks.find((own) => own.block === table.blocks?.names[table.blocks.ofRun[run]]);
        const residual = isCredited && side === 0 ? value - (block?.offset ?? 0) - expected : 0;
        return [name, expected + shares[k] * residual];
      });
      return tried.judged(run, Object.fromEntries(results)).outputs;
    };
    const [credited, plain] = [outputsWith(true), outputsWith(false)];
    // Some run nearly always hits a target by luck.
    return goals.map(
      ({ output, sign, target }) => (target === undefined && sign * (credited[output] - plain[output])) || 0,
    );
  });
  const gaps = nearestNeighbours(core, distinct, distinct, 2).squaredDistances.filter((_, k) => k % 2 === 1);
  const reach = REACH * Math.sqrt(middleOf(gaps));
  const places = runs.map((_, i) => points.row(i));
  return (point) => {
    const gapsTo = places.map((place) => distance(place, point) / reach);
    const weights = gapsTo.map((gap) => (gap < 4 ? core.exp(-gap * gap) : 0));
    const total = Math.max(sum(weights), 1);
    return goals.map((_, k) => weights.reduce((credit, weight, i) => credit + weight * credits[i][k], 0) / total);
  };
}
