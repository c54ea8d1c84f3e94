import type { Core } from "../../bindings/core.js";
import { INACTIVE_POSITION } from "../../bindings/records.js";
import { indicesWhere, Points } from "../base/points.js";
import { cellCount, type Variable } from "../problem/variables.js";

/** Stands in for 1/m on a continuous axis where the rules force ties, as between absent ingredients. */
const TIE_OFFSET = 0.1;

/** In an embedding, an inactive variable stands beside the middle of its axis, this far off: about 1 from every value. */
const INACTIVE_DISTANCE = 0.95;
/** The middle of the positions of a variable that can vanish. */
const ACTIVE_MIDDLE = 0.625;

export interface MetricAxis {
  /** Turns a difference in position into one in the unit cube; 0 if the variable takes no part. */
  scale: number;
  weight: number;
  /** The number of levels, or 0 for a numeric variable. Two different levels are 1 apart. */
  levels: number;
  /** Added to the gap in projections, so that ties which cannot be avoided count as finite (Joseph, Gul and Ba 2020). */
  offset: number;
  /** A run may stand at `INACTIVE_POSITION`. It is then 1 from every active run, and the axis does not count between two inactive ones. */
  conditional: boolean;
}

/** The number of coordinates that an axis has in an embedding. */
export const coordinatesOf = ({ levels, conditional }: MetricAxis): number =>
  (levels || 1) + Number(conditional === true);

/** `span` is the length, in positions, that is to count as 1; 0 if the variable cannot vary. */
export function metricAxis(variable: Variable, span: number, tied = false): MetricAxis {
  const { weight, levels, dormant = false, conditional = false } = variable;
  const optional = variable.optional && !dormant;
  const cells = cellCount(variable);
  return {
    scale: span === 0 || weight === 0 ? 0 : levels ? 1 : 1 / span,
    weight,
    levels: levels?.length ?? 0,
    offset: cells > 0 ? 1 / (cells + Number(optional)) : optional || tied ? TIE_OFFSET : 0,
    conditional: conditional || dormant,
  };
}

/** How distances are taken between positions (see `UnitCube.positions`). */
export class Metric {
  /** The axes that take part. */
  readonly active: number[];
  /** The axis of each coordinate that `embed` gives. A number has the first of its axis. */
  readonly embeddedAxes: number[];

  constructor(
    readonly core: Core,
    readonly axes: readonly MetricAxis[],
    /** What a distance of 1 is reported as. Searches and the prior are made for a region of about that size. */
    readonly unit = 1,
  ) {
    this.active = indicesWhere(axes.length, (axis) => axes[axis].scale > 0);
    this.embeddedAxes = this.active.flatMap((axis) => Array(coordinatesOf(axes[axis])).fill(axis));
  }

  /** The metric of a projection, for positions that have only these columns. */
  only(axes: readonly number[], change: (axis: MetricAxis) => MetricAxis = (axis) => axis): Metric {
    return new Metric(
      this.core,
      axes.map((axis) => change(this.axes[axis])),
    );
  }

  /** An inactive variable has no place that is exactly 1 from all of its values. */
  get embedsExactly(): boolean {
    return this.active.every((axis) => !this.axes[axis].conditional);
  }

  /** Coordinates whose Euclidean distances are this metric's. The levels of a variable become the corners of a simplex. */
  embed(positions: Points): Points {
    const dimension = this.active.reduce((total, axis) => total + coordinatesOf(this.axes[axis]), 0);
    const embedded = new Points(dimension, positions.count);
    let column = 0;
    for (const axis of this.active) {
      const { scale, weight, levels } = this.axes[axis];
      const factor = levels ? Math.sqrt(weight / 2) : scale * Math.sqrt(weight);
      for (let i = 0; i < positions.count; i++) {
        const position = positions.data[i * positions.dimension + axis];
        if (position === INACTIVE_POSITION) {
          if (!levels) embedded.data[i * dimension + column] = ACTIVE_MIDDLE * factor;
          embedded.data[i * dimension + column + (levels || 1)] = levels
            ? factor
            : INACTIVE_DISTANCE * Math.sqrt(weight);
        } else if (levels) embedded.data[i * dimension + column + position] = factor;
        else embedded.data[i * dimension + column] = position * factor;
      }
      column += coordinatesOf(this.axes[axis]);
    }
    return embedded;
  }
}
