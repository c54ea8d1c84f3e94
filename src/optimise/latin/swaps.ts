// Annealing by swaps within a column, for a design whose values are the right ones already.

import { padded } from "../../../bindings/core.js";
import type { Shared } from "../../../bindings/kernels.js";
import { EnergyKind, SwapCount, type Swapping } from "../../../bindings/records.js";
import { clamp, Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { PairEnergy } from "../../measure/energy.js";
import type { Evaluated } from "../../problem/region.js";
import { Design } from "../design.js";
import { geometric, Pace } from "../pace.js";
import type { Routine } from "../parallel/protocol.js";
import { sideBySide } from "../parallel/side-by-side.js";
import { energyOf, type Task } from "../task.js";
import { isUnruled } from "./strata.js";

/** Two tables of all pairs take 16 bytes a pair. */
const MOST_TABULATED = 2000;
/** The heat is steered so that the share of swaps that are made falls geometrically between these. */
const ACCEPTANCE = [0.2, 0.01];
const STAGES = { most: 300, least: 10, swapsPerPair: 1 };
/** A power energy's terms are d^(−2^(squarings + 1)). Soft ones arrange the design, and the last stages see to the closest pair. */
const SQUARINGS = { soft: 3, sharp: 5, sharpeningFrom: 0.6 };
/** In swaps for each pair of values in a column: past this, several chains do better than one. */
const LONGEST_CHAIN = 2000;
const MOST_CHAINS = 16;
/** What the region's verdict on a row costs, apart from its formulas; and a call of the user's code. */
const VERDICT_COST = { row: 500, call: 3000 };

interface Request {
  start: Evaluated;
  axes: readonly number[];
}

interface Outcome {
  points: Points;
  loss: number;
}

class SwapChain {
  best: Outcome;
  /** The work done so far. */
  spent = 0;
  private readonly fixed: number;
  private readonly count: number;
  private readonly isPower: boolean;
  private readonly tabulated: boolean;
  /** Those that no rule touches come first. */
  private readonly columns: { axis: number; runs: number[]; stride: number }[];
  private readonly unruled: number;
  private readonly keys: readonly string[];
  private readonly arrays;
  private readonly totals;
  /** The least squared distance, for a power energy, and the energy of a typical run. */
  private reference = 1;
  private typical = 1;

  constructor(
    private readonly task: Task,
    private readonly energy: PairEnergy,
    { start, axes }: Request,
    private readonly random: Random,
  ) {
    const { job, compiled, existing } = task;
    const { core } = job;
    const { points } = start;
    this.fixed = existing.points.count;
    this.count = this.fixed + start.count;
    this.isPower = energy.kind === EnergyKind.Power;
    this.tabulated = isTabulated(energy, this.count);
    const design = new Design(task, start);
    this.keys = design.keys;
    this.columns = axes
      .map((axis) => {
        const runs = design.ranked(axis);
        return { axis, runs, stride: Math.round(runs.length / new Set(runs.map((i) => points.row(i)[axis])).size) };
      })
      .filter(({ runs, stride }) => stride < runs.length)
      .sort((a, b) => Number(isUnruled(task, b.axis)) - Number(isUnruled(task, a.axis)));
    this.unruled = this.columns.filter(({ axis }) => isUnruled(task, axis)).length;
    const order = new Int32Array(this.columns.length * this.count);
    for (const [k, { runs }] of this.columns.entries())
      order.set(
        runs.map((run) => this.fixed + run),
        k * this.count,
      );
    const width = padded(this.count);
    this.arrays = {
      design: energy.scoring(existing.positions.concat(compiled.cube.positions(points))),
      fixed: this.fixed,
      points: core.floats(existing.points.concat(points).data),
      axes: core.ints(this.columns.map(({ axis }) => axis)),
      lengths: core.ints(this.columns.map(({ runs }) => runs.length)),
      strides: core.ints(this.columns.map(({ stride }) => stride)),
      order: core.ints(order),
      tabulated: Number(this.tabulated),
      squares: core.floats(this.tabulated ? width * width : 0),
      terms: core.floats(this.tabulated ? width * width : 0),
      trial: core.floats(4 * width),
      counts: core.ints(SwapCount.Count),
      random: core.ints(random.fork().state),
    };
    this.totals = core.floats(2);
    this.best = { points, loss: Infinity };
    core.scope(() => this.survey(0, 0));
  }

  get canSwap(): boolean {
    return this.columns.length > 0;
  }

  private get points(): Points {
    const { dimension } = this.energy;
    return Points.copied(dimension, this.count - this.fixed, this.arrays.points.data.subarray(this.fixed * dimension));
  }

  /** Scores the design afresh, keeps it if it is the best, and returns the kernels' view of it for the current scope. */
  private survey(squarings: number, temperature: number): Shared<Swapping> {
    const { energy, arrays, totals, fixed, count } = this;
    const { core } = this.task.job;
    const record = () =>
      core.record("Swapping", {
        ...arrays,
        energy: energy.record(this.reference, squarings),
        heat: temperature * this.typical,
        bar: this.best.loss * this.best.loss * (1 + 1e-9),
      });
    const score = (of: Shared<Swapping>) => core.kernels.tabulatePairs(of, totals);
    if (this.tabulated) score(record());
    else core.kernels.designEnergy(energy.record(), arrays.design, fixed, totals);
    const value = this.tabulated ? Math.sqrt(totals.data[1]) : energy.fromTotals(totals.data, count, fixed);
    const loss = this.isPower ? -value : value;
    const isBetter = loss < this.best.loss;
    if (isBetter) {
      const { points } = this;
      const isDistinct = points.firstOccurrences(this.task.existing.points).length === points.count;
      if (isDistinct) this.best = { points, loss };
    }
    if (this.isPower) {
      this.reference = value * value || this.reference;
      if (this.tabulated) score(record());
      else core.kernels.designEnergy(energy.record(this.reference, squarings), arrays.design, fixed, totals);
    }
    this.typical = totals.data[0] / (count - fixed);
    this.spent += count * (count - fixed) * energy.cost * (this.tabulated ? 1 : 0.2) + 20_000;
    return record();
  }

  /** Swaps between disjoint pairs of runs, of which the region judges the rows first. */
  private async swapRuled(swapping: Shared<Swapping>): Promise<number> {
    const { task, random, columns, unruled, fixed, count, points } = this;
    const { job, compiled, branches } = task;
    const busy = new Set<number>();
    const swaps: { column: number; first: number; second: number }[] = [];
    const runs: number[] = [];
    for (let k = 0; k < points.count && runs.length + 2 <= job.evaluationsLeft; k++) {
      const column = unruled + random.below(columns.length - unruled);
      const { axis, stride, runs: members } = columns[column];
      const apart = 1 + ((Math.floor(stride / (1 - random.next())) - 1) % (members.length - 1));
      const first = random.below(members.length - apart);
      const [i, j] = [first, first + apart].map((rank) => this.arrays.order.data[column * count + rank] - fixed);
      if (busy.has(i) || busy.has(j)) continue;
      const [a, b] = [i * points.dimension + axis, j * points.dimension + axis];
      if (points.data[a] === points.data[b]) continue;
      [points.data[a], points.data[b]] = [points.data[b], points.data[a]];
      busy.add(i).add(j);
      runs.push(i, j);
      swaps.push({ column, first, second: first + apart });
    }
    const tried = await compiled.evaluate(points.take(runs));
    const keys = branches.keysOf(tried.points);
    const isAllowed = (row: number) => tried.isFeasible(row) && keys[row] === this.keys[runs[row]];
    for (const [k, { column, first, second }] of swaps.entries())
      if (isAllowed(2 * k) && isAllowed(2 * k + 1)) job.core.kernels.trySwap(swapping, column, first, second);
    const { programLength, rules } = compiled.region;
    const rowCost =
      VERDICT_COST.row + programLength + rules.length + Number(compiled.callsFunctions) * VERDICT_COST.call;
    this.spent += 20_000 + runs.length * rowCost + swaps.length * swapCost(this.energy, count);
    return Math.max(swaps.length, 1);
  }

  /** Swaps until so much work is done. Returns the share of the swaps that were made. */
  async stage(until: number, squarings: number, temperature: number): Promise<number> {
    const { task, columns, unruled } = this;
    const { job } = task;
    const cost = swapCost(this.energy, this.count);
    this.arrays.counts.data.fill(0);
    await job.core.scopeAsync(async () => {
      let swapping = this.survey(squarings, temperature);
      const end = Math.max(until, this.spent + this.count * cost);
      while (this.spent < end && (unruled === columns.length || job.evaluationsLeft >= 2)) {
        const ruled = columns.length - unruled;
        const most = ruled > 0 ? ((await this.swapRuled(swapping)) * unruled) / ruled : (end - this.spent) / cost;
        if (unruled > 0) this.spent += cost * job.core.kernels.trySwaps(swapping, unruled, Math.ceil(most));
        if (this.tabulated && this.arrays.counts.data[SwapCount.Crowded] === 0)
          swapping = this.survey(squarings, temperature);
      }
    });
    const { data } = this.arrays.counts;
    return (data[SwapCount.Made] + 0.5) / (data[SwapCount.Judged] + 1);
  }

  finish(): Outcome {
    this.task.job.core.scope(() => this.survey(0, 0));
    return this.best;
  }
}

const isTabulated = (energy: PairEnergy, count: number): boolean => energy.isEuclidean && count <= MOST_TABULATED;

const swapCost = (energy: PairEnergy, count: number): number =>
  isTabulated(energy, count) ? 70 + 3.2 * padded(count) : 100 + 0.8 * padded(count) * energy.cost;

export const swapping: Routine<Request & { chains: number }, Outcome> = {
  name: "swapping",
  prepare(task, request) {
    const { job } = task;
    const energy = energyOf(task);
    const count = task.existing.points.count + request.start.count;
    const work = task.work / request.chains;
    const stages = clamp(
      work / (STAGES.swapsPerPair * count * count * swapCost(energy, count)),
      clamp(work / (30 * count * count * energy.cost), STAGES.least, 60),
      STAGES.most,
    );
    return (index, random) =>
      job.core.scopeAsync(async () => {
        const chain = new SwapChain(task, energy, request, random);
        const pace = new Pace(job, { work, evaluations: job.evaluationsLeft / (request.chains - index) });
        const { soft, sharp, sharpeningFrom } = SQUARINGS;
        for (let progress = 0, temperature = 0.05; chain.canSwap && progress < 1 && job.evaluationsLeft >= 2; ) {
          const sharpening = Math.max(progress - sharpeningFrom, 0) / (1 - sharpeningFrom);
          const squarings = soft + Math.ceil((sharp - soft) * sharpening);
          const until = chain.spent + Math.min(work, 3000 * job.evaluationsLeft) / stages;
          const accepted = await chain.stage(until, squarings, temperature);
          const wanted = geometric(job, ACCEPTANCE, progress);
          temperature = clamp(temperature * clamp(Math.sqrt(wanted / accepted), 0.5, 2), 1e-6, 10);
          progress = pace.progress(chain.spent);
          await job.pause("refine", Math.min(progress, 1));
        }
        return chain.finish();
      });
  },
};

/** The best design that swaps within these columns find, which is never worse than the start. */
export async function annealBySwaps(whole: Task, request: Request): Promise<Evaluated> {
  const { job, compiled } = whole;
  const { start } = request;
  const n = start.count;
  // Each verdict would be a run of the simulator.
  const axes = compiled.needsRuns ? [] : request.axes.filter((axis) => whole.metric.active.includes(axis));
  if (axes.length === 0 || n < 2 || job.evaluationsLeft < 4 * n || job.outOfTime()) return start;
  const cost = swapCost(energyOf(whole), whole.existing.points.count + n);
  const longest = LONGEST_CHAIN * axes.length * n * n * cost;
  const chains = clamp(2 * Math.floor(whole.work / longest / 2), job.capped ? 1 : whole.attempts, MOST_CHAINS);
  const task = { ...whole, work: Math.min(whole.work, 2 * chains * longest) };
  const schedule = { count: chains, phase: "refine", random: job.random } as const;
  const outcomes = await job.spending(job.evaluationsLeft - n, () =>
    sideBySide(task, swapping, { ...request, axes, chains }, schedule),
  );
  const best = outcomes.reduce((a, b) => (b.loss < a.loss ? b : a), { points: start.points, loss: Infinity });
  const design = await compiled.evaluate(best.points);
  return design.feasible().count === n ? design : start;
}
