// From candidates to a design, as a plan has it: the one path of `design` and `select`.

import type { Job } from "../base/job.js";
import { withDefaults } from "../base/option.js";
import { ard } from "../criteria/ard.js";
import { bindCriterion, spacingWeight } from "../criteria/bound.js";
import type { DesignCriterion, Optimality } from "../criteria/criterion.js";
import { type Criterion, criterionNamed } from "../criteria/list.js";
import { type Measures, summaryMeasures } from "../criteria/measures.js";
import { domainOf } from "../optimise/domain.js";
import type { Existing } from "../optimise/existing.js";
import { allottedStart } from "../optimise/start/allot/start.js";
import type { Construction } from "../optimise/start/construction.js";
import { greedyStart } from "../optimise/start/greedy.js";
import { atStart, type Task } from "../optimise/task.js";
import type { Branches } from "../problem/branches/branches.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { cellCount } from "../problem/variables.js";
import { SAMPLERS } from "../sample/list.js";
import type { Candidates } from "../sample/search.js";
import { type Survey, surveyRegion } from "../sample/survey.js";
import { type Allotment, allotRuns } from "./allotment.js";
import { arrange } from "./arrange.js";
import { evenAxesOf } from "./even-axes.js";
import type { Given } from "./given-values.js";
import { type Layout, layOut } from "./layout.js";
import { type ModelSummary, optimalRuns } from "./optimal.js";
import { warnOfUnheeded } from "./pairing.js";
import { criterionFor, type Plan, restartsFor, workFor } from "./plan.js";

export interface Chosen extends Layout {
  /** The methods that ran, joined by "+". */
  method: string;
  /** What the rows were chosen by: what `auto` became, or `none` for a method that has only its own rule. */
  criterion: Criterion | "none";
  measures: Measures;
  model?: ModelSummary;
}

/** A step that the time limit ends with an error, unless the search makes runs, which must not be thrown away. */
export const beforeDesign = <T>(
  job: Job,
  compiled: CompiledProblem,
  activity: string,
  step: () => Promise<T>,
): Promise<T> => (compiled.needsRuns ? step() : job.beforeDesign(activity, step));

/** Candidates may come with a survey of their region. Otherwise one is made. */
type Surveyed = Candidates & { survey?: Survey };

async function taskFor(
  job: Job,
  compiled: CompiledProblem,
  plan: Plan,
  candidates: Surveyed,
  existing: Existing,
  branches: Branches,
): Promise<Task> {
  const { found, complete, survey } = candidates;
  const { metric, extent, extremes } =
    survey ?? (await surveyRegion(job, compiled, candidates, plan.scale, { ...plan, needsEnds: plan.isOptimal }));
  const isSearched = plan.source === "search";
  const pool =
    plan.usesExtremes && isSearched
      ? found.concat(extremes).distinct(plan.isOptimal ? undefined : existing.points)
      : found;
  const { work, attempts } = plan;
  const standardWork = workFor("standard", plan.request.n);
  const criterion = bindCriterion(criterionFor(plan, compiled), compiled, plan.request);
  const discrete = plan.isOptimal ? [] : await evenAxesOf(job, compiled, branches, isSearched ? pool : undefined);
  // Under noise, the ends of a scale tell more than the values between them.
  const isScale = (axis: number) =>
    !compiled.cube.variables[axis].levels && cellCount(compiled.cube.variables[axis]) > 2;
  const evenAxes = spacingWeight(criterion) > 0.5 ? discrete : discrete.filter((axis) => !isScale(axis));
  return {
    job,
    compiled,
    metric,
    criterion,
    extent,
    domain: domainOf(job, compiled, { kind: isSearched ? "region" : "pool", pool, isComplete: complete }),
    existing,
    branches,
    evenAxes,
    work,
    standardWork,
    attempts,
    reference: survey?.reference,
  };
}

interface Made {
  layout: Layout & Pick<Chosen, "model">;
  /** The method that built the first design, if it was not chosen greedily. */
  builder?: Construction;
  /** The criteria of the finished design, and of the first. */
  aims: DesignCriterion[];
  firstAims: DesignCriterion[];
}

/** `runs` has the number for each branch, if they were allotted. */
async function spread(
  task: Task,
  plan: Plan,
  { runs, given }: Pick<Allotment, "runs"> & { given?: Given },
): Promise<Made> {
  const { job, compiled, domain } = task;
  const { request, asked, construction } = plan;
  const { n, restarts } = request;
  const choosing = <T>(step: () => Promise<T>) => beforeDesign(job, compiled, "choosing points", step);
  const settings = withDefaults(construction?.options, request);
  const built = await choosing(async () => construction?.build(task, { n, asked, restarts }, settings));
  const builder = built && construction;
  const first = built ?? (await choosing(() => greedyStart(task, n, restartsFor(plan, domain.pool.count))));
  const start = runs ? await allottedStart(task, runs, first) : first;
  const arranged = await arrange(task, plan, start, given);
  const layout = await job.releasing(() => layOut(task, plan, arranged));
  const firstAims = builder?.aims(asked, settings) ?? [criterionNamed(atStart(task).criterion.name)];
  return { layout, builder, firstAims, aims: task.work > 0 ? [criterionFor(plan, compiled)] : firstAims };
}

async function forModel(task: Task, plan: Plan, given?: Given): Promise<Made> {
  const criterion = criterionFor(plan, task.compiled);
  const layout = await optimalRuns(task, plan, criterion.optimality as Optimality, given);
  return { layout, aims: [criterion], firstAims: [] };
}

/** Adds n runs to the existing ones. */
export async function chooseRuns(
  job: Job,
  compiled: CompiledProblem,
  plan: Plan,
  candidates: Surveyed,
  existing: Existing,
  given?: Given,
): Promise<Chosen> {
  const { request } = plan;
  const { branches, runs, found } = await allotRuns(job, compiled, plan, candidates, existing);
  const task = await beforeDesign(job, compiled, "measuring the region", () =>
    taskFor(job, compiled, plan, { ...candidates, found }, existing, branches),
  );
  const { metric } = task;
  const made = plan.isOptimal ? await forModel(task, plan, given) : await spread(task, plan, { runs, given });
  const { layout, builder, aims, firstAims } = made;
  const criterion = criterionFor(plan, compiled);
  const isSearched = plan.source === "search";
  const { construction } = plan;
  const drewOwnSample = builder?.sample !== undefined && isSearched;
  const samplers = SAMPLERS.filter(
    (sampler) => sampler === plan.sampler || (sampler.name === candidates.methods[0] && candidates.trace),
  );
  warnOfUnheeded(job, compiled, plan, {
    aims,
    methods: [...samplers, ...(construction && isSearched ? [construction] : [])],
    followedDensity: aims.length > 0 ? aims[0].followsDensity === true : drewOwnSample,
    couldRestart: builder ? !builder.sample : !plan.isOptimal && existing.points.count === 0,
  });

  const fixed = existing.positions.count;
  const { cube } = compiled;
  const positions = layout.values ? cube.positionsOfValues(layout.values) : cube.positions(layout.points);
  const scored = { job, metric, positions: existing.positions.concat(positions), fixed };
  const others = builder?.sample ? candidates.methods.slice(1) : [];
  return {
    ...layout,
    method: (builder ? [builder.name, ...others] : candidates.methods).join("+"),
    criterion: (layout.model?.isDefinitive ? "none" : (aims[0]?.name ?? "none")) as Chosen["criterion"],
    measures: await summaryMeasures(
      scored,
      [criterion, ...firstAims, ...(request.alpha === undefined ? [] : [ard])],
      request,
    ),
  };
}
