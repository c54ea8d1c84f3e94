// From a point of the region up to a hole: a corner of its run's Voronoi cell that is farther from the run than those
// beside it. The cell is a polytope, and the climb is Rosen's (1960) gradient projection.
import type { Points } from "../../../base/points.js";

/** A place to climb from, in the metric's coordinates. */
export interface Probe {
  start: Float64Array;
  /** The runs that can matter. */
  runs: Int32Array;
  /** Rows of a normal and a limit, for normal·point ≤ limit. The first are `equalities`. */
  walls: Float64Array;
  equalities: number;
}

/** A share of a vector that is no more than rounding leaves. */
const NEGLIGIBLE = 1e-9;

/** The results of a climb last until the next. */
export class Climber {
  readonly point: Float64Array;
  squaredRadius = 0;
  /** The runs that hold the hole. Moving run k by δ changes the radius² by −2·shares[k]·δ·(point − run). */
  readonly holders: Int32Array;
  readonly shares: Float64Array;
  holderCount = 0;

  /** The cell's faces: the walls, and then a bisector for each run. */
  private readonly normals: Float64Array;
  private readonly slacks: Float64Array;
  private readonly rates: Float64Array;
  /** The faces that the point is on, and the QR decomposition of their normals. */
  private readonly active: Int32Array;
  private rank = 0;
  /** How far the climb may still go. */
  private left = 0;
  private readonly basis: Float64Array;
  private readonly triangle: Float64Array;
  private readonly direction: Float64Array;
  private readonly multipliers: Float64Array;

  constructor(
    private readonly dimension: number,
    mostFaces: number,
  ) {
    const floats = (length: number) => new Float64Array(length);
    [this.point, this.direction, this.multipliers] = [dimension, dimension, dimension].map(floats);
    [this.normals, this.slacks, this.rates] = [mostFaces * dimension, mostFaces, mostFaces].map(floats);
    [this.basis, this.triangle, this.shares] = [dimension * dimension, dimension * dimension, dimension + 1].map(
      floats,
    );
    [this.active, this.holders] = [new Int32Array(dimension), new Int32Array(dimension + 1)];
  }

  /** Takes out of `direction` its parts along the active normals, which go to `multipliers`. Returns its squared length. */
  private project(): number {
    const { dimension, direction, basis, multipliers } = this;
    for (let k = 0, at = 0; k < this.rank; k++, at += dimension) {
      let overlap = 0;
      for (let j = 0; j < dimension; j++) overlap += direction[j] * basis[at + j];
      for (let j = 0; j < dimension; j++) direction[j] -= overlap * basis[at + j];
      multipliers[k] = overlap;
    }
    let square = 0;
    for (let j = 0; j < dimension; j++) square += direction[j] * direction[j];
    return square;
  }

  /** False if the face adds nothing to the active ones. */
  private activate(face: number): boolean {
    const { dimension, direction, rank, triangle } = this;
    let whole = 0;
    for (let j = 0; j < dimension; j++) {
      direction[j] = this.normals[face * dimension + j];
      whole += direction[j] * direction[j];
    }
    const length = Math.sqrt(this.project());
    if (rank === dimension || !(length > NEGLIGIBLE * Math.sqrt(whole))) return false;
    for (let j = 0; j < dimension; j++) this.basis[rank * dimension + j] = direction[j] / length;
    for (let k = 0; k < rank; k++) triangle[rank * dimension + k] = this.multipliers[k];
    triangle[rank * dimension + rank] = length;
    this.active[this.rank++] = face;
    return true;
  }

  /** Lays out the cell of the run that is nearest to the start, and returns that run. */
  private enterCell({ start, runs: near, walls, equalities }: Probe, runs: Float64Array, wallCount: number): number {
    const { dimension, point, normals, slacks } = this;
    for (let j = 0; j < dimension; j++) point[j] = start[j];
    this.rank = 0;
    for (let face = 0, at = 0; face < wallCount; face++, at += dimension + 1) {
      let slack = walls[at + dimension];
      for (let j = 0; j < dimension; j++) {
        normals[face * dimension + j] = walls[at + j];
        slack -= walls[at + j] * point[j];
      }
      slacks[face] = face < equalities ? Infinity : slack;
      if (face >= equalities || !this.activate(face)) continue;
      const row = (this.rank - 1) * dimension;
      for (let j = 0; j < dimension; j++)
        point[j] += (slack * this.basis[row + j]) / this.triangle[row + this.rank - 1];
    }
    let [least, owner] = [Infinity, 0];
    for (let k = 0; k < near.length; k++) {
      let square = 0;
      for (let j = 0, at = near[k] * dimension; j < dimension; j++, at++)
        square += (point[j] - runs[at]) * (point[j] - runs[at]);
      slacks[wallCount + k] = square;
      if (square >= least) continue;
      least = square;
      owner = near[k];
    }
    for (let k = 0, face = wallCount; k < near.length; k++, face++) {
      slacks[face] = (slacks[face] - least) / 2;
      for (let j = 0; j < dimension; j++)
        normals[face * dimension + j] = runs[near[k] * dimension + j] - runs[owner * dimension + j];
    }
    return owner;
  }

  /** Goes along `direction` up to the next face, which it returns, or else for `most` times its length, with −1. */
  private advance(faces: number, square: number, most: number): number {
    const { dimension, direction, normals, slacks, rates } = this;
    const leastRate = NEGLIGIBLE * square;
    let step = most;
    let met = -1;
    for (let face = 0, at = 0; face < faces; face++) {
      let rate = 0;
      for (let j = 0; j < dimension; j++) rate += normals[at++] * direction[j];
      rates[face] = rate;
      if (rate <= leastRate || slacks[face] >= step * rate) continue;
      step = Math.max(slacks[face] / rate, 0);
      met = face;
    }
    for (let face = 0; face < faces; face++) slacks[face] -= step * rates[face];
    for (let j = 0; j < dimension; j++) this.point[j] += step * direction[j];
    this.left -= step * Math.sqrt(square);
    return met;
  }

  /** Turns the parts along the basis into Lagrange's multipliers, and returns the place of a face to leave, or −1. */
  private solve(equalities: number): number {
    const { dimension, rank, multipliers, triangle } = this;
    let loose = -1;
    for (let k = rank - 1; k >= 0; k--) {
      for (let m = k + 1; m < rank; m++) multipliers[k] -= triangle[m * dimension + k] * multipliers[m];
      multipliers[k] /= triangle[k * dimension + k];
      if (multipliers[k] < -NEGLIGIBLE && this.active[k] >= equalities) loose = k;
    }
    return loose;
  }

  /** The path is no longer than `reach`. */
  climb(probe: Probe, { data: runs }: Points, reach: number): void {
    const { dimension, point, direction, active, holders, shares } = this;
    const wallCount = probe.walls.length / (dimension + 1);
    const owner = this.enterCell(probe, runs, wallCount);
    this.left = reach;
    // Where many faces meet, it could go round in circles.
    for (let steps = 4 * dimension; ; steps--) {
      let square = 0;
      for (let j = 0; j < dimension; j++) {
        direction[j] = point[j] - runs[owner * dimension + j];
        square += direction[j] * direction[j];
      }
      this.squaredRadius = square;
      const free = this.project();
      if (steps > 0 && free > NEGLIGIBLE * square) {
        const met = this.advance(wallCount + probe.runs.length, free, this.left / Math.sqrt(free));
        if (met < 0 || !this.activate(met)) steps = 0;
        continue;
      }
      const loose = this.solve(probe.equalities);
      if (loose < 0 || steps <= 0) break;
      const { rank } = this;
      this.rank = loose;
      for (let k = loose + 1; k < rank; k++) this.activate(active[k]);
    }
    holders[0] = owner;
    shares[0] = 1;
    let count = 1;
    for (let k = 0; k < this.rank; k++) {
      if (active[k] < wallCount) continue;
      holders[count] = probe.runs[active[k] - wallCount];
      shares[count++] = this.multipliers[k];
      shares[0] -= this.multipliers[k];
    }
    this.holderCount = count;
  }
}
