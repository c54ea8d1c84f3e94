// The numbers that stand for a run in a linear model. A range runs from −1 to 1 over the region, in its logarithm if it has a
// log scale. An ingredient of a mixture runs from 0 to 1, as in Scheffé's (1958) model. A category has Helmert's contrasts, each with a mean square of 1, so that a balanced design is orthogonal.
import type { Core } from "../../bindings/core.js";
import { InputError } from "../base/errors.js";
import { extremes, indicesUpTo, Points, sum } from "../base/points.js";
import type { Variable } from "../problem/variables.js";

/** A range that is narrower than this share of its size is rounding. */
const STILL = 1e-10;

/** A variable that can be without a number has a code for that too. */
const hasPresence = ({ levels, conditional, optional, log }: Variable): boolean =>
  conditional === true || (optional && log && !levels);

export class Coding {
  /** The axis of each code. The first is the constant 1, and has none. */
  readonly axes: number[] = [-1];
  /** The codes of each axis. That of its presence is the first, and its number the last. */
  readonly codes: number[][];
  private readonly ranges: [origin: number, gain: number][];

  /** `valuesOn` gives values that reach both ends of the region along an axis. */
  constructor(
    private readonly core: Core,
    private readonly variables: readonly Variable[],
    ingredients: readonly number[],
    valuesOn: (axis: number) => Float64Array,
  ) {
    this.codes = variables.map((variable, axis) => {
      const count = Number(hasPresence(variable)) + (variable.levels ? variable.levels.length - 1 : 1);
      return indicesUpTo(count).map(() => this.axes.push(axis) - 1);
    });
    this.ranges = variables.map((variable, axis) => {
      const [low, high] = extremes(valuesOn(axis).map((value) => this.numberOf(variable, value)));
      if (!(high - low > STILL * Math.max(-low, high))) return [0, 0];
      return ingredients.includes(axis) ? [low, 1 / (high - low)] : [(low + high) / 2, 2 / (high - low)];
    });
  }

  /** The most columns that these terms have, each of which is a list of axes. */
  sizeOf(terms: readonly (readonly number[])[]): number {
    return sum(terms.map((term) => term.reduce((size, axis) => size * this.codes[axis].length, 1)));
  }

  /** NaN where there is none. */
  private numberOf({ name, log, optional }: Variable, value: number): number {
    if (!log || Number.isNaN(value)) return value;
    if (value > 0) return this.core.log(value);
    if (optional && value === 0) return NaN;
    throw new InputError(`\`model\` takes the logarithm of ${name}, and a run has ${name} = ${value}`);
  }

  of(values: Points): Points {
    const coded = new Points(this.axes.length, values.count);
    const { data, dimension } = coded;
    for (let i = 0; i < coded.count; i++) data[i * dimension] = 1;
    for (const [axis, variable] of this.variables.entries()) {
      const [origin, gain] = this.ranges[axis];
      const [first] = this.codes[axis];
      const skip = Number(hasPresence(variable));
      const levels = variable.levels?.length ?? 0;
      for (let i = 0, at = first; i < coded.count; i++, at += dimension) {
        const number = this.numberOf(variable, values.data[i * values.dimension + axis]);
        if (skip) data[at] = Number.isNaN(number) ? -1 : 1;
        if (Number.isNaN(number)) continue;
        if (!levels) data[at + skip] = (number - origin) * gain;
        for (let k = Math.max(number, 1); k < levels; k++)
          data[at + skip + k - 1] = (k === number ? k : -1) * Math.sqrt(levels / (k * (k + 1)));
      }
    }
    return coded;
  }
}

/** A column of a model matrix is the product of these codes. */
export type Product = readonly number[];

export function productsOf(codes: Points, products: readonly Product[]): Points {
  const rows = new Points(products.length, codes.count);
  const { data } = rows;
  for (const [column, product] of products.entries()) {
    for (let at = column; at < data.length; at += rows.dimension) data[at] = 1;
    for (const code of product)
      for (let at = column, from = code; at < data.length; at += rows.dimension, from += codes.dimension)
        data[at] *= codes.data[from];
  }
  return rows;
}
