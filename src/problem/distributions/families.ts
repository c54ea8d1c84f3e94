// The distributions that a variable may have: their parameters, tails and densities.
import type { Core } from "../../../bindings/core.js";
import { betaTails, gammaTails, logBeta, logGamma, normalTails, type Tails } from "../../numeric/special.js";

export const PARAMETERS = {
  mean: "normal, lognormal: the mean, before any truncation.",
  sd: "normal, lognormal: the standard deviation, before any truncation.",
  mu: "lognormal: the mean of the natural logarithm.",
  sigma: "lognormal: the standard deviation of the natural logarithm.",
  mode: "triangular: the most likely value.",
  lower: "triangular, beta: where the distribution starts. The default is min for triangular, and 0 for beta.",
  upper: "triangular, beta: where the distribution ends. The default is max for triangular, and 1 for beta.",
  alpha: "beta: the first shape.",
  beta: "beta: the second shape.",
  shape: "gamma, weibull: the shape.",
  scale: "gamma, weibull: the scale.",
};

export type Parameter = keyof typeof PARAMETERS;

export interface Law {
  /** Its support. */
  lower: number;
  upper: number;
  /** Whether the ends of the support are values to use. Otherwise the tails are cut. */
  isClosed?: boolean;
  /** A value and a length of the distribution's own size, where searches start. */
  middle: number;
  width: number;
  tails(x: number): Tails;
  density(x: number): number;
}

/** Reads a variable's keys, and throws errors that point at them. */
export interface Reader {
  has(key: Parameter): boolean;
  number(key: Parameter, otherwise?: number): number;
  positive(key: Parameter): number;
  within(key: Parameter, least: number, most: number): number;
  fail(cause: string, key?: string): Error;
  min?: number;
  max?: number;
}

interface Family {
  /** The usual ones first. */
  parameters: readonly Parameter[];
  law(core: Core, read: Reader): Law;
}

/** Beyond these, double precision cannot hold the quantiles or the tails. */
const SHAPES = [0.05, 10_000] as const;
const GREATEST_SIGMA = 10;
const ROOT_TWO_PI = 2.5066282746310002;

function normal(core: Core, mean: number, sd: number): Law {
  const tails = normalTails(core);
  const z = (x: number) => (x - mean) / sd;
  return {
    lower: -Infinity,
    upper: Infinity,
    middle: mean,
    width: sd,
    tails: (x) => tails(z(x)),
    density: (x) => core.exp((-z(x) * z(x)) / 2) / (sd * ROOT_TWO_PI),
  };
}

const positiveOfSize = (size: number) => ({ lower: 0, upper: Infinity, middle: size, width: size });

function ofLogarithm(core: Core, read: Reader): [mu: number, sigma: number] {
  if (read.has("mu") || read.has("sigma")) {
    if (read.has("mean") || read.has("sd"))
      throw read.fail("takes either mean and sd, or mu and sigma (those of its logarithm), but not both");
    read.positive("sigma");
    return [read.within("mu", -500, 500), read.within("sigma", 0, GREATEST_SIGMA)];
  }
  const [mean, sd] = [read.positive("mean"), read.positive("sd")];
  const ratio = (sd / mean) * (sd / mean);
  const variance = ratio < 1e-8 ? ratio : core.log(1 + ratio);
  if (!(variance <= GREATEST_SIGMA * GREATEST_SIGMA)) throw read.fail("has an sd that is too large for its mean", "sd");
  return [core.log(mean) - variance / 2, Math.sqrt(variance)];
}

function closed(read: Reader, lower: number, upper: number) {
  if (!(lower < upper)) throw read.fail(`must start below its end, but runs from ${lower} to ${upper}`);
  return { lower, upper, isClosed: true, middle: (lower + upper) / 2, width: upper - lower };
}

export const FAMILIES = {
  normal: {
    parameters: ["mean", "sd"],
    law: (core, read) => normal(core, read.number("mean"), read.positive("sd")),
  },
  lognormal: {
    parameters: ["mean", "sd", "mu", "sigma"],
    law(core, read) {
      const [mu, sigma] = ofLogarithm(core, read);
      const { tails, density } = normal(core, mu, sigma);
      return {
        ...positiveOfSize(core.exp(mu)),
        tails: (x) => (x > 0 ? tails(core.log(x)) : [0, 1]),
        density: (x) => density(core.log(x)) / x,
      };
    },
  },
  triangular: {
    parameters: ["mode", "lower", "upper"],
    law(_, read) {
      if ((!read.has("lower") && read.min === undefined) || (!read.has("upper") && read.max === undefined))
        throw read.fail("is triangular, so it needs a min, a mode and a max");
      const support = closed(read, read.number("lower", read.min), read.number("upper", read.max));
      const { lower, upper, width } = support;
      const mode = read.within("mode", lower, upper);
      const isRising = (x: number) => x < mode || mode === upper;
      const density = (x: number) =>
        (2 / width) * (isRising(x) ? (x - lower) / (mode - lower) : (upper - x) / (upper - mode));
      const tails = (x: number): Tails => {
        const tail = (density(x) * (isRising(x) ? x - lower : upper - x)) / 2;
        return isRising(x) ? [tail, 1 - tail] : [1 - tail, tail];
      };
      return { ...support, tails, density };
    },
  },
  beta: {
    parameters: ["alpha", "beta", "lower", "upper"],
    law(core, read) {
      const [alpha, beta] = [read.within("alpha", ...SHAPES), read.within("beta", ...SHAPES)];
      const support = closed(read, read.number("lower", 0), read.number("upper", 1));
      const { lower, upper, width } = support;
      if ((read.min ?? lower) < lower || (read.max ?? upper) > upper)
        throw read.fail(
          `runs from ${lower} to ${upper}, and min and max only truncate; stretch it with lower and upper`,
        );
      const [tails, norm] = [betaTails(core, alpha, beta), logBeta(core, alpha, beta)];
      const logPower = (gap: number, shape: number) => (shape === 1 ? 0 : (shape - 1) * core.log(gap / width));
      return {
        ...support,
        tails: (x) => tails((x - lower) / width),
        density: (x) => core.exp(logPower(x - lower, alpha) + logPower(upper - x, beta) - norm) / width,
      };
    },
  },
  gamma: {
    parameters: ["shape", "scale"],
    law(core, read) {
      const [shape, scale] = [read.within("shape", ...SHAPES), read.positive("scale")];
      const [tails, norm] = [gammaTails(core, shape), logGamma(core, shape)];
      return {
        ...positiveOfSize(shape * scale),
        tails: (x) => tails(x / scale),
        density: (x) => core.exp(shape * core.log(x / scale) - x / scale - norm) / x,
      };
    },
  },
  weibull: {
    parameters: ["shape", "scale"],
    law(core, read) {
      const [shape, scale] = [read.within("shape", ...SHAPES), read.positive("scale")];
      const [tails, hazard] = [gammaTails(core, 1), (x: number) => core.pow(x / scale, shape)];
      return {
        ...positiveOfSize(scale),
        tails: (x) => tails(hazard(x)),
        density: (x) => (shape * hazard(x) * core.exp(-hazard(x))) / x,
      };
    },
  },
} satisfies Record<string, Family>;

export type FamilyName = keyof typeof FAMILIES;
