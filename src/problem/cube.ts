import type { Core } from "../../bindings/core.js";
import type { Floats, Shared } from "../../bindings/kernels.js";
import { type Cube, Field, INACTIVE_POSITION } from "../../bindings/records.js";
import { asColumn, Points, sum } from "../base/points.js";
import { canVanish, cellCount, gridIndex, isFixed, probabilitiesOf, type Variable } from "./variables.js";

/** The stretch of an optional variable's axis that means "absent", and its step below the minimum in distances. */
export const ABSENT_SHARE = 0.25;

const absentShare = (variable: Variable): number => (canVanish(variable) ? ABSENT_SHARE : 0);

function inactiveShare({ conditional, optional, neverActive }: Variable): number {
  if (neverActive) return Infinity;
  return conditional ? ABSENT_SHARE / (optional ? 2 : 1) : 0;
}

/** Whether equal steps along the axis are equal steps in value. */
export const isAffine = (variable: Variable): boolean =>
  variable.min === variable.max || !(variable.log || variable.distribution || variable.values || variable.levels);

/** A problem's variables as the axes of the unit cube. assembly/axes.ts has the mapping. */
export class UnitCube {
  readonly dimension: number;
  readonly axes: Floats;
  readonly record: Shared<Cube>;
  private readonly fields: Points;

  constructor(
    private readonly core: Core,
    readonly variables: readonly Variable[],
  ) {
    this.dimension = variables.length;
    this.fields = new Points(Field.Count, this.dimension);
    const tables: number[] = [];
    const quantiles: Float64Array[] = [];
    for (const [index, variable] of variables.entries()) {
      const { min, max, grid, values, levels } = variable;
      const [cells, absent] = [cellCount(variable), absentShare(variable)];
      const field = this.fields.row(index);
      const table = cells > 1 ? values : undefined;
      const logSpan = variable.log && !values ? core.log(max / min) : 0;
      // To the last bit as in `snap`, or a point held at a bound would not equal its twin that was snapped there.
      const middleOf = (cell: number) => absent + ((cell + 0.5) / cells) * (1 - absent);
      const distribution = min < max && !values ? variable.distribution : undefined;
      const hasEvenCells = cells > 0 && logSpan === 0 && !distribution;
      field[Field.Cells] = cells;
      field[Field.Absent] = absent;
      field[Field.Inactive] = inactiveShare(variable);
      field[Field.AbsentPosition] = variable.dormant ? INACTIVE_POSITION : 0;
      field[Field.LogSpan] = logSpan;
      field[Field.Min] = min;
      field[Field.Max] = max;
      field[Field.Base] = grid ? grid.anchor + Math.round(gridIndex(grid, min)) * grid.step : min;
      field[Field.Step] = grid?.step ?? 1;
      field[Field.Divisor] = grid?.divisor ?? 1;
      field[Field.Table] = table ? tables.length : -1;
      field[Field.Levels] = levels ? 1 : 0;
      field[Field.Lower] = hasEvenCells ? middleOf(0) : absent;
      field[Field.Upper] = hasEvenCells ? middleOf(cells - 1) : 1;
      if (distribution) {
        field[Field.Quantiles] = (this.dimension - index) * Field.Count + sum(quantiles.map(({ length }) => length));
        [field[Field.ProbabilityStart], field[Field.ProbabilitySpan]] = probabilitiesOf(variable);
        quantiles.push(distribution.table);
        if (grid)
          [field[Field.Lower], field[Field.Upper]] = [min, max].map(
            (end) => absent + this.shareOf(variable, end) * (1 - absent),
          );
      }
      field[Field.Zero] = field[Field.Lower] - (isAffine(variable) ? min / (this.slope(index) || Infinity) : absent);
      if (table) tables.push(...table, ...table.map((value) => this.shareOf(variable, value)));
    }
    this.axes = core.floats(asColumn(this.fields.data).concat(...quantiles.map(asColumn)).data);
    this.record = core.record("Cube", { dimension: this.dimension, axes: this.axes, tables: core.floats(tables) });
  }

  field(axis: number, field: (typeof Field)[keyof typeof Field]): number {
    return this.fields.data[axis * Field.Count + field];
  }

  /** For each axis, whether the point's variable is present, so that a step can move it. */
  freeAxesAt(point: Float64Array): boolean[] {
    return Array.from(point, (u, axis) => u >= this.field(axis, Field.Absent));
  }

  isAtEnd(axis: number, sign: number, u: number): boolean {
    return sign * (u - this.field(axis, sign > 0 ? Field.Upper : Field.Lower)) > -1e-12;
  }

  /** The change in value for a unit step along an affine axis. */
  slope(axis: number): number {
    const variable = this.variables[axis];
    if (isFixed(variable)) return 0;
    // An optional variable with a single value goes from 0 to that value over the length of its axis.
    if (variable.min === variable.max) return variable.min;
    return (variable.max - variable.min) / (this.field(axis, Field.Upper) - this.field(axis, Field.Lower));
  }

  private shareOf(variable: Variable, value: number): number {
    const { min, max, log, distribution } = variable;
    if (min === max) return 1;
    if (distribution) {
      const [start, span] = probabilitiesOf(variable);
      return (distribution.probabilityBelow(value) - start) / span;
    }
    return log ? this.core.log(value / min) / this.core.log(max / min) : (value - min) / (max - min);
  }

  private convert(points: Points, inPlace: (array: Floats, count: number) => void): Points {
    return this.core.scope(() => {
      const array = this.core.floats(points.data);
      inPlace(array, points.count);
      return Points.copied(this.dimension, points.count, array.data);
    });
  }

  values(points: Points): Points {
    return this.convert(points, (array, count) => this.core.kernels.decode(this.record, array, count, array));
  }

  /** Where points stand in distances, before scaling: see `Metric`. */
  positions(points: Points): Points {
    return this.convert(points, (array, count) => this.core.kernels.placePoints(this.record, array, count, array));
  }

  /** The points moved to the middle of their cells, so that equal rows are equal points. */
  snapped(points: Points): Points {
    return this.convert(points, (array, count) => this.core.kernels.snapPoints(this.record, array, count));
  }

  /** The positions of any values, also those outside the bounds or between steps. */
  positionsOfValues(values: Points): Points {
    return values.map((value, at) => {
      const variable = this.variables[at % this.dimension];
      if (Number.isNaN(value) || (variable.dormant && value === 0)) return INACTIVE_POSITION;
      if (variable.levels) return value;
      // No logarithm can place 0, so it stands where an absent variable would.
      if (variable.log && value <= 0 && !variable.optional) return -ABSENT_SHARE;
      if (variable.optional && (value === 0 || (variable.log && value < 0))) return 0;
      return absentShare(variable) + (1 - absentShare(variable)) * this.shareOf(variable, value);
    });
  }

  /** The points that have these values. A coordinate is NaN where the variable cannot take the value. */
  pointsOfValues(values: Points): Points {
    const rough = this.positionsOfValues(values).map((position, at) => {
      const [axis, value] = [at % this.dimension, values.data[at]];
      const variable = this.variables[axis];
      if (Number.isNaN(value)) return 0;
      if (variable.optional && value === 0) return this.field(axis, Field.Inactive);
      const cells = cellCount(variable);
      // Rounding must not take the least value into the stretch below it.
      if (cells === 0 || this.field(axis, Field.LogSpan) > 0 || this.field(axis, Field.Quantiles) > 0)
        return canVanish(variable) ? Math.max(position, ABSENT_SHARE) : position;
      const share = variable.values
        ? variable.values.indexOf(value) / Math.max(cells - 1, 1)
        : this.shareOf(variable, value);
      const lower = this.field(axis, Field.Lower);
      return lower + share * (this.field(axis, Field.Upper) - lower);
    });
    const points = this.snapped(rough);
    const decoded = this.values(points).data;
    for (let at = 0; at < decoded.length; at++) {
      const value = values.data[at];
      const { min, max, distribution, grid } = this.variables[at % this.dimension];
      // Far out in a tail, the last digit of a probability is a long way.
      const slack = (distribution && !grid ? 1e-7 : 1e-15) * (max - min);
      if (Number.isNaN(value) && Number.isNaN(decoded[at])) continue;
      if (!(Math.abs(decoded[at] - value) <= 1e-12 * Math.abs(value) + slack)) points.data[at] = NaN;
    }
    return points;
  }
}
