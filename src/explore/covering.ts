// Choosing among forecast outputs so that all are near a known one.
import type { Core } from "../../bindings/core.js";
import { indicesWhere, Points } from "../base/points.js";
import type { Random } from "../base/random.js";
import { bestOf } from "../numeric/vectors.js";
import type { Forecast } from "./atlas.js";
import type { Gaps } from "./gaps.js";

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
export interface View {
  /** What each output is multiplied by. */
  factors: number[];
  weight: number;
}

/** `rank` is the dimension of the output space. Each view leaves its volume as it is. */
export function viewsOf(core: Core, { dimension, scale }: Gaps, rank: number): View[] {
  const even = { factors: Array<number>(dimension).fill(1), weight: 1 };
  if (rank < 2 || scale === "none") return [even];
  const less = core.pow(TILT.factor, -1 / (rank - 1));
  const tilted = (k: number) => even.factors.map((_, j) => (j === k ? TILT.factor : less));
  return [even, ...even.factors.map((_, k) => ({ factors: tilted(k), weight: TILT.weight }))];
}

/** The sixth power of a distance: the widest gaps decide, but not the very widest alone. */
const costOf = (square: number): number => square * square * square;

function squareTo({ data, dimension }: Points, index: number, point: Float64Array): number {
  let square = 0;
  for (let k = 0, at = index * dimension; k < dimension; k++, at++)
    square += (data[at] - point[k]) * (data[at] - point[k]);
  return square;
}

export class Covering {
  /** In each view: the forecast outputs, and their squared distances from the nearest known one. */
  private readonly views: (View & { outputs: Points; squares: Float64Array })[];

  constructor(
    readonly forecast: Forecast,
    views: readonly View[],
  ) {
    const { count, dimension, data } = forecast.outputs;
    this.views = views.map((view) => {
      const magnified = data.map((value, at) => value * view.factors[at % dimension]);
      const squares = new Float64Array(count).fill(Infinity);
      return { ...view, outputs: new Points(dimension, count, magnified), squares };
    });
  }

  know(output: Float64Array): void {
    for (const { factors, outputs, squares } of this.views) {
      const point = output.map((value, k) => value * factors[k]);
      for (let i = 0; i < squares.length; i++) squares[i] = Math.min(squares[i], squareTo(outputs, i, point));
    }
  }

  /** The forecast that is expected to lower the gaps' cost most, unless each is likely to miss by more than they are wide. */
  best(random: Random): number | undefined {
    const { views } = this;
    const { misses } = this.forecast;
    // A wild forecast that cannot be hit must not make all true gaps look narrow.
    let widest = 0;
    for (const { squares } of views)
      for (let i = 0; i < squares.length; i++) widest = Math.max(widest, squares[i] - 2 * misses[i]);
    const wide = views.map(({ squares }) => indicesWhere(squares.length, (i) => squares[i] > NARROW * widest));
    const gainOf = (index: number) => {
      let gain = 0;
      for (const [v, { outputs, squares, weight }] of views.entries()) {
        const point = outputs.row(index);
        for (const i of wide[v]) {
          const square = misses[index] + squareTo(outputs, i, point);
          if (square < squares[i]) gain += weight * (costOf(squares[i]) - costOf(square));
        }
      }
      return gain;
    };
    const all = wide.flat();
    const tried = Array.from({ length: all.length && TRIED }, () => all[random.below(all.length)]);
    return tried[bestOf(tried.length, (t) => gainOf(tried[t]))];
  }
}
