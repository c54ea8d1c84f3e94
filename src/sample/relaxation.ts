// The probit relaxation of a region: the density ∏ Φ(−τ·g_k/σ_k), whose rigidity τ is raised step by step.

import type { Core } from "../../bindings/core.js";
import type { Shared } from "../../bindings/kernels.js";
import type { Relaxation } from "../../bindings/records.js";
import { option } from "../base/option.js";
import { extremes, type Points } from "../base/points.js";
import { flag, suiting, whole } from "../base/shape.js";
import { minus } from "../numeric/vectors.js";
import type { Evaluated, Region } from "../problem/region.js";

const PAPER_STAGES = 8;

const isRising = (value: unknown): boolean =>
  Array.isArray(value) &&
  value.length > 0 &&
  value.every((tau, i) => Number.isFinite(tau) && tau > (value[i - 1] ?? 0));

/** How the constraints are made rigid, in CoMinED and in SCMC. */
export const RIGIDITY_OPTIONS = {
  /** The number T of stages in the paper's schedule. The default is 8. */
  stages: option(whole(1, 100), `T, the length of the paper's rigidity schedule (default: ${PAPER_STAGES})`),
  /** Your own rising rigidities, or `"ess"` to choose each so that half of the effective sample size is kept. */
  rigidity: option(
    suiting<readonly number[] | "ess">(
      'a list of rising numbers above 0, or "ess"',
      (value) => value === "ess" || isRising(value),
    ),
    "your own rising rigidities, or ess",
    { takes: "numbers", reads: "numbers" },
  ),
  /** Divide each constraint by its median magnitude, so that its units do not matter. The default is true. */
  normalise: option(flag(), "leave the constraints in their own units", { default: true }),
};

/** At this rigidity the relaxation is the region, as near as matters. */
export const FINAL_RIGIDITY = 1e6;
/** Makes the median magnitude of normal numbers their standard deviation. */
const MEDIAN_TO_DEVIATION = 1.4826;

/** Huang, Joseph and Ray 2021, equation 25. Eight stages give the schedule of their tables. */
export function rigiditySchedule(core: Core, stages = PAPER_STAGES): number[] {
  return Array.from({ length: stages }, (_, i) =>
    i === stages - 1 ? FINAL_RIGIDITY : core.exp((7 * (i + 1)) / (stages - 1)),
  );
}

/** σ_k (equation 24), from the margins that are finite and not 0; 1 for a rule that has none. */
export function ruleScales(core: Core, { count, dimension, data }: Points): number[] {
  return core.scope(() => {
    const [table, scratch] = [core.floats(data), core.floats(count)];
    const medians = Array.from({ length: dimension }, (_, k) =>
      core.kernels.medianMagnitude(table, count, dimension, k, scratch),
    );
    return medians.map((median) => MEDIAN_TO_DEVIATION * median || 1);
  });
}

export const loadRelaxation = (core: Core, { rules }: Region, slopes: readonly number[]): Shared<Relaxation> =>
  core.record("Relaxation", {
    rules: rules.length,
    kinds: core.ints(rules.map(({ kind }) => kind)),
    slopes: core.floats(slopes),
  });

/** For each point, the logarithm of the relaxed density. `slopes` are τ/σ_k. */
export function logLikelihoods(
  core: Core,
  region: Region,
  { margins, logDensities }: Pick<Evaluated, "margins" | "logDensities">,
  slopes: readonly number[],
  densityWeight = 1,
): Float64Array {
  return core.scope(() => {
    const { count } = margins;
    const out = core.floats(count + 1);
    const loaded = [core.floats(margins.data), core.floats(logDensities)] as const;
    core.kernels.probitLogLikelihood(loadRelaxation(core, region, slopes), ...loaded, count, densityWeight, out);
    return out.data.slice(0, count);
  });
}

/** Importance weights from one density to the next; the largest is 1. */
export function weightsBetween(core: Core, before: Float64Array, after: Float64Array): Float64Array {
  const weights = minus(after, before);
  const [, top] = extremes(weights);
  for (let i = 0; i < weights.length; i++) weights[i] = core.exp(weights[i] - top);
  return weights;
}

/** Golchi and Loeppky 2015, equation 8. */
export function effectiveSampleSize(weights: Float64Array): number {
  let total = 0;
  let squares = 0;
  for (const weight of weights) {
    total += weight;
    squares += weight * weight;
  }
  return (total * total) / squares;
}

/**
 * The rigidity above `current`, at most `final`, at which half of the effective sample size is left.
 * `weightsAt` gives the importance weights for a rigidity.
 */
export function nextRigidity(weightsAt: (rigidity: number) => Float64Array, current: number, final: number): number {
  let low = Math.max(1.02 * current, 1e-6);
  // Points with undefined margins are lost at any rigidity, so the half is taken of what is left at once.
  const target = effectiveSampleSize(weightsAt(low)) / 2;
  if (low >= final || effectiveSampleSize(weightsAt(final)) >= target) return final;
  for (let high = final; high > 1.05 * low; ) {
    const middle = Math.sqrt(low * high);
    if (effectiveSampleSize(weightsAt(middle)) >= target) low = middle;
    else high = middle;
  }
  return low;
}
