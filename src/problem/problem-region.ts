import type { Floats, Shared } from "../../bindings/kernels.js";
import { type Program, RuleKind } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { clamp, indicesWhere, Points } from "../base/points.js";
import type { UnitCube } from "./cube.js";
import { loadProgram } from "./formula/program.js";
import type { Formulas } from "./formulas.js";
import type { UserFunctions } from "./functions.js";
import type { Judgement } from "./outputs.js";
import type { Batch, Region, Rule } from "./region.js";
import { rowOf } from "./rows.js";
import type { FormulaRules } from "./rules.js";

/** The constraints on outputs, and the way to check them. */
export interface Simulation {
  rules: readonly Rule[];
  /** Makes the runs with these values of the variables, side by side. One that fails has no judgement. */
  run(values: readonly Float64Array[]): Promise<(Judgement | undefined)[]>;
  /** Margins for a point that the other constraints forbid, and that therefore must not be run. */
  guess(values: Float64Array): readonly number[];
}

/** What a region is made of. Its rules are those of the formulas, then the simulation's, then the functions'. */
export interface RegionParts {
  cube: UnitCube;
  formulas: Formulas;
  rules: FormulaRules;
  functions: UserFunctions;
  hasDensity: boolean;
  simulation?: Simulation;
}

/** A problem's feasible region. Every evaluation passes through here, so the count is true and the cap is hard. */
export class ProblemRegion implements Region {
  readonly dimension: number;
  readonly rules: readonly Rule[];
  readonly hasDensity: boolean;
  /** The number of instructions that one evaluation of the formulas takes. */
  readonly programLength: number;
  /** While feasible points are scarce: how many points were tried, and how many met each rule. */
  private tried = 0;
  private readonly met: Float64Array;
  private readonly program: Shared<Program>;

  constructor(
    private readonly job: Job,
    private readonly parts: RegionParts,
  ) {
    const { cube, functions, hasDensity, simulation } = parts;
    const [{ graph, logDensity }, { rules, margins, verdicts }] = [parts.formulas, parts.rules];
    this.dimension = cube.dimension;
    this.rules = [...rules, ...(simulation?.rules ?? []), ...functions.rules];
    this.hasDensity = hasDensity;
    this.met = new Float64Array(this.rules.length);
    const zero = graph.constant(0);
    // Where the density is 0 or undefined, no point belongs.
    const isDense = graph.apply("less", graph.constant(-Infinity), logDensity ?? zero);
    const verdict = graph.reduce("multiply", [isDense, ...verdicts]);
    const unknown = this.rules.slice(rules.length).map(() => zero);
    this.program = loadProgram(graph, [verdict, logDensity ?? zero, ...margins, ...unknown]);
    this.programLength = this.program.data.length;
  }

  batch(capacity: number): Batch {
    const { job, dimension } = this;
    const { core } = job;
    const { cube, functions, simulation } = this.parts;
    const [points, values] = [core.floats(capacity * dimension), core.floats(capacity * dimension)];
    const batch: Batch = {
      points,
      margins: core.floats(capacity * this.rules.length),
      logDensities: core.floats(capacity),
      verdicts: core.floats(capacity),
      evaluate: (count) => {
        const allowed = clamp(job.evaluationsLeft, 0, count);
        core.kernels.decode(cube.record, points, allowed, values);
        core.kernels.runRegion(this.program, values, allowed, batch.verdicts, batch.logDensities, batch.margins);
        if (simulation) return this.simulate(simulation, batch, values, allowed, count);
        if (functions.exist) return this.callFunctions(batch, values, allowed, count);
        this.account(batch, 0, allowed, count);
        // So any loop that evaluates can be interrupted.
        return job.isPauseDue ? job.pause() : undefined;
      },
    };
    return batch;
  }

  private async applyFunctions(batch: Batch, values: Floats, i: number): Promise<void> {
    const { cube, formulas, functions } = this.parts;
    const end = (i + 1) * this.rules.length;
    const row = Points.copied(this.dimension, 1, values.data.subarray(i * this.dimension));
    if (!formulas.activity.isSettledAt(row))
      return void batch.margins.data.fill(NaN, end - functions.rules.length, end);
    const { margins, logDensity, broken } = await functions.evaluate(rowOf(cube.variables, row.data));
    batch.margins.data.set(margins, end - margins.length);
    if (logDensity !== undefined) batch.logDensities.data[i] = logDensity;
    if (broken.length > 0 || !((logDensity ?? 0) > -Infinity)) batch.verdicts.data[i] = 0;
  }

  private async simulate(simulation: Simulation, batch: Batch, values: Floats, allowed: number, count: number) {
    const { job, dimension, rules } = this;
    const { functions } = this.parts;
    const done = job.shouldStopSearching() ? 0 : allowed;
    for (let i = 0; functions.exist && i < done; i++) await this.applyFunctions(batch, values, i);
    const valuesAt = (i: number) => values.data.slice(i * dimension, (i + 1) * dimension);
    const permitted = indicesWhere(done, (i) => batch.verdicts.data[i] === 1);
    const results = await simulation.run(permitted.map(valuesAt));
    const runs = new Map(permitted.map((i, k) => [i, results[k]]));
    const first = this.parts.rules.rules.length;
    for (let i = 0; i < done; i++) {
      const run = runs.get(i);
      const margins = runs.has(i) ? (run?.margins ?? simulation.rules.map(() => NaN)) : simulation.guess(valuesAt(i));
      batch.margins.data.set(margins, i * rules.length + first);
      batch.verdicts.data[i] = Number(run?.broken.length === 0);
    }
    this.account(batch, 0, done, count);
  }

  private async callFunctions(batch: Batch, values: Floats, allowed: number, count: number): Promise<void> {
    const { job } = this;
    let i = 0;
    for (; i < allowed && !job.shouldStopSearching(); i++) {
      await this.applyFunctions(batch, values, i);
      this.account(batch, i, i + 1, i + 1);
      await job.pause();
    }
    this.account(batch, i, i, count);
  }

  /** Counts the points from `first` up to `done`, and marks those from there up to `count` as not reached. */
  private account(batch: Batch, first: number, done: number, count: number): void {
    const { job, rules, met } = this;
    const [margins, verdicts] = [batch.margins.data, batch.verdicts.data];
    const width = rules.length;
    if (job.feasibleSeen <= job.wanted) {
      this.tried += done - first;
      for (const [k, { kind }] of rules.entries()) {
        for (let i = first; i < done; i++) {
          const margin = margins[i * width + k];
          if (kind === RuleKind.Equality ? verdicts[i] === 1 || margin === 0 : margin <= 0) met[k]++;
        }
      }
    }
    job.evaluations += done - first;
    for (let i = first; i < done; i++) job.feasibleSeen += verdicts[i];
    if (done === count) return;
    margins.fill(NaN, done * width, count * width);
    batch.logDensities.data.fill(NaN, done, count);
    verdicts.fill(0, done, count);
  }

  /** The constraints that the search had most trouble with, hardest first, and the share of points that met each. */
  hardest(): { label: string; share: number }[] {
    const shares = new Map<string, number>();
    for (const [k, { label }] of this.rules.entries()) {
      shares.set(label, Math.min(shares.get(label) ?? 1, this.met[k] / Math.max(this.tried, 1)));
    }
    return [...shares]
      .map(([label, share]) => ({ label, share }))
      .filter(({ share }) => share < 1)
      .sort((a, b) => a.share - b.share);
  }
}
