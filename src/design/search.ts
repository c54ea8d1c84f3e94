import { RuleKind } from "../../bindings/records.js";
import { ImpossibleError, NotFoundError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { clamp, indicesWhere, Points } from "../base/points.js";
import { counted, rounded } from "../base/words.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { joinLinearised, type Linearised, Projector } from "../problem/projector.js";
import { Evaluated, evaluate } from "../problem/region.js";
import { Subspace } from "../problem/subspace.js";
import { cellCount, isContinuous } from "../problem/variables.js";
import { type CominedResult, defaultNeighbours } from "../sample/comined.js";
import { gridSize, listGrid } from "../sample/grid.js";
import { multiply, seekFeasible } from "../sample/newton.js";
import { Polytope } from "../sample/polytope.js";
import {
  cominedWithin,
  hypercubeCandidates,
  requireVolume,
  type SearchOptions,
  scmcCandidates,
} from "../sample/published.js";
import { isPolytope, uniformSample } from "../sample/uniform.js";

export type SearchMethod = "auto" | "comined" | "scmc" | "lhs" | "uniform";

export interface Search extends SearchOptions {
  method: SearchMethod;
  /** Fewer distinct points than this is a failure. */
  n: number;
  /** How many would be good to have. */
  wanted: number;
  /** The share of a cap on evaluations that this step should leave unspent if it can. */
  spare: number;
  /** Points that do not count, because they have been run already. */
  known?: Points;
}

export interface Candidates {
  /** Distinct feasible points of the whole cube. */
  found: Evaluated;
  /** The methods that ran, in order. */
  methods: string[];
  /** These are all the feasible points there are. */
  complete: boolean;
  /** The last run of CoMinED, if there was one. */
  trace?: CominedResult & { space: Subspace };
}

/** Grids up to the first size are listed at once, and up to the second if nothing else finds enough. */
const GRID_SIZES = { formulas: [200_000, 30_000_000], functions: [20_000, 1_000_000] };
/** Below this many evaluations, the population methods cannot do their work. */
const FRUGAL_BELOW = 300_000;

/** Tries methods in turn, from the one that suits the problem to the last resorts, until there are enough points. */
class Searcher implements Candidates {
  found: Evaluated;
  readonly methods: string[] = [];
  complete = false;
  trace?: Candidates["trace"];
  private readonly space: Subspace;
  /** The evaluations that this step would like to get by with. */
  private readonly share: number;

  constructor(
    private readonly job: Job,
    private readonly compiled: CompiledProblem,
    private readonly search: Search,
  ) {
    this.found = Evaluated.none(compiled.region);
    this.space = new Subspace(job.core, compiled);
    this.share = job.evaluationsLeft * (1 - search.spare);
  }

  private add(method: string, found: Evaluated): void {
    if (!this.methods.includes(method)) this.methods.push(method);
    const all = this.found.concat(found);
    // Equalities may leave only isolated points, which a projection meets again and again with other rounding errors.
    const keyed = ({ dimension, count, data }: Points) =>
      new Points(dimension, count, this.space.isSurface ? data.map((u) => Math.round(u * 1e8 + 0.25)) : data);
    const { known } = this.search;
    this.found = all.take(keyed(all.points).firstOccurrences(known && keyed(known)));
  }

  private lacks(count: number): boolean {
    return (
      this.found.count < count &&
      !this.complete &&
      this.job.evaluationsLeft > 0 &&
      !(this.found.count >= this.search.n && this.job.outOfTime())
    );
  }

  private async listGrid(largest: number): Promise<void> {
    const { job, compiled } = this;
    const [size, before] = [gridSize(compiled), job.evaluations];
    if (size > largest || size > job.evaluationsLeft) return;
    this.add("grid", await listGrid(job, compiled));
    this.complete = job.evaluations - before === size;
  }

  private async comined(size: number, neighbours?: number): Promise<void> {
    const { job, space, search } = this;
    const result = await job.spending(this.share, () => cominedWithin(job, space, size, { ...search, neighbours }));
    this.trace = { ...result, space };
    this.add("comined", space.liftFeasible(result.evaluated.feasible()));
  }

  private async uniform(count: number): Promise<void> {
    const { job, compiled } = this;
    const { method, found } = await job.spending(Math.max(this.share, count), () =>
      uniformSample(job, compiled, { count, byDensity: true }),
    );
    this.add(method, found);
  }

  /** Points of the linear rules' polytope. Those that are feasible are kept, and the others returned. */
  private async scatter(count: number): Promise<Evaluated> {
    const { job, compiled, space } = this;
    const points = await new Polytope(job.core, space, space.inner).sample(job, job.random.fork(), Math.ceil(count));
    const tried = await evaluate(job.core, compiled.region, space.lift(points));
    if (tried.feasible().count > 0) this.add("rejection", tried.feasible());
    return tried.take(indicesWhere(tried.count, (i) => !tried.isFeasible(i) && tried.isDefined(i)));
  }

  /** Newton's method from the starts, a few at a time, until `enough` arrive or the evaluations are spent. */
  private async seek(
    projector: Projector,
    starts: Evaluated,
    enough: number,
    evaluations: number,
  ): Promise<Linearised> {
    const { job } = this;
    const [stop, few] = [
      job.evaluations + evaluations,
      clamp(Math.floor(evaluations / 40 / (projector.measured.length + 3)), 1, 256),
    ];
    let arrived = projector.withKnownSlopes(starts.first(0));
    for (let first = 0; first < starts.count && arrived.at.count < enough && !job.shouldStopSearching(); first += few) {
      if (job.evaluations >= stop && this.found.count + arrived.at.count > 0) break;
      const more = await seekFeasible(
        job,
        projector,
        starts.take(indicesWhere(starts.count, (i) => i >= first && i < first + few)),
      );
      arrived = joinLinearised(arrived, more);
    }
    return arrived;
  }

  /** Few evaluations: scattered points, Newton's method from some of them, and then steps between those found. */
  private async project(scattered: number, evaluations: number, count: number): Promise<void> {
    const { job, compiled, search } = this;
    const starts = await this.scatter(scattered);
    if (!this.lacks(count)) return;
    const projector = new Projector(job, compiled);
    const needsSlopes = this.space.isSurface || projector.rounds > 3;
    const known = needsSlopes ? await projector.linearise(this.found.first(32)) : projector.withKnownSlopes(this.found);
    const arrived = await this.seek(projector, starts, Math.max(search.n / 2, 16) - this.found.count, evaluations);
    const parents = joinLinearised(known, arrived);
    this.add(
      "projection",
      await multiply(
        job,
        compiled,
        projector,
        job.random.fork(),
        parents,
        Math.ceil(count) + (search.known?.count ?? 0),
      ),
    );
  }

  /** A rule such as `flag == 1 or x == 0` leaves parts with no volume, which only a projection can land on. */
  private async addThinParts(): Promise<void> {
    const { job, compiled } = this;
    const extent = compiled.cube.variables.map((variable) => (cellCount(variable) === 0 ? 1 : 0));
    const starts = await this.scatter(Math.min(1000, this.share / 50));
    const { at } = await this.seek(
      new Projector(job, compiled, { extent }),
      starts,
      Infinity,
      Math.min(this.share / 4, 100_000),
    );
    if (at.count > 0) this.add("projection", at);
  }

  private async auto(): Promise<void> {
    const { compiled, space, share } = this;
    const { n, wanted, spare, neighbours } = this.search;
    const plenty = Math.min(3 * n, wanted);
    if (share < FRUGAL_BELOW && !isPolytope(space)) {
      const goal = spare > 0 ? Math.min(wanted, Math.max(1.2 * n + 4, share * 0.1)) : Math.min(wanted, share);
      await this.project(
        Math.min(Math.max(share / 3, Math.min(n, this.job.evaluationsLeft / 3)), 20 * wanted),
        share / 2,
        goal,
      );
    } else {
      const suitsComined =
        !isPolytope(space) &&
        !space.isSurface &&
        space.variables.every(isContinuous) &&
        space.dimension <= 20 &&
        n <= 500;
      if (suitsComined) await this.comined(Math.max(n, 100), neighbours);
      if (this.lacks(plenty))
        await this.uniform(Math.ceil(Math.max(n + (this.search.known?.count ?? 0), Math.min(wanted, share / 2))));
    }
    if (mayHaveThinParts(compiled) && this.lacks(Infinity)) await this.addThinParts();
  }

  private async published(method: Exclude<SearchMethod, "auto">): Promise<void> {
    const { job, compiled, space, search } = this;
    const { n, wanted, sampleSize } = search;
    if (method === "uniform") return this.uniform(Math.ceil(Math.max(n, Math.min(sampleSize ?? wanted, this.share))));
    if (method === "lhs")
      return this.add("lhs", await job.spending(this.share, () => hypercubeCandidates(job, space, wanted, sampleSize)));
    if (method === "scmc") {
      const size = sampleSize ?? Math.max(20 * n, 2000);
      return this.add("scmc", await job.spending(this.share, () => scmcCandidates(job, compiled, space, size, search)));
    }
    await this.comined(Math.max(n, 2), search.neighbours);
    for (const factor of job.capped ? [] : [1, 2]) {
      if (this.lacks(n))
        await this.comined(
          factor * Math.max(n, 100),
          factor * Math.max(search.neighbours ?? 0, defaultNeighbours(space.dimension)),
        );
    }
  }

  async run(): Promise<void> {
    const { job, compiled, space, search } = this;
    const { n, method } = search;
    const [small, large] = GRID_SIZES[compiled.callsFunctions ? "functions" : "formulas"];
    if (method === "comined") requireVolume(method, space);
    if (space.dimension === 0) {
      this.add("rejection", (await uniformSample(job, compiled, { count: 1 })).found);
      this.complete = true;
    } else if (method !== "auto") await this.published(method);
    else {
      // Many distinct rows come more cheaply from a list than from a sampler that keeps meeting the same ones.
      await this.listGrid(Math.min(clamp(n * n, small, large), Math.max(this.share, 2 * n)));
      if (this.lacks(Infinity)) await this.auto();
    }

    const before = this.methods.length;
    if (this.lacks(n)) await this.listGrid(small);
    if (this.lacks(n) && method !== "auto" && job.evaluationsLeft >= FRUGAL_BELOW)
      await this.uniform(Math.max(search.wanted, n));
    if (this.lacks(n))
      await this.project(Math.min(2000, job.evaluationsLeft / 8), Math.min(job.evaluationsLeft / 2, 1e6), 1.2 * n + 4);
    // Where margins give no slope to follow, only a population gets anywhere.
    if (this.lacks(n) && job.capped) await this.uniform(n);
    if (this.lacks(n)) await this.listGrid(large);
    if (method !== "auto" && this.methods.length > before && this.found.count >= n) {
      job.warn(
        `${this.methods[0]} found too few feasible points, so the search went on with ${this.methods.slice(before).join(" and ")}`,
      );
    }
  }
}

/** Whether a rule with logic, or with a discrete variable in it, can hold a continuous variable at one value. */
export function mayHaveThinParts({ region, cube }: CompiledProblem): boolean {
  const isDiscrete = (axis: number) => !isContinuous(cube.variables[axis]);
  const isRange = (axis: number) => cellCount(cube.variables[axis]) === 0;
  return region.rules.some(
    ({ kind, axes }) =>
      axes.some(isRange) && (kind === RuleKind.Tight || (kind === RuleKind.Inequality && axes.some(isDiscrete))),
  );
}

export function notFoundError(job: Job, compiled: CompiledProblem, found: number, n: number): NotFoundError {
  const hardest = compiled.region
    .hardest()
    .slice(0, 3)
    .map(({ label, share }) => `${label}, met by ${rounded(100 * share, 2)}%`);
  const what = found === 0 ? "no feasible point" : `only ${counted(found, "feasible point")} of the ${n} needed`;
  const spent = job.evaluationsLeft <= 0 ? ", which is all that `maxEvaluations` allows" : "";
  const blame = hardest.length > 0 ? `. Hardest to meet: ${hardest.join("; ")} of the points tried` : "";
  return new NotFoundError(
    `found ${what} in ${counted(job.evaluations, "evaluation")}${spent}; more may exist${blame}`,
  );
}

/** At least n distinct feasible points, or an error that says why not. */
export async function findCandidates(job: Job, compiled: CompiledProblem, search: Search): Promise<Candidates> {
  const searcher = new Searcher(job, compiled, search);
  await job.pause("search", 0);
  await searcher.run();
  const { found, complete } = searcher;
  if (found.count >= search.n) return searcher;
  if (!complete) throw notFoundError(job, compiled, found.count, search.n);
  if (found.count === 0 && !search.known?.count) {
    const hardest = compiled.region
      .hardest()
      .slice(0, 3)
      .map(({ label }) => label);
    throw new ImpossibleError(
      `the region is empty: no combination of values meets every constraint. Hardest to meet: ${hardest.join("; ")}`,
    );
  }
  const besides = search.known?.count ? " besides the existing ones" : "";
  throw new ImpossibleError(
    `only ${counted(found.count, "feasible row")} exist${found.count === 1 ? "s" : ""}${besides}, and ${search.n} were asked for`,
  );
}
