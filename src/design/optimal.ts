import type { Optimality } from "../criteria/criterion.js";
import { asExisting } from "../optimise/existing.js";
import type { Pinning } from "../optimise/optimal/menu.js";
import type { Task } from "../optimise/task.js";
import { outerPoints } from "../regression/corners.js";
import { ruledAxes } from "../regression/factors.js";
import { powersOf, type TermPower } from "../regression/power.js";
import { covarianceOf } from "../regression/precision.js";
import { doubtsAbout } from "../regression/terms.js";
import { type Given, givenStart } from "./given-values.js";
import { type Layout, layOut } from "./layout.js";
import { Blocks, blocksNamedBy, heldBy, heldIn } from "./model-runs.js";
import { modelFor, OptimalDesign } from "./optimal-design.js";
import { namedVariables, type Plan, termsFor } from "./plan.js";
import { replicatesIn } from "./replicates.js";
import { checkEstimable, refuseTooFewBlocks, refuseTooFewRuns, warnOfLowPower } from "./stated-model.js";

/** The model that a design was made for. */
export interface ModelSummary {
  /** Its terms, besides the constant. The linear terms of a mixture are one. */
  terms: string[];
  /** Those that the region cannot tell from the others, and that were left out. */
  dropped: string[];
  /** Whether it is a definitive screening design, which no criterion chose. */
  isDefinitive: boolean;
  /** With `noise`. */
  power?: TermPower[];
}

async function pinningFor(task: Task, held: readonly number[], given?: Given): Promise<Pinning> {
  if (!given) return { axes: held };
  const shape = task.domain.pool.take(given.rows.map(() => 0));
  const alone = { ...task, existing: asExisting(task.compiled, shape.first(0)) };
  return { axes: given.axes, given: (await givenStart(alone, given, shape, { mayRepeat: true })).start };
}

export async function optimalRuns(
  first: Task,
  plan: Plan,
  optimality: Optimality,
  given?: Given,
): Promise<Layout & { model: ModelSummary }> {
  const { job, compiled, domain, existing } = first;
  const { cube } = compiled;
  const terms = termsFor(compiled, plan);
  for (const doubt of doubtsAbout(terms, namedVariables(compiled, plan))) job.warn(doubt);
  const ruled = ruledAxes(compiled, domain.kind === "pool");
  const held = heldBy(compiled, plan.request.hold);
  const pinning = await pinningFor(first, held, given);
  const { model, task } = await modelFor(first, plan, terms, ruled);
  const givenBlocks = given && blocksNamedBy(job, compiled, given.rows);
  const blocks = givenBlocks
    ? new Blocks(existing, new Set(givenBlocks).size, heldIn(given.values, givenBlocks))
    : new Blocks(existing, plan.request.blocks, held);
  const hint = plan.request.model === "quadratic" && ruled.length === 0 && cube.dimension > 4;
  refuseTooFewRuns(
    job,
    model,
    plan,
    model.rowsAt(existing.values),
    blocks,
    hint ? "; `model` screening needs far fewer runs" : "",
  );
  if (held.length > 0) refuseTooFewBlocks(model, blocks);

  const { replicates = 0 } = plan.request;
  const setup = { terms, model, optimality, ruled, held, blocks, pinning, given, givenBlocks };
  const arrangedWith = (forced: number) => new OptimalDesign(task, plan, setup, forced).arrange();
  // In a box, a built design may have replicates enough of its own.
  const unforced = replicates > 0 && ruled.length === 0 ? await arrangedWith(0) : undefined;
  const arranged = unforced && replicatesIn(unforced) >= replicates ? unforced : await arrangedWith(replicates);
  const layout = await job.releasing(() => layOut(task, plan, arranged));
  const values = existing.values.concat(layout.values ?? cube.values(layout.points));
  const fresh = (layout.origins ?? []).map((origin, run) => givenBlocks?.[origin] ?? (layout.blocks?.[run] ?? 1) - 1);
  const all = blocks.runsOf(model.rowsAt(values), fresh);
  checkEstimable(job, model, plan, all);
  const summary: ModelSummary = {
    terms: model.effects.map(({ name }) => name),
    dropped: model.dropped,
    isDefinitive: arranged.isDefinitive === true,
  };
  const { noise } = plan.request;
  if (noise !== undefined) {
    const outer = model.rowsAt(
      cube.values(await outerPoints(job, compiled, model, ruled, domain.pool, domain.movable(ruled))),
    );
    summary.power = powersOf(job.core, model, all, { covariance: covarianceOf(job.core, all), outer, noise });
    warnOfLowPower(job, summary.power);
  }
  return { ...layout, model: summary };
}
