// A design under a tight cap on evaluations: scatter some, learn the constraints where a design would meet them, and
// then settle the runs, the most doubtful first.

import { NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { clamp, type Points } from "../base/points.js";
import { asExisting, type Existing, followedBy } from "../optimise/existing.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Evaluated } from "../problem/region.js";
import type { Candidates } from "../sample/search.js";
import { ConstraintModels } from "../surrogate/constraint-models.js";
import { areModelsLost, batchFor, COSTLY, cautionFor, DRAFTS, spendingFor } from "./costly-plan.js";
import { Drafter } from "./drafts.js";
import { type Plan, planFor } from "./plan.js";
import { findCandidates, notFoundError } from "./search.js";
import { type Chosen, chooseRuns } from "./steps.js";

const METHODS = ["models"];

const mostDoubtfulFirst = (doubts: readonly number[]): number[] =>
  [...doubts.keys()].sort((a, b) => doubts[b] - doubts[a] || 0);

const isNegligible = (doubt: number): boolean => doubt < COSTLY.negligibleDoubt;

/** Those of the evaluated points that are also among `points`. */
function among(evaluated: Evaluated, points: Points): Evaluated {
  const others = new Set(evaluated.points.firstOccurrences(points));
  return evaluated.filter((i) => !others.has(i));
}

class CostlyDesign {
  private seen: Evaluated;
  private readonly models: ConstraintModels;
  private readonly drafter: Drafter;
  private readonly budget: number;
  private readonly n: number;

  constructor(
    private readonly job: Job,
    private readonly compiled: CompiledProblem,
    private readonly plan: Plan,
    private readonly existing: Existing,
    private readonly preferPaid = (points: Points) => points,
  ) {
    this.seen = Evaluated.none(compiled.region);
    this.models = new ConstraintModels(job, compiled, compiled.costs);
    this.drafter = new Drafter(job, compiled, this.models);
    this.budget = job.evaluationsLeft;
    this.n = plan.request.n;
  }

  /** The feasible points so far that could be runs. */
  private get found(): Evaluated {
    return this.seen.feasible().distinct(this.existing.points);
  }

  /** Whether enough evaluations are left for the ordinary steps to be of use. */
  private get canRefine(): boolean {
    return this.job.evaluationsLeft >= COSTLY.ordinaryFrom * this.n;
  }

  /** Evaluates those of the points that are new, side by side, as far as the cap allows. */
  private async spend(points: Points): Promise<void> {
    const { job, compiled, seen } = this;
    const before = job.evaluations;
    const fresh = this.preferPaid(points.take(points.firstOccurrences(seen.points)).slice(0, job.evaluationsLeft));
    if (fresh.count === 0) return;
    this.seen = seen.concat((await compiled.evaluate(fresh)).first(job.evaluations - before));
    await job.pause("search", this.seen.count / this.budget);
  }

  /** Packed points lie on the boundary, which is what has to be learnt, whatever the design's own criterion. */
  private probes(count: number): Promise<Points> {
    const { seen } = this;
    const { moves, predictions } = COSTLY.probeWork;
    const criterion = this.compiled.region.hasDensity ? "mined" : "maximin";
    const plan = {
      ...planFor({ n: count, criterion, effort: "quick" }, "search"),
      work: moves,
      balances: false,
      order: undefined,
    };
    const existing = asExisting(this.compiled, seen.first(0));
    return this.drafter.draft({ plan, existing, caution: COSTLY.hope, work: predictions, seen, isProbing: true });
  }

  /** Tells whether it ended with no doubt left. */
  private async learn(): Promise<boolean> {
    const { job, n, models, drafter } = this;
    const { scattered, batch, reserve, rounds } = spendingFor(this.budget, n, this.compiled.cube.dimension);
    if (scattered > 0) await this.spend(await this.probes(scattered));
    for (let round = 0; round < rounds && job.evaluationsLeft > reserve && !job.outOfTime(); round++) {
      await models.learn(this.seen);
      const count = Math.min(batch, job.evaluationsLeft - reserve);
      const probes = await this.probes(models.exist ? clamp(n, 2 * batch, 4 * batch) : count);
      const doubts = await drafter.doubtsAbout(probes);
      const before = this.found.count;
      await this.spend(probes.take(mostDoubtfulFirst(doubts).slice(0, count)));
      // Where only pass or fail is known, no failure so far is no proof that there is none.
      if (models.exist && this.found.count > before && doubts.every(isNegligible)) return true;
    }
    return false;
  }

  /** For some of the runs. Only the whole design is rounded and ordered. */
  private planOf(n: number): Plan {
    const { plan } = this;
    const request = { ...plan.request, n, digits: undefined };
    return { ...plan, request, order: undefined, work: (plan.work * n) / this.n };
  }

  /** A run that passes stays. After a failure the rest are placed anew, so they can still make up for it. */
  private async settle(): Promise<Evaluated> {
    const { job, n, models, drafter } = this;
    let settled = this.seen.first(0);
    const before = job.evaluations;
    for (let round = 0; settled.count < n && job.evaluationsLeft > 0; round++) {
      if (areModelsLost(round, settled.count, job.evaluations - before, this.canRefine)) break;
      if (drafter.survey && this.found.count >= n && job.outOfTime()) break;
      await models.learn(this.seen);
      const { seen } = this;
      const open = n - settled.count;
      const caution = cautionFor(open, job.evaluationsLeft, round);
      const plan = this.planOf(open);
      const work = COSTLY.predictionShare * plan.work;
      const request = { plan, existing: followedBy(this.compiled, this.existing, settled), caution, work, seen };
      await drafter.keepSurvey(request);
      const draft = await drafter.draft(request);
      const doubts = await drafter.doubtsAbout(draft);
      const order = mostDoubtfulFirst(doubts);
      for (let first = 0, hasFailed = false; first < order.length && !hasFailed; ) {
        const spare = job.evaluationsLeft - (open - first);
        const size = models.exist ? batchFor(open - first, spare, first, isNegligible(doubts[order[first]])) : open;
        const batch = draft.take(order.slice(first, first + size));
        await this.spend(batch);
        const passed = among(this.found, batch);
        settled = settled.concat(passed);
        hasFailed = passed.count < batch.count;
        first += size;
      }
      if (this.seen.count === seen.count) break;
    }
    return settled;
  }

  /** Chooses among points that have been evaluated. */
  private async choose(found: Evaluated, plan: Plan, existing: Existing, warns = false): Promise<Chosen> {
    const { compiled, drafter } = this;
    const chooseOn = (job: Job, own: CompiledProblem, pool: Evaluated) => {
      const candidates = { found: pool, complete: true, methods: METHODS, survey: drafter.survey };
      return chooseRuns(job, own, { ...plan, balances: false, usesExtremes: false }, candidates, existing);
    };
    // Rounded rows are new points, which only the true constraints may judge.
    if (plan.request.digits !== undefined) return chooseOn(this.job, compiled, found);
    const job = this.job.standIn(DRAFTS.free);
    const modelled = compiled.modelled(job, this.models.estimate());
    const chosen = await chooseOn(job, modelled, await modelled.evaluate(found.points));
    for (const warning of warns ? job.warnings : []) this.job.warn(warning);
    return chosen;
  }

  async make(): Promise<{ chosen: Chosen; candidates: Candidates }> {
    const { job, compiled, plan, existing, n } = this;
    const { costly, isDensityCostly } = compiled.costs;
    const hasMargins = costly.length > 0 || isDensityCostly;
    await this.drafter.open(plan, existing);
    const isSure = !hasMargins || (await this.learn());
    let settled = await this.settle();
    const { found } = this;
    const needsSearch = this.canRefine || (found.count < n && job.evaluationsLeft > 0);
    if (hasMargins && settled.count < n && needsSearch && !job.outOfTime()) return this.withoutModels();
    // Where a run need only not fail, one that did is returned without outputs, as it would be with no cap.
    const usable =
      hasMargins || !compiled.callsFunctions || found.count >= n ? found : this.seen.distinct(existing.points);
    if (usable.count < n) throw notFoundError(job, compiled, found.count, n);
    if (settled.count < n) {
      const rest: Plan = { ...this.planOf(n - settled.count), source: "candidates" };
      const { points } = await this.choose(
        usable.distinct(settled.points),
        rest,
        followedBy(compiled, existing, settled),
      );
      settled = settled.concat(among(usable, points));
    }
    if (hasMargins && job.stopReason === "done") job.stopReason = "max-evaluations";

    const candidates = { found, complete: false, methods: METHODS };
    // Sharing the runs among branches anew would undo the design.
    const isFinal = isSure || plan.work === 0 || compiled.branches.switches.length > 0;
    const polished = isFinal ? undefined : await this.polished(settled, candidates);
    return { chosen: polished ?? (await this.choose(settled, { ...plan, allots: false }, existing, true)), candidates };
  }

  /** The ordinary steps, from the points so far, for constraints that no model can follow. */
  private async withoutModels(): Promise<{ chosen: Chosen; candidates: Candidates }> {
    const { job, compiled, plan, existing, n, found } = this;
    const { wanted, spare } = plan;
    const wish = { n: Math.max(n - found.count, 1), wanted, spare, known: existing.points.concat(found.points) };
    const more = await findCandidates(job, compiled, wish).catch((error) => {
      if (!(error instanceof NotFoundError)) throw error;
      if (found.count < n) throw notFoundError(job, compiled, Math.min(job.feasibleSeen, n - 1), n);
      return { found: found.first(0), methods: [] };
    });
    const candidates = { found: found.concat(more.found), complete: false, methods: [...METHODS, ...more.methods] };
    return { chosen: await chooseRuns(job, compiled, plan, candidates, existing), candidates };
  }

  /** What the models could not learn, the ordinary refinement may yet find, if enough evaluations are left. */
  private async polished(settled: Evaluated, candidates: Candidates): Promise<Chosen | undefined> {
    const { job, compiled, plan, existing, n } = this;
    const { survey } = this.drafter;
    const modelled = survey?.reference?.points;
    if (job.evaluationsLeft < COSTLY.ordinaryFrom * n + 2 * (modelled?.count ?? 0) || job.outOfTime()) return undefined;
    const reference = modelled && (await compiled.evaluate(modelled)).feasible().concat(settled);
    if (!survey || job.outOfTime()) return undefined;
    const start = { ...candidates, found: settled, survey: { ...survey, extremes: settled.first(0), reference } };
    return chooseRuns(job, compiled, plan, start, existing);
  }
}

/** Every point of the design has been evaluated. */
export const designOnModels = (
  job: Job,
  compiled: CompiledProblem,
  plan: Plan,
  existing: Existing,
  preferPaid?: (points: Points) => Points,
) => new CostlyDesign(job, compiled, plan, existing, preferPaid).make();
