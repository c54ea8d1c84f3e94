// What a problem's structure lets us draw: mixtures, and a map for two variables.
import type { Stage } from "../api/design.js";
import { extremes, Points } from "../base/points.js";
import type { CompiledProblem } from "../problem/compiled.js";
import type { Row } from "../problem/types.js";
import { isContinuous, isFixed } from "../problem/variables.js";
import type { RegionMap, Trace } from "./picture.js";

const MAP_SIZE = 300;
/** A region that spans less than this share of a declared range is shown close up. */
const CLOSE_UP_BELOW = 0.5;

/** The region cell by cell, if exactly two variables vary and both are continuous. `rows` show where it lies. */
export async function mapOf(compiled: CompiledProblem, rows: readonly Row[]): Promise<RegionMap | undefined> {
  const { declared } = compiled;
  const free = declared.filter((variable) => !isFixed(variable));
  if (free.length !== 2 || !free.every(isContinuous)) return undefined;

  const axes = free.map((variable) => {
    const { name, min, max, log } = variable;
    const [place, valueAt] = log ? [Math.log, Math.exp] : [Number, Number];
    const [least, greatest] = extremes(rows.map((row) => place(Number(row[name]))).filter(Number.isFinite));
    const room = greatest - least;
    const isSmall =
      room > 0 && (variable.distribution !== undefined || room < CLOSE_UP_BELOW * (place(max) - place(min)));
    const low = isSmall ? Math.max(place(min), least - room / 8) : place(min);
    const high = isSmall ? Math.min(place(max), greatest + room / 8) : place(max);
    return { column: declared.indexOf(variable), at: (share: number) => valueAt(low + share * (high - low)) };
  });
  const values = new Points(declared.length, MAP_SIZE ** 2);
  const fixedValues = declared.map(({ min }) => min);
  for (let cell = 0; cell < values.count; cell++) {
    const row = values.row(cell);
    row.set(fixedValues);
    row[axes[0].column] = axes[0].at(((cell % MAP_SIZE) + 0.5) / MAP_SIZE);
    row[axes[1].column] = axes[1].at((Math.floor(cell / MAP_SIZE) + 0.5) / MAP_SIZE);
  }
  const feasible = Uint8Array.from(await compiled.check(values), ({ broken }) => Number(broken.length === 0));
  return { size: MAP_SIZE, ranges: axes.map(({ at }) => [at(0), at(1)]), feasible };
}

/** Each stage's points begin with those of the stage before, so only the last one's are kept. */
export function traceOf(stages: readonly Stage[] = []): Trace | undefined {
  const last = stages.at(-1);
  return (
    last && {
      points: last.points,
      feasible: last.feasible,
      stages: stages.map(({ rigidity, points, design }) => ({ rigidity, evaluated: points.length, design })),
    }
  );
}

/** Whether `design` should be asked for its details, which only a plot of two variables shows. */
export const hasTwoVariables = ({ variables }: { variables: object }): boolean =>
  Object.values(variables).filter((spec) => typeof spec !== "number").length === 2;
