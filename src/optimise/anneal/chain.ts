import { padded } from "../../../bindings/core.js";
import type { Floats, Shared } from "../../../bindings/kernels.js";
import { type Chain as ChainRecord, type Energy, EnergyKind, RuleKind, type Stage } from "../../../bindings/records.js";
import { indicesWhere, Points, sum } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { Charging } from "../../criteria/charges.js";
import { loadCharges, type PairEnergy } from "../../measure/energy.js";
import { OVERSHOOT, type Projector } from "../../problem/projector.js";
import { Evaluated } from "../../problem/region.js";
import { cellCount, isContinuous, isFixed } from "../../problem/variables.js";
import { Design } from "../design.js";
import type { Task } from "../task.js";

/** The most points that are visited before their trials are evaluated. */
const BATCH = 128;
/** Fewer are visited where one step for each would be more work than this, so that a pause is never far off. */
const BATCH_WORK = 5e6;
/** Where every axis allows them, slides take the place of this share of a visit's moves. */
const REPLACED_BY_SLIDES = 0.6;
const SLIDES_PER_MOVE = 0.4;

/** The settings of annealing at one moment. Temperature and tie cost are in units of a point's typical energy. */
export interface Conditions {
  temperature: number;
  tieCost: number;
  jumpShare: number;
  hostShare: number;
  moves: number;
}

export interface ChainOptions {
  charging?: Charging;
  /** A pull of each point towards where it started, in units of typical energy per squared extent. */
  tether?: number;
}

/** In units of work. They were fitted to timings, but are fixed, so that a seed gives the same rows on any machine. */
interface Costs {
  energy: number;
  step: number;
  slide: number;
  evaluation: number;
  batch: number;
}

export function costsOf({ compiled, domain }: Task, energy: PairEnergy, count: number): Costs {
  const { dimension, rules, programLength } = compiled.region;
  const discrete = compiled.cube.variables.filter((variable) => !isContinuous(variable) && !isFixed(variable)).length;
  return {
    energy: 30 + 0.17 * padded(count) * (energy.cost + (energy.kind === EnergyKind.Power ? 3 : 0)) + 12 * discrete,
    step:
      50 + 12 * dimension + 1.5 * rules.length * (dimension + 4) + (discrete > 0 ? count : 0) + domain.equalitiesCost,
    slide: 14 + 0.17 * 3 * padded(count),
    evaluation: 40 + (8 + rules.length) * dimension + 0.5 * programLength + (compiled.callsFunctions ? 1500 : 0),
    batch: 700 + 6 * programLength,
  };
}

/** The pool with each branch's points together, and for each run where those of its branch start and how many they are. */
function poolByBranch({ domain: { pool }, branches }: Task, start: Evaluated, keys: readonly string[]) {
  if (branches.held.length === 0) return { pool, parts: keys.flatMap(() => [0, pool.count]) };
  const groups = branches.groupsOf(pool.points);
  const places = new Map<string, number[]>();
  const pieces: Evaluated[] = [];
  let first = 0;
  for (const [i, key] of keys.entries()) {
    if (places.has(key)) continue;
    const members = groups.get(key);
    const piece = members ? pool.take(members) : start.take([i]);
    places.set(key, [first, piece.count]);
    first += piece.count;
    pieces.push(piece);
  }
  return { pool: pieces[0].concat(...pieces.slice(1)), parts: keys.flatMap((key) => places.get(key) ?? []) };
}

/** A design in the core's memory, with the moves that anneal it. It lasts as long as the scope that it was made in. */
export class Chain {
  private readonly fixed: number;
  private readonly count: number;
  private readonly record: Shared<ChainRecord>;
  private readonly arrays: Record<"energies" | "totals" | "work", Floats>;
  private readonly loaded: ReturnType<Projector["load"]>;
  private readonly plainEnergy: Shared<Energy>;
  /** The share of the axes that a point can slide along. */
  private readonly straightShare: number;
  /** With no axis to move along, a point goes only to points of the pool, within its branch. */
  private readonly onlyJumps: boolean;
  /** Each moving point's branch. */
  private readonly keys: readonly string[];
  private next = 0;
  private readonly batchSize: number;
  /** Where each point's slopes were last measured; NaN before the first time. */
  private readonly measuredAt: Points;
  /** Work besides that which the kernels count. */
  private overhead = 0;
  readonly costs: Costs;

  constructor(
    private readonly task: Task,
    readonly energy: PairEnergy,
    readonly projector: Projector,
    start: Evaluated,
    random: Random,
    { charging, tether = 0 }: ChainOptions,
  ) {
    const { job, compiled, domain, existing, branches, evenAxes } = task;
    const { core } = job;
    const { dimension, variables } = compiled.cube;
    this.fixed = existing.points.count;
    this.count = this.fixed + start.count;
    this.costs = costsOf(task, energy, this.count);
    this.measuredAt = new Points(dimension, start.count);
    this.measuredAt.data.fill(NaN);

    const { at, slopes, densitySlopes } = projector.withKnownSlopes(
      Evaluated.blank(compiled.region, existing.points).concat(start),
    );
    const movable = domain.movable(indicesWhere(dimension, (axis) => projector.extent[axis] > 0));
    const { keys, pinned } = new Design(task, start);
    const straight = movable.filter(
      (axis) =>
        !pinned.some((axes) => axes.includes(axis)) &&
        energy.kind === EnergyKind.Product &&
        isContinuous(variables[axis]) &&
        task.metric.axes[axis].offset === 0 &&
        !compiled.region.rules.some(({ kind, axes }) => kind === RuleKind.Equality && axes.includes(axis)),
    );
    this.straightShare = straight.length / Math.max(movable.length, 1);
    const discrete = indicesWhere(dimension, (axis) => !isContinuous(variables[axis]) && !isFixed(variables[axis]));
    const mayChange = (axis: number) =>
      cellCount(variables[axis]) > 1 && !branches.axes.includes(axis) && !evenAxes.includes(axis);
    const changeable = [...evenAxes, ...discrete.filter(mayChange)];
    const changeableCount = domain.movable(changeable).length;
    this.onlyJumps = movable.length + changeableCount === 0;
    const pins = new Int32Array(pinned.some((axes) => axes.length > 0) ? this.count * dimension : 0);
    for (const [i, axes] of pinned.entries()) for (const axis of axes) pins[(this.fixed + i) * dimension + axis] = 1;
    this.keys = keys;
    const { pool, parts } = poolByBranch(task, start, keys);
    const [energies, terms, candidateTerms] = [0, 0, 0].map(() => core.floats(padded(this.count)));
    const even = dimension + (dimension & 1);
    const sixteens = (this.count + 15) & ~15;
    const blocks = energy.blocks(existing.positions.concat(compiled.cube.positions(start.points)));
    const charges = loadCharges(
      task.metric,
      this.count,
      charging?.of([...existing.logDensities, ...start.logDensities]),
    );
    const [place, loadedSlopes] = [core.floats(even), core.floats(slopes.data.length + 1)];
    loadedSlopes.data.set(slopes.data);
    this.arrays = { energies, totals: core.floats(2), work: core.floats(3) };
    this.record = core.record("Chain", {
      count: this.count,
      fixed: this.fixed,
      points: core.floats(at.points.data),
      margins: core.floats(at.margins.data),
      logDensities: core.floats(at.logDensities),
      slopes: loadedSlopes,
      densitySlopes: core.floats(densitySlopes.data),
      blocks,
      factors: core.floats([...energy.factors, 0]),
      charges,
      chargePower: charging?.power ?? 0,
      topDensity: charging?.top ?? 0,
      steps: core.floats(new Float64Array(this.count).fill(0.1)),
      trusts: core.floats(new Float64Array(this.count).fill(0.2)),
      energies,
      pool: core.floats(pool.points.data),
      poolDensities: core.floats(pool.logDensities),
      poolParts: core.ints([...new Int32Array(2 * this.fixed), ...parts]),
      pins: core.ints(pins),
      hasPins: Number(pins.length > 0),
      movable: core.ints(movable),
      movableCount: movable.length,
      straight: core.ints(straight),
      straightCount: straight.length,
      discrete: core.ints(discrete),
      discreteCount: discrete.length,
      changeable: core.ints(changeable),
      changeableCount,
      evenCount: evenAxes.length,
      anchors: core.floats(at.points.data),
      tether,
      random: core.ints(random.state),
      work: this.arrays.work,
      current: core.floats(even),
      place,
      terms,
      candidateTerms,
      scoring: core.record("Scoring", { count: this.count, blocks, charges, scores: energies, terms, point: place }),
      singles: core.record("Singles", {
        inUse: 0,
        origin: core.floats(even),
        blocks: core.ints(sixteens * dimension),
        weights: core.ints(sixteens),
        gaps: core.ints(2 * dimension),
        place: core.ints(even),
      }),
    });
    this.batchSize = Math.min(BATCH, Math.ceil(BATCH_WORK / this.costs.step));
    this.loaded = projector.load(Math.min(this.batchSize, start.count));
    this.plainEnergy = energy.record();
  }

  /** The number of points that move. */
  get size(): number {
    return this.count - this.fixed;
  }

  get design(): Evaluated {
    const { fixed, count } = this;
    const { points, margins, logDensities } = this.record.data;
    const arrays = { points, margins, logDensities, verdicts: new Float64Array(count).fill(1) };
    return Evaluated.copied(this.task.compiled.region, count, arrays).filter((i) => i >= fixed);
  }

  get spent(): number {
    const { data } = this.arrays.work;
    return data[0] * this.costs.energy + data[1] * this.costs.step + data[2] * this.costs.slide + this.overhead;
  }

  private total(energy: Shared<Energy>): Float64Array {
    const { totals } = this.arrays;
    this.task.job.core.kernels.chainEnergy(energy, this.record, totals);
    this.overhead += 0.7 * (this.count - this.fixed) * this.costs.energy;
    return totals.data;
  }

  /** The criterion's value. */
  value(): number {
    return this.energy.fromTotals(this.total(this.plainEnergy), this.count, this.fixed);
  }

  /** Each moving point's energy when it was last looked at. */
  private get energies(): Float64Array {
    return this.arrays.energies.data.slice(this.fixed, this.count);
  }

  /**
   * A stage for `advance`, given the criterion's value. A power energy is sharpened and set against the least distance.
   * It lasts as long as the current scope.
   */
  stage(value: number, squarings: number, { moves, ...conditions }: Conditions): Shared<Stage> {
    const { task, straightShare } = this;
    const { core } = task.job;
    const isPower = this.energy.kind === EnergyKind.Power;
    let stageEnergy = this.plainEnergy;
    // A few points that nearly coincide must not set the scale for all, here or in the typical energy.
    for (let reference = value * value || 1e-24, tries = 0; isPower && tries < 4; tries++) {
      stageEnergy = this.energy.record(reference, squarings);
      this.total(stageEnergy);
      const crowded = this.energies.sort()[Math.floor(0.8 * (this.count - this.fixed - 1) + 0.5)];
      if (crowded > 1e-3) break;
      reference *= core.pow(crowded, -1 / (1 << squarings));
    }
    const energies = this.energies.sort();
    const ceiling = isPower ? 1 : 10 * energies[energies.length >> 1];
    return core.record("Stage", {
      cube: task.compiled.cube.record,
      projection: this.loaded.projection,
      energy: stageEnergy,
      chain: this.record,
      trials: this.loaded.trials,
      moves: Math.ceil(moves * (1 - REPLACED_BY_SLIDES * straightShare)),
      slides: Math.ceil(moves * SLIDES_PER_MOVE * straightShare),
      typical: sum(energies.map((energy) => Math.min(energy, ceiling))) / energies.length || 1e-300,
      ...conditions,
    });
  }

  /** Measures the slopes anew at the points that have strayed furthest, at most `most` of them. */
  async relinearise(strayedBy: number, most: number): Promise<void> {
    const { projector, measuredAt, fixed, costs } = this;
    if (this.onlyJumps || projector.measured.length === 0 || most < 1) return;
    const { dimension } = measuredAt;
    const { points } = this.record.data;
    const strays = new Float64Array(measuredAt.count);
    for (let i = 0; i < strays.length; i++) {
      for (let axis = 0; axis < dimension; axis++) {
        const stray =
          (points[(fixed + i) * dimension + axis] - measuredAt.data[i * dimension + axis]) /
          (projector.extent[axis] || 1e-9);
        strays[i] += Number.isNaN(stray) ? 1e30 : stray * stray;
      }
    }
    const stale = indicesWhere(strays.length, (i) => strays[i] > strayedBy * strayedBy)
      .sort((a, b) => strays[b] - strays[a])
      .slice(0, most);
    if (stale.length === 0) return;
    const fresh = await projector.linearise(this.design.take(stale));
    measuredAt.scatter(stale, stale.length, fresh.at.points.data);
    for (const part of ["slopes", "densitySlopes"] as const) {
      const rows = new Points(fresh[part].dimension, this.count, this.record.data[part]);
      rows.slice(fixed).scatter(stale, stale.length, fresh[part].data);
    }
    this.overhead += 20 * costs.batch + 2 * stale.length * projector.measured.length * costs.evaluation;
  }

  private refuseDrift(count: number): void {
    const { trials } = this.loaded;
    const keys = this.task.branches.keysOf(Points.copied(this.measuredAt.dimension, count, trials.data.points));
    const { owners, verdicts } = trials.data;
    for (const [t, key] of keys.entries()) if (key !== this.keys[owners[t] - this.fixed]) verdicts[t] = 0;
    this.overhead += this.costs.batch + count * this.costs.evaluation;
  }

  /** Visits the next points. Returns how many. */
  async advance(stage: Shared<Stage>): Promise<number> {
    const { task, costs } = this;
    const { kernels } = task.job.core;
    const { projection, trials, batch } = this.loaded;
    const first = this.fixed + this.next;
    const end = Math.min(first + this.batchSize, this.count);
    this.next = end === this.count ? 0 : end - this.fixed;

    let count = kernels.proposeMoves(stage, first, end);
    this.overhead += costs.batch;
    for (let round = 1; count > 0; round++) {
      await task.domain.judge(batch, count);
      if (task.branches.canDrift && !this.onlyJumps) this.refuseDrift(count);
      kernels.commitMoves(stage, count);
      this.overhead += costs.batch + count * (costs.evaluation + (round > 1 ? costs.step : 0));
      count = round < this.projector.rounds ? kernels.correctTrials(projection, trials, count, OVERSHOOT, 0) : 0;
    }
    return end - first;
  }
}
