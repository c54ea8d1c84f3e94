// Choosing among forecast outputs so that all are near a known one.
import { type Core, padded } from "../../../../bindings/core.js";
import { indicesUpTo, indicesWhere, Points } from "../../../base/points.js";
import type { Random } from "../../../base/random.js";
import { loadPointSet, nearestNeighbours } from "../../../measure/distances.js";
import { PointStore } from "../../../measure/point-store.js";
import { bestOf, single } from "../../../numeric/vectors.js";
import type { Gaps } from "../fill-distance.js";
import type { Forecast } from "./map-elites.js";

/**
 * Unless their own units count, nobody knows how the outputs will be weighed. So gaps are also taken with each in turn magnified
 * by this factor and the others shrunk, which keeps runs from lining up. Such gaps are the harder to close, and count more.
 */
const TILT = { factor: 2.4, weight: 3 };
/** Gaps whose square is below this share of the widest's add too little to matter. */
const NARROW = 0.3;
/** More forecasts than this are seldom worth comparing. */
const TRIED = 100;

/** A way to take distances, and its weight in the cost. */
interface View {
  /** What each output is multiplied by. */
  factors: number[];
  weight: number;
  /** The forecast outputs. Their bounds in the store are the squared distances from the nearest known one. */
  outputs: Points;
  store: PointStore;
}

/** Each view leaves the volume of the output space as it is. */
function viewsOf(core: Core, { dimension, scale, rank }: Gaps): View[] {
  const view = (weight: number, factorOf: (output: number) => number): View => ({
    factors: indicesUpTo(dimension).map(factorOf),
    weight,
    outputs: new Points(dimension, 0),
    store: new PointStore(core, dimension, false),
  });
  const less = core.pow(TILT.factor, -1 / (rank - 1));
  const tilted = (k: number) => view(TILT.weight, (j) => (j === k ? TILT.factor : less));
  return [view(1, () => 1), ...(rank < 2 || scale === "none" ? [] : indicesUpTo(dimension).map(tilted))];
}

/** The sixth power of a distance: the widest gaps decide, but not the very widest alone. */
const costOf = (square: number): number => square * square * square;

export class Covering {
  private readonly views: View[];
  private misses: Float64Array = new Float64Array();

  constructor(
    private readonly core: Core,
    gaps: Gaps,
  ) {
    this.views = viewsOf(core, gaps);
  }

  /** Starts again, from these forecasts and these known outputs. */
  reset({ outputs, misses }: Forecast, known: Points): void {
    this.misses = misses;
    for (const view of this.views) {
      view.outputs = outputs.scaled(view.factors);
      const { squaredDistances } = nearestNeighbours(this.core, known.scaled(view.factors), view.outputs, 1);
      view.store.resize(0);
      view.store.append(view.outputs);
      view.store.bounds.data.set(squaredDistances);
    }
  }

  know(output: Float64Array): void {
    for (const { factors, store } of this.views) store.claim(single(output).scaled(factors).data, 0);
  }

  /** In each view, the forecasts whose gaps matter. */
  private wide(): number[][] {
    const { views, misses } = this;
    // A wild forecast that cannot be hit must not make all true gaps look narrow.
    let widest = 0;
    for (const { store } of views) {
      const squares = store.bounds.data;
      for (let i = 0; i < misses.length; i++)
        if (squares[i] - 2 * misses[i] > widest) widest = squares[i] - 2 * misses[i];
    }
    return views.map(({ store }) => {
      const squares = store.bounds.data;
      return indicesWhere(misses.length, (i) => squares[i] > NARROW * widest);
    });
  }

  /** The forecast that is expected to lower the gaps' cost most, unless each is likely to miss by more than they are wide. */
  best(random: Random): number | undefined {
    const { core, views } = this;
    const wide = this.wide();
    const all = ([] as number[]).concat(...wide);
    const tried = Array.from({ length: all.length && TRIED }, () => random.pick(all));
    return core.scope(() => {
      const [misses, gains] = [core.floats(tried.map((i) => this.misses[i])), core.floats(tried.length)];
      for (const [v, { outputs, store, weight }] of views.entries()) {
        const count = wide[v].length;
        if (count === 0) continue;
        const set = loadPointSet(core, outputs.take(wide[v]));
        const [costs, queries] = [core.floats(padded(count)), core.floats(outputs.take(tried).data)];
        const [own, squares, indices] = [costs.data, store.bounds.data, wide[v]];
        for (let i = 0; i < count; i++) own[i] = costOf(squares[indices[i]]);
        core.kernels.addCoveringGains(set, costs, queries, misses, tried.length, weight, gains);
      }
      return tried[bestOf(tried.length, (t) => gains.data[t])];
    });
  }
}
