import { clamp, dot, indicesWhere, Points } from "../../../base/points.js";
import { solveInPlace } from "../../../numeric/cholesky.js";
import { lengthOf, single } from "../../../numeric/vectors.js";
import type { History, Site } from "../../history.js";

/** A model takes time in the cube of its neighbours. */
const MOST_NEIGHBOURS = 60;
/** `ridge` and `damping` keep slopes and steps small where runs say little; `nugget` is for runs that all but coincide, and noise. */
const REGULARISATION = { ridge: 0.1, damping: 0.1, nugget: 1.01 };

/** The variogram of a fractional Brownian field, which has no length scale to be estimated. */
const variogram = (length: number): number => length * Math.sqrt(length);

/** The product of the stretches of this length that start at i in a, and at j in b. */
function dotAt(a: Float64Array, i: number, b: Float64Array, j: number, length: number): number {
  let total = 0;
  for (let k = 0; k < length; k++) total += a[i + k] * b[j + k];
  return total;
}

/** Room for the systems of every model, since a study makes hundreds of thousands. */
const gram = new Float64Array(MOST_NEIGHBOURS * MOST_NEIGHBOURS);
const products = new Float64Array(gram.length);

/** The scaled outputs near a run, as a linear function of the inputs plus an interpolation of what that leaves. */
export class LocalModel {
  /** The distance within which the run has as many neighbours as there are inputs. */
  readonly spacing: number;
  readonly output: Float64Array;
  /** For each output, a row of its slopes along the coordinates of a place. */
  private readonly slopes: Float64Array;
  /** A row for each neighbour: the step to it from the run. */
  private readonly steps: Float64Array;
  private readonly variograms: number[];
  /** For each output, the neighbours' weights in the interpolation of what the slopes leave unexplained. */
  private readonly corrections: Float64Array[];
  /** Scratch for `stepFor`. */
  private readonly system: { matrix: Float64Array; sides: Float64Array[]; rest: Float64Array };

  /** Ridge regression through the run itself. Curvature acts as noise, whose variance grows with distance⁴. */
  constructor(
    private readonly history: History,
    readonly site: Site,
  ) {
    const { gaps, space } = history;
    const { width } = space;
    const size = gaps.dimension;
    const near = history
      .neighboursOf(site, Math.min(2 * space.dimension + 4, MOST_NEIGHBOURS))
      .filter((other) => other.distance > 0);
    this.spacing = near[Math.min(space.dimension, near.length - 1)]?.distance ?? 1;
    this.output = gaps.outputs.at(site.output);
    this.system = {
      matrix: new Float64Array(size * size),
      sides: [new Float64Array(size)],
      rest: new Float64Array(size),
    };

    const known = near.filter((other) => other.site.values);
    const count = known.length;
    const steps = new Float64Array(count * width);
    const changes = gaps.spreads.map(() => new Float64Array(count));
    for (let i = 0; i < count; i++) {
      const { site: other, distance } = known[i];
      const output = gaps.scaled(other.values ?? []);
      for (let j = 0; j < width; j++) steps[i * width + j] = other.place[j] - site.place[j];
      for (let k = 0; k < size; k++) changes[k][i] = output[k] - this.output[k];
      for (let j = 0; j <= i; j++)
        gram[i * count + j] = products[i * count + j] = dotAt(steps, i * width, steps, j * width, width);
      const noise = (distance * distance) / this.spacing;
      gram[i * count + i] += REGULARISATION.ridge * noise * noise;
    }
    const weights = changes.map((change) => change.slice());
    solveInPlace(gram, count, weights);
    const slopes = new Float64Array(size * width);
    for (let k = 0; k < size; k++) {
      for (let i = 0; i < count; i++)
        for (let j = 0; j < width; j++) slopes[k * width + j] += weights[k][i] * steps[i * width + j];
      for (let i = 0; i < count; i++) changes[k][i] -= dotAt(slopes, k * width, steps, i * width, width);
    }

    // Kriging of the residuals, anchored at the run itself.
    const variograms = known.map((other) => variogram(other.distance));
    for (let i = 0; i < count; i++) {
      for (let j = 0; j <= i; j++) {
        const square = products[i * count + i] + products[j * count + j] - 2 * products[i * count + j];
        gram[i * count + j] = variograms[i] + variograms[j] - variogram(Math.sqrt(Math.max(square, 0)));
      }
      gram[i * count + i] *= REGULARISATION.nugget;
    }
    solveInPlace(gram, count, changes);
    [this.slopes, this.steps, this.variograms, this.corrections] = [slopes, steps, variograms, changes];
  }

  /** The outputs at these places, and each one's distance from the run. */
  predict({ count, dimension: width, data }: Points): { outputs: Points; lengths: number[] } {
    const { steps, variograms, slopes, corrections, output, site } = this;
    const size = output.length;
    const [outputs, lengths, step] = [new Float64Array(count * size), [] as number[], new Float64Array(width)];
    for (let p = 0; p < count; p++) {
      for (let j = 0; j < width; j++) step[j] = data[p * width + j] - site.place[j];
      for (let k = 0; k < size; k++) outputs[p * size + k] = output[k] + dotAt(slopes, k * width, step, 0, width);
      lengths.push(Math.sqrt(dotAt(step, 0, step, 0, width)));
      const own = variogram(lengths[p]);
      for (let i = 0; i < variograms.length; i++) {
        let square = 0;
        for (let j = 0; j < width; j++) square += (step[j] - steps[i * width + j]) * (step[j] - steps[i * width + j]);
        const covariance = own + variograms[i] - variogram(Math.sqrt(square));
        for (let k = 0; k < size; k++) outputs[p * size + k] += covariance * corrections[k][i];
      }
    }
    return { outputs: new Points(size, count, outputs), lengths };
  }

  /** As `stepFor`, but aimed once more for what the whole model says it would miss. */
  closeStepFor(change: Float64Array, radius: number): Float64Array {
    const first = this.stepFor(change, radius);
    if (lengthOf(first) > 0.99 * radius) return first;
    const { axes } = this.history.space;
    const place = this.site.place.slice();
    for (let j = 0; j < axes.length; j++) place[axes[j].column] += first[j];
    const aim = this.predict(single(place)).outputs.data;
    for (let k = 0; k < aim.length; k++) aim[k] = 2 * change[k] + this.output[k] - aim[k];
    return this.stepFor(aim, radius);
  }

  /** The damped least-norm solution for `system.rest`, written into the step's free axes. Returns its length. */
  private solve(free: readonly number[], damping: number, step: Float64Array): number {
    const { axes, width } = this.history.space;
    const { slopes } = this;
    const { matrix, sides, rest } = this.system;
    const weights = sides[0];
    const size = rest.length;
    for (let a = 0; a < size; a++) {
      for (let b = 0; b <= a; b++) {
        let total = a === b ? damping : 0;
        for (const j of free) total += slopes[a * width + axes[j].column] * slopes[b * width + axes[j].column];
        matrix[a * size + b] = total;
      }
      weights[a] = rest[a];
    }
    solveInPlace(matrix, size, sides);
    let square = 0;
    for (const j of free) {
      step[j] = 0;
      for (let k = 0; k < size; k++) step[j] += slopes[k * width + axes[j].column] * weights[k];
      square += step[j] * step[j];
    }
    return Math.sqrt(square);
  }

  /**
   * The shortest step that changes the outputs by about so much, cut down to the radius (Levenberg-Marquardt).
   * An axis that would leave the cube stops at its end, and the others make up for it.
   */
  stepFor(change: Float64Array, radius: number): Float64Array {
    const { axes, width } = this.history.space;
    const { slopes, site } = this;
    const { rest } = this.system;
    const step = new Float64Array(axes.length);
    const damping = REGULARISATION.damping * (dot(change, change) / radius / radius);
    for (let k = 0; k < rest.length; k++) rest[k] = change[k];
    let free = indicesWhere(axes.length, (j) => !axes[j].hasLevels);
    for (let round = 0; round < 3 && free.length > 0; round++) {
      const share = Math.min(1, radius / this.solve(free, damping, step));
      const stillFree: number[] = [];
      for (const j of free) {
        const { axis, unit, column } = axes[j];
        const wished = share * step[j];
        step[j] = clamp(wished || 0, -site.point[axis] / unit, (1 - site.point[axis]) / unit);
        if (step[j] === wished) stillFree.push(j);
        else for (let k = 0; k < rest.length; k++) rest[k] -= slopes[k * width + column] * step[j];
      }
      if (stillFree.length === free.length) break;
      free = stillFree;
    }
    return step;
  }
}
