import { InputError } from "../base/errors.js";
import { type Budget, type Job, type JobOptions, runJob } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { clamp } from "../base/points.js";
import { indicesOf, readCandidates, readExisting } from "../design/given-rows.js";
import { designWithRuns } from "../design/runs.js";
import { type Candidates, findCandidates } from "../design/search.js";
import { type Measures, pairMeasures } from "../measure/measures.js";
import { CompiledProblem } from "../problem/compiled.js";
import { DEMANDED, PROMISED } from "../problem/formula/conditions.js";
import type { Evaluated } from "../problem/region.js";
import { Subspace } from "../problem/subspace.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import type { RunTally } from "../runs/evaluator.js";
import { type Host, SIMULATION_OPTIONS, type SimulationOptions } from "../runs/study.js";
import { requireVolume, type SearchOptions } from "../sample/published.js";
import { type Scale, surveyRegion } from "../sample/survey.js";
import { type Arrangement, firstChoice, refine } from "../select/arrange.js";
import { balance } from "../select/balance.js";
import { type ConcadOptions, concad } from "../select/concad/index.js";
import { type Criterion, type Goal, goalFor } from "../select/goal.js";
import { attemptsFor, type Effort, type Existing, type Task, workFor } from "../select/task.js";
import { clusterCentres } from "../select/ward.js";
import type { METHODS } from "./choices.js";
import { checkOptions, METHOD_OPTIONS, type OptionName, unusedOptions } from "./options.js";
import { type Summary, summaryOf } from "./summary.js";

export interface DesignOptions<V extends Variables = Variables>
  extends JobOptions,
    Budget,
    SearchOptions,
    SimulationOptions<V>,
    ConcadOptions {
  /** The number of new rows. */
  n: number;
  /** How feasible points are found. The default, `auto`, goes by the problem's structure. */
  method?: (typeof METHODS)[number];
  /** What makes a design good. The default, `auto`, is MaxPro, kept off the boundary when there are many variables. */
  criterion?: Criterion | "auto";
  /** How long the chosen points are moved about. `none` is the method as published; the default is `standard`. */
  effort?: Effort;
  /** The unit cube in which distances are taken. The default is `region`. */
  scale?: Scale;
  /** Runs that are already made. They are kept clear of, and not returned. */
  existing?: readonly Row<V>[];
  /** Choose only among these rows. They are returned with any other keys that they have. */
  candidates?: readonly Row<V>[];
  /** How often the selection starts afresh. With no refinement the default is 10, and 100 for CoNcaD. */
  restarts?: number;
  /** Also return the feasible candidates and CoMinED's stages. */
  details?: boolean;
}

export interface DesignSummary extends Summary {
  n: number;
  /** The methods that ran, joined by "+". */
  method: string;
  /** What `auto` became, or the criterion that was asked for. */
  criterion: Goal;
  effort: Effort;
  scale: Scale;
  /** The number of distinct feasible points that the design was first chosen from. */
  feasibleCandidates: number;
  measures: Measures;
  /** Constraints that turned out to be redundant, or to hold only with equality. */
  notes: string[];
  /** What the simulator did, if there was one. */
  runs?: RunTally;
}

/** The state of CoMinED at one stage. The lists of numbers are indices into `points`. */
export interface Stage<V extends Variables = Variables> {
  rigidity: number;
  /** Every point that had been evaluated by then, feasible or not. */
  points: Row<V>[];
  feasible: number[];
  /** The candidates that pruning left. */
  active: number[];
  design: number[];
}

export interface DesignResult<V extends Variables = Variables, Output extends string = never> {
  rows: (Row<V> & Record<string extends Output ? never : Output, number>)[];
  summary: DesignSummary;
  /** With `details`. */
  candidates?: Row<V>[];
  /** With `details`; empty unless CoMinED ran. */
  stages?: Stage<V>[];
}

const OPTION_NAMES = [
  ...[
    "method",
    "criterion",
    "effort",
    "scale",
    "existing",
    "candidates",
    "restarts",
    "details",
    "maxEvaluations",
    "timeLimit",
  ],
  ...["distancePower", "projections", "ardOrder", "ardPower", ...Object.keys(METHOD_OPTIONS)],
  ...SIMULATION_OPTIONS,
] as OptionName[];

function searchFor(
  job: Job,
  compiled: CompiledProblem,
  existing: Existing,
  options: DesignOptions,
): Promise<Candidates> {
  const { n, method = "auto", effort = "standard" } = options;
  if (method === "concad") requireVolume(method, new Subspace(job.core, compiled));
  // Ward's clustering takes time in the square of its sample; without refinement the candidates are all there is.
  const each = method === "fff" ? 100 : effort === "none" ? 50 : effort === "quick" ? 10 : 20;
  const wanted = Math.max(3 * n, clamp(each * n, each * 100, 20_000));
  const spare = effort === "none" && method !== "concad" ? (method === "auto" || method === "comined" ? 0 : 0.2) : 0.7;
  return findCandidates(job, compiled, {
    ...options,
    method: method === "fff" ? "uniform" : method === "concad" ? "auto" : method,
    wanted,
    spare,
    known: existing.points,
  });
}

/** The design as its method publishes it, and the name of the step that chose it if that is not the greedy one. */
async function firstDesign(
  task: Task,
  arrangement: Arrangement,
  options: DesignOptions,
): Promise<[Evaluated, string?]> {
  const { n, method, criterion = "auto", restarts } = options;
  if (method === "fff") return [await clusterCentres(task, n), method];
  if (method === "concad" && task.metric.active.length > 0) {
    const second = criterion === "maxpro" || (criterion === "auto" && options.alpha === undefined) ? "maxpro" : "ard";
    const alpha = options.alpha ?? (criterion === "ard" || second === "maxpro" ? 0 : 1);
    const build = () => concad(task, n, second, alpha, restarts ?? (task.work > 0 ? 3 : 100), options);
    const built = await task.job.spending(task.job.evaluationsLeft * (task.work > 0 ? 0.6 : 1), build);
    if (built) return [built, method];
    task.job.warn(
      "concad's grid held too few feasible rows, so they were chosen from other candidates; a larger `gridSize` or `maxEvaluations` may help",
    );
  }
  return [await firstChoice(task, arrangement)];
}

function detailsOf(
  compiled: CompiledProblem,
  { found, trace }: Candidates,
): Pick<DesignResult, "candidates" | "stages"> {
  const points = trace ? compiled.settings(trace.space.lift(trace.evaluated.points)) : [];
  const stages = (trace?.stages ?? []).map(({ rigidity, evaluated, active, design }) => ({
    rigidity,
    points: points.slice(0, evaluated),
    feasible: [...points.keys()].filter((i) => i < evaluated && trace?.evaluated.isFeasible(i)),
    active,
    design,
  }));
  return { candidates: compiled.settings(found.points), stages };
}

async function makeDesign(job: Job, problem: Problem, options: DesignOptions, host?: Host): Promise<DesignResult> {
  const { method = "auto", scale = "region" } = options;
  const ownRows = options.candidates;
  if (ownRows && method !== "auto" && method !== "fff")
    throw new InputError(`${method} makes its own candidates, so it cannot take \`candidates\``);
  for (const warning of unusedOptions(options, method)) job.warn(warning);

  const asPublished = scale === "bounds" && ["comined", "scmc", "lhs"].includes(method);
  const compiled = await CompiledProblem.of(job, problem, {
    narrow: !asPublished && !ownRows,
    tolerances: ownRows ? PROMISED : DEMANDED,
    simulated: true,
  });
  const existing = await readExisting(job, compiled, options.existing);
  return designWithRuns({ job, compiled, problem, options, host }, (rowsAt) =>
    arrange(job, compiled, existing, options, rowsAt),
  );
}

async function arrange(
  job: Job,
  compiled: CompiledProblem,
  existing: Existing,
  options: DesignOptions,
  rowsAt: CompiledProblem["rows"],
): Promise<DesignResult> {
  const { n, method = "auto", criterion = "auto", effort = "standard", scale = "region" } = options;
  const ownRows = options.candidates;
  const own = ownRows && (await readCandidates(job, compiled, ownRows, existing, n));
  const candidates: Candidates = own
    ? { found: own.pool, methods: ["candidates"], complete: true }
    : await searchFor(job, compiled, existing, options);
  const { found, complete } = candidates;

  const { metric, extent, extremes } = await surveyRegion(
    job,
    compiled,
    candidates,
    scale,
    scale === "region" || method === "concad",
  );
  const pool =
    (effort !== "none" && method !== "fff") || method === "concad"
      ? found.concat(extremes).distinct(existing.points)
      : found;
  const task: Task = {
    job,
    compiled,
    metric,
    extent,
    pool,
    poolOnly: own !== undefined,
    existing,
    work: workFor(effort, n),
    attempts: attemptsFor(effort),
  };
  const goal = goalFor(task, criterion);
  if (compiled.region.hasDensity && goal !== "mined")
    job.warn(`the criterion ${goal} spreads runs evenly; only mined follows logDensity`);
  const restarts = options.restarts ?? (effort === "none" ? clamp(Math.floor(2e9 / (n * pool.count)), 1, 10) : 1);
  const arrangement = { ...options, goal, restarts };

  const [start, chooser] = await firstDesign(task, arrangement, options);
  const reserve = own
    ? 0
    : Math.min(job.evaluationsLeft / 10, Number.MAX_SAFE_INTEGER) *
      Number(metric.axes.some(({ offset }) => offset > 0));
  let design = await job.spending(job.evaluationsLeft - reserve, () => refine(task, start, arrangement, complete));
  if (!own && (effort !== "none" || method === "auto") && !(goal === "mined" && compiled.region.hasDensity))
    design = await balance(task, design);

  const made = await rowsAt(design.points);
  const rows =
    own && ownRows ? indicesOf(own, design.points).map((index, i) => ({ ...made[i], ...ownRows[index] })) : made;
  const positions = existing.positions.concat(compiled.cube.positions(design.points));
  const measures = pairMeasures(
    metric,
    positions,
    existing.positions.count,
    goal === "ard" || options.alpha !== undefined ? options : undefined,
  );
  const methods =
    chooser === "concad"
      ? [chooser]
      : [...(chooser ? [chooser] : []), ...(chooser ? candidates.methods.slice(1) : candidates.methods)];
  const summary = summaryOf(job, {
    n,
    method: methods.join("+"),
    criterion: goal,
    effort,
    scale,
    feasibleCandidates: found.count,
    measures,
    notes: compiled.notes,
  });
  return { rows, summary, ...(options.details && detailsOf(compiled, candidates)) };
}

export async function designOn(
  host: Host | undefined,
  problem: Problem,
  options: DesignOptions,
): Promise<DesignResult> {
  checkOptions(options, OPTION_NAMES, LIMITS.designRows, host?.options);
  if ((options.maxEvaluations ?? Infinity) < options.n) {
    throw new InputError(
      `\`maxEvaluations\` must be at least n (${options.n}), since every row is checked; got ${options.maxEvaluations}`,
    );
  }
  return runJob(options, (job) => makeDesign(job, problem, options, host));
}

/**
 * Spreads n runs over a problem's feasible region.
 *
 * @throws InputError, ImpossibleError, NotFoundError or CancelledError
 * @example
 * const problem = { variables: { x: [0, 1], y: [0, 1] }, constraints: ["x^2 + y^2 <= 1"] };
 * const { rows, summary } = await design(problem, { n: 20 });
 */
export async function design<const V extends Variables, Output extends string = never>(
  problem: Problem<V, Output>,
  options: DesignOptions<NoInfer<V>>,
): Promise<DesignResult<V, Output>> {
  const result = await designOn(undefined, problem as Problem, options as DesignOptions);
  return result as DesignResult<V, Output>;
}
