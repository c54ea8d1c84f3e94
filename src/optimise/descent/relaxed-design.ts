// A design whose runs move in small steps that cost no evaluation. The steps keep to a linearisation of the rules and
// ignore the grids. Now and then the runs land: each goes to a feasible row near where its steps have led.

import { Field } from "../../../bindings/records.js";
import { clamp, indicesWhere, Points } from "../../base/points.js";
import { Linearised, Projector } from "../../problem/projector.js";
import { Evaluated } from "../../problem/region.js";
import { cellsOf } from "../../sample/grid.js";
import { Design } from "../design.js";
import type { Task } from "../task.js";

/** What a run's steps are multiplied by after a landing that fails, and after one that works. */
const TRUST = { lost: 0.6, gained: 1.15, least: 0.02 };

export class RelaxedDesign extends Design {
  /** Where the steps have led. */
  places: Points;
  /** How long each run's steps may be, from 0 to 1. Where the region is thin and curved, they must be short. */
  readonly trusts: Float64Array;
  /** The runs are where they last landed. These are the slopes there. */
  private landed: Linearised;
  /** The same, with the margins that the steps must keep to. */
  private guide: Linearised;
  private stepper!: Projector;
  private lander!: Projector;
  private readonly positions: Points;
  /** For each axis of listed values, the position of each. */
  private readonly tables = new Map<number, Float64Array>();

  /** `units` has the length of a unit step along each axis; 0 for those that stay as they are. */
  constructor(
    task: Task,
    start: Evaluated,
    public units: readonly number[],
    private readonly withClearance: (margins: Points) => Points,
  ) {
    super(task, start);
    const { cube } = task.compiled;
    this.hold([]);
    this.landed = this.lander.withKnownSlopes(this.runs);
    this.guide = this.landed;
    this.places = start.points.copy();
    this.positions = cube.positions(start.points);
    this.trusts = new Float64Array(start.count).fill(1);
    for (const axis of indicesWhere(cube.dimension, (j) => this.units[j] > 0 && cube.field(j, Field.Table) >= 0)) {
      const cells = cellsOf(task.compiled, axis).slice(-cube.field(axis, Field.Cells));
      const points = new Points(cube.dimension, cells.length);
      for (const [i, u] of cells.entries()) points.row(i)[axis] = u;
      this.tables.set(axis, cube.positions(points).column(axis));
    }
  }

  /** The evaluations that measuring the slopes at one run takes. */
  get slopeCost(): number {
    return this.lander.measured.length;
  }

  /** From now on, these axes stay where the steps have led. */
  hold(axes: readonly number[]): void {
    const { job, compiled } = this.task;
    const extent = this.units.map((unit, axis) => (axes.includes(axis) ? 0 : unit));
    this.stepper = new Projector(job, compiled, { extent, ignoresGrids: true });
    this.lander = new Projector(job, compiled, { extent });
    if (axes.length > 0) this.placeOn(axes);
    this.units = this.lander.extent;
  }

  /** Between two values of a discrete variable, a position is interpolated. */
  private placeOn(axes: readonly number[]): void {
    const { cube } = this.task.compiled;
    const { data, dimension } = this.places;
    for (const axis of axes) {
      const [absent, lower, upper] = [Field.Absent, Field.Lower, Field.Upper].map((field) => cube.field(axis, field));
      const table = this.tables.get(axis);
      for (let at = axis; at < data.length; at += dimension) {
        if (data[at] < absent) continue;
        const share = (data[at] - lower) / (upper - lower);
        if (table) {
          const index = share * (table.length - 1);
          const cell = clamp(Math.floor(index), 0, table.length - 2);
          this.positions.data[at] = table[cell] + (index - cell) * (table[cell + 1] - table[cell]);
        } else this.positions.data[at] = absent + share * (1 - absent);
      }
    }
  }

  embedded(): Points {
    this.placeOn(indicesWhere(this.units.length, (axis) => this.units[axis] > 0));
    return this.task.metric.embed(this.positions);
  }

  /** Brings `places` back within the bounds and the linearised rules. */
  project(): void {
    this.places = this.pin(this.task.domain.project(this.stepper, this.guide, this.places));
  }

  /** Measures the rules' slopes anew at these runs. */
  async relinearise(runs: readonly number[]): Promise<void> {
    const { slopes } = await this.lander.linearise(this.runs.take(runs));
    this.landed.slopes.scatter(runs, runs.length, slopes.data);
  }

  /** Returns the runs that found no feasible row. Those go half of the way back. */
  async land(): Promise<number[]> {
    const { runs, places, trusts } = this;
    const { cube } = this.task.compiled;
    const tried = await this.lander.land(this.landed, places);
    const allowed = new Set(this.allowed(tried.at));
    for (const i of this.moveInTurn([...allowed], tried.at)) this.landed.slopes.row(i).set(tried.slopes.row(i));
    const cellWidths = this.units.map((_, axis) => 1 / (cube.field(axis, Field.Cells) || Infinity));
    for (let i = 0; i < runs.count; i++) {
      const [place, row, goal] = [places.row(i), runs.points.row(i), tried.at.points.row(i)];
      const hasLanded = allowed.has(i);
      trusts[i] = clamp(trusts[i] * (hasLanded ? TRUST.gained : TRUST.lost), TRUST.least, 1);
      for (const [axis, width] of cellWidths.entries()) {
        if (this.units[axis] === 0) continue;
        place[axis] = hasLanded
          ? clamp(place[axis], goal[axis] - width, goal[axis] + width)
          : (place[axis] + row[axis]) / 2;
      }
    }
    const { points, margins, verdicts, logDensities } = runs;
    const raised = new Evaluated(points, this.withClearance(margins), verdicts, logDensities);
    this.guide = new Linearised(raised, this.landed.slopes, this.landed.densitySlopes);
    return indicesWhere(runs.count, (i) => !allowed.has(i));
  }
}
