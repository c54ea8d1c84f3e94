// Feasible points of one branch: by rejection in its box where that works, and otherwise from a problem of its own.

import { ImpossibleError } from "../../base/errors.js";
import type { Job } from "../../base/job.js";
import { extremes, type Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { RowSet } from "../../base/row-set.js";
import { variableWithin } from "../../problem/branches/ranges.js";
import { residualOf } from "../../problem/branches/residual.js";
import type { Leaf, Tree } from "../../problem/branches/tree.js";
import type { CompiledProblem } from "../../problem/compiled.js";
import type { Requirement } from "../../problem/formulas.js";
import { linearRows } from "../../problem/linear/forms.js";
import { Evaluated } from "../../problem/region.js";
import type { Variable } from "../../problem/variables.js";
import { gridSize, listGrid } from "../grid.js";
import { drawByProjection } from "../projection.js";
import { drawsNeeded } from "../rejection.js";
import { type SampleRequest, Search } from "../search.js";
import { isPolytope, type Sample, uniformSample } from "../uniform.js";
import { Box } from "./box.js";

export interface LeafRequest extends SampleRequest {
  /** No point may come twice, so a branch with few rows gives fewer points. */
  distinct?: boolean;
  /** If the branch needs a problem of its own, so many points are worth drawing while it is there. */
  ample?: number;
}

export interface LeafSample extends Sample {
  /** The branch has no other feasible points. */
  isAll: boolean;
}

/** Rejection may take so many tries and evaluations for each point, and the first number besides. */
const TRIES = { first: 20_000, each: 300 };
const EVALUATIONS = { free: { first: 2000, each: 100 }, dear: { first: 40, each: 8 } };
/** To follow a density by rejection, so many times as many points are drawn. */
const DRAWN_FOR_DENSITY = 12;
/** A branch with up to so many combinations is listed if rejection fails. */
const MOST_LISTED = { free: 50_000, dear: 2000 };
/** A population needs about so many evaluations to get anywhere. */
const FRUGAL_BELOW = 20_000;
const CHUNK = 4096;

export class LeafSampler {
  private readonly residual: Requirement[];
  private readonly variables: Variable[];
  private readonly box: Box;
  private readonly price: "free" | "dear";

  constructor(
    private readonly job: Job,
    private readonly compiled: CompiledProblem,
    tree: Tree,
    private readonly leaf: Leaf,
    private readonly random: Random,
  ) {
    const { propagator } = tree;
    const { ranges } = leaf.domain;
    this.residual = residualOf(propagator, leaf.domain, tree.conditionsOf(leaf.choice));
    this.variables = ranges.map((range, axis) => variableWithin(compiled.cube.variables[axis], range));
    const rows = linearRows({ ...propagator.formulas, requirements: this.residual }, this.variables);
    this.box = new Box(job.core, compiled.cube.variables, ranges, rows);
    this.price = job.capped || compiled.callsFunctions ? "dear" : "free";
  }

  /** Those of the rows that are in this branch, and that the whole problem's region accepts. */
  private async judged(values: Points): Promise<Evaluated> {
    const { compiled, leaf } = this;
    const points = compiled.cube.pointsOfValues(values);
    const choices = compiled.branches.canDrift ? compiled.branches.choicesOf(points) : undefined;
    const isInside = (i: number) =>
      !points.row(i).some(Number.isNaN) &&
      (choices?.[i].every((own, k) => leaf.choice[k] < 0 || own === leaf.choice[k]) ?? true);
    return (await compiled.evaluate(points.filter(isInside))).feasible();
  }

  private async byRejection(count: number, distinct = false): Promise<LeafSample> {
    const { job, compiled, box, random } = this;
    const { first, each } = EVALUATIONS[this.price];
    const [mostTries, mostTried] = [TRIES.first + TRIES.each * count, first + each * count];
    const seen = new RowSet(compiled.cube.dimension);
    const parts: Evaluated[] = [];
    let [found, tries, tried] = [0, 0, 0];
    const isHopeless = (spent: number, most: number) => drawsNeeded(count, found, spent) > most || spent >= most;
    const isExhausted = () => seen.size >= box.size && (distinct || found === 0);
    while (found < count && job.evaluationsLeft > 0 && !isExhausted()) {
      if (isHopeless(tries, mostTries) || isHopeless(tried, mostTried)) break;
      const guess = Math.ceil(((count - found) * (tried + 1)) / (found + 1));
      const size = Math.min(guess, CHUNK, job.evaluationsLeft, found > 0 ? Infinity : Math.max(first / 4, tried));
      const drawn = box.draw(random, size, TRIES.first / 4);
      const isNew = (i: number) => seen.add(drawn.values.row(i)) || !distinct;
      const values = box.size < Infinity ? drawn.values.filter(isNew) : drawn.values;
      // A repeat costs no evaluation, but must bring the end nearer.
      tries += drawn.tries + (values.count === 0 ? TRIES.each / 10 : 0);
      tried += values.count;
      if (values.count > 0) parts.push(await this.judged(values));
      found += values.count > 0 ? parts[parts.length - 1].count : 0;
      await job.pause();
    }
    const all = Evaluated.none(compiled.region).concat(...parts);
    const isAll = isExhausted() && found <= count && !job.shouldStopSearching();
    return { found: all.first(count), method: "rejection", isAll };
  }

  /** A test that passes each point of a list with the chance that its density has of the greatest. */
  private densityTest({ logDensities }: Evaluated): (index: number) => boolean {
    const [, top] = extremes(logDensities);
    return (i) => this.random.next() < this.job.core.exp(logDensities[i] - top);
  }

  /** So many of a complete list, at random. */
  private pickedFrom(list: Evaluated, { count, distinct, byDensity }: LeafRequest): Evaluated {
    const { random } = this;
    if (distinct || list.count === 0) return random.someOf(list, count);
    const passes = this.densityTest(list);
    const picks: number[] = [];
    while (picks.length < count) {
      const pick = random.below(list.count);
      if (!byDensity || passes(pick)) picks.push(pick);
    }
    return list.take(picks);
  }

  private async searchWithin(own: CompiledProblem, request: LeafRequest): Promise<LeafSample> {
    const { job } = this;
    if (gridSize(own) <= Math.min(MOST_LISTED[this.price], job.evaluationsLeft)) {
      const { list, isComplete } = await listGrid(job, own);
      const isAll = isComplete && (list.count === 0 || (request.distinct === true && list.count <= request.count));
      return { found: this.pickedFrom(list, request), method: "rejection", isAll };
    }
    const count = this.price === "free" ? Math.max(request.count, request.ample ?? 0) : request.count;
    const search = new Search(job, own, { n: count, wanted: count, spare: 0 });
    const isFrugal = job.evaluationsLeft < FRUGAL_BELOW && !isPolytope(search.space);
    const sample = isFrugal ? undefined : await uniformSample(job, own, { ...request, count });
    if (sample?.found.count) return { ...sample, isAll: false };
    const left = Math.min(job.evaluationsLeft, FRUGAL_BELOW);
    await drawByProjection(search, Math.min(200, left / 8), left / 2, Math.min(count, left / 4));
    return { found: search.found, method: "scmc", isAll: false };
  }

  private byOwnProblem(request: LeafRequest): Promise<LeafSample> {
    const { job, compiled, variables } = this;
    return job.core.scopeAsync(async () => {
      try {
        const own = await compiled.within(variables, this.residual);
        // The whole problem's region is the one judge, so evaluations are kept for it.
        const kept = Math.min(request.count, Math.floor(job.evaluationsLeft / 3));
        const noProgress = () => 0;
        const search = () => job.reporting(noProgress, () => this.searchWithin(own, request));
        const { found, method, isAll } = await job.spending(job.evaluationsLeft - kept, search);
        const judged = await this.judged(own.cube.values(found.points));
        const isFinished = !job.shouldStopSearching();
        return { found: request.distinct ? judged.distinct() : judged, method, isAll: isAll && isFinished };
      } catch (error) {
        if (!(error instanceof ImpossibleError)) throw error;
        return { found: Evaluated.none(compiled.region), method: "rejection", isAll: true };
      }
    });
  }

  /** `isThorough` allows the branch a problem of its own, which takes far longer than rejection. */
  async draw(request: LeafRequest, isThorough = true): Promise<LeafSample> {
    const { count, distinct } = request;
    const byDensity = request.byDensity === true && this.compiled.region.hasDensity;
    const isThinned = byDensity && !(distinct && this.box.size <= DRAWN_FOR_DENSITY * count);
    const plain = await this.byRejection(count * (isThinned ? DRAWN_FOR_DENSITY : 1), distinct);
    const quick = isThinned
      ? { ...plain, found: plain.found.filter(this.densityTest(plain.found)).first(count) }
      : plain;
    if (quick.found.count >= count || quick.isAll || !isThorough || this.job.evaluationsLeft <= 0) return quick;
    const own = await this.byOwnProblem({ ...request, byDensity });
    if (quick.found.count === 0 || (own.isAll && own.found.count > 0)) return own;
    const both = own.found.concat(quick.found);
    return { found: distinct ? both.distinct() : both, method: own.method, isAll: false };
  }
}
