import { clamp } from "../../base/points.js";
import { ROUNDING } from "../../numeric/certificates.js";
import type { LinearProgram, Maximum } from "../../numeric/linear-program.js";

/** A difference of this share of its terms is no rounding error, and needs no linear program to confirm it. */
export const CLEARLY = 1e-9;
/** A few roundings: a bound this near a short decimal, as a share of its terms, is that decimal. */
const TIDIED = 1e-15;

function tidied(value: number, size: number): number {
  const short = [0, Number(value.toPrecision(6)), Number(value.toPrecision(12))];
  return short.find((decimal) => Math.abs(decimal - value) <= TIDIED * size) ?? value;
}

/** Pushes quantities to their extremes (Draguljić, Santner and Dean 2012, equation 5), and learns from every point. */
export class Ranges {
  /** Of each quantity, among the feasible points so far. */
  readonly least: Float64Array;
  readonly greatest: Float64Array;
  private readonly totals: Float64Array;
  private points = 1;

  constructor(
    private readonly program: LinearProgram,
    first: Float64Array,
  ) {
    [this.least, this.greatest, this.totals] = [first.slice(), first.slice(), first.slice()];
  }

  mean(quantity: number): number {
    return this.totals[quantity] / this.points;
  }

  async push(quantity: number, sign: number): Promise<Maximum> {
    const maximum = await this.program.maximise(quantity, sign);
    const { point } = maximum;
    if (!point) return maximum;
    this.points++;
    for (let k = 0; k < point.length; k++) {
      this.least[k] = Math.min(this.least[k], point[k]);
      this.greatest[k] = Math.max(this.greatest[k], point[k]);
      this.totals[k] += point[k];
    }
    return maximum;
  }

  /** One end of a variable's range: the declared one, unless a nearer one is proved. */
  private async end(j: number, sign: number): Promise<{ value: number; noise: number; isSettled: boolean }> {
    const { lower, upper } = this.program.system;
    const [declared, seen] = sign > 0 ? [upper[j], this.greatest[j]] : [lower[j], this.least[j]];
    if (seen === declared) return { value: declared, noise: 0, isSettled: true };
    const { bound, size, isSettled } = await this.push(j, sign);
    const value = bound < sign * declared - TIDIED * size ? tidied(sign * bound, size) : declared;
    return { value: clamp(value, lower[j], upper[j]), noise: ROUNDING * size, isSettled };
  }

  /** A range that holds every feasible value of a variable. It is one value if its ends differ only by rounding. */
  async of(j: number, isLog: boolean): Promise<{ low: number; high: number; isSettled: boolean }> {
    const [min, max] = [this.program.system.lower[j], this.program.system.upper[j]];
    const [low, high] = [await this.end(j, -1), await this.end(j, 1)];
    const [width, noise] = [high.value - low.value, low.noise + high.noise];
    if (width <= noise && width < max - min) {
      const { value } = low.noise <= high.noise ? low : high;
      const exact = [0, min, max].find((round) => round >= min && round <= max && Math.abs(round - value) <= noise);
      const held = low.noise === 0 || high.noise === 0 ? value : (exact ?? value);
      return { low: held, high: held, isSettled: true };
    }
    // Noise that would show is added to the range. On a log scale it could be decades.
    const margin = (end: typeof low, scale: number) => (end.noise > CLEARLY * scale ? end.noise : 0);
    return {
      low: Math.max(min, low.value - margin(low, isLog ? Math.min(low.value, width) : width)),
      high: Math.min(max, high.value + margin(high, width)),
      isSettled: low.isSettled && high.isSettled,
    };
  }
}
