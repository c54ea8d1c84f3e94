import type { Stage } from "../api/design.js";
import { type Job, type JobOptions, runJob } from "../base/job.js";
import { indicesWhere, type Points } from "../base/points.js";
import { recordOf, rowNames } from "../base/recorded.js";
import type { CriterionOptions } from "../criteria/list.js";
import { GAP_POINTS } from "../design/assess.js";
import { censusOf } from "../design/census.js";
import { warnOfConfounding } from "../design/confounding.js";
import { expectedErrors } from "../design/expected-error.js";
import { modelMeasures } from "../design/model-measures.js";
import { referenceFor } from "../design/reference.js";
import { DESIGN_OPTIONS } from "../design/request.js";
import { CompiledProblem } from "../problem/compiled.js";
import { measuredNames, outputNames, unitsOf } from "../problem/declared.js";
import { PROMISED } from "../problem/formula/conditions.js";
import { mixturesOf } from "../problem/mixtures.js";
import { valuesOf } from "../problem/rows.js";
import type { Problem, Row, VariableSpec } from "../problem/types.js";
import { cellCount, hull, isFixed } from "../problem/variables.js";
import { roundingText, violationTexts } from "../problem/violations.js";
import type { Scale } from "../sample/survey.js";
import { NO_RESULT, type Picture, type Quantity } from "./picture.js";
import { medianScores, scorerFor } from "./scores.js";
import { mapOf, traceOf } from "./shapes.js";

export interface Subject {
  problem: Problem;
  rows: readonly Row[];
  existing?: readonly Row[];
  stages?: readonly Stage[];
  explored?: boolean;
  isAimed?: boolean;
  /** The largest gap among the outputs as `explore` estimated it, for outputs that no formula gives. */
  gap?: number | null;
  warnings?: readonly string[];
}

export interface DepictOptions extends JobOptions, CriterionOptions {
  scale?: Scale;
  /** The number of points that gaps are measured at. */
  sampleSize?: number;
  /** The column of the runs' blocks. */
  block?: string;
}

const POINTS_DRAWN = 2500;
/** Scoring takes time in the square of the number of runs, so larger designs meet only one random rival. */
const MANY_RUNS = 2000;

/** The sample that `measure` takes, so that one seed gives the same scores; and a second sample to draw from. */
async function samplesOf(
  job: Job,
  compiled: CompiledProblem,
  positions: Points,
  fixed: number,
  options: DepictOptions,
) {
  const { scale = DESIGN_OPTIONS.scale.default, sampleSize = GAP_POINTS, noise } = options;
  const region = await referenceFor(job, compiled, scale, options.model !== undefined);
  const { metric, draw, failure } = region;
  if (failure) job.warn(`the region is not shown: ${failure}`);
  const reference = (await draw({ count: sampleSize })).points;
  const expected = await expectedErrors(job, compiled, region, reference, { positions, fixed, metric }, noise);
  const count = Math.max(POINTS_DRAWN, 2 * (positions.count - fixed));
  return { surveyed: region, reference, expected, pool: (await draw({ count, independent: true })).distinct().points };
}

const inputsOf = (problem: Problem, { declared }: CompiledProblem): Quantity[] =>
  declared.map((variable) => ({
    name: variable.name,
    unit: (problem.variables[variable.name] as VariableSpec).unit,
    log: variable.log,
    distribution: (problem.variables[variable.name] as VariableSpec).distribution,
    levels: variable.levels,
    discrete: cellCount(variable) > 0,
    conditional: variable.conditional,
    bounds: hull(variable),
  }));

/** The rows that a simulator gave nothing for. If that is all of them, they are yet to be run. */
function failedRuns(problem: Problem, rows: readonly Row[]): number[] {
  const reported = measuredNames(problem);
  const failed = indicesWhere(rows.length, (i) => reported.some((name) => Number.isNaN(rows[i][name])));
  return failed.length < rows.length ? failed : [];
}

async function makePicture(job: Job, subject: Subject, options: DepictOptions): Promise<Picture> {
  const { problem, rows, existing = [] } = subject;
  const compiled = await CompiledProblem.of(job, problem, {
    tolerances: PROMISED,
    simulated: true,
    inUnits: options.scale === "units",
  });
  const { cube } = compiled;
  const given = [...existing, ...rows];
  const values = valuesOf(compiled.declared, given, "the runs");
  const { violations, rounding } = await compiled.inspect(given, values, await compiled.check(values), "all");
  const faults = new Map(
    violations.map((one) => {
      const place = recordOf(given[one.index]) ? `${rowNames(given, [one.index])}: ` : "";
      return [one.index, place + violationTexts(one).join("; ")];
    }),
  );
  if (rounding.indices.length > 0) job.warn(roundingText(rounding));
  // A run outside the region has no point in the cube, so its formulas cannot be computed from one.
  const points = cube.pointsOfValues(values);
  const computed = await compiled.rows(points);
  const runs = given.map((row, i) =>
    faults.has(i) && points.row(i).some(Number.isNaN) ? row : { ...computed[i], ...row },
  );
  for (const run of [...failedRuns(problem, existing), ...failedRuns(problem, rows).map((i) => existing.length + i)])
    faults.set(run, faults.get(run) ?? NO_RESULT);

  const rivals = rows.length > MANY_RUNS ? 1 : 9;
  const positions = cube.positionsOfValues(values);
  const { surveyed, reference, expected, pool } = await samplesOf(job, compiled, positions, existing.length, options);
  const { metric } = surveyed;
  const model = await modelMeasures(job, compiled, surveyed, { existing, rows }, options);
  if (!subject.explored && !model) await warnOfConfounding(job, compiled, values, reference);
  const outputs = outputNames(problem);
  const referenceRows = outputs.length > 0 ? await compiled.rows(reference) : [];
  const score = scorerFor({ job, metric, reference: cube.positions(reference) }, referenceRows, outputs, options);
  const randomScores = [];
  while (rows.length > 0 && pool.count >= rows.length && randomScores.length < rivals) {
    const drawn = job.random.someOf(pool, rows.length);
    const rival = [...runs.slice(0, existing.length), ...(await compiled.rows(drawn))];
    const places = positions.slice(0, existing.length).concat(cube.positions(drawn));
    randomScores.push(await score(places, rival, existing.length));
    await job.pause();
  }

  const region = await compiled.rows(job.random.someOf(pool, POINTS_DRAWN));
  const scores = await score(positions, runs, existing.length);
  const isPlane = compiled.declared.filter((variable) => !isFixed(variable)).length === 2;
  return {
    title: String(problem.name ?? "Design"),
    description: problem.description,
    inputs: inputsOf(problem, compiled),
    outputs: outputs
      .filter((name) => runs.some((run) => Number.isFinite(run[name])))
      .map((name) => ({ name, unit: unitsOf(problem).get(name) })),
    runs,
    existingCount: existing.length,
    faults,
    region,
    mixtures: mixturesOf(compiled),
    map: await mapOf(compiled, region),
    trace: isPlane ? traceOf(subject.stages) : undefined,
    inUnits: options.scale === "units",
    explored: subject.explored ?? false,
    isAimed: subject.isAimed || model !== undefined,
    model,
    expected,
    census: censusOf(compiled, values, reference),
    scores: { ...scores, outputFill: scores.outputFill ?? subject.gap ?? null },
    random: randomScores.length > 0 ? { count: rivals, scores: medianScores(randomScores) } : undefined,
    warnings: [...new Set([...(subject.warnings ?? []), ...job.warnings])],
  };
}

/** Samples the region around a design, and scores the design beside random ones. */
export const depict = (subject: Subject, options: DepictOptions = {}): Promise<Picture> =>
  runJob(options, (job) => makePicture(job, subject, options));
