import type { Shared } from "../../bindings/kernels.js";
import { Field, type Projection, RuleKind, type Trials } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { indicesWhere, Points } from "../base/points.js";
import type { CompiledProblem } from "./compiled.js";
import { type Batch, Evaluated } from "./region.js";
import { cellCount } from "./variables.js";

/** A correction aims this share of a broken margin past the boundary. */
export const OVERSHOOT = 0.15;
/** A batch's slopes take up no more numbers than this. */
const MOST_SLOPES = 2 ** 21;

/** With a dearer projection, a design's work would buy too few steps, and one batch of them would take seconds. */
const DEAREST_PROJECTION = 1e6;

/** The work of making the equalities orthogonal in one projection, which starts afresh at each bound that it meets. */
export function equalitiesCost({ region }: CompiledProblem): number {
  const count = region.rules.filter(({ kind }) => kind === RuleKind.Equality).length;
  return 0.5 * count * (count - 1) * region.dimension;
}

/** Whether there are so many rules that runs are better exchanged for other candidates than moved. */
export const isTooLargeToProject = (compiled: CompiledProblem): boolean =>
  equalitiesCost(compiled) + 1.5 * compiled.region.rules.length * compiled.region.dimension > DEAREST_PROJECTION;

const finiteOrZero = (slope: number): number => (Number.isFinite(slope) ? slope : 0);

/** Points with a linearisation at each. */
export class Linearised {
  constructor(
    readonly at: Evaluated,
    /** For each point, a row of slopes for every rule. */
    readonly slopes: Points,
    /** The slopes of the log density. */
    readonly densitySlopes: Points,
  ) {}

  take(indices: ArrayLike<number>): Linearised {
    return new Linearised(this.at.take(indices), this.slopes.take(indices), this.densitySlopes.take(indices));
  }

  filter(keep: (index: number) => boolean): Linearised {
    return this.take(indicesWhere(this.at.count, keep));
  }

  concat({ at, slopes, densitySlopes }: Linearised): Linearised {
    return new Linearised(this.at.concat(at), this.slopes.concat(slopes), this.densitySlopes.concat(densitySlopes));
  }
}

interface ProjectorOptions {
  extent?: readonly number[];
  onlyEqualities?: boolean;
  ignoresGrids?: boolean;
  rounds?: number;
}

/** Moves points of the whole cube onto the region, or along its boundary, by the margins' slopes. */
export class Projector {
  /** The unit of a step along each axis; 0 for those that steps leave alone. */
  readonly extent: number[];
  /** The axes along which slopes must be measured. Each costs an evaluation a point. */
  readonly measured: number[];
  /** How often a point is evaluated and corrected before it is given up. */
  readonly rounds: number;
  private readonly kinds: RuleKind[];
  /** The axes on which steps end in the middle of a cell. */
  private readonly gridded: number[];

  constructor(
    private readonly job: Job,
    private readonly compiled: CompiledProblem,
    { extent, onlyEqualities = false, ignoresGrids = false, rounds = 3 }: ProjectorOptions = {},
  ) {
    const { cube, region, linear } = compiled;
    this.extent = cube.variables.map((variable, axis) =>
      variable.levels || cellCount(variable) === 1 || linear.pinned.has(axis) ? 0 : (extent?.[axis] ?? 1),
    );
    this.gridded = indicesWhere(cube.dimension, (axis) => !ignoresGrids && cube.field(axis, Field.Cells) > 0);
    this.kinds = region.rules.map(({ kind }) =>
      onlyEqualities && kind !== RuleKind.Equality ? RuleKind.Ignored : kind,
    );
    const curved = region.rules.filter(({ slopes }, k) => !slopes && this.kinds[k] !== RuleKind.Ignored);
    const needsAll = region.hasDensity && !onlyEqualities;
    this.measured = indicesWhere(
      cube.dimension,
      (axis) => this.extent[axis] > 0 && (needsAll || curved.some(({ axes }) => axes.includes(axis))),
    );
    this.rounds = curved.some(({ kind }) => kind !== RuleKind.Inequality) ? 12 : rounds;
  }

  /** The points with the slopes that need no evaluation; the others are 0. */
  withKnownSlopes(at: Evaluated): Linearised {
    const { dimension, rules } = this.compiled.region;
    const known = rules.map(({ slopes }) => slopes ?? []);
    const { data } = Points.of(dimension, known);
    const slopes = Points.of(data.length, Array(at.count).fill(data));
    return new Linearised(at, slopes, new Points(dimension, at.count));
  }

  /** Linearisations by forward differences. A discrete variable is moved by a cell. */
  async linearise(at: Evaluated): Promise<Linearised> {
    const { measured, extent } = this;
    const { cube, region } = this.compiled;
    const { dimension } = cube;
    const linearised = this.withKnownSlopes(at);
    if (measured.length === 0) return linearised;

    const owners: number[] = [];
    const axes: number[] = [];
    for (let i = 0; i < at.count; i++) {
      for (const axis of measured) {
        if (at.points.data[i * dimension + axis] < cube.field(axis, Field.Absent)) continue;
        owners.push(i);
        axes.push(axis);
      }
    }
    // A user's function may round its result, which a very short step would mistake for a slope.
    const share = this.compiled.callsFunctions ? 1e-4 : 1e-6;
    let shifted = at.points.take(owners);
    for (const [row, axis] of axes.entries()) {
      const cell = (1 - cube.field(axis, Field.Absent)) / (cube.field(axis, Field.Cells) || Infinity);
      const step = Math.max(share * extent[axis], cell);
      const u = shifted.data[row * dimension + axis];
      const hasRoom = u + step <= cube.field(axis, Field.Upper) + 1e-9 * step;
      shifted.data[row * dimension + axis] = hasRoom ? u + step : Math.max(u - step, cube.field(axis, Field.Lower));
    }
    shifted = cube.snapped(shifted);
    const { margins, logDensities } = await this.compiled.evaluate(shifted);

    const { slopes, densitySlopes } = linearised;
    const width = margins.dimension;
    const curved = indicesWhere(width, (k) => !region.rules[k].slopes);
    for (const [row, axis] of axes.entries()) {
      const i = owners[row];
      const step = shifted.data[row * dimension + axis] - at.points.data[i * dimension + axis];
      for (const k of curved) {
        const change = margins.data[row * width + k] - at.margins.data[i * width + k];
        slopes.data[(i * width + k) * dimension + axis] = finiteOrZero(change / step);
      }
      densitySlopes.data[i * dimension + axis] = finiteOrZero((logDensities[row] - at.logDensities[i]) / step);
    }
    return linearised;
  }

  /** The kernels' view of this projector, with arrays for trials. They last as long as the current scope. */
  load(capacity: number): { projection: Shared<Projection>; trials: Shared<Trials>; batch: Batch } {
    const { core } = this.job;
    const { cube, region } = this.compiled;
    const { dimension, rules } = region;
    const batch = region.batch(capacity);
    const { evaluate: _, ...arrays } = batch;
    const [even, fours] = [dimension + (dimension & 1), (rules.length + 3) & ~3];
    const perAxis = (valueOn: (axis: number) => number) =>
      core.floats(Float64Array.from({ length: even }, (_, axis) => (axis < dimension ? valueOn(axis) : 0)));
    const projection = core.record("Projection", {
      dimension,
      axes: cube.axes,
      rules: rules.length,
      kinds: core.ints(this.kinds),
      exact: core.ints(rules.map(({ slopes }) => Number(slopes !== undefined))),
      hasDensity: Number(region.hasDensity),
      gridded: core.ints(this.gridded),
      griddedCount: this.gridded.length,
      extent: perAxis((axis) => this.extent[axis]),
      inverseExtent: perAxis((axis) => (this.extent[axis] > 0 ? 1 / this.extent[axis] : 0)),
      lower: perAxis((axis) => cube.field(axis, Field.Lower)),
      upper: perAxis((axis) => cube.field(axis, Field.Upper)),
      absent: perAxis((axis) => cube.field(axis, Field.Absent)),
      zero: perAxis((axis) => cube.field(axis, Field.Zero)),
      point: core.floats(even),
      freeExtent: core.floats(even),
      delta: core.floats(even),
      base: core.floats(even),
      starts: core.floats(fours),
      sizes: core.floats(fours),
      ceilings: core.floats(fours),
      columns: core.floats(fours * dimension),
      basis: core.floats((dimension + 1) * even),
      inverseSquares: core.floats(dimension),
      held: core.ints(rules.length),
      epoch: 0,
    });
    const trials = core.record("Trials", {
      ...arrays,
      bases: core.floats(capacity * dimension),
      baseMargins: core.floats(capacity * rules.length),
      baseLogDensities: core.floats(capacity),
      slopes: core.floats(capacity * rules.length * dimension + 1),
      densitySlopes: core.floats(capacity * dimension),
      owners: core.ints(capacity),
      limits: core.floats(capacity),
    });
    return { projection, trials, batch };
  }

  /** Loads the steps a batch at a time, projects them, and yields each batch's range. Use it within a scope. */
  private *aimed(from: Linearised, targets: Points) {
    const total = targets.count;
    const capacity = Math.min(total, Math.ceil(MOST_SLOPES / (from.slopes.dimension + targets.dimension)), 1024);
    const loaded = this.load(capacity);
    for (let first = 0; first < total; first += capacity) {
      const count = Math.min(capacity, total - first);
      const { points, bases, baseMargins, baseLogDensities, slopes, densitySlopes, owners } = loaded.trials.data;
      const part = (rows: Points) => rows.slice(first, first + count).data;
      points.set(part(targets));
      bases.set(part(from.at.points));
      baseMargins.set(part(from.at.margins));
      baseLogDensities.set(from.at.logDensities.subarray(first, first + count));
      slopes.set(part(from.slopes));
      densitySlopes.set(part(from.densitySlopes));
      for (let t = 0; t < count; t++) owners[t] = first + t;
      this.job.core.kernels.aimTrials(loaded.projection, loaded.trials, count);
      yield { ...loaded, count };
    }
  }

  /** Where steps towards the targets end once they are projected. Nothing is evaluated. */
  aim(from: Linearised, targets: Points): Points {
    const ends = new Points(targets.dimension, targets.count);
    this.job.core.scope(() => {
      for (const { trials, count } of this.aimed(from, targets))
        ends.scatter(trials.data.owners, count, trials.data.points);
    });
    return ends;
  }

  /**
   * Steps from each point towards its target, projected by its linearisation and corrected while it lands outside.
   * Returns where each one landed last, which may be infeasible. With `persist`, it goes on without hope too.
   */
  land(from: Linearised, targets: Points, persist = false): Promise<Linearised> {
    const { core } = this.job;
    const blank = ({ dimension }: Points) => new Points(dimension, targets.count);
    const at = Evaluated.blank(this.compiled.region, blank(targets));
    const [slopes, densitySlopes] = [blank(from.slopes), blank(from.densitySlopes)];
    return core.scopeAsync(async () => {
      for (let { projection, trials, batch, count } of this.aimed(from, targets)) {
        for (let round = 1; count > 0; round++) {
          await batch.evaluate(count);
          const landed = trials.data;
          at.scatter(landed.owners, count, landed);
          slopes.scatter(landed.owners, count, landed.slopes);
          densitySlopes.scatter(landed.owners, count, landed.densitySlopes);
          count =
            round < this.rounds ? core.kernels.correctTrials(projection, trials, count, OVERSHOOT, Number(persist)) : 0;
        }
        await this.job.pause();
      }
      return new Linearised(at, slopes, densitySlopes);
    });
  }
}
