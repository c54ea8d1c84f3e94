import type { Job } from "../base/job.js";
import { Points } from "../base/points.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Evaluated } from "../problem/region.js";
import { cellCount, listValues, type Variable } from "../problem/variables.js";
import type { Search } from "./search.js";

const CHUNK = 8192;

/** The number of combinations of values; infinite if a variable is continuous. */
export const gridSize = ({ cube }: CompiledProblem): number =>
  cube.variables.reduce(
    (size, variable) =>
      size * ((cellCount(variable) || Infinity) + Number(variable.optional) + Number(variable.conditional === true)),
    1,
  );

/** The coordinates of a discrete variable's values, "absent" and "inactive" included. */
export function cellsOf({ cube }: CompiledProblem, axis: number): Float64Array {
  const variable: Variable = cube.variables[axis];
  const listed = [...(variable.conditional ? [NaN] : []), ...(variable.optional ? [0] : []), ...listValues(variable)];
  const rows = new Points(cube.dimension, listed.length);
  for (const [cell, value] of listed.entries()) rows.row(cell)[axis] = value;
  return cube.pointsOfValues(rows).column(axis);
}

/** Every feasible combination. The list is complete unless the job's budget ran out. */
export async function listGrid(job: Job, compiled: CompiledProblem): Promise<{ list: Evaluated; isComplete: boolean }> {
  const { dimension } = compiled.cube;
  const axes = compiled.cube.variables.map((_, axis) => cellsOf(compiled, axis));
  const [size, before] = [gridSize(compiled), job.evaluations];
  const parts: Evaluated[] = [];
  for (let first = 0; first < size && !job.shouldStopSearching(); first += CHUNK) {
    const points = new Points(dimension, Math.min(CHUNK, size - first));
    for (let i = 0; i < points.count; i++) {
      for (let axis = dimension - 1, rest = first + i; axis >= 0; rest = Math.floor(rest / axes[axis--].length)) {
        points.data[i * dimension + axis] = axes[axis][rest % axes[axis].length];
      }
    }
    parts.push((await compiled.evaluate(points)).feasible());
    await job.pause("search", first / size);
  }
  return { list: Evaluated.none(compiled.region).concat(...parts), isComplete: job.evaluations - before === size };
}

/** Lists the grid, unless it has more combinations than `largest`. */
export async function drawGrid(search: Search, largest: number): Promise<void> {
  const { job, compiled } = search;
  if (gridSize(compiled) > Math.min(largest, job.evaluationsLeft)) return;
  const { list, isComplete } = await listGrid(job, compiled);
  search.add("grid", list);
  search.complete = isComplete;
}
