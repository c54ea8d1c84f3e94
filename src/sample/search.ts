// What a sampler is, and the state of the search for feasible points that samplers add to.
import type { Job } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { type Listed, type Options, option, type WithDefaults } from "../base/option.js";
import type { Points } from "../base/points.js";
import { whole } from "../base/shape.js";
import { listed } from "../base/words.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Evaluated } from "../problem/region.js";
import { Subspace } from "../problem/subspace.js";
import { isContinuous } from "../problem/variables.js";
import type { CominedTrace } from "./comined/trace.js";

export interface Sampler<Name extends string = string, Table extends Options = Options> extends Listed<Name, Table> {
  /** It sizes its work to a cap on evaluations, so none need be kept for other samplers to make up a shortfall. */
  keepsToBudget?: boolean;
  /** Why it cannot work in this region, if it cannot. The words follow its name. */
  refusal?(space: Subspace): string | undefined;
  /** Adds feasible points to the search. If they are too few, other samplers go on. */
  draw(search: Search, options: WithDefaults<Table>): Promise<void>;
}

export interface SampleRequest {
  count: number;
  /** Draw by the problem's `logDensity`, if it has one. */
  byDensity?: boolean;
  /** The points should be as good as independent. Otherwise they need only cover the region evenly. */
  independent?: boolean;
  /** A population is dear to prepare, so it goes on to hand further points to this, until that returns false. */
  takeMore?: (points: Points) => boolean;
}

export const SAMPLE_SIZE_OPTION = {
  /** The size of SCMC's population, of fff's uniform sample, or of the Latin hypercube. By default it grows with n. */
  sampleSize: option(whole(1, LIMITS.sampleRows), "the number of points drawn"),
};

/** The refusal of a method that works on a continuous volume. */
export function needsVolume(space: Subspace): string | undefined {
  const names = space.variables.filter((variable) => !isContinuous(variable)).map(({ name }) => name);
  const advice = "the methods auto, scmc and fff can take";
  if (names.length > 0)
    return `takes only continuous variables, and ${listed(names)} ${names.length > 1 ? "are" : "is"} not; ${advice} every kind`;
  return space.isSurface ? `cannot keep points on an equality that is not linear; ${advice} one` : undefined;
}

export interface Candidates {
  /** Distinct feasible points of the whole cube. */
  found: Evaluated;
  /** The methods that ran, in order. */
  methods: string[];
  /** These are all the feasible points there are. */
  complete: boolean;
  /** The last run of CoMinED, if there was one. */
  trace?: CominedTrace;
}

export interface SearchRequest {
  /** Fewer distinct points than this is a failure. */
  n: number;
  /** How many would be good to have. */
  wanted: number;
  /** The share of a cap on evaluations that the search should leave unspent if it can. */
  spare: number;
  /** Points that do not count, because they have been run already. */
  known?: Points;
}

export class Search implements Candidates {
  found: Evaluated;
  readonly methods: string[] = [];
  complete = false;
  trace?: CominedTrace;
  readonly space: Subspace;
  readonly n: number;
  readonly wanted: number;
  readonly known: Points;
  /** The evaluations that the search would like to get by with. */
  readonly share: number;

  constructor(
    readonly job: Job,
    readonly compiled: CompiledProblem,
    { n, wanted, spare, known }: SearchRequest,
  ) {
    this.found = Evaluated.none(compiled.region);
    this.space = new Subspace(job.core, compiled);
    this.n = n;
    this.wanted = wanted;
    this.known = known ?? this.found.points;
    this.share = job.evaluationsLeft * (1 - spare);
  }

  /** Takes in feasible points of the whole cube, and notes the method that found them. */
  add(method: string, found: Evaluated): void {
    if (!this.methods.includes(method)) this.methods.push(method);
    const all = this.found.concat(found);
    // Equalities may leave only isolated points, which a projection meets again and again with other rounding errors.
    const keyed = (points: Points) => (this.space.isSurface ? points.map((u) => Math.round(u * 1e8 + 0.25)) : points);
    this.found = all.take(keyed(all.points).firstOccurrences(keyed(this.known)));
  }

  /** Whether there are fewer points than this, and more may yet be found. */
  lacks(count: number): boolean {
    const { found, complete, job, n } = this;
    return found.count < count && !complete && job.evaluationsLeft > 0 && !(found.count >= n && job.outOfTime());
  }
}
