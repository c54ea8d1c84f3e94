import { clamp, dot } from "../base/points.js";
import { solveInPlace } from "../numeric/cholesky.js";
import { distance, lengthOf, minus, plus } from "../numeric/vectors.js";
import type { History, Site } from "./history.js";

const MOST_NEIGHBOURS = 60;

/** The variogram of a fractional Brownian field, which has no length scale to be estimated. */
const variogram = (length: number): number => length * Math.sqrt(length);

/** The scaled outputs near a run, as a linear function of the inputs plus an interpolation of what that leaves. */
export class LocalModel {
  /** The distance within which the run has as many neighbours as there are inputs. */
  readonly spacing: number;
  readonly output: Float64Array;
  /** For each output, its slope along each coordinate of a place. */
  private readonly slopes: Float64Array[];
  /** From the run to its neighbours. */
  private readonly steps: Float64Array[];
  private readonly variograms: number[];
  /** For each output, the neighbours' weights in the interpolation of what the slopes leave unexplained. */
  private readonly corrections: Float64Array[];

  /** Ridge regression through the run itself. Curvature acts as noise, whose variance grows with distance⁴. */
  constructor(
    private readonly history: History,
    readonly site: Site,
  ) {
    const { gaps, space } = history;
    const near = history
      .neighboursOf(site, Math.min(2 * space.dimension + 4, MOST_NEIGHBOURS))
      .filter((other) => other.distance > 0);
    this.spacing = near[Math.min(space.dimension, near.length - 1)]?.distance ?? 1;
    this.output = gaps.outputs.at(site.output);

    const known = near.filter((other) => other.site.values);
    const steps = known.map((other) => minus(other.site.place, site.place));
    const changes = known.map((other) => minus(gaps.scaled(other.site.values ?? []), this.output));
    const gram = new Float64Array(known.length * known.length);
    for (const [i, { distance }] of known.entries()) {
      for (let j = 0; j <= i; j++) gram[i * known.length + j] = dot(steps[i], steps[j]);
      const noise = (distance * distance) / this.spacing;
      gram[i * known.length + i] += 0.1 * noise * noise;
    }
    const weights = Array.from(this.output, (_, k) => Float64Array.from(changes, (change) => change[k]));
    solveInPlace(gram, known.length, weights);
    this.slopes = weights.map((weight) => {
      const slope = new Float64Array(space.width);
      for (const [i, step] of steps.entries()) for (let j = 0; j < slope.length; j++) slope[j] += weight[i] * step[j];
      return slope;
    });

    // Kriging of the residuals, anchored at the run itself.
    this.steps = steps;
    this.variograms = known.map((other) => variogram(other.distance));
    for (let i = 0; i < steps.length; i++) {
      for (let j = 0; j <= i; j++)
        gram[i * steps.length + j] = this.variograms[i] + this.variograms[j] - variogram(distance(steps[i], steps[j]));
      // A nugget, for runs that all but coincide and for outputs with noise.
      gram[i * steps.length + i] *= 1.01;
    }
    this.corrections = this.slopes.map((slope, k) =>
      Float64Array.from(steps, (step, i) => changes[i][k] - dot(slope, step)),
    );
    solveInPlace(gram, steps.length, this.corrections);
  }

  predict(place: Float64Array): Float64Array {
    const step = minus(place, this.site.place);
    const { steps, variograms, slopes, corrections } = this;
    const output = this.output.slice();
    for (let k = 0; k < output.length; k++) output[k] += dot(slopes[k], step);
    const own = variogram(lengthOf(step));
    for (let i = 0; i < steps.length; i++) {
      const covariance = own + variograms[i] - variogram(distance(step, steps[i]));
      for (let k = 0; k < output.length; k++) output[k] += covariance * corrections[k][i];
    }
    return output;
  }

  /** As `stepFor`, but aimed once more for what the whole model says it would miss. */
  closeStepFor(change: Float64Array, radius: number): Float64Array {
    const first = this.stepFor(change, radius);
    if (lengthOf(first) > 0.99 * radius) return first;
    const place = this.site.place.slice();
    for (const [j, { column }] of this.history.space.axes.entries()) place[column] += first[j];
    const miss = minus(plus(this.output, change), this.predict(place));
    return this.stepFor(plus(change, miss), radius);
  }

  /**
   * The shortest step that changes the outputs by about so much, cut down to the radius (Levenberg-Marquardt).
   * An axis that would leave the cube stops at its end, and the others make up for it.
   */
  stepFor(change: Float64Array, radius: number): Float64Array {
    const { axes } = this.history.space;
    const { slopes, site } = this;
    const size = slopes.length;
    const step = new Float64Array(axes.length);
    const rest = change.slice();
    let free = [...axes.keys()].filter((j) => !axes[j].hasLevels);
    for (let round = 0; round < 3 && free.length > 0; round++) {
      const rows = slopes.map((slope) => free.map((j) => slope[axes[j].column]));
      const gram = new Float64Array(size * size);
      for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) gram[i * size + j] = dot(rows[i], rows[j]);
      const damping = 0.1 * (dot(change, change) / radius / radius);
      for (let i = 0; i < size; i++) gram[i * size + i] += damping;
      const weights = rest.slice();
      solveInPlace(gram, size, [weights]);
      const wished = free.map((_, f) => rows.reduce((total, row, k) => total + row[f] * weights[k], 0));
      const share = Math.min(1, radius / lengthOf(wished));
      const stillFree = free.filter((j, f) => {
        const { axis, unit, column } = axes[j];
        step[j] = clamp(share * wished[f] || 0, -site.point[axis] / unit, (1 - site.point[axis]) / unit);
        if (step[j] === share * wished[f]) return true;
        for (let k = 0; k < size; k++) rest[k] -= slopes[k][column] * step[j];
        return false;
      });
      if (stillFree.length === free.length) break;
      free = stillFree;
    }
    return step;
  }
}
