// The sequential loop: ask for a run, make it, and take in its result.

import { NotFoundError } from "../base/errors.js";
import { BUDGET, type Job } from "../base/job.js";
import { type Given, option } from "../base/option.js";
import { positive } from "../base/shape.js";
import { counted } from "../base/words.js";
import { summaryMeasures } from "../criteria/measures.js";
import { refusePinsOnOutputs } from "../design/pairing.js";
import { DESIGN_OPTIONS } from "../design/request.js";
import { hasMeasuredOutputs } from "../problem/declared.js";
import type { Problem, Variables } from "../problem/types.js";
import { asksForRuns, type Host, requireCap, type SimulationOptions, withEvaluator } from "../runs/context.js";
import type { Evaluator, Outcome, RunTally } from "../runs/evaluator.js";
import { BATCH_OPTIONS, Batch } from "./batch.js";
import { Campaign } from "./campaign.js";
import type { Site } from "./history.js";
import { type ExplorerOptions, suggestAims } from "./options.js";

/** Beyond those of an explorer, and those for making runs. */
export const LOOP_OPTIONS = {
  n: DESIGN_OPTIONS.n,
  /** Stop early once no gap is larger than this, in the units of `outputScale`. */
  gap: option(positive(), "stop once no gap among the scaled outputs is larger", { takes: "size" }),
  /** Make no more runs than this. It is needed for constraints on a simulator's outputs. */
  maxEvaluations: { ...BUDGET.maxEvaluations, help: "make no more runs than this, infeasible ones included" },
  /** Seconds after which no further run is asked for. */
  timeLimit: BUDGET.timeLimit,
  ...BATCH_OPTIONS,
};

export interface ExploreOptions<V extends Variables = Variables>
  extends ExplorerOptions<V>,
    SimulationOptions<V>,
    Given<typeof LOOP_OPTIONS> {
  /** The number of new runs. With constraints on outputs, only those that meet them are returned; for the aim `outputs`, only those count. */
  n: number;
}

/** How many runs are pending on a cluster, unless `jobs` says. */
const PENDING_ON_CLUSTER = 16;
/** Without `maxEvaluations`, constraints on functions' outputs may cost so many runs for each row. */
const MOST_RUNS_PER_ROW = 20;

interface Course {
  kept: Site[];
  runs?: RunTally;
  stopReason?: Job["stopReason"] | "gap";
}

/** Keeps `jobs` runs pending. Each is chosen when the one `jobs` before it has ended, so timing changes no row. */
async function drive(
  job: Job,
  campaign: Campaign,
  batch: Batch,
  evaluator: Evaluator,
  options: ExploreOptions,
): Promise<Course> {
  const { n, gap = 0, maxEvaluations = MOST_RUNS_PER_ROW * n } = options;
  const { planner, formulas } = campaign;
  const countsAll = planner.plan.aim !== "outputs";
  const { jobs, journal } = evaluator.setup;
  const width = jobs < Infinity ? jobs : PENDING_ON_CLUSTER;
  const recorded = new Map(journal?.records.toReversed().map(({ run, inputs }) => [run, inputs]));
  const course: Course = { kept: [], runs: evaluator.tally };
  const pending: { site: Site; outcome: Promise<Outcome> }[] = [];

  let asked = 0;
  const wanted = () => n - (countsAll ? asked : course.kept.length + pending.length);

  for (;;) {
    while (!course.stopReason && wanted() > 0 && (planner.isStarting || pending.length < width)) {
      if (asked >= maxEvaluations) course.stopReason = "max-evaluations";
      else if (asked > 0 && job.outOfTime()) course.stopReason = "time-limit";
      else if (!planner.isStarting && planner.gap <= gap) course.stopReason = "gap";
      else {
        const site = await batch.next(Math.min(wanted(), maxEvaluations - asked), recorded.get(++asked));
        if (site) pending.push({ site, outcome: evaluator.evaluate(site.settings) });
        else course.stopReason = "done";
      }
    }
    const oldest = pending.shift();
    if (!oldest) return course;
    const { judgement } = await oldest.outcome;
    campaign.settle(oldest.site, judgement);
    if (oldest.site.state === "good" || formulas.rules.length === 0) course.kept.push(oldest.site);
    await job.pause("run", Math.max(1 - (wanted() + pending.length) / n, asked / maxEvaluations));
  }
}

/** The next runs, for someone else to make. */
async function propose(job: Job, { planner }: Campaign, batch: Batch, { gap = 0 }: ExploreOptions): Promise<Course> {
  const { isStarting, firstRunsLeft, plan, history } = planner;
  if (!isStarting && planner.gap <= gap) return { kept: [], stopReason: "gap" };
  if (isStarting && history.sites.length > 0)
    job.warn(
      `the aim is not yet followed: the first design has ${history.sites.length} of its ${counted(plan.initial, "run")}, so it takes ${firstRunsLeft} more, which are only spread over the region; \`initial\` sets its size`,
    );
  return { kept: await batch.all() };
}

export async function runExploration(job: Job, problem: Problem, options: ExploreOptions, host: Host) {
  const { n, existing = [] } = options;
  const onlyProposes = hasMeasuredOutputs(Object(problem)) && !asksForRuns(options, host);
  // With no result to come, all that are proposed belong to the first design.
  const first = onlyProposes && existing.length === 0 ? { initial: Math.max(n, options.initial ?? 0) } : {};
  const size = onlyProposes ? undefined : n + existing.length;
  const campaign = await Campaign.open(job, problem, { ...options, ...first }, n, size);
  const { compiled, formulas, planner, choices } = campaign;
  const { aim } = planner.plan;
  if (options.aim === undefined) suggestAims(job, problem);
  if (aim === "outputs") requireCap(formulas, options);
  if (aim === "outputs" && !onlyProposes) refusePinsOnOutputs(compiled, options);
  const batch = new Batch(job, campaign, n, options);
  const work = (evaluator: Evaluator) => drive(job, campaign, batch, evaluator, options);
  const course = onlyProposes
    ? propose(job, campaign, batch, options)
    : withEvaluator({ job, compiled, problem, options, host }, formulas, work);
  const { kept, runs, stopReason = "done" } = await course;

  const best = await campaign.best();
  const evaluations = runs ? runs.made + runs.resumed : 0;
  if (aim !== "outputs" && evaluations === n && kept.length < n) {
    const missed = `${n - kept.length} of the ${counted(n, "run")} failed or broke a constraint on the outputs`;
    if (kept.length === 0 && !best) throw new NotFoundError(missed);
    job.warn(missed);
  } else if (kept.length < n && stopReason !== "gap" && stopReason !== "time-limit") {
    const cause = stopReason === "done" ? "no other feasible point was found" : "`maxEvaluations` allows no more runs";
    const shortfall = `${counted(evaluations, "run")} gave ${kept.length} of the ${counted(n, "row")} asked for, and ${cause}`;
    if (kept.length === 0) throw new NotFoundError(shortfall);
    job.warn(shortfall);
  }
  const rows = kept.map((site) => campaign.rowOf(site));
  const positions = compiled.cube.positions(planner.history.gather("point", kept));
  const measures = {
    gap: planner.gap < Infinity ? planner.gap : null,
    ...(await summaryMeasures({ job, metric: planner.history.space.metric, positions, fixed: 0 })),
  };
  return {
    rows,
    details: {
      n: rows.length,
      ...planner.plan,
      feasibleCandidates: choices.sample?.found.count ?? 0,
      measures,
      runs,
      ...(planner.aim.best && { best: best?.row ?? null }),
      ...(planner.aim.hasConverged && { hasConverged: true }),
      ...(best?.expected && { expected: best.expected }),
    },
    evaluations,
    stopReason,
  };
}
