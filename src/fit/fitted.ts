// From a problem and its runs to a model of each output.
import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { countsOf, extremes, indicesWhere, type Points } from "../base/points.js";
import { rowNames } from "../base/recorded.js";
import { listed } from "../base/words.js";
import { referenceFor } from "../design/reference.js";
import { CompiledProblem } from "../problem/compiled.js";
import { outputRange, primaryOutputs } from "../problem/declared.js";
import { PROMISED } from "../problem/formula/conditions.js";
import { mixturesOf } from "../problem/mixtures.js";
import type { Problem, Row } from "../problem/types.js";
import { type Results, type RunTable, readRunTable } from "../results/runs.js";
import { axesOf, coordinatesOf, embedding, ratiosOf } from "./coordinates.js";
import type { Findings } from "./findings.js";
import { fitOutput } from "./fit-output.js";
import { type Fitted, warnOfOutside } from "./predictions.js";
import type { Space } from "./surface.js";

/** The feasible points that importances and effects are averaged over. */
const SAMPLE_SIZE = 800;
/** Amounts that were weighed out add up to their total only within about this share of it. */
const MIXTURE_SLACK = 0.05;
/** Blocks are full from this mean size on. */
const USUAL_BLOCK = 4;

function namesToFit(problem: Problem, chosen?: readonly string[]): string[] {
  const names = [...new Set(chosen ?? primaryOutputs(problem))];
  if (names.length === 0)
    throw new InputError('the problem has no outputs; list them under "outputs", or name their columns with `outputs`');
  const variable = names.find((name) => Object.hasOwn(problem.variables, name));
  if (variable) throw new InputError(`\`outputs\` names ${variable}, which is a variable`);
  return names;
}

/** Says what the region has and the runs have never tried. */
function warnOfUntried(job: Job, { variables, axes, sample }: Space, values: Points): void {
  for (const axis of new Set(axes)) {
    const [{ name, levels }, tried, possible] = [variables[axis], values.column(axis), sample.column(axis)];
    const [[low, high], [least, greatest]] = [extremes(tried), extremes(possible)];
    const untried = levels?.filter((_, level) => possible.includes(level) && !tried.includes(level)) ?? [];
    if (least === greatest && low < high)
      job.warn(
        `${name} is fixed by the problem but differs among the runs; the model allows for that, and its effect is not reported`,
      );
    else if (untried.length > 0) job.warn(`no run with a result has ${name} at ${listed(untried, "or")}`);
    else if (low > high && least <= greatest) job.warn(`${name} is inactive in every run with a result`);
    else if (low === high && least < greatest && values.count > 1)
      job.warn(`${name} is ${low} in every run with a result, so nothing is known of its effect`);
  }
}

function warnOfResults(job: Job, { rows }: RunTable, { name, outcomes, isComputed }: Results, range?: number[]): void {
  if (isComputed) job.warn(`the runs have no ${name}, so its formula gives the results`);
  const outside = range
    ? indicesWhere(rows.length, (i) => outcomes[i].value < range[0] || outcomes[i].value > range[1])
    : [];
  if (outside.length > 0)
    job.warn(
      `${name} is outside its range in ${rowNames(rows, outside)}; it is used as it stands, but predictions keep to the range`,
    );
}

/** The model has to pass through such a run, and may spoil all its other predictions to do so. */
function warnOfWild(job: Job, { variables }: Space, { rows, settings }: RunTable): void {
  for (const [axis, { name, min, max }] of variables.entries()) {
    const values = settings.column(axis);
    const isWild = (value: number) => value !== 0 && Math.max(min - value, value - max) > max - min;
    const wild = indicesWhere(rows.length, (i) => min < max && isWild(values[i]));
    if (wild.length > 0)
      job.warn(
        `${name} is far outside its range in ${rowNames(rows, wild)}; if that is a slip, correct it, since one such run can spoil the fit`,
      );
  }
}

/** Among full blocks, one with a single run is likely to be a slip in its name. */
function warnOfLoneRuns(job: Job, { rows, blocks }: RunTable): void {
  if (!blocks || rows.length < USUAL_BLOCK * blocks.names.length) return;
  const sizes = countsOf(blocks.ofRun);
  const lone = indicesWhere(rows.length, (i) => sizes.get(blocks.ofRun[i]) === 1);
  if (lone.length > 0)
    job.warn(
      `no other run has the ${blocks.column} of ${rowNames(rows, lone)}; alone in its block, a run says little of the variables`,
    );
}

/** A function that gives the variables' values at up to so many uniform points of the region, or else at the runs. */
async function regionSampler(job: Job, compiled: CompiledProblem, { rows, settings }: RunTable) {
  const reference = await job.spending(job.evaluationsLeft / 2, () => referenceFor(job, compiled, "bounds"));
  await warnOfOutside(job, compiled, rows, "run", "but none is left out");
  return async (count: number): Promise<Points> => {
    const { points } = await reference.draw({ count: Math.max(1, Math.min(count, job.evaluationsLeft)) });
    if (points.count >= 2) return compiled.cube.values(job.random.someOf(points, count));
    job.warn(`the runs stand in for the region: ${reference.failure ?? "it has too few points"}`);
    return job.random.someOf(settings, count);
  };
}

/** A fit, with what it was made from. */
export interface Analysis {
  fitted: Fitted;
  findings: Record<string, Findings>;
  table: RunTable;
  space: Space;
  /** The variables' values at up to so many uniform points of the region. */
  draw(count: number): Promise<Points>;
}

export async function fitProblem(
  job: Job,
  problem: Problem,
  rows: readonly Row[],
  options: { outputs?: readonly string[]; block?: string },
): Promise<Analysis> {
  const compiled = await CompiledProblem.of(job, problem, { tolerances: PROMISED, simulated: true });
  const { declared: variables } = compiled;
  const names = namesToFit(problem, options.outputs);
  const table = readRunTable(compiled, rows, names, options.block);
  const { settings, results } = table;
  const useful = indicesWhere(rows.length, (i) => results.some(({ outcomes }) => outcomes[i].state === "measured"));
  if (useful.length === 0) throw new InputError(`no run has a result for ${listed(names, "or")}`);

  warnOfLoneRuns(job, table);
  const draw = await regionSampler(job, compiled, table);
  const sample = await draw(SAMPLE_SIZE);
  const coordinates = coordinatesOf(variables, sample.concat(settings.take(useful)));
  const axes = axesOf(variables, coordinates);
  const mixtures = mixturesOf(compiled, MIXTURE_SLACK).flatMap((mixture) => {
    const parts = [...new Set(axes)].filter((axis) => mixture.names.includes(variables[axis].name));
    return parts.length > 2 ? parts.map((axis) => [axis, parts] as const) : [];
  });
  const space = {
    variables,
    axes,
    ratios: ratiosOf(coordinates),
    sample,
    embed: embedding(job.core, variables, coordinates),
    mixtures: new Map(mixtures),
  };
  warnOfUntried(job, space, settings.take(useful));
  warnOfWild(job, space, table);

  const fitted: Fitted = { compiled, coordinates, outputs: new Map(), block: table.blocks?.column };
  const findings: Record<string, Findings> = {};
  for (const [k, own] of results.entries()) {
    const range = outputRange(problem, own.name);
    warnOfResults(job, table, own, range);
    const learn = () => fitOutput(job, space, table, own, range);
    const found = await job.between(k / results.length, (k + 1) / results.length, learn);
    fitted.outputs.set(own.name, found.output);
    findings[own.name] = found.findings;
  }
  return { fitted, findings, table, space, draw };
}
