// Decides how many runs each branch gets, and sees to it that the pool has points for them.

import type { Job } from "../base/job.js";
import { countsOf, groupedBy, indicesWhere, type Points, sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import type { Existing } from "../optimise/existing.js";
import { allot, type Supply } from "../optimise/start/allot/allot.js";
import { choiceOfKey, ListedSupply, SearchedSupply, valuesAmong } from "../optimise/start/allot/supplies.js";
import type { Run } from "../optimise/start/allot/tally.js";
import type { Branches, Choice } from "../problem/branches/branches.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Evaluated } from "../problem/region.js";
import { isFixed } from "../problem/variables.js";
import { BranchSampler } from "../sample/branches/branches.js";
import { cellsOf } from "../sample/grid.js";
import type { Candidates } from "../sample/search.js";
import { type Absence, warnOfAbsences } from "./absences.js";
import { ALLOTTING, type Plan } from "./plan.js";

export interface Allotment {
  /** With the switches that were allotted. */
  branches: Branches;
  /** The number of runs for each branch's key; undefined if nothing was allotted. */
  runs?: Map<string, number>;
  found: Evaluated;
}

const tallied = (choices: readonly Choice[]): Map<string, number> => countsOf(choices.map(String));

/** Refining can only exchange a user's rows within a branch, so no more switches are held than leave it a choice. */
function heldAmong({ branches, cube }: CompiledProblem, keys: readonly string[], rows: number): number[] {
  const isAllSwitches = cube.variables.every((variable, axis) => isFixed(variable) || branches.axes.includes(axis));
  if (isAllSwitches || keys.length * ALLOTTING.rowsPerBranch <= rows) return [...branches.held];
  const choices = keys.map(choiceOfKey);
  let prefixes = keys.map(() => "");
  return branches.held.filter((k) => {
    const longer = prefixes.map((prefix, i) => `${prefix},${choices[i][k]}`);
    const leavesChoice = new Set(longer).size * ALLOTTING.rowsPerBranch <= rows;
    if (leavesChoice) prefixes = longer;
    return leavesChoice;
  });
}

/** Allots from a pool that has all the rows there are. */
async function allotListed(
  job: Job,
  compiled: CompiledProblem,
  plan: Plan,
  found: Evaluated,
  existing: Existing,
): Promise<Allotment> {
  const all = compiled.branches.groupsOf(found.points);
  const { switches } = compiled.branches;
  const known = valuesAmong(
    switches,
    [...all.keys()].map(choiceOfKey).concat(compiled.branches.choicesOfValues(existing.values)),
  );
  if (plan.source !== "table")
    warnOfAbsences(job, compiled, known, () => (plan.source === "search" ? "proved" : "not offered"));

  const branches = compiled.branches.holding(
    plan.source === "search" ? compiled.branches.held : heldAmong(compiled, [...all.keys()], found.count),
  );
  if (branches.held.length === 0) return { branches, found };
  const groups = branches.held.length === switches.length ? all : branches.groupsOf(found.points);
  const choices = [...groups.keys()].map(choiceOfKey);
  const random = job.random.fork();
  const supply = new ListedSupply(
    switches,
    valuesAmong(switches, choices),
    choices,
    ({ key }) => groups.get(key)?.length ?? 0,
    random,
  );
  const allotted = await allot(job, supply, random, {
    n: plan.request.n,
    care: plan.care,
    existing: branches.choicesOfValues(existing.values),
  });
  return { branches, runs: allotted && tallied(allotted), found };
}

/** Feasible points by the switches that rules touch. The other switches can be set at will. */
class Stock {
  readonly points = new Map<string, Evaluated>();
  /** For branches that fell short, how many rows they have: by the whole key, and by its ruled part. */
  private readonly capacities = new Map<string, number>();
  private readonly ruledCapacities = new Map<string, number>();
  private readonly free: { k: number; axis: number; cells: Float64Array }[];

  constructor(
    private readonly job: Job,
    private readonly compiled: CompiledProblem,
    private readonly sampler: BranchSampler,
    private readonly existing: Points,
    private readonly random: Random,
  ) {
    this.free = compiled.branches.switches.flatMap(({ group, axis }, k) =>
      group < 0 ? { k, axis, cells: cellsOf(compiled, axis) } : [],
    );
  }

  private withFreeValues(points: Evaluated, choice?: Choice): Evaluated {
    for (const { k, axis, cells } of this.free)
      for (let i = 0; i < points.count; i++) points.points.row(i)[axis] = cells[choice?.[k] ?? 0];
    return points;
  }

  add(found: Evaluated): void {
    for (const [key, indices] of this.compiled.branches.holding(this.sampler.ruled).groupsOf(found.points)) {
      const own = this.withFreeValues(found.take(indices));
      this.points.set(key, (this.points.get(key)?.concat(own) ?? own).distinct());
    }
  }

  readonly knownCapacity = (run: Run, ruled: Run): number | undefined =>
    this.capacities.get(run.key) ?? this.ruledCapacities.get(ruled.key);

  /** Counts only the points that are in hand. */
  readonly capacity = (run: Run): number =>
    Math.min(
      this.capacities.get(run.key) ?? Infinity,
      this.points.get(String(this.sampler.ruledPart(run.choice)))?.count ?? 0,
    );

  private async topUp(key: string, count: number, evaluations: number): Promise<void> {
    const { job, sampler } = this;
    const choice = choiceOfKey(key);
    const domain = sampler.tree.domainOf(choice);
    const draw = () =>
      domain && sampler.drawIn({ choice, domain }, { count, distinct: true, byDensity: true }, this.random);
    const sample = await job.spending(evaluations, async () => draw());
    if (sample) this.add(sample.found);
    const inHand = this.points.get(key)?.count ?? 0;
    if (inHand < count) this.ruledCapacities.set(key, inHand);
  }

  /** Up to `perRun` points for each run; undefined if a branch has too few, which is then remembered. */
  async pointsFor(runs: ReadonlyMap<string, number>, perRun: number, draws: boolean): Promise<Evaluated | undefined> {
    const { job, sampler } = this;
    const wanted = [...runs];
    const byRuledKey = groupedBy(wanted.length, (i) => String(sampler.ruledPart(choiceOfKey(wanted[i][0]))));
    const parts: Evaluated[] = [];
    let [isShort, left] = [false, byRuledKey.size];
    for (const [ruledKey, indices] of byRuledKey) {
      const entries = indices.map((i) => wanted[i]);
      const uses = sum(entries.map(([, count]) => count));
      const inHand = this.points.get(ruledKey)?.count ?? 0;
      const isScarce = inHand < uses * Math.ceil(perRun / 4) + Math.min(this.existing.count, uses);
      if (draws && isScarce && !this.ruledCapacities.has(ruledKey) && (inHand < uses || !job.outOfTime()))
        await this.topUp(
          ruledKey,
          uses * perRun + this.existing.count * Number(!job.capped),
          Math.ceil(job.evaluationsLeft / Math.sqrt(left + 1)),
        );
      left--;
      const own = this.points.get(ruledKey) ?? Evaluated.none(this.compiled.region);
      let next = 0;
      for (const [key, count] of entries) {
        const size = Math.min(own.count, Math.max(count * perRun, count + this.existing.count));
        const some = own.take(Array.from({ length: size }, () => next++ % own.count));
        const points = this.withFreeValues(some, choiceOfKey(key)).distinct(this.existing);
        parts.push(points);
        if (points.count < count) this.capacities.set(key, points.count);
        isShort ||= points.count < count;
      }
    }
    return isShort ? undefined : parts[0].concat(...parts.slice(1));
  }
}

/** Seeks a point for each value that has none yet. Gives the values that have one, and warns of the others. */
async function findValues(
  job: Job,
  compiled: CompiledProblem,
  sampler: BranchSampler,
  stock: Stock,
  random: Random,
): Promise<number[][]> {
  const { switches } = compiled.branches;
  const known = () =>
    valuesAmong(switches, [...stock.points.keys()].map(choiceOfKey)).map((values, k) =>
      switches[k].group < 0 ? [...switches[k].labels.keys()] : values,
    );
  let values = known();
  const lacking = switches.flatMap(({ labels, blank }, k) =>
    indicesWhere(labels.length, (value) => value !== blank && !values[k].includes(value)).map((value) => [k, value]),
  );
  const absences = new Map<string, Absence>();
  for (const [i, [k, value]] of lacking.entries()) {
    if (values[k].includes(value) || job.outOfTime()) continue;
    const seek = () => sampler.witness(k, value, { count: 1, distinct: true, ample: ALLOTTING.pointsPerRun }, random);
    const { found, isAll } = await job.spending(
      Math.ceil(job.evaluationsLeft / Math.sqrt(lacking.length - i + 1)),
      seek,
    );
    stock.add(found);
    if (found.count > 0) values = known();
    else if (isAll) absences.set(`${k} ${value}`, "proved");
  }
  warnOfAbsences(job, compiled, values, (k, value) => absences.get(`${k} ${value}`) ?? "not found");
  return values;
}

/** Allots among all branches that may exist, and mends the allotment where one turns out to have too few rows. */
async function allotSearched(
  job: Job,
  compiled: CompiledProblem,
  plan: Plan,
  sampler: BranchSampler,
  found: Evaluated,
  existing: Existing,
): Promise<Allotment> {
  const { branches } = compiled;
  const { n } = plan.request;
  const random = job.random.fork();
  const stock = new Stock(job, compiled, sampler, existing.points, random);
  stock.add(found);
  const values = await job.spending(job.evaluationsLeft / 2, () => findValues(job, compiled, sampler, stock, random));
  const affordable = Math.floor(job.evaluationsLeft / (ALLOTTING.evaluationsPerPoint * n));
  const perRun = Math.max(1, Math.min(ALLOTTING.pointsPerRun, Math.ceil(plan.wanted / n), affordable));
  const request = { n, care: plan.care, existing: branches.choicesOfValues(existing.values) };

  const searched = new SearchedSupply(sampler, values, stock.knownCapacity, random);
  const listed = () =>
    new ListedSupply(branches.switches, values, [...stock.points.keys()].map(choiceOfKey), stock.capacity, random);
  let earlier: Choice[] | undefined;
  for (let round = 0; round < 2 * ALLOTTING.rounds; round++) {
    // In the end only those branches are used whose points are in hand.
    const searches = round < ALLOTTING.rounds && job.evaluationsLeft > 0 && !job.outOfTime();
    const supply: Supply = searches ? searched : listed();
    earlier = await allot(job, supply, random, {
      ...request,
      earlier: round === ALLOTTING.rounds ? undefined : earlier,
    });
    const runs = earlier && tallied(earlier);
    const points = runs && (await stock.pointsFor(runs, perRun, searches));
    if (points) return { branches, runs, found: found.concat(points).distinct() };
  }
  job.warn("too few feasible rows were found to share the runs evenly among the branches");
  return { branches, found };
}

export async function allotRuns(
  job: Job,
  compiled: CompiledProblem,
  plan: Plan,
  { found, complete }: Candidates,
  existing: Existing,
): Promise<Allotment> {
  const { branches } = compiled;
  const sampler = BranchSampler.of(job, compiled);
  if (!sampler) return { branches, found };
  if (plan.allots && complete) return allotListed(job, compiled, plan, found, existing);
  const allotAll = () => allotSearched(job, compiled, plan, sampler, found, existing);
  if (plan.allots)
    return job.spending(job.evaluationsLeft * (plan.work > 0 ? ALLOTTING.shareOfEvaluations : 1), allotAll);
  const known = valuesAmong(branches.switches, [...branches.groupsOf(found.points).keys()].map(choiceOfKey));
  if (plan.source !== "table")
    warnOfAbsences(job, compiled, known, () => (plan.source === "search" ? "not found" : "not offered"));
  return { branches: branches.holding([]), found };
}
