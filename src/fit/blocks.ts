// What the blocks of a table do to one output.
import { type Points, sum } from "../base/points.js";
import type { RunTable } from "../results/runs.js";
import { blockOffsets, type Model } from "../surrogate/model.js";
import { heldInBlocks } from "./aliases.js";
import type { Findings } from "./findings.js";
import type { Observed } from "./observe.js";
import type { Space } from "./surface.js";

/** The guess for each run that a model has to beat, and how many numbers were fitted to make the guesses. */
export interface Baseline {
  guesses: number[];
  fitted: number;
}

/** An output's fit so far. `runsAt` has the runs of each of the models' sites, and `trusted` those that are no outliers. */
export interface Sampled extends Observed {
  models: Model[];
  runsAt: number[][];
  trusted: Set<number>;
  /** The mean over the models of something on the warped scale, in the output's units near a typical result. */
  inUnits(of: (model: Model) => number): number;
}

/** `settings` are those of the runs with a result. */
export function blocksOf(space: Space, table: RunTable, settings: Points, sampled: Sampled) {
  const { observations, runs, models, runsAt, trusted, inUnits } = sampled;
  const meanOf = (some: number[]) => sum(some.map((at) => observations.values[at])) / some.length;
  const overall = meanOf([...trusted]);
  const baseline: Baseline = { guesses: Array.from(observations.values, () => overall), fitted: 1 };
  const groups = models[0].sites.blocks;
  if (!table.blocks || groups.length < 2) return { baseline, blocks: [], withBlocks: [] };

  const { column, names, ofRun } = table.blocks;
  const labels = runs.map(({ index }) => ofRun[index]);
  const { axes, areAliased } = heldInBlocks(space, settings, labels);
  // The blocks' means would also take away what the variables that are held in them really do.
  const usesMeans = (axes.length === 0 || areAliased) && 2 * groups.length <= trusted.size;
  if (usesMeans) baseline.fitted = groups.length;
  const offsets = new Map(models.map((model) => [model, blockOffsets(model)]));
  const blocks = groups.map((sites, b): Findings["blocks"][number] => {
    const own = sites.flatMap((site) => runsAt[site]);
    const label = observations.blocks?.[own[0]] ?? 0;
    const offset = inUnits((model) => offsets.get(model)?.[b] ?? 0);
    const guess = usesMeans ? meanOf(own.filter((at) => trusted.has(at))) : overall + offset;
    for (const at of own) baseline.guesses[at] = guess;
    return { block: names[label], runs: labels.filter((other) => other === label).length, offset };
  });
  const withBlocks = areAliased ? axes.map((axis) => [space.variables[axis].name, column]) : [];
  return { baseline, blocks, withBlocks };
}
