import { NotFoundError } from "../base/errors.js";
import { type Job, runJob } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { Points } from "../base/points.js";
import { counted } from "../base/words.js";
import { type Asked, Campaign, EXPLORER_OPTIONS, type ExplorerOptions, METHOD_CHECK } from "../explore/campaign.js";
import type { Plan } from "../explore/planner.js";
import { type Measures, pairMeasures } from "../measure/measures.js";
import { rowOf } from "../problem/rows.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import type { Evaluator, Outcome, RunTally } from "../runs/evaluator.js";
import {
  asksForRuns,
  type Host,
  type RunRow,
  requireCap,
  rowWithOutputs,
  SIMULATION_OPTIONS,
  type SimulationOptions,
  withEvaluator,
} from "../runs/study.js";
import { checkOptions } from "./options.js";
import { type Summary, summaryOf } from "./summary.js";

export interface ExploreOptions<V extends Variables = Variables> extends ExplorerOptions<V>, SimulationOptions<V> {
  /** The number of new runs. With constraints on outputs, only those that meet them count. */
  n: number;
  /** Stop early once no gap is larger than this, in the units of `outputScale`. */
  gap?: number;
  /** Make no more runs than this. It is needed for constraints on a simulator's outputs. */
  maxEvaluations?: number;
  /** Seconds after which no further run is asked for. */
  timeLimit?: number;
}

export interface ExploreResult<V extends Variables = Variables, Output extends string = string> {
  /** In the order asked. */
  rows: RunRow<V, Output>[];
  /** Here `evaluations` is the number of runs. */
  summary: Summary &
    Plan & {
      n: number;
      feasibleCandidates: number;
      /** `gap` is the largest among the outputs, or null if no two differ. The others concern the inputs. */
      measures: Measures & { gap: number | null };
      /** Missing if the runs were only proposed. */
      runs?: RunTally;
    };
}

/** How many runs are pending on a cluster, unless `jobs` says. */
const PENDING_ON_CLUSTER = 16;
/** Without `maxEvaluations`, constraints on functions' outputs may cost so many runs for each row. */
const MOST_RUNS_PER_ROW = 20;

interface Course {
  kept: (Asked & { outputs?: number[] })[];
  runs?: RunTally;
  stopReason?: Summary["stopReason"];
}

/** Keeps `jobs` runs pending. Each is chosen when the one `jobs` before it has ended, so timing changes no row. */
async function drive(job: Job, campaign: Campaign, evaluator: Evaluator, options: ExploreOptions): Promise<Course> {
  const { n, gap = 0, maxEvaluations = MOST_RUNS_PER_ROW * n } = options;
  const { planner, formulas } = campaign;
  const { jobs, journal } = evaluator.setup;
  const width = jobs < Infinity ? jobs : PENDING_ON_CLUSTER;
  const recorded = new Map(journal?.records.toReversed().map(({ run, inputs }) => [run, inputs]));
  const course: Course = { kept: [], runs: evaluator.tally };
  const pending: (Asked & { outcome: Promise<Outcome> })[] = [];

  for (let asked = 0; ; ) {
    while (
      !course.stopReason &&
      course.kept.length + pending.length < n &&
      (planner.isStarting || pending.length < width)
    ) {
      if (asked >= maxEvaluations) course.stopReason = "max-evaluations";
      else if (asked > 0 && job.outOfTime()) course.stopReason = "time-limit";
      else if (!planner.isStarting && planner.gap <= gap) course.stopReason = "gap";
      else {
        const next = await campaign.next(recorded.get(++asked));
        if (next) pending.push({ ...next, outcome: evaluator.evaluate(next.values) });
        else course.stopReason = "done";
      }
    }
    const oldest = pending.shift();
    if (!oldest) return course;
    const { judgement } = await oldest.outcome;
    const isFeasible = judgement?.broken.length === 0;
    planner.settle(oldest.site, judgement?.outputs, isFeasible);
    if (isFeasible || formulas.rules.length === 0) course.kept.push({ ...oldest, outputs: judgement?.outputs });
    await job.pause("run", Math.max(course.kept.length / n, asked / maxEvaluations));
  }
}

/** The next runs, for someone else to make. */
async function propose(job: Job, campaign: Campaign, { n, gap = 0 }: ExploreOptions): Promise<Course> {
  const { planner } = campaign;
  const kept: Asked[] = [];
  if (!planner.isStarting && planner.gap <= gap) return { kept, stopReason: "gap" };
  while (kept.length < n) {
    await job.pause("select", kept.length / n);
    const next = await campaign.next();
    if (!next) return { kept, stopReason: "done" };
    kept.push(next);
  }
  return { kept };
}

async function makeStudy(job: Job, problem: Problem, options: ExploreOptions, host?: Host): Promise<ExploreResult> {
  const { n, existing = [] } = options;
  const onlyProposes = Array.isArray(problem?.outputs) && !asksForRuns(options);
  const campaign = onlyProposes
    ? await Campaign.open(
        job,
        problem,
        existing.length > 0 ? options : { ...options, initial: Math.max(n, options.initial ?? 0) },
        n,
      )
    : await Campaign.open(job, problem, options, n, Math.ceil((n + existing.length) / 2));
  const { compiled, formulas, planner, feasibleCandidates } = campaign;
  requireCap(formulas, options);
  const {
    kept,
    runs,
    stopReason = "done",
  } = onlyProposes
    ? await propose(job, campaign, options)
    : await withEvaluator({ job, compiled, problem, options, host }, formulas, (evaluator) =>
        drive(job, campaign, evaluator, options),
      );

  const evaluations = runs ? runs.made + runs.resumed : 0;
  if (kept.length < n && stopReason !== "gap" && stopReason !== "time-limit") {
    const cause = stopReason === "done" ? "no other feasible point was found" : "`maxEvaluations` allows no more runs";
    const shortfall = `${counted(evaluations, "run")} gave ${kept.length} of the ${counted(n, "row")} asked for, and ${cause}`;
    if (kept.length === 0) throw new NotFoundError(shortfall);
    job.warn(shortfall);
  }
  const rows = kept.map(({ values, outputs, source }): Row => {
    const row = rowWithOutputs(formulas.names, rowOf(compiled.declared, values), outputs);
    return { ...row, ...source, ...row };
  });
  const positions = compiled.cube.positions(
    Points.of(
      compiled.cube.dimension,
      kept.map(({ site }) => site.point),
    ),
  );
  const measures = {
    gap: planner.gap < Infinity ? planner.gap : null,
    ...pairMeasures(planner.space.metric, positions, 0),
  };
  const summary = summaryOf(job, { n: rows.length, ...planner.plan, feasibleCandidates, measures, runs });
  return { rows, summary: { ...summary, evaluations, stopReason } };
}

export async function exploreOn(
  host: Host | undefined,
  problem: Problem,
  options: ExploreOptions,
): Promise<ExploreResult> {
  const names = [...EXPLORER_OPTIONS, ...SIMULATION_OPTIONS, "gap", "maxEvaluations", "timeLimit"] as const;
  checkOptions(options, names, LIMITS.designRows, { ...METHOD_CHECK, ...host?.options });
  // The cap is on runs, and not on the checks of the inputs that a job counts.
  return runJob({ ...options, maxEvaluations: undefined }, (job) => makeStudy(job, problem, options, host));
}

/**
 * Chooses and makes runs one after another, so that their outputs are spread (Wang, Generale, Kalidindi and
 * Joseph 2023). If the outputs are only named and there is no `simulator`, it proposes the next n runs.
 *
 * @throws InputError, also if the first runs all fail; ImpossibleError, NotFoundError or CancelledError
 * @example
 * const problem = { variables: { x: [0, 1], y: [0, 1] }, outputs: { u: "exp(-9*x) + y", v: "x*y^4" } };
 * const { rows, summary } = await explore(problem, { n: 100 });
 */
export async function explore<const V extends Variables, const Output extends string = string>(
  problem: Problem<V, Output>,
  options: ExploreOptions<NoInfer<V>>,
): Promise<ExploreResult<V, Output>> {
  return (await exploreOn(undefined, problem as Problem, options as ExploreOptions)) as ExploreResult<V, Output>;
}
