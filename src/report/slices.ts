// What a fitted model predicts over two variables, with the others held at one setting.
import { Points, sum } from "../base/points.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { mixturesOf } from "../problem/mixtures.js";
import { rowsOf, valuesOf } from "../problem/rows.js";
import type { Row } from "../problem/types.js";
import type { Base, Slice } from "./picture.js";

/** A model is smooth, and the region's edge is not. The coarse grid only compares runs as bases. */
const SIZES = { coarse: 12, heights: 36, edge: 108 };
const MOST_BASES_TRIED = 12;
/** A slice with less of its square in the region shows nothing. */
const LEAST_SHARE = 0.04;

/** Undefined if the constraints leave the two variables no room at any of the bases. The slice spans what the runs do. */
export async function sliceOf(
  compiled: CompiledProblem,
  runs: readonly Row[],
  bases: readonly Base[],
  names: string[],
  outputs: readonly string[],
  predict: (rows: readonly Row[]) => Promise<Row[]>,
): Promise<Slice | undefined> {
  const { declared } = compiled;
  const columnOf = (name: string) => declared.findIndex((variable) => variable.name === name);
  const known = valuesOf(declared, runs, "the runs");
  const held = valuesOf(
    declared,
    bases.slice(0, MOST_BASES_TRIED).map(({ setting }) => setting),
    "the runs",
  );
  const axes = names.map((name) => {
    const { log, min, max } = declared[columnOf(name)];
    const tried = [...known.column(columnOf(name))].filter((value) => value >= min && value <= max);
    const [low, high] = [Math.min(...tried), Math.max(...tried)];
    const at = (share: number) => (log ? low * (high / low) ** share : low + share * (high - low));
    return { column: columnOf(name), at };
  });
  if (!axes.every(({ at }) => at(0) < at(1))) return undefined;
  const mixtures = mixturesOf(compiled)
    .filter((mixture) => mixture.names.some((name) => names.includes(name)))
    .map(({ names: parts, total }) => ({ total, parts, others: parts.filter((name) => !names.includes(name)) }));

  /** Its outermost points are `inset` cells inside the edges. */
  const gridAt = (base: number, size: number, inset = 0.5): Points => {
    const grid = new Points(declared.length, size ** 2);
    for (let cell = 0; cell < grid.count; cell++) {
      const row = grid.row(cell);
      row.set(held.row(base));
      for (const [k, index] of [cell % size, Math.floor(cell / size)].entries())
        row[axes[k].column] = axes[k].at((index + inset) / (size - 1 + 2 * inset));
      for (const { total, parts, others } of mixtures) {
        const amount = (some: string[]) => sum(some.map((name) => row[columnOf(name)] || 0));
        const scale = Math.max(1e-9, 1 + (total - amount(parts)) / (amount(others) || 1));
        for (const name of others) row[columnOf(name)] *= scale;
      }
    }
    return grid;
  };
  const feasibleAt = async (base: number, size: number) =>
    Uint8Array.from(await compiled.check(gridAt(base, size)), ({ broken }) => Number(broken.length === 0));

  const shares: number[] = [];
  for (let k = 0; k < held.count; k++) shares.push(sum(await feasibleAt(k, SIZES.coarse)) / SIZES.coarse ** 2);
  const base = shares.indexOf(Math.max(...shares));
  if (shares[base] < LEAST_SHARE) return undefined;
  const predicted = await predict(rowsOf(declared, gridAt(base, SIZES.heights, 0)));
  return {
    names,
    ranges: axes.map(({ at }) => [at(0), at(1)]),
    base: bases[base],
    balancing: mixtures.flatMap(({ others }) => others),
    feasible: await feasibleAt(base, SIZES.edge),
    heights: Object.fromEntries(outputs.map((name) => [name, predicted.map((row) => Number(row[name]))])),
    ...(Number.isFinite(predicted[0].probability) &&
      !("probability" in compiled.blueprint.problem.variables) && {
        chances: predicted.map((row) => Number(row.probability)),
      }),
  };
}
