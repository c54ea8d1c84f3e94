// A move of `auto`: the run that the fitted models expect to shrink the gaps most.
import type { Random } from "../../../base/random.js";
import { type History, type Strategy, unlessBad } from "../../history.js";
import { Covering } from "./covering.js";
import { type Forecast, MapElites } from "./map-elites.js";

/** Past these, the fitted models would take most of a study's time, and the local ones serve alone. */
const MOST = { runs: 400, outputs: 6, inputs: 20 };

export function cover(history: History): Strategy {
  const { core, space, gaps, good } = history;
  if (gaps.dimension > MOST.outputs || space.axes.length > MOST.inputs) return async () => undefined;
  const archive = new MapElites(history);
  const covering = new Covering(core, gaps);
  /** What pending runs are expected to give, in the outputs' own units. */
  const pending = new Set<Float64Array>();
  let latest: { forecast: Forecast; spreads: number[]; runs: number; known: number } | undefined;

  async function redrawn(random: Random) {
    const forecast = await archive.evolve(random);
    covering.reset(forecast, gaps.outputs.all());
    for (const values of pending) covering.know(gaps.scaled(values));
    return { forecast, spreads: gaps.spreads, runs: good.length, known: good.length };
  }

  return async (random) => {
    if (good.length > MOST.runs) return undefined;
    if (!latest || good.length >= archive.growth * latest.runs || latest.spreads !== gaps.spreads)
      latest = await redrawn(random);
    const { forecast } = latest;
    while (latest.known < good.length) covering.know(gaps.outputs.at(latest.known++));
    const index = covering.best(random);
    if (index === undefined) return undefined;
    const output = forecast.outputs.row(index);
    // Even if the run misses, this forecast is not to be tried again.
    covering.know(output);
    const proposal = history.bestAmong(forecast.points.slice(index, index + 1), unlessBad);
    if (!proposal) return undefined;
    const expected = output.map((value, k) => (good[0].values?.[k] ?? 0) + value * gaps.spreads[k]);
    pending.add(expected);
    return { ...proposal, review: () => void pending.delete(expected) };
  };
}
