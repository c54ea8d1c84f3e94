// What one scenario expects of the goals and the limits, and what several expect together.
import type { Core } from "../../bindings/core.js";
import { middleOf } from "../base/points.js";
import type { Goal } from "./goals.js";
import type { Quantiles } from "./quantiles.js";

/** By one scenario, for each of some settings. */
export class Forecast {
  constructor(
    private readonly goals: readonly Goal[],
    /** Of each goal's output, with the goal's sign and less its target. */
    private readonly outputs: Quantiles[],
    /** For each limit, the deviations by which it is cleared. */
    readonly clearances: Float64Array[],
    /** The logarithm of the chance that all of them hold. */
    readonly logChances: Float64Array,
  ) {}

  /** As `lossOf` would give it, on average. */
  loss(goal: number, i: number): number {
    return this.goals[goal].target === undefined ? this.outputs[goal].mean(i) : this.outputs[goal].meanSize(i);
  }

  deviation(goal: number, i: number): number {
    return this.outputs[goal].deviation(i);
  }

  /** The expected improvement on this loss. */
  improvement(goal: number, i: number, loss: number): number {
    const own = this.outputs[goal];
    return this.goals[goal].target === undefined ? own.shortfall(i, loss) : own.shortfallOfSize(i, loss);
  }
}

/** The logarithm of the chance that all limits hold at setting i, over the scenarios. `worthOf` weighs each. */
export function logChanceBy(
  core: Core,
  forecasts: readonly Forecast[],
  i: number,
  worthOf: (scenario: number) => number = () => 1,
): number {
  let [likeliest, total] = [-Infinity, 0];
  for (const { logChances } of forecasts) likeliest = Math.max(likeliest, logChances[i]);
  for (let s = 0; s < forecasts.length; s++) {
    const logShare = forecasts[s].logChances[i] - likeliest;
    total += (logShare === 0 ? 1 : core.exp(logShare)) * worthOf(s);
  }
  return (
    core.log(total / forecasts.length) + (likeliest > REMOTE ? likeliest : REMOTE * (1 + core.log(likeliest / REMOTE)))
  );
}

/** Below the first, the logarithm of a chance falls only by its own logarithm. The second then stands for no chance at all. */
const REMOTE = -100;
export const NO_CHANCE = -1000;

/** For each limit, the deviations by which a typical scenario clears it. */
export const clearancesBy = (forecasts: readonly Forecast[]): Float64Array[] =>
  forecasts[0].clearances.map((first, k) =>
    forecasts.length === 1 ? first : first.map((_, i) => middleOf(forecasts.map(({ clearances }) => clearances[k][i]))),
  );
