// The variance of a Gaussian process's prediction errors, summed over reference points, and its gradient by the runs'
// places (Sacks, Welch, Mitchell and Wynn 1989).
import { type Points, sum } from "../../base/points.js";
import type { Matrix } from "../../numeric/matrix.js";
import { correlationsAt, distancesBetween, GaussianProcess, type Lengths } from "./process.js";

/** How a nearly singular process is kept from rounding errors. */
export interface Conditioning {
  nugget: number;
  /** The lengths shrink until the reference points' mean squared distance to their nearest run is at least this. */
  leastSquare: number;
}

/** The error is then a thousand times the nugget or more. */
const PRECISE: Conditioning = { nugget: 1e-10, leastSquare: 0.002 };
/** Where the runs are all of the reference points, no shrinking would be enough. */
const MOST_STRETCH = 1e8;

/** It lasts as long as the scope that it was made in. */
export class IntegratedError {
  readonly process: GaussianProcess;
  readonly reference: Matrix;
  /** The sum of the variances under the shrunken lengths. */
  readonly variance: number;
  private readonly slopes: Matrix;
  /** A score needs only the first of the two solves that give the weights. */
  private readonly solved: Matrix;
  private hasWeights = false;
  /** Undoes the shrinking: between near runs, a Matérn 5/2 variance goes with the fifth power of the distance. */
  private readonly correction: number;

  constructor(
    private readonly lengths: Lengths,
    runs: Points,
    reference: Points,
    /** The variance of a run's noise. */
    noise = 0,
    { nugget, leastSquare } = PRECISE,
  ) {
    const { core } = lengths;
    const scaled = lengths.scaled(runs);
    this.reference = lengths.scaled(reference);
    const { squares, nearest } = distancesBetween(core, scaled, this.reference);
    // Noise keeps the error above rounding by itself.
    const stretch = noise > nugget ? 1 : Math.min(Math.max(leastSquare / nearest, 1), MOST_STRETCH);
    const { values, slopes } = correlationsAt(core, squares, stretch);
    this.process = new GaussianProcess(core, scaled, nugget + noise, stretch);
    this.variance = sum(this.process.variances(values)) + nugget * reference.count;
    this.solved = values;
    this.slopes = slopes;
    this.correction = 1 / (stretch * stretch * Math.sqrt(stretch));
  }

  /** The weight of each run, one a row, in the prediction at each reference point. */
  get weights(): Matrix {
    if (!this.hasWeights) this.process.cholesky.solveUpper(this.solved);
    this.hasWeights = true;
    return this.solved;
  }

  get total(): number {
    return this.variance * this.correction;
  }

  /**
   * Adds the gradient of `total` by run i to row `rows[i]`. With A the weights and k the correlation, it is
   * 2·Σⱼ (A·Aᵀ)ᵢⱼ·∇k(xᵢ, xⱼ) − 2·Σᵣ Aᵢᵣ·∇k(xᵢ, r). This can be asked only once.
   */
  addGradient(gradient: Points, rows: ArrayLike<number>): void {
    const { process, weights, correction } = this;
    const { columns, inverseLengths } = this.lengths;
    const toReference = this.slopes.multiplyEntries(weights).timesTransposed(this.reference);
    const toRuns = weights.timesTransposed(weights).multiplyEntries(process.slopes).timesTransposed(process.runs);
    const [pulls, pushes, places] = [toReference.entries, toRuns.entries, process.runs.entries];
    const { data, dimension } = gradient;
    for (let i = 0, at = 0; i < rows.length; i++, at += toRuns.stride) {
      const total = pushes[at + columns.length] - pulls[at + columns.length];
      for (let j = 0; j < columns.length; j++) {
        const slope = total * places[j * process.runs.stride + i] - (pushes[at + j] - pulls[at + j]);
        data[rows[i] * dimension + columns[j]] += 4 * correction * inverseLengths[columns[j]] * slope;
      }
    }
  }
}
