// The surrogate's unknowns as one list of numbers, with what is believed of each before any run.
import type { Core } from "../../bindings/core.js";
import { Part, Weight } from "../../bindings/records.js";
import { sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import { type Inputs, isCategory, type Placement } from "./inputs.js";
import type { WarpKind } from "./warp.js";

/** A parameter is a logarithm, unless it is the place of a level. At this value its part is switched off. */
export const OFF = -Infinity;

/**
 * A skewed logistic distribution, whose probability below x is (1 + exp((centre − x)/width))^−skew. A small skew makes
 * its lower tail long, so that ample runs can take a part to nearly nothing.
 */
export interface Prior {
  centre: number;
  width: number;
  skew: number;
  /** The probability that the part is on. */
  chance: number;
}

/**
 * Those that every model has, in their order in the list. The first nine are variances. All were chosen on simulated and
 * on real studies, where the error changes little around them.
 */
const SHARED = {
  linear: { centre: -0.5, width: 1, skew: 0.5, chance: 0.8 },
  quadratic: { centre: -1.8, width: 1, skew: 0.5, chance: 0.65 },
  additive: { centre: 0.2, width: 1, skew: 0.5, chance: 0.5 },
  gaussian: { centre: 1.4, width: 1, skew: 0.5, chance: 0.5 },
  matern: { centre: 0.9, width: 1, skew: 0.3, chance: 0.35 },
  exponential: { centre: 1, width: 0.7, skew: 0.3, chance: 0.25 },
  noise: { centre: -1.8, width: 0.8, skew: 0.5, chance: 0.93 },
  block: { centre: -1, width: 0.9, skew: 0.35, chance: 1 },
  cluster: { centre: -1.5, width: 1, skew: 0.45, chance: 0.85 },
  /** The squared inverse length of the additive part, and the sum of those of the three parts after it. */
  bend: { centre: 1.6, width: 0.7, skew: 0.7, chance: 1 },
  rate: { centre: 1.7, width: 0.55, skew: 0.6, chance: 1 },
  /** Each coordinate is steeper at 0 than at 1 by this power of its ratio: 1 is near a logarithm, and 2 is a reciprocal. */
  inputWarp: { centre: 0, width: 0.3, skew: 0.35, chance: 0.6 },
  /** See `Warp`. */
  lowerGain: { centre: 1.2, width: 0.4, skew: 0.35, chance: 0.5 },
  upperGain: { centre: 0.8, width: 0.4, skew: 0.35, chance: 0.25 },
};

/** Those that each variable has, in their order. */
const OF_VARIABLE = {
  /** Its say in every part, relative to the other variables'. The chain learns the chance from how many are on. */
  weight: { centre: 0, width: 0.55, skew: 0.4, chance: 0.5 },
  /** A factor on its rate. Without it, the variable is only in the trend and the additive part. */
  curvature: { centre: 0, width: 0.4, skew: 1, chance: 0.88 },
  /** For a category, the odds of its own axis against levels that are equally far apart. */
  likeness: { centre: 0.3, width: 1, skew: 1, chance: 0.55 },
};
const [CURVATURE, LIKENESS, PER_VARIABLE] = [1, 2, 3];

/** A margin may span many orders of magnitude. */
const MARGIN_GAIN: Prior = { centre: 1, width: 2, skew: 1, chance: 0.5 };
/** Of a level on its category's axis. It has a variance of 1, and is no logarithm. */
const PLACE: Prior = { centre: 0, width: 0.55, skew: 1, chance: 1 };
const NEVER: Prior = { ...PLACE, chance: 0 };

/** What a list of parameters is for, each with the priors that differ from the above. */
const USES = {
  sampled: {},
  /** A climb cannot switch a part off, so these tails are long enough to come near that. */
  climbed: {
    noise: { ...SHARED.noise, skew: 0.15 },
    weight: { ...OF_VARIABLE.weight, width: 0.8, skew: 0.3 },
    likeness: NEVER,
  },
  /** One Matérn surface, in which every variable has a say. It has too little freedom to be misled by chance. */
  plain: {
    ...{ linear: NEVER, quadratic: NEVER, additive: NEVER, gaussian: NEVER, exponential: NEVER, bend: NEVER },
    weight: { ...OF_VARIABLE.weight, width: 0.25, skew: 1 },
    likeness: NEVER,
  },
};
export type Use = keyof typeof USES;

const indexed = <Name extends string>(names: Name[]) =>
  Object.fromEntries(names.map((name, index) => [name, index])) as Record<Name, number>;
export const AT = indexed(Object.keys(SHARED) as (keyof typeof SHARED)[]);
/** Values for some of them. */
export type Start = Partial<Record<keyof typeof SHARED, number>>;
/** A climb cannot switch a part on or off. It begins with both warps nearly straight, and without the parts that slow it down. */
const RESTING: Start = { inputWarp: -1.2, lowerGain: 0, upperGain: OFF, exponential: OFF };
const SHARED_COUNT = Object.keys(SHARED).length;

const weightAt = (variable: number): number => SHARED_COUNT + PER_VARIABLE * variable;

/** Minus the logarithm of the density, but for a constant. */
export function priorCost(core: Core, { centre, width, skew }: Prior, x: number): number {
  const u = (centre - x) / width;
  return (skew + 1) * (Math.max(u, 0) + core.log(1 + core.exp(-Math.abs(u)))) - u;
}

export const priorSlope = (core: Core, { centre, width, skew }: Prior, x: number): number =>
  (1 - (skew + 1) / (1 + core.exp((x - centre) / width))) / width;

export const priorDraw = (core: Core, { centre, width, skew }: Prior, random: Random): number =>
  centre - width * core.log(core.pow(random.next() + 1e-12, -1 / skew) - 1);

/** What a list of parameters means. Variances are relative to a scale that the runs give. */
export interface Hyperparameters extends Placement {
  /** As the kernels take them: see `Part` and `Weight`. */
  covariance: Float64Array;
  noise: number;
  /** The variances of the offset of a block, and of one that near replicates share. */
  block: number;
  cluster: number;
}

/** Which optional parts the runs call for. */
export interface Needs {
  warp: WarpKind;
  use: Use;
  hasBlocks: boolean;
  hasClusters: boolean;
  /** See `Estimation`. */
  ratios?: readonly number[];
}

/** The variance of a uniform coordinate of span 1 is the reciprocal of this. */
const TREND_GAIN = 12;

/** After the shared parameters come each variable's weight, curvature and likeness, and then each coordinate's place. */
export class Parametrisation {
  readonly priors: Prior[];
  /** The indices of the weights of the variables that vary. */
  readonly weights: number[];
  /** For each variable, its rows among the features. */
  private readonly features: number[][];
  private readonly featureCount: number;
  private readonly firstPlace: number;
  private readonly logRatios: number[];

  constructor(
    private readonly core: Core,
    readonly inputs: Inputs,
    { warp, use, hasBlocks, hasClusters, ratios = [] }: Needs,
  ) {
    const { variables, scales } = inputs;
    const { weight, curvature, likeness, ...shared } = { ...SHARED, ...OF_VARIABLE, ...USES[use] };
    this.priors = Object.values(shared);
    this.logRatios = scales.map((_, c) => core.log(ratios[c] ?? 1));
    if (sum(this.logRatios) === 0) this.priors[AT.inputWarp] = NEVER;
    if (!hasBlocks) this.priors[AT.block] = NEVER;
    if (!hasClusters) this.priors[AT.cluster] = NEVER;
    if (warp !== "skew") this.priors[AT.upperGain] = NEVER;
    if (warp === "none") this.priors[AT.lowerGain] = NEVER;
    if (warp === "margin") this.priors[AT.lowerGain] = MARGIN_GAIN;
    const places = scales.map(() => NEVER);
    let next = scales.length;
    this.features = variables.map((columns) => (isCategory(columns) ? [...columns, next++] : columns));
    this.weights = [];
    for (const columns of variables) {
      const varies = scales[columns[0]] > 0;
      const hasPlaces = varies && likeness !== NEVER && isCategory(columns);
      if (varies) this.weights.push(this.priors.length);
      this.priors.push(varies ? weight : NEVER, varies ? curvature : NEVER, hasPlaces ? likeness : NEVER);
      for (const column of hasPlaces ? columns : []) places[column] = PLACE;
    }
    this.featureCount = next;
    this.firstPlace = this.priors.length;
    this.priors.push(...places);
  }

  /** Where a climb starts: at `earlier` as far as that goes, then at `start`, and otherwise at the priors' centres. */
  fresh(start: Start, earlier?: Float64Array): Float64Array {
    const parameters = Float64Array.from(this.priors, ({ centre }) => centre);
    for (const [name, value] of Object.entries({ ...RESTING, ...start })) parameters[AT[name as keyof Start]] = value;
    return parameters.map((value, i) =>
      this.priors[i].chance === 0 ? OFF : earlier && earlier[i] > OFF ? earlier[i] : value,
    );
  }

  /** A copy with each level at its entry among `places`, which has one for each coordinate. */
  withPlaces(parameters: Float64Array, places: readonly number[]): Float64Array {
    return parameters.map((value, i) => (this.isPlace(i) && value > OFF ? places[i - this.firstPlace] : value));
  }

  /** Each variable's share of the weights. */
  sharesOf(parameters: Float64Array): number[] {
    const weights = this.features.map((_, v) => this.core.exp(parameters[weightAt(v)]));
    const total = sum(weights) || 1;
    return weights.map((weight) => weight / total);
  }

  /** Whether a parameter has any effect, given the others. */
  isLive(parameters: Float64Array, index: number): boolean {
    if (index < SHARED_COUNT) return index !== AT.bend || parameters[AT.additive] > OFF;
    if (index < this.firstPlace) {
      const own = (index - SHARED_COUNT) % PER_VARIABLE;
      return own === 0 || parameters[index - own] > OFF;
    }
    const at = weightAt(this.features.findIndex((rows) => rows.includes(index - this.firstPlace)));
    return parameters[at] > OFF && parameters[at + LIKENESS] > OFF;
  }

  /** A variable's parameters other than its weight. */
  isDetail(index: number): boolean {
    return index >= SHARED_COUNT && !this.weights.includes(index);
  }

  isPlace(index: number): boolean {
    return index >= this.firstPlace;
  }

  decode(parameters: Float64Array, leastNoise: number): Hyperparameters {
    const { core, features } = this;
    const of = (index: number) => (parameters[index] > OFF ? core.exp(parameters[index]) : 0);
    const covariance = new Float64Array(Part.Count + Weight.Count * this.featureCount);
    covariance[Part.Linear] = of(AT.linear);
    covariance[Part.Quadratic] = of(AT.quadratic);
    covariance[Part.Gaussian] = of(AT.gaussian);
    covariance[Part.Matern] = of(AT.matern);
    covariance[Part.Exponential] = of(AT.exponential);
    covariance[Part.Bend] = parameters[AT.additive] > OFF ? of(AT.bend) : 0;
    const [additive, rate, power] = [of(AT.additive), of(AT.rate), of(AT.inputWarp)];
    const shares = this.sharesOf(parameters);
    for (let v = 0; v < features.length; v++) {
      const rows = features[v];
      const [curvature, likeness] = [of(weightAt(v) + CURVATURE), of(weightAt(v) + LIKENESS)];
      for (let k = 0; k < rows.length; k++) {
        const share = shares[v] * (isCategory(rows) ? (k < rows.length - 1 ? 1 : likeness) / (1 + likeness) : 1);
        const at = Part.Count + Weight.Count * rows[k];
        covariance[at + Weight.Trend] = TREND_GAIN * share;
        covariance[at + Weight.Additive] = additive * share;
        covariance[at + Weight.Rate] = rate * curvature * share;
      }
    }
    let size = additive;
    for (let part = 0; part < Part.Bend; part++) size += covariance[part];
    return {
      covariance,
      places: this.inputs.scales.map((_, c) =>
        parameters[this.firstPlace + c] > OFF ? parameters[this.firstPlace + c] : 0,
      ),
      inputGains: this.logRatios.map((logRatio) => (power * logRatio > 0 ? core.exp((power * logRatio) / 2) - 1 : 0)),
      noise: of(AT.noise) + leastNoise * size,
      block: of(AT.block),
      cluster: of(AT.cluster),
    };
  }

  /** From derivatives by the logarithms of the covariance's numbers to those by the parameters. */
  gradientOf(parameters: Float64Array, slopes: Float64Array): Float64Array {
    const gradient = new Float64Array(parameters.length);
    gradient[AT.linear] = slopes[Part.Linear];
    gradient[AT.quadratic] = slopes[Part.Quadratic];
    gradient[AT.gaussian] = slopes[Part.Gaussian];
    gradient[AT.matern] = slopes[Part.Matern];
    gradient[AT.exponential] = slopes[Part.Exponential];
    gradient[AT.bend] = slopes[Part.Bend];
    let total = 0;
    for (const [v, rows] of this.features.entries()) {
      const own = weightAt(v);
      let last = 0;
      for (const row of rows) {
        const at = Part.Count + Weight.Count * row;
        last = slopes[at + Weight.Trend] + slopes[at + Weight.Additive] + slopes[at + Weight.Rate];
        gradient[own] += last;
        gradient[own + CURVATURE] += slopes[at + Weight.Rate];
        gradient[AT.additive] += slopes[at + Weight.Additive];
      }
      if (isCategory(rows))
        gradient[own + LIKENESS] = last - gradient[own] / (1 + this.core.exp(-parameters[own + LIKENESS]));
      gradient[AT.rate] += gradient[own + CURVATURE];
      total += gradient[own];
    }
    for (const [v, share] of this.sharesOf(parameters).entries()) gradient[weightAt(v)] -= share * total;
    return gradient;
  }
}
