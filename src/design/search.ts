// Finding candidates: the sampler that was asked for or that suits the region, and then the last resorts.

import { blaming, ImpossibleError, InputError, NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { withDefaults } from "../base/option.js";
import { counted, rounded } from "../base/words.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { drawFromBranches } from "../sample/branches/branches.js";
import { AMPLE_SIZE, drawByComined } from "../sample/comined/comined.js";
import { drawGrid } from "../sample/grid.js";
import type { SamplerOptions } from "../sample/list.js";
import { drawByProjection, drawThinParts, mayHaveThinParts } from "../sample/projection.js";
import { type Candidates, type Sampler, Search, type SearchRequest } from "../sample/search.js";
import { drawUniformly, uniformSample } from "../sample/uniform.js";
import { FRUGAL_BELOW, frugalSearchFor, gridSizesFor, suitsComined } from "./plan.js";

export interface CandidateRequest extends SearchRequest {
  /** By default the region decides. */
  sampler?: Sampler;
  options?: SamplerOptions;
}

async function drawAsSuits(search: Search, { spare, options = {} }: CandidateRequest): Promise<void> {
  const { compiled, n, wanted, share, known } = search;
  await drawGrid(search, gridSizesFor(search).first);
  if (!search.lacks(Infinity)) return;
  const frugal = frugalSearchFor(search, spare);
  if (compiled.branches.areRuled)
    await drawFromBranches(search, Math.ceil(Math.max(frugal?.count ?? Math.min(wanted, share / 2), n)));
  if (!search.lacks(n)) return;
  if (frugal) await drawByProjection(search, frugal.scattered, frugal.evaluations, frugal.count);
  else {
    if (suitsComined(search)) await drawByComined(search, Math.max(n, AMPLE_SIZE), options);
    if (search.lacks(Math.min(3 * n, wanted)))
      await drawUniformly(search, Math.ceil(Math.max(n + known.count, Math.min(wanted, share / 2))));
  }
  if (mayHaveThinParts(compiled) && search.lacks(Infinity)) await drawThinParts(search);
}

async function drawLastResorts(search: Search, hasTriedUniform: boolean): Promise<void> {
  const { job, n, wanted } = search;
  const { small, large } = gridSizesFor(search);
  if (search.lacks(n)) await drawGrid(search, small);
  if (search.lacks(n) && !hasTriedUniform && job.evaluationsLeft >= FRUGAL_BELOW)
    await drawUniformly(search, Math.max(wanted, n));
  if (search.lacks(n)) {
    const left = job.evaluationsLeft;
    await drawByProjection(search, Math.min(2000, left / 8), Math.min(left / 2, 1e6), 1.2 * n + 4);
  }
  // Where margins give no slope to follow, only a population gets anywhere.
  if (search.lacks(n) && job.capped) await drawUniformly(search, n);
  if (search.lacks(n)) await drawGrid(search, large);
}

async function carryOut(search: Search, request: CandidateRequest): Promise<void> {
  const { job, compiled, space, methods } = search;
  const { sampler, options = {} } = request;
  const refusal = sampler?.refusal?.(space);
  if (refusal) throw new InputError(`${sampler?.name} ${refusal}`);
  if (space.dimension === 0) {
    search.add("rejection", (await uniformSample(job, compiled, { count: 1 })).found);
    search.complete = true;
  } else await (sampler ? sampler.draw(search, withDefaults(sampler.options, options)) : drawAsSuits(search, request));

  const before = methods.length;
  await drawLastResorts(search, !sampler);
  if (sampler && methods.length > before && search.found.count >= search.n) {
    const others = methods.slice(before).join(" and ");
    job.warn(`${methods[0]} found too few feasible points, so the search went on with ${others}`);
  }
}

/** The three rules that were met least often. */
function hardestOf({ region, formulas }: CompiledProblem) {
  const rules = region.hardest().slice(0, 3);
  const labels = rules.map(({ label }) => label);
  return { rules, labels, lines: formulas.origin.linesOf(labels) };
}

export function notFoundError(job: Job, compiled: CompiledProblem, found: number, n: number): NotFoundError {
  const { rules, lines } = hardestOf(compiled);
  const hardest = rules.map(({ label, share }) => `${label}, met by ${rounded(100 * share, 2)}%`);
  const what = found === 0 ? "no feasible point" : `only ${counted(found, "feasible point")} of the ${n} needed`;
  const spent = job.evaluationsLeft <= 0 ? ", which is all that `maxEvaluations` allows" : "";
  const blame = hardest.length > 0 ? `. Hardest to meet: ${hardest.join("; ")} of the points tried` : "";
  const message = `found ${what} in ${counted(job.evaluations, "evaluation")}${spent}; more may exist${blame}`;
  return blaming({ lines }, new NotFoundError(message));
}

/** At least n distinct feasible points, or an error that says why not. */
export async function findCandidates(
  job: Job,
  compiled: CompiledProblem,
  request: CandidateRequest,
): Promise<Candidates> {
  const search = new Search(job, compiled, request);
  await job.pause("search", 0);
  await carryOut(search, request);
  const { found, complete } = search;
  if (found.count >= search.n) return search;
  const { structure } = compiled.branches;
  const isProvedEmpty = found.count === 0 && structure !== undefined && !structure.root;
  if (!complete && !isProvedEmpty) throw notFoundError(job, compiled, found.count, search.n);
  if (isProvedEmpty || (found.count === 0 && !search.known.count)) {
    const { labels, lines } = hardestOf(compiled);
    const cause = `no combination of values meets every constraint. Hardest to meet: ${labels.join("; ")}`;
    throw blaming({ lines }, new ImpossibleError(`the region is empty: ${cause}`));
  }
  const besides = search.known.count ? " besides the existing ones" : "";
  throw new ImpossibleError(
    `only ${counted(found.count, "feasible row")} exist${found.count === 1 ? "s" : ""}${besides}, and ${search.n} were asked for`,
  );
}
