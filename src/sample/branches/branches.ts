// Feasible points from every branch of a region, however small or thin its part is.
import type { Job } from "../../base/job.js";
import { groupedBy, indicesWhere } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { Choice } from "../../problem/branches/branches.js";
import { type Leaf, Tree } from "../../problem/branches/tree.js";
import type { CompiledProblem } from "../../problem/compiled.js";
import { Evaluated, type Region } from "../../problem/region.js";
import type { SampleRequest, Search } from "../search.js";
import { type Sample, uniformSample } from "../uniform.js";
import { type LeafRequest, type LeafSample, LeafSampler } from "./leaf.js";

/** A sample comes from at most so many branches, of which so many may need more than rejection. */
const MOST_LEAVES = { independent: 5000, covering: 400, searching: 120 };
const MOST_SLOW_LEAVES = { independent: 200, covering: 32, searching: 16 };
/** After so many more slow failures than slow successes, a branch is tried by rejection alone. */
const MOST_SLOW_FAILURES = 6;
/** A search for distinct points asks for at most so many times as many as it wants. */
const MOST_OVERDRAWN = 4;
/** Dead ends that one dive may meet. */
export const PATIENCE = 2000;
/** A value that has no feasible point yet is tried in so many branches, not counting those that prove empty. */
const LEAVES_FOR_WITNESS = { slowly: 3, quickly: 24, proved: 200 };

export class BranchSampler {
  /** The switches that rules touch. The others are drawn like any variable. */
  readonly ruled: number[];
  /** The branches in which nothing was found, and whether that is proof. */
  private readonly empty = new Map<string, boolean>();
  private slowFailures = 0;

  private static readonly made = new WeakMap<Region, BranchSampler>();

  /** Undefined if the problem has no switches. What has been learnt of its branches is kept. */
  static of(job: Job, compiled: CompiledProblem): BranchSampler | undefined {
    const { structure } = compiled.branches;
    if (!structure?.root || structure.switches.length === 0) return undefined;
    const sampler =
      BranchSampler.made.get(compiled.region) ??
      new BranchSampler(job, compiled, new Tree(structure.propagator, structure.root, structure.switches));
    BranchSampler.made.set(compiled.region, sampler);
    return sampler;
  }

  private constructor(
    private readonly job: Job,
    private readonly compiled: CompiledProblem,
    readonly tree: Tree,
  ) {
    this.ruled = indicesWhere(tree.switches.length, (k) => tree.switches[k].group >= 0);
  }

  /** The choice without the switches that no rule touches. */
  ruledPart(choice: Choice): Choice {
    return choice.map((value, k) => (this.tree.switches[k].group >= 0 ? value : -1));
  }

  isEmpty(choice: Choice): boolean {
    return this.empty.size > 0 && this.empty.has(String(this.ruledPart(choice)));
  }

  async drawIn(leaf: Leaf, request: LeafRequest, random: Random, isThorough?: boolean): Promise<LeafSample> {
    const sampler = new LeafSampler(this.job, this.compiled, this.tree, leaf, random);
    const sample = await sampler.draw(request, isThorough ?? this.slowFailures < MOST_SLOW_FAILURES);
    if (sample.method === "scmc") this.slowFailures += sample.found.count > 0 ? -0.5 : 1;
    if (sample.found.count === 0) this.empty.set(String(leaf.choice), sample.isAll);
    else this.empty.delete(String(leaf.choice));
    return sample;
  }

  /** Feasible points at which a switch has this value. If there are none, `isAll` says whether that is proved. */
  async witness(
    k: number,
    value: number,
    request: LeafRequest,
    random: Random,
  ): Promise<Pick<LeafSample, "found" | "isAll">> {
    const { job, tree, ruled, empty } = this;
    const wish = new Int32Array(tree.switches.length).fill(-1).fill(value, k, k + 1);
    const order = [k, ...ruled.filter((other) => other !== k)];
    const tried = new Set<string>();
    const accepts = (choice: Choice) => !tried.has(String(choice)) && empty.get(String(choice)) !== true;
    const none = Evaluated.none(this.compiled.region);
    const { slowly, quickly, proved } = LEAVES_FOR_WITNESS;
    for (let doubts = 0; doubts < quickly && tried.size < proved && job.evaluationsLeft > 0; ) {
      const leaf = tree.dive(random, { order, demanded: 1, wish, accepts, patience: PATIENCE });
      if (typeof leaf === "string") return { found: none, isAll: leaf === "none" && doubts === 0 };
      const draw = () => this.drawIn(leaf, request, random, doubts < slowly);
      const { found, isAll } = await job.spending(Math.ceil(job.evaluationsLeft / 2), draw);
      if (found.count > 0) return { found, isAll: false };
      tried.add(String(leaf.choice));
      if (!isAll) doubts++;
    }
    return { found: none, isAll: false };
  }

  /** Each switch in turn takes one of the values that are still possible, with the chances that `weightsOf` gives. */
  async sample(request: LeafRequest): Promise<LeafSample> {
    const { job, tree, ruled, empty } = this;
    const { count } = request;
    const random = job.random.fork();
    const care = request.independent ? "independent" : request.distinct ? "searching" : "covering";
    const leaves = new Map<string, { leaf: Leaf; first: LeafSample }>();
    const visits: string[] = [];
    const accepts = (choice: Choice) => !empty.has(String(choice));
    // Nearly all evaluations are kept for the second pass, which knows how many points each branch is to give.
    const firstRequest = { ...request, count: 1, ample: Math.ceil(count / MOST_SLOW_LEAVES[care]) };
    let [slow, failures, isProved] = [0, 0, false];
    while (visits.length < count && leaves.size < MOST_LEAVES[care] && slow < MOST_SLOW_LEAVES[care]) {
      if (job.shouldStopSearching() || failures > MOST_LEAVES.covering + leaves.size) break;
      const leaf = tree.dive(random, { order: ruled, accepts, patience: PATIENCE });
      isProved = leaf === "none" && [...empty.values()].every(Boolean);
      if (leaf === "none") break;
      failures += leaf === "unknown" ? MOST_LEAVES.covering / 8 : 0;
      if (leaf === "unknown") continue;
      const key = String(leaf.choice);
      if (!leaves.has(key)) {
        const draw = () => this.drawIn(leaf, firstRequest, random);
        const first = await job.spending(Math.ceil(job.evaluationsLeft / 4), draw);
        await job.pause("search", (0.5 * visits.length) / count);
        failures += Number(first.found.count === 0);
        if (first.found.count === 0) continue;
        slow += Number(first.method !== "rejection");
        leaves.set(key, { leaf, first });
      }
      visits.push(key);
    }

    const keys = Array.from({ length: visits.length && count }, (_, i) => visits[i % visits.length]);
    const uses = groupedBy(keys.length, (i) => keys[i]);
    const parts: Sample[] = [];
    let left = keys.length;
    for (const [key, { leaf, first }] of leaves) {
      const wanted = uses.get(key)?.length ?? 0;
      const lacking = first.isAll ? 0 : wanted - first.found.count;
      const sampler =
        lacking > 0 && !job.shouldStopSearching() && new LeafSampler(job, this.compiled, tree, leaf, random);
      const share = Math.ceil(job.evaluationsLeft * Math.min((2 * wanted) / left, 1));
      const more = sampler && (await job.spending(share, () => sampler.draw({ ...request, count: lacking })));
      const found = (more ? first.found.concat(more.found) : first.found).first(wanted);
      parts.push({ found, method: more && more.method !== "rejection" ? more.method : first.method });
      left -= wanted;
      await job.pause("search", 1 - (0.5 * left) / count);
    }
    const all = Evaluated.none(this.compiled.region).concat(...parts.map(({ found }) => found));
    const { method = "rejection" } = parts.find((part) => part.method !== "rejection") ?? {};
    // Any first part of the sample must stand for the whole.
    return { found: all.take(random.permutation(all.count)), method, isAll: isProved };
  }
}

/**
 * Feasible points that stand for the region as a design weighs it: each switch's values have equal shares, and the points are
 * uniform within a branch, or follow the density there. There may be fewer than were asked for.
 */
export async function regionSample(job: Job, compiled: CompiledProblem, request: SampleRequest): Promise<Sample> {
  const sampler = compiled.branches.areRuled ? BranchSampler.of(job, compiled) : undefined;
  const sample = await sampler?.sample(request);
  return sample?.found.count ? sample : uniformSample(job, compiled, request);
}

export async function drawFromBranches(search: Search, count: number): Promise<void> {
  const { job, compiled, share, n } = search;
  const sampler = BranchSampler.of(job, compiled);
  // Branches with few rows leave a shortfall, which the others make up.
  for (let more = 1; sampler && more <= MOST_OVERDRAWN && search.lacks(n); more *= 4) {
    const draw = () => sampler.sample({ count: more * count + search.known.count, byDensity: true, distinct: true });
    const { found, isAll } = await job.spending(Math.max(share, count), draw);
    search.add("branches", found);
    search.complete = isAll;
    if (found.count === 0) return;
  }
}
