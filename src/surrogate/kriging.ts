// A Gaussian process with an unknown constant mean, given values at some points (Rasmussen and Williams 2006, 2.7).
import type { Core } from "../../bindings/core.js";
import { sum } from "../base/points.js";
import { Cholesky } from "../numeric/cholesky.js";
import { Matrix } from "../numeric/matrix.js";
import { covariancesOf } from "./covariance.js";
import type { Sites } from "./observations.js";
import type { Hyperparameters } from "./parameters.js";

/** The parts of the hyperparameters that give a group of sites an offset, each with the groups. */
export const offsetsOf = ({ blocks, clusters }: Pick<Sites, "blocks" | "clusters">) =>
  [
    ["block", blocks],
    ["cluster", clusters],
  ] as const;

/** It lasts as long as the scope that it was made in. With K the covariances of the values y: */
export class Kriging {
  readonly cholesky: Cholesky;
  readonly mean: number;
  /** (y − mean)ᵀ·K⁻¹·(y − mean). */
  readonly squares: number;
  /** Of K, and of the precision of the mean. */
  readonly logDeterminant: number;
  private readonly sides: Matrix;
  private solved?: { weights: Float64Array; meanWeights: Float64Array };

  /** `variances` are those of the values' noise. */
  constructor(
    core: Core,
    features: Matrix,
    groups: Pick<Sites, "blocks" | "clusters">,
    hyperparameters: Hyperparameters,
    values: Float64Array,
    variances: Float64Array,
  ) {
    const count = values.length;
    this.sides = new Matrix(core, count, 2);
    const matrix = covariancesOf(core, hyperparameters.covariance, features, features);
    const [{ entries, stride }, { entries: sides, stride: step }] = [matrix, this.sides];
    for (let i = 0; i < count; i++) {
      entries[i * stride + i] += variances[i];
      sides[i * step] = 1;
      sides[i * step + 1] = values[i];
    }
    for (const [part, members] of offsetsOf(groups)) {
      const variance = hyperparameters[part];
      for (const group of members) for (const i of group) for (const j of group) entries[i * stride + j] += variance;
    }
    this.cholesky = new Cholesky(core, matrix);
    this.cholesky.solveLower(this.sides);
    let [ones, products, squares] = [0, 0, 0];
    for (let at = 0; at < count * step; at += step) {
      ones += sides[at] * sides[at];
      products += sides[at] * sides[at + 1];
    }
    this.mean = products / ones;
    for (let at = 0; at < count * step; at += step) {
      sides[at + 1] -= this.mean * sides[at];
      squares += sides[at + 1] * sides[at + 1];
    }
    this.squares = squares;
    this.logDeterminant = this.cholesky.logDeterminant + core.log(ones);
  }

  /** K⁻¹·(y − mean), and K⁻¹·1. */
  get solution(): { weights: Float64Array; meanWeights: Float64Array } {
    if (this.solved) return this.solved;
    const { entries, rows, stride } = this.cholesky.solveUpper(this.sides);
    const column = (j: number) => new Float64Array(rows).map((_, i) => entries[i * stride + j]);
    this.solved = { meanWeights: column(0), weights: column(1) };
    return this.solved;
  }

  /** K⁻¹, less what estimating the mean takes from it. */
  precision(): Matrix {
    const { meanWeights } = this.solution;
    return this.cholesky.inverse().subtractOuter(meanWeights, 1 / sum(meanWeights));
  }
}
