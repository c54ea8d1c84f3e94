// The most probable hyperparameters of a process, given its runs and weak priors.
import type { Core } from "../../bindings/core.js";
import { clamp, extremes, groupedBy, indicesUpTo, type Points } from "../base/points.js";
import { Random } from "../base/random.js";
import { type Minimum, minimise, type Slope } from "../numeric/bfgs.js";
import { type Hyperparameters, Likelihood } from "./likelihood.js";
import { shapeLimits, type Warp, type WarpKind, warpOf } from "./warp.js";

export interface Estimation {
  /** The variable of each coordinate, as `Metric.embeddedAxes`. A variable has one length. Default: each is its own. */
  axes?: readonly number[];
  /** The kind of transformation to fit. Default "none". */
  warp?: WarpKind;
  /** The hyperparameters of an earlier model of the same output, to search from. */
  start?: Hyperparameters;
  /** How many fresh starts to search from, up to 3. Default: 3, or 0 beside `start`. */
  restarts?: number;
  /** The most evaluations of the likelihood in one search, each of n³ operations. Default 80. 0 keeps `start` as it is. */
  steps?: number;
  /** Runs that the search is not to see, so that they can test it. */
  heldOut?: ReadonlySet<number>;
}

/** Normal priors, as a centre and a deviation. */
const PRIORS = {
  /** The logarithm of a variable's squared inverse length, times the number of variables, over the runs' span. */
  weight: [-2, 6],
  /** The log odds of the roughness. */
  roughness: [-2, 4],
  /** The nugget's logarithm. */
  nugget: [-10, 8],
  shape: [0, 3],
  /** The cost of a unit of inverse length: few runs can always be explained by one variable with a very short length. */
  shortnessCost: 0.5,
};

/** A smooth function, a noisy one and a wavy one. */
const STARTS = [
  { weight: 0, roughness: -2, nugget: -9 },
  { weight: 0.5, roughness: 0, nugget: -3 },
  { weight: 3, roughness: 0, nugget: -6 },
];

/** For each run: rounding errors in the factor grow with their number. */
const LEAST_NUGGET = 1e-13;
/** Restarts use only so many runs. The best is then carried on with more. */
const FIRST_RUNS = 200;
const TUNED_RUNS = 1000;
/** The operations that carrying on may take: 16 steps with 1,000 runs. */
const LATER_WORK = 1.6e10;

export const spansOf = (points: Points): number[] =>
  indicesUpTo(points.dimension).map((column) => {
    const [low, high] = extremes(points.column(column));
    return high - low;
  });

/** Hyperparameters as free numbers: one for each variable that varies, then the roughness, the nugget and the warp's shape. */
class Parametrisation {
  /** The coordinates of each such variable, and the logarithm of its usual squared inverse length. */
  private readonly groups: { columns: number[]; usual: number }[];
  private readonly limits: [number, number];
  private readonly leastNugget: number;

  constructor(
    private readonly core: Core,
    private readonly points: Points,
    values: Float64Array,
    private readonly warp: Warp,
    axes: readonly number[] = indicesUpTo(points.dimension),
  ) {
    const spans = spansOf(points);
    const groups = [...groupedBy(axes.length, (column) => axes[column]).values()]
      .map((columns) => ({ columns, span: Math.max(...columns.map((column) => spans[column])) }))
      .filter(({ span }) => span > 1e-12);
    this.groups = groups.map(({ columns, span }) => ({
      columns,
      usual: -core.log(groups.length * span * span * Math.min(columns.length, 2)),
    }));
    this.limits = shapeLimits(core, warp, values);
    this.leastNugget = LEAST_NUGGET * Math.max(points.count, 30);
  }

  fresh({ weight, roughness, nugget }: (typeof STARTS)[number]): Float64Array {
    return Float64Array.of(...this.groups.map(() => weight), roughness, nugget, 0);
  }

  encode({ inverseLengths, roughness, nugget, warp }: Hyperparameters): Float64Array {
    const log = (value: number) => this.core.log(Math.max(value, 1e-16));
    const weightOf = (inverse: number, usual: number) => (inverse > 0 ? 2 * log(inverse) - usual : 0);
    return Float64Array.of(
      ...this.groups.map(({ columns, usual }) => weightOf(inverseLengths[columns[0]], usual)),
      log(roughness) - log(1 - roughness),
      log(nugget - this.leastNugget),
      warp.kind === this.warp.kind ? clamp(warp.shape, ...this.limits) : 0,
    );
  }

  decode(code: Float64Array): Hyperparameters {
    const { core, groups } = this;
    const inverseLengths = new Float64Array(this.points.dimension);
    for (const [g, { columns, usual }] of groups.entries())
      for (const column of columns) inverseLengths[column] = core.exp((code[g] + usual) / 2);
    const [roughness, nugget, shape] = code.subarray(groups.length);
    return {
      inverseLengths,
      roughness: 1 / (1 + core.exp(-roughness)),
      nugget: this.leastNugget + core.exp(nugget),
      warp: { ...this.warp, shape: clamp(shape, ...this.limits) },
    };
  }

  /** Minus the logarithm of the posterior density. */
  slopeAt(code: Float64Array, points: Points, values: Float64Array): Slope {
    const { core, groups } = this;
    const hyperparameters = this.decode(code);
    const gradient = new Float64Array(code.length);
    const last = groups.length;
    let value = core.scope(() => {
      const likelihood = new Likelihood(core, points, values, hyperparameters);
      if (!Number.isFinite(likelihood.cost)) return Infinity;
      const slopes = likelihood.gradient();
      for (const [g, { columns }] of groups.entries())
        for (const column of columns) gradient[g] += slopes.inverseLengths[column];
      gradient[last] = slopes.roughness * hyperparameters.roughness * (1 - hyperparameters.roughness);
      gradient[last + 1] = slopes.nugget * (hyperparameters.nugget - this.leastNugget);
      gradient[last + 2] = hyperparameters.warp.shape === code[last + 2] ? slopes.shape : 0;
      return likelihood.cost;
    });
    const priors = [...groups.map(() => PRIORS.weight), PRIORS.roughness, PRIORS.nugget, PRIORS.shape];
    for (const [i, [centre, deviation]] of priors.entries()) {
      const score = (code[i] - centre) / deviation;
      const shortnessCost = i < last ? (PRIORS.shortnessCost * core.exp(code[i] / 2)) / Math.sqrt(last) : 0;
      value += (score * score) / 2 + shortnessCost;
      gradient[i] += score / deviation + shortnessCost / 2;
    }
    return { value, gradient };
  }
}

/** The values must not all be equal. */
export function estimate(core: Core, points: Points, values: Float64Array, estimation: Estimation): Hyperparameters {
  const { start, restarts = start ? 0 : STARTS.length, steps = 80 } = estimation;
  const warp = warpOf(estimation.warp ?? "none", values);
  const codes = new Parametrisation(core, points, values, warp, estimation.axes);
  if (start && steps === 0) return codes.decode(codes.encode(start));

  const order = new Random(0).permutation(points.count).filter((run) => !estimation.heldOut?.has(run));
  const search = (count: number, from: Float64Array, evaluations: number, inverse?: Float64Array[]): Minimum => {
    const rows = order.slice(0, count).sort();
    const [some, theirs] = [points.take(rows), Float64Array.from(rows, (row) => values[row])];
    const descent = { evaluations, longestStep: 3, tolerance: 0.01, inverse };
    return minimise((code) => codes.slopeAt(code, some, theirs), from, descent);
  };
  const bestOf = (found: Minimum[]) => found.reduce((best, other) => (other.value < best.value ? other : best));
  const count = Math.min(order.length, TUNED_RUNS);
  const stepsWith = (runs: number) => Math.min(steps, Math.ceil(LATER_WORK / (runs * runs * runs)));
  const found = start ? [search(count, codes.encode(start), stepsWith(count))] : [];
  if (restarts > 0 || !start) {
    const first = count > 1.5 * FIRST_RUNS ? FIRST_RUNS : count;
    let best = bestOf(STARTS.slice(0, restarts || 1).map((fresh) => search(first, codes.fresh(fresh), steps)));
    for (let runs = first; runs < count; ) {
      const more = 3 * runs > count ? count : 2 * runs;
      const inverse = best.inverse.map((row) => row.map((entry) => (entry * runs) / more));
      best = search(more, Number.isFinite(best.value) ? best.at : codes.fresh(STARTS[1]), stepsWith(more), inverse);
      runs = more;
    }
    found.push(best);
  }
  return codes.decode(bestOf(found).at);
}
