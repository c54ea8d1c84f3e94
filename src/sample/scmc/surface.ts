// Uniform points on a region that equalities have left with no volume.
import { Field, RuleKind } from "../../../bindings/records.js";
import type { Job } from "../../base/job.js";
import { clamp, dot, indicesUpTo, indicesWhere, Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { extendBasis, orthogonalise } from "../../numeric/gram-schmidt.js";
import type { CompiledProblem } from "../../problem/compiled.js";
import { type Linearised, Projector } from "../../problem/projector.js";
import type { Evaluated } from "../../problem/region.js";
import { cellCount } from "../../problem/variables.js";
import { resampled } from "./population.js";

/** Points move so many at a time, so that what each step leaves behind is freed while it is young. */
const GROUP = 4096;
/** The share of moves that the step is tuned to let through. Most are shorter than the step, so it can be high. */
const ACCEPTED = 0.5;
/** A gradient of which the others leave only this share repeats them: differences give slopes no more exactly. */
const DEPENDENT = 1e-5;

const groupsOf = (indices: number[]): number[][] =>
  indicesUpTo(Math.ceil(indices.length / GROUP)).map((g) => indices.slice(g * GROUP, (g + 1) * GROUP));

/** Area is measured in the cube of the declared bounds, or in the variables' units. */
export class Surface {
  private readonly projector: Projector;
  private readonly equalities: number[];
  private step = 0.1;

  constructor(
    private readonly job: Job,
    private readonly compiled: CompiledProblem,
    private readonly random: Random,
  ) {
    const { cube, region, surfaceSteps } = compiled;
    const extent = cube.variables.map((variable, axis) => (cellCount(variable) === 0 ? surfaceSteps[axis] : 0));
    this.projector = new Projector(job, compiled, { extent, onlyEqualities: true });
    this.equalities = indicesWhere(region.rules.length, (k) => region.rules[k].kind === RuleKind.Equality);
  }

  /** The unit of length along each axis on which a point can move. */
  private unitsAt({ at }: Linearised, i: number): Float64Array {
    return at.points
      .row(i)
      .map((u, axis) => (u < this.compiled.cube.field(axis, Field.Absent) ? 0 : this.projector.extent[axis]));
  }

  /** An orthonormal basis of the normals at a point, and the volume that the equalities' gradients span. */
  private normalsAt({ slopes }: Linearised, i: number, units: Float64Array) {
    const normals: Float64Array[] = [];
    let volume = 1;
    for (const k of this.equalities) {
      const start = i * slopes.dimension + k * units.length;
      const gradient = units.map((unit, axis) => unit * slopes.data[start + axis]);
      volume *= extendBasis(normals, gradient, DEPENDENT) || 1;
    }
    return { normals, volume };
  }

  /** The points that landed inside. One that was stopped by a bound stands for points that are beyond it. */
  private isClear({ at }: Linearised, i: number): boolean {
    const { cube } = this.compiled;
    const isStopped = (u: number, axis: number) =>
      this.projector.extent[axis] > 0 && (u === cube.field(axis, Field.Lower) || u === cube.field(axis, Field.Upper));
    return at.isFeasible(i) && !at.points.row(i).some(isStopped);
  }

  /** Moves points that are near the surface onto it, and returns those that land inside the region. */
  async project(near: Evaluated): Promise<Evaluated> {
    const parts: Evaluated[] = [];
    for (const group of groupsOf(indicesUpTo(near.count))) {
      const some = near.take(group);
      const landed = await this.projector.land(await this.projector.linearise(some), some.points);
      parts.push(landed.at.filter((i) => this.isClear(landed, i)));
    }
    return near.first(0).concat(...parts);
  }

  /** A relaxed equality leaves more points where its gradient is small. Resampling by the gradient undoes that. It gives groups. */
  async resample(projected: Evaluated, count: number): Promise<Linearised[]> {
    const linearised = await this.projector.linearise(projected);
    const weights = projected.verdicts.data.map(
      (_, i) => this.normalsAt(linearised, i, this.unitsAt(linearised, i)).volume,
    );
    return groupsOf([...resampled(this.random, weights, count)]).map((group) => linearised.take(group));
  }

  /** One Metropolis step on the surface (Zappa, Holmes-Cerfon and Goodman 2018): along a tangent, then back along the normals. */
  async walk(from: Linearised, densityWeight: number): Promise<Linearised> {
    const { random, projector } = this;
    const { core } = this.job;
    const { count, dimension } = from.at.points;
    /** Sets a target by the part of a vector that lies along the surface, and returns its squared length. */
    const along = (linearised: Linearised, i: number, vector: (unit: number, axis: number) => number, to: Points) => {
      const units = this.unitsAt(linearised, i);
      const tangent = units.map((unit, axis) => (unit > 0 ? vector(unit, axis) : 0));
      orthogonalise(tangent, this.normalsAt(linearised, i, units).normals);
      to.row(i).set(linearised.at.points.row(i).map((u, axis) => u + tangent[axis] * units[axis]));
      return dot(tangent, tangent);
    };

    // Short steps get round sharp bends, and long ones get far.
    const lengths = Array.from({ length: count }, () => this.step / (1 << random.below(6)));
    const targets = new Points(dimension, count);
    const forth = Array.from({ length: count }, (_, i) =>
      along(from, i, () => lengths[i] * random.normal(core), targets),
    );
    const landed = await projector.land(from, targets);
    // A step that a bound has cut short is not the one that was drawn: it is off its target by more than a normal.
    const spare = new Points(dimension, count);
    const miss = (i: number) =>
      along(from, i, (unit, axis) => (landed.at.points.row(i)[axis] - targets.row(i)[axis]) / unit, spare);
    const movers = indicesWhere(count, (i) => this.isClear(landed, i) && miss(i) < 1e-12 * forth[i]);
    const [there, start] = [await projector.linearise(landed.at.take(movers)), from.at.take(movers)];

    // The move counts only if the same rule leads back to where it began.
    const returns = new Points(dimension, movers.length);
    const back = movers.map((_, m) =>
      along(there, m, (unit, axis) => (start.points.row(m)[axis] - there.at.points.row(m)[axis]) / unit, returns),
    );
    const returned = (await projector.land(there, returns)).at.points;
    const order = indicesUpTo(count);
    let accepted = 0;
    for (const [m, i] of movers.entries()) {
      const gain =
        (forth[i] - back[m]) / (2 * lengths[i] * lengths[i]) +
        densityWeight * (there.at.logDensities[m] - start.logDensities[m]);
      const isBack = returned.row(m).every((u, axis) => Math.abs(u - start.points.row(m)[axis]) < 1e-7);
      if (!isBack || !(random.next() < core.exp(gain))) continue;
      order[i] = count + m;
      accepted++;
    }
    this.step = Math.min(0.5, this.step * clamp(accepted / count / ACCEPTED, 0.3, 1.5));
    return from.concat(there).take(order);
  }
}
