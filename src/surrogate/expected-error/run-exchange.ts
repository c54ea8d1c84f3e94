// What replacing a run by a candidate would do to the integrated error, by updates of rank one (Fedorov 1972).
import type { Core } from "../../../bindings/core.js";
import { dot, type Points } from "../../base/points.js";
import { Matrix } from "../../numeric/matrix.js";
import { type Conditioning, IntegratedError } from "./integrated-error.js";
import type { Lengths } from "./process.js";

/** An inverse that is updated again and again needs more room above rounding than a factor does. */
const ROBUST: Conditioning = { nugget: 1e-6, leastSquare: 0.03 };

/** For one draw of lengths. It lasts as long as the scope that it was made in. */
export class RunExchange {
  private readonly core: Core;
  private readonly error: IntegratedError;
  /** The inverse of the runs' correlations. */
  private readonly inverse: Matrix;
  /** The sum of the squares of each run's weights. */
  private squares: number[] = [];
  private variance: number;

  constructor(
    private readonly lengths: Lengths,
    runs: Points,
    reference: Points,
    noise = 0,
  ) {
    this.core = lengths.core;
    this.error = new IntegratedError(lengths, runs, reference, noise, ROBUST);
    this.inverse = this.error.process.cholesky.solve(new Matrix(this.core, runs.count, runs.count).addToDiagonal(1));
    this.variance = this.error.variance;
    this.sumSquares();
  }

  private sumSquares(): void {
    const { weights } = this.error;
    this.squares = Array.from({ length: weights.rows }, (_, i) => dot(weights.row(i), weights.row(i)));
  }

  /** Given the runs: each candidate's weights on them, its variance, and its covariances with the reference points. */
  private posteriorAt(candidates: Points) {
    const { process, reference, weights } = this.error;
    const scaled = this.lengths.scaled(candidates);
    const toRuns = process.correlations(scaled, process.runs).values;
    const onRuns = toRuns.timesTransposed(this.inverse);
    const covariances = process.correlations(scaled, reference).values.subtractProduct(toRuns, weights);
    const varianceOf = (c: number) => Math.max(1 - dot(toRuns.row(c), onRuns.row(c)), 0) + process.nugget;
    return { scaled, onRuns, covariances, varianceOf };
  }

  /** Adds to entry (c, i) the change in the error's logarithm if candidate c replaces run i. */
  addChanges(candidates: Points, changes: Points): void {
    this.core.scope(() => {
      const { onRuns, covariances, varianceOf } = this.posteriorAt(candidates);
      const overlaps = covariances.timesTransposed(this.error.weights);
      const { entries: inverse, stride } = this.inverse;
      for (let c = 0; c < candidates.count; c++) {
        const [own, overlap, row] = [onRuns.row(c), overlaps.row(c), changes.row(c)];
        const [variance, covered] = [varianceOf(c), dot(covariances.row(c), covariances.row(c))];
        for (let i = 0; i < row.length; i++) {
          const precision = inverse[i * stride + i];
          const share = own[i] / precision;
          const gain = (covered + share * (2 * overlap[i] + share * this.squares[i])) / (variance + share * own[i]);
          const change = (this.squares[i] / precision - gain) / this.variance;
          // A Padé form of log(1 + change), which stays finite where an exchange would remove all of the error.
          row[i] += change / (1 + Math.max(change, -1) / 2);
        }
      }
    });
  }

  replace(run: number, candidate: Points): void {
    const { core, inverse } = this;
    const { weights, process } = this.error;
    core.scope(() => {
      const { scaled, onRuns, covariances, varianceOf } = this.posteriorAt(candidate);
      const old = inverse.row(run).slice();
      const share = onRuns.entries[run] / old[run];
      const variance = varianceOf(0) + share * onRuns.entries[run];
      // As seen from the other runs alone. The run's own entry of −1 writes the new row and column.
      const own = old.map((entry, i) => (i === run ? -1 : onRuns.entries[i] - share * entry));
      const covariance = weights.row(run).map((weight, r) => covariances.entries[r] + share * weight);
      this.variance += this.squares[run] / old[run] - dot(covariance, covariance) / variance;
      this.variance = Math.max(this.variance, ROBUST.nugget * weights.columns);

      const factors = new Matrix(core, inverse.rows, 2);
      for (let i = 0; i < inverse.rows; i++) factors.row(i).set([old[i] / old[run], own[i] / variance]);
      for (const [matrix, added] of [
        [weights, covariance],
        [inverse, own.map((entry) => -entry)],
      ] as const) {
        const rows = new Matrix(core, 2, matrix.columns);
        rows.row(0).set(matrix.row(run));
        rows.row(1).set(added);
        matrix.subtractProduct(factors, rows);
      }
      for (let j = 0; j < scaled.rows; j++) process.runs.row(j)[run] = scaled.row(j)[0];
    });
    this.sumSquares();
  }
}
