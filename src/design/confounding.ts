// Whether a design's runs can tell the variables' effects apart, as far as its region allows that.
import type { Job } from "../base/job.js";
import { indicesWhere, type Points, sum } from "../base/points.js";
import { Random } from "../base/random.js";
import { counted, listed } from "../base/words.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { isFixed, type Variable } from "../problem/variables.js";
import { addTerm, contrastsOf, overlap } from "../regression/contrasts.js";

/** The region is judged by so many points, or more if the model is large. */
const REFERENCE = { least: 2000, perTerm: 4 };
/** A larger model would take long to judge, and no design of a size that people measure could fit it. */
const MOST_TERMS = 1000;
/**
 * Two variables are confounded from this association on, if it exceeds the region's by so much on Fisher's scale, and by
 * two standard errors. With fewer runs to spare than the last number, chance does as much.
 */
const CONFOUNDED = { from: 0.7, excess: 0.35, spareRuns: 4 };
const MOST_NAMED = 3;

/** A variable's terms in a linear model. Each level has one, and so has being active. */
export function termsOf({ levels, conditional }: Variable, values: Float64Array): Float64Array[] {
  if (levels) return levels.map((_, level) => values.map((value) => Number(value === level)));
  const own = values.map((value) => value || 0);
  return conditional ? [values.map((value) => Number(!Number.isNaN(value))), own] : [own];
}

async function warnOfSingularity(
  job: Job,
  variables: readonly Variable[],
  axes: number[],
  runs: Points,
  region: Points,
) {
  const [ofRuns, ofRegion]: Float64Array[][] = [[], []];
  const lost: string[] = [];
  for (const axis of axes) {
    const gains = [ofRuns, ofRegion].map(
      (basis, k) =>
        termsOf(variables[axis], [runs, region][k].column(axis)).filter((term) => addTerm(basis, term)).length,
    );
    if (gains[0] < gains[1]) lost.push(variables[axis].name);
    await job.pause();
  }
  const terms = ofRegion.length + 1;
  if (ofRuns.length + 1 >= terms) return;
  const why =
    runs.count < terms
      ? `it has ${terms} terms in this region, and so needs as many runs`
      : `they do not tell the effect of ${listed(lost, "or", 6)} from those of the other variables`;
  job.warn(`${counted(runs.count, "run")} cannot fit even a linear model: ${why}`);
}

/**
 * Over the rows where both are active: Pearson's r for two numbers, the correlation ratio for a number and a category,
 * and Cramér's V for two categories, less what chance gives. Undefined if the rows are too few.
 */
function association(variables: readonly Variable[], pair: number[], columns: Float64Array[]) {
  const [first, second] = pair.map((axis) => columns[axis]);
  const rows = indicesWhere(first.length, (i) => !Number.isNaN(first[i] + second[i]));
  const [a, b] = pair.map((axis) => {
    const values = rows.length === first.length ? columns[axis] : Float64Array.from(rows, (i) => columns[axis][i]);
    return contrastsOf(termsOf(variables[axis], values));
  });
  const [fewer, more] = [Math.min(a.length, b.length), Math.max(a.length, b.length)];
  const spare = rows.length - 1 - more;
  if (fewer === 0 || spare < CONFOUNDED.spareRuns) return undefined;
  return { size: Math.sqrt(Math.max(1 - ((1 - overlap(a, b)) * (rows.length - 1)) / spare, 0)), spare };
}

async function warnOfPairs(job: Job, variables: readonly Variable[], axes: number[], runs: Points, region: Points) {
  const { core } = job;
  // On a log scale, a few large values would decide alone.
  const [ofRuns, ofRegion] = [runs, region].map((values) =>
    variables.map(({ log, dormant, optional }, axis) =>
      values
        .column(axis)
        .map((value) =>
          dormant && value === 0 ? NaN : log && (dormant || !optional) && value > 0 ? core.log(value) : value,
        ),
    ),
  );
  const fisher = (size: number) => core.log((1 + Math.min(size, 0.99)) / (1 - Math.min(size, 0.99))) / 2;
  const found: { names: string[]; own: number; usual: number }[] = [];
  for (const [i, first] of axes.entries()) {
    for (const pair of axes.slice(i + 1).map((second) => [first, second])) {
      const own = association(variables, pair, ofRuns);
      if (!own || own.size < CONFOUNDED.from) continue;
      const usual = association(variables, pair, ofRegion)?.size ?? 1;
      if (fisher(own.size) - fisher(usual) > Math.max(CONFOUNDED.excess, 2 / Math.sqrt(own.spare)))
        found.push({ names: pair.map((axis) => variables[axis].name), own: own.size, usual });
    }
    await job.pause();
  }
  found.sort((a, b) => b.own - a.own);
  for (const { names, own, usual } of found.slice(0, MOST_NAMED))
    job.warn(
      `${listed(names)} are confounded, so their effects are hard to tell apart: their association is ${own.toFixed(2)} in the runs and ${usual.toFixed(2)} in the region`,
    );
  if (found.length > MOST_NAMED)
    job.warn(
      `${counted(found.length - MOST_NAMED, "more pair")} of variables ${found.length > MOST_NAMED + 1 ? "are" : "is"} confounded`,
    );
}

/** `runs` are values, and `reference` has points of the region. */
export async function warnOfConfounding(
  job: Job,
  { cube, declared }: CompiledProblem,
  runs: Points,
  reference: Points,
): Promise<void> {
  const axes = indicesWhere(cube.dimension, (axis) => !isFixed(cube.variables[axis]) && declared[axis].weight > 0);
  const terms = sum(axes.map((axis) => declared[axis].levels?.length ?? 1));
  if (runs.count === 0 || reference.count < 2 || terms > MOST_TERMS) return;
  const count = Math.min(reference.count, Math.max(REFERENCE.least, REFERENCE.perTerm * terms));
  const region = cube.values(new Random(0).someOf(reference, count));
  await warnOfSingularity(job, cube.variables, axes, runs, region);
  await warnOfPairs(job, cube.variables, axes, runs, region);
}
