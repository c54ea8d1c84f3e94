// A region as a product of factors: each variable that no rule touches is one, and all the others together are one more.
import { Field, RuleKind } from "../../bindings/records.js";
import { extremes, indicesUpTo, indicesWhere, Points } from "../base/points.js";
import { bestOf } from "../numeric/vectors.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { UnitCube } from "../problem/cube.js";
import { cellsOf } from "../sample/grid.js";

/** A range is cut into so many steps. Finer ones would gain under 0.1%, and give values that are harder to set. */
const STEPS = 20;
/** An average over a range is taken at so many values. */
const NODES = 500;
/** Runs keep out of this share of each tail of a distribution, which may have no end. */
const TAIL = 0.025;

/** The axes that must be chosen together. If the region is `listed` as rows, that is all of them. */
export function ruledAxes({ cube, region, linear }: CompiledProblem, isListed: boolean): number[] {
  const rules = region.rules.filter(({ kind }) => kind !== RuleKind.Ignored);
  const isAll = isListed || region.hasDensity || rules.some(({ isOpaque }) => isOpaque);
  const touched = new Set(rules.flatMap(({ axes }) => axes));
  return indicesWhere(
    cube.dimension,
    (axis) => isAll || touched.has(axis) || linear.pinned.has(axis) || cube.variables[axis].conditional === true,
  );
}

/** Points that have these coordinates on one axis. */
export function pointsAlong({ dimension }: UnitCube, axis: number, coordinates: ArrayLike<number>): Points {
  const points = new Points(dimension, coordinates.length);
  for (let i = 0; i < points.count; i++) points.row(i)[axis] = coordinates[i];
  return points;
}

/** The coordinates between which a variable's runs lie, where it is present. */
export function endsOf(cube: UnitCube, axis: number): [low: number, high: number] {
  const [low, high] = [cube.field(axis, Field.Lower), cube.field(axis, Field.Upper)];
  const tail = cube.variables[axis].distribution ? TAIL * (high - low) : 0;
  return [low + tail, high - tail];
}

/** The coordinates that a run may have on an axis that no rule touches, in rising order. */
export function levelsOf(compiled: CompiledProblem, axis: number): number[] {
  const { cube } = compiled;
  const { levels, values, optional, distribution } = cube.variables[axis];
  if (levels || values || (!distribution && (cube.field(axis, Field.Cells) || Infinity) <= STEPS))
    return [...cellsOf(compiled, axis)];
  const [low, high] = endsOf(cube, axis);
  const steps = indicesUpTo(STEPS + 1).map((k) => (low * (STEPS - k) + high * k) / STEPS);
  return [...new Set(cube.snapped(pointsAlong(cube, axis, optional ? [0, ...steps] : steps)).column(axis))];
}

/** Those of its levels that a polynomial of this degree needs: both ends, and evenly between. A category needs all. */
export function mainLevelsOf(compiled: CompiledProblem, axis: number, degree: number): number[] {
  const { cube } = compiled;
  const levels = levelsOf(compiled, axis);
  if (cube.variables[axis].levels || degree === 0) return levels;
  const { optional, log } = cube.variables[axis];
  const points = pointsAlong(cube, axis, levels);
  const places = (log ? cube.positions(points) : cube.values(points)).column(axis);
  // A logarithm has no place for "absent", which is then a level apart.
  const apart = optional && log ? [0] : [];
  const [low, high] = extremes(places.subarray(apart.length));
  const nearest = indicesUpTo(degree + 1).map((k) =>
    bestOf(levels.length, (i) => -Math.abs(places[i] - low - ((high - low) * k) / degree), -Infinity),
  );
  return [...new Set([...apart, ...nearest])].map((i) => levels[i]);
}

/** Coordinates that stand for an axis which no rule touches. */
export function nodesOf(compiled: CompiledProblem, axis: number): ArrayLike<number> {
  const { cube } = compiled;
  const isListed = !cube.variables[axis].distribution && (cube.field(axis, Field.Cells) || Infinity) <= 2 * NODES;
  return isListed ? cellsOf(compiled, axis) : indicesUpTo(NODES).map((k) => (k + 0.5) / NODES);
}
