// Designs on the models of costly constraints, made by the ordinary steps. They cost no evaluation.

import { ImpossibleError, NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { clamp, Points } from "../base/points.js";
import { lengthOf } from "../numeric/vectors.js";
import { asExisting, type Existing } from "../optimise/existing.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Projector } from "../problem/projector.js";
import type { Evaluated } from "../problem/region.js";
import { regionSample } from "../sample/branches/branches.js";
import { type Survey, surveyRegion } from "../sample/survey.js";
import type { ConstraintModels } from "../surrogate/constraint-models.js";
import { DRAFTS, needsReference } from "./costly-plan.js";
import { type Plan, planFor } from "./plan.js";
import { findCandidates } from "./search.js";
import { chooseRuns } from "./steps.js";

export interface DraftRequest {
  plan: Plan;
  existing: Existing;
  /** As for `ConstraintModels.estimate`. It is lowered until the region has room. */
  caution?: number;
  /** The work that predictions may take. */
  work: number;
  /** The points that have been evaluated. */
  seen: Evaluated;
  /** Whether the draft is to consist of points that have not, and is made to learn from. */
  isProbing?: boolean;
}

export class Drafter {
  /** Once it is given, all drafts take their distances from it, however cautious their regions are. */
  survey?: Survey;
  /** That of the latest draft. */
  private latest?: Survey;
  /** Points of recent regions, from which the next search starts. */
  private carried: Points;
  /** Points that meet the free constraints. */
  private allowed: Points;

  constructor(
    private readonly job: Job,
    private readonly compiled: CompiledProblem,
    private readonly models: ConstraintModels,
  ) {
    this.carried = new Points(compiled.cube.dimension, 0);
    this.allowed = this.carried;
  }

  private onModels<T>(
    caution: number | undefined,
    predictions: number,
    step: (job: Job, modelled: CompiledProblem) => Promise<T>,
  ): Promise<T> {
    const job = this.job.standIn(predictions);
    return job.core.scopeAsync(() => step(job, this.compiled.modelled(job, this.models.estimate(caution))));
  }

  private predictionsFor({ plan, work }: DraftRequest, caution?: number): number {
    const { dimension } = this.compiled.cube;
    const least = DRAFTS.leastPerRun * plan.request.n + DRAFTS.leastPerAxis * dimension;
    return caution === undefined ? DRAFTS.free : clamp(work / this.models.cost, least, Math.max(least, DRAFTS.most));
  }

  /** Searches the region of the free constraints. It comes first, and fails as a design with only those would. */
  async open({ request: { n }, wanted, spare }: Plan, existing: Existing): Promise<void> {
    const { found } = await this.onModels(undefined, DRAFTS.free, (job, modelled) =>
      findCandidates(job, modelled, { n, wanted, spare, known: existing.points }),
    );
    this.allowed = found.points;
  }

  /** Points of the region at this caution, none of them `known`. */
  private async poolAt(request: DraftRequest, caution: number | undefined, known: Points): Promise<Evaluated> {
    const { plan, seen } = request;
    const { n } = plan.request;
    const { random } = this.job;
    const some = (points: Points) => random.someOf(points, DRAFTS.carried);
    const isFree = caution === undefined;
    const starts = isFree ? this.allowed : seen.feasible().points.concat(this.carried, some(this.allowed));
    const held = await this.onModels(caution, starts.count, (_, modelled) => modelled.evaluate(starts));
    const pool = held.feasible().distinct(known);
    if (isFree && pool.count >= n) return pool;
    return this.onModels(caution, DRAFTS.searchShare * this.predictionsFor(request, caution), async (job, modelled) => {
      const wish = { n: Math.max(n - pool.count, 1), wanted: plan.wanted, spare: plan.spare, known };
      try {
        const { found } = await findCandidates(job, modelled, wish);
        this.carried = some(found.points);
        return pool.concat(found).distinct();
      } catch (error) {
        if (!(error instanceof NotFoundError || error instanceof ImpossibleError)) throw error;
        return pool;
      }
    });
  }

  /** Fixes `survey`, unless the last still holds. */
  async keepSurvey(request: DraftRequest): Promise<void> {
    const witnesses = this.survey?.reference ?? this.survey?.extremes;
    if (witnesses) {
      const held = await this.onModels(0, witnesses.count, (_, modelled) => modelled.evaluate(witnesses.points));
      if (held.feasible().count >= DRAFTS.surveyHoldsWith * witnesses.count) return;
    }
    this.survey = await this.surveyed(request);
  }

  private async surveyed(request: DraftRequest): Promise<Survey> {
    const { plan } = request;
    const caution = this.models.exist ? Math.min(request.caution ?? 0, DRAFTS.surveyCaution) : undefined;
    const found = await this.poolAt(request, caution, this.carried.slice(0, 0));
    if (found.count < 2 && this.latest) return this.latest;
    const predictions = this.predictionsFor(request, caution);
    // A survey keeps to a tenth of what it is allowed.
    const survey = await this.onModels(caution, 10 * DRAFTS.searchShare * predictions, (job, modelled) =>
      surveyRegion(job, modelled, { found, complete: false }, plan.scale, plan),
    );
    if (caution === undefined || !needsReference(plan, this.compiled) || plan.work === 0) return survey;
    const count = Math.max(DRAFTS.reference.points, DRAFTS.reference.perRun * plan.request.n);
    const drawn = await this.onModels(caution, DRAFTS.reference.predictionsForEach * count, (job, modelled) =>
      regionSample(job, modelled, { count, byDensity: true }),
    );
    return { ...survey, reference: drawn.found.count < count / 4 ? drawn.found.concat(found) : drawn.found };
  }

  /** With no model to go by, probes keep clear of the points so far, in projections too. */
  private scatter({ plan, seen }: DraftRequest, pool: Evaluated): Promise<Points> {
    const { n } = plan.request;
    const found = this.job.random.someOf(pool, DRAFTS.blindChoice * n);
    const existing = asExisting(this.compiled, seen);
    const greedy = planFor({ n, criterion: "maxpro", effort: "none", scale: "bounds", restarts: 1 }, "candidates");
    return this.onModels(undefined, DRAFTS.free, async (job, modelled) => {
      const chosen = await chooseRuns(job, modelled, greedy, { found, complete: true, methods: [] }, existing);
      return chosen.points;
    });
  }

  /** It has fewer points than the plan asks for only if the free constraints leave no more. */
  async draft(request: DraftRequest): Promise<Points> {
    const { plan, existing, seen, isProbing } = request;
    const known = isProbing ? existing.points.concat(seen.points) : existing.points;
    const first = this.models.exist ? request.caution : undefined;
    const cautions = first === undefined ? [] : [first, ...DRAFTS.fallbackCautions.filter((other) => other < first)];
    for (let attempt = 0; ; attempt++) {
      const caution = cautions.at(attempt);
      const found = await this.poolAt(request, caution, known);
      if (found.count < plan.request.n && caution !== undefined) continue;
      if (found.count < plan.request.n) return found.points;
      if (isProbing && caution === undefined) return this.scatter(request, found);
      return this.onModels(caution, this.predictionsFor(request, caution), async (job, modelled) => {
        const candidates = { found, complete: false, methods: [] };
        const fixed = this.survey && { ...this.survey, extremes: found.first(0) };
        const survey = fixed ?? (await surveyRegion(job, modelled, candidates, plan.scale, plan));
        const { points } = await chooseRuns(job, modelled, plan, { ...candidates, survey }, existing);
        this.latest = survey;
        this.carried = this.carried.concat(points);
        return points;
      });
    }
  }

  /** How far each point would have to retreat to be nearly sure of every modelled rule, in the region's extents. */
  doubtsAbout(points: Points): Promise<number[]> {
    const { dimension } = points;
    const extent = (this.survey ?? this.latest)?.extent;
    return this.onModels(DRAFTS.nearlySure, points.count * (dimension + 1), async (job, modelled) => {
      const projector = new Projector(job, modelled, { extent });
      const { at, slopes } = await projector.linearise(await modelled.evaluate(points));
      return Array.from({ length: points.count }, (_, i) => {
        if (at.isFeasible(i)) return 0;
        const retreats = at.margins.row(i).map((margin, k) => {
          const own = slopes.row(i).subarray(k * dimension, (k + 1) * dimension);
          return margin > 0 ? margin / lengthOf(own.map((slope, axis) => slope * projector.extent[axis])) : 0;
        });
        return Math.max(...retreats);
      });
    });
  }
}
