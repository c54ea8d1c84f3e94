// Where a setting is, to a model: each number in its own units or their logarithm, and each level as 0 or 1.
import type { Core } from "../../bindings/core.js";
import { extremes, Points } from "../base/points.js";
import type { Variable } from "../problem/variables.js";

/** One of three kinds. Where its variable is inactive, a number is ½ and a level 0. */
export type Coordinate = { variable: string } & (
  | { kind: "number"; low: number; high: number; log: boolean }
  | { kind: "level"; level: string }
  | { kind: "inactive" }
);

/** No logarithm can place 0, so it stands this far below the least value, as a share of the range. */
const BELOW_RANGE = 1 / 3;
/** Wider ratios did not predict better. A quantity that starts at 0 has no ratio, but its first steps often count most too. */
const RATIO = { most: 20, fromZero: 4 };
/** The least of a sample of the region is never quite 0. */
const NEARLY_ZERO = 0.01;

/** For the variables that differ among these values. A number goes from 0 to 1 over them. */
export function coordinatesOf(variables: readonly Variable[], values: Points): Coordinate[] {
  return variables.flatMap(({ name: variable, levels, log, conditional }, axis): Coordinate[] => {
    const column = values.column(axis);
    if (new Set(column).size < 2) return [];
    const inactive: Coordinate[] = conditional ? [{ variable, kind: "inactive" }] : [];
    if (levels) return [...levels.map((level): Coordinate => ({ variable, kind: "level", level })), ...inactive];
    const [least, greatest] = extremes(column.filter((value) => value > 0));
    const isLog = log && least < greatest;
    const [low, high] = isLog ? [least, greatest] : extremes(column);
    return low < high ? [{ variable, kind: "number", low, high, log: isLog }, ...inactive] : inactive;
  });
}

/** As `Estimation.ratios`. */
export const ratiosOf = (coordinates: readonly Coordinate[]): number[] =>
  coordinates.map((own) => {
    if (own.kind !== "number" || own.log || own.low < 0) return 1;
    return own.low < NEARLY_ZERO * own.high ? RATIO.fromZero : Math.min(own.high / own.low, RATIO.most);
  });

/** The index of each coordinate's variable. */
export const axesOf = (variables: readonly Variable[], coordinates: readonly Coordinate[]): number[] =>
  coordinates.map(({ variable }) => variables.findIndex(({ name }) => name === variable));

/** From the variables' values to points. */
export function embedding(core: Core, variables: readonly Variable[], coordinates: readonly Coordinate[]) {
  const axes = axesOf(variables, coordinates);
  const placers = coordinates.map((coordinate, c): ((value: number) => number) => {
    if (coordinate.kind === "inactive") return (value) => Number(Number.isNaN(value));
    if (coordinate.kind === "level") {
      const index = variables[axes[c]].levels?.indexOf(coordinate.level);
      return (value) => Number(value === index);
    }
    const { low, high, log } = coordinate;
    if (!log) return (value) => (Number.isNaN(value) ? 0.5 : (value - low) / (high - low));
    const span = core.log(high / low);
    return (value) => (Number.isNaN(value) ? 0.5 : value > 0 ? core.log(value / low) / span : -BELOW_RANGE);
  });
  return ({ count, dimension, data }: Points): Points => {
    const points = new Points(axes.length, count);
    for (const [c, place] of placers.entries())
      for (let i = 0; i < count; i++) points.data[i * axes.length + c] = place(data[i * dimension + axes[c]]);
    return points;
  };
}
