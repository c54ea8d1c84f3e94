// A design for a problem: compile it, find or read candidates, choose among them, and make the rows.
import type { Job, JobOptions } from "../base/job.js";
import { listed } from "../base/words.js";
import { CompiledProblem } from "../problem/compiled.js";
import { hasMeasuredOutputs } from "../problem/declared.js";
import { DEMANDED, PROMISED } from "../problem/formula/conditions.js";
import { valuesOf } from "../problem/rows.js";
import type { Problem, Row } from "../problem/types.js";
import { BLOCK } from "../results/runs.js";
import { asksForRuns, type Host, type SimulationOptions } from "../runs/context.js";
import type { RunTally } from "../runs/evaluator.js";
import type { Candidates } from "../sample/search.js";
import { designOnModels } from "./costly.js";
import { suitsModels } from "./costly-plan.js";
import { asCandidates, indicesOf, placeExisting, readCandidates, readExisting } from "./given-rows.js";
import { readGiven } from "./given-values.js";
import {
  refuseBlocks,
  refuseBlocksOf,
  refuseCandidates,
  refusePinsOnOutputs,
  refuseRegion,
  refuseRepeats,
} from "./pairing.js";
import { type Plan, planFor, ROUNDING, termsFor } from "./plan.js";
import { repeatsAmong, replicated } from "./replicates.js";
import type { DesignRequest } from "./request.js";
import { checkDigits } from "./rounding.js";
import { designWithRuns } from "./runs.js";
import { findCandidates } from "./search.js";
import { beforeDesign, type Chosen, chooseRuns } from "./steps.js";

export interface Made {
  rows: Row[];
  chosen: Chosen;
  plan: Plan;
  compiled: CompiledProblem;
  candidates: Candidates;
  runs?: RunTally;
}

type Options = DesignRequest &
  JobOptions &
  SimulationOptions & { existing?: readonly Row[]; candidates?: readonly Row[] };

export async function makeDesign(job: Job, problem: Problem, options: Options, host: Host): Promise<Made> {
  const { candidates: ownRows } = options;
  const plan = planFor(options, ownRows ? "candidates" : "search");
  refuseCandidates(plan);
  refuseRepeats(options, plan);
  refuseBlocks(plan, options.given ?? ownRows);
  const tolerances = ownRows ? PROMISED : DEMANDED;
  const withoutRuns = hasMeasuredOutputs(Object(problem)) && !asksForRuns(options, host);
  const compiled = await CompiledProblem.of(job, problem, {
    narrow: plan.narrows,
    tolerances,
    simulated: true,
    withoutRuns,
    inUnits: plan.scale === "units",
  });
  const unchecked = withoutRuns ? compiled.deferredConstraints : [];
  if (unchecked.length > 0)
    job.warn(
      `only the runs can tell whether ${listed(unchecked, "and", 4)} ${unchecked.length > 1 ? "hold" : "holds"}`,
    );
  refuseBlocksOf(compiled, plan);
  refusePinsOnOutputs(compiled, options);
  const given = options.given && readGiven(job, compiled, options.given);
  const expectsRepeats = plan.isOptimal || Boolean(options.replicates || options.noise);
  const existing = await readExisting(job, compiled, options.existing, { expectsRepeats, forModel: plan.isOptimal });
  // A design for a model may repeat the existing runs too.
  const avoided = plan.isOptimal ? placeExisting(compiled, existing.values.slice(0, 0)) : existing;
  // A mistake in the terms is told before any search.
  if (plan.isOptimal) termsFor(compiled, plan);
  if (options.digits !== undefined) checkDigits(compiled.declared, options.digits, given?.axes ?? []);
  if (options.digits !== undefined || given || options.hold)
    job.withhold(Math.floor(Math.min(ROUNDING.perRun * options.n, ROUNDING.share * job.evaluationsLeft)));

  return designWithRuns({ job, compiled, problem, options, host }, plan, async ({ rowsAt, preferPaid }) => {
    refuseRegion(job, compiled, plan);
    const withRepeats = (runs: Chosen): Chosen => {
      const { replicates, order } = options;
      const random = replicates && order === "random" ? job.random.fork() : undefined;
      const all = replicates && !plan.isOptimal ? replicated(runs, replicates, random) : runs;
      if (asksForRuns(options, host) && (replicates || plan.isOptimal) && repeatsAmong(all.points).length > 0)
        job.warn(
          "each setting is simulated once here, so repeats have the same results; to run each anew, use the command run",
        );
      return all;
    };
    if (!plan.isOptimal && suitsModels(job, compiled, plan)) {
      const { candidates, ...made } = await designOnModels(job, compiled, plan, existing, preferPaid);
      const chosen = withRepeats(made.chosen);
      return { rows: await rowsAt(chosen.points, chosen.values), chosen, plan, compiled, candidates };
    }
    const { sampler, wanted, spare, distinct: n } = plan;
    const own = ownRows && (await readCandidates(job, compiled, ownRows, avoided, n));
    const search = () => findCandidates(job, compiled, { n, wanted, spare, known: avoided.points, sampler, options });
    const candidates: Candidates = own
      ? { found: own.pool, methods: ["candidates"], complete: true }
      : await beforeDesign(job, compiled, "finding feasible points", search);
    const chosen = withRepeats(await chooseRuns(job, compiled, plan, candidates, existing, given));
    const sources = own && indicesOf(own, chosen.points).map((index) => ownRows[index]);
    // A candidate is run at its own values, whose last digits the way through the cube may change.
    const made = await rowsAt(
      chosen.points,
      sources ? valuesOf(compiled.declared, sources, "`candidates`") : chosen.values,
    );
    let rows = sources
      ? asCandidates(job, problem, made, sources, compiled.needsRuns || asksForRuns(options, host))
      : made;
    // The variables come first, and what was made has the last word.
    if (given) rows = rows.map((row, i) => ({ ...row, ...given.rows[chosen.origins?.[i] ?? i], ...row }));
    for (const [i, block] of chosen.blocks?.entries() ?? []) rows[i][BLOCK] = block;
    return { rows, chosen, plan, compiled, candidates };
  });
}
