import { RuleKind } from "../../bindings/records.js";
import { ImpossibleError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { indicesWhere, type Points } from "../base/points.js";
import { listed, rounded } from "../base/words.js";
import { Branches } from "./branches/branches.js";
import { structureOf } from "./branches/structure.js";
import { UnitCube } from "./cube.js";
import { outputsOf } from "./declared.js";
import { DEMANDED, type Tolerances } from "./formula/conditions.js";
import { compute } from "./formula/program.js";
import { type Formulas, type ProblemSource, readFormulas } from "./formulas.js";
import { callUser, UserFunctions } from "./functions.js";
import { adoptAnalysis, analyseLinear, type LinearAnalysis } from "./linear/analyse.js";
import { type Pivots, solveEqualities } from "./linear/equalities.js";
import { type Costs, costsOf, type Estimate, ModelledRegion } from "./modelled-region.js";
import { Origin } from "./origin.js";
import { OutputFormulas, withOutputs } from "./outputs.js";
import { ProblemRegion, type RegionParts, type Simulation } from "./problem-region.js";
import { type Evaluated, evaluate } from "./region.js";
import { type RowSource, rowOf, rowsOf } from "./rows.js";
import { type FormulaRules, formulaRules } from "./rules.js";
import { checkShape } from "./schema.js";
import type { ConstraintFunction, Problem, Row } from "./types.js";
import { checkBounded, probabilitiesOf, readVariables, restricted, type Variable, withZeroApart } from "./variables.js";
import { type Checked, type Inspection, inspect, refusal } from "./violations.js";

export interface CompileOptions {
  /** Shrink the cube to what the linear constraints allow (the default). The papers search the declared box. */
  narrow?: boolean;
  tolerances?: Tolerances;
  /** Allow formulas that use what a run reports. The region ignores such constraints until `obeyOutputs`. */
  simulated?: boolean;
  /** No run will be made, so such constraints stay ignored. */
  withoutRuns?: boolean;
  /** Also find what only informs (the default): redundant linear rules, and a smallest conflict among them. */
  explain?: boolean;
  /** Take the lengths and areas of surfaces in the variables' own units, not in the cube of the declared bounds. */
  inUnits?: boolean;
}

/** What the same compiled problem can be built from again. */
export interface Blueprint {
  problem: Problem;
  options: CompileOptions;
  /** It may have taken long to find. */
  linear: LinearAnalysis;
}

function within(variable: Variable, low: number, high: number): Variable {
  const result = restricted(variable, low, high);
  if (result) return result;
  const range = `from ${rounded(low, 10)} to ${rounded(high, 10)}`;
  throw new ImpossibleError(
    `the region is empty: the linear constraints need ${variable.name} to be ${range}, and it has no such value`,
  );
}

/** A problem made ready for the methods: its region in the unit cube, and the way back from points to rows. */
export class CompiledProblem {
  /** The variables as the user gave them, with missing bounds derived. */
  readonly declared: Variable[];
  readonly cube: UnitCube;
  readonly branches: Branches;
  readonly narrowed: boolean;
  readonly blueprint: Blueprint;
  region!: ProblemRegion;
  /** The region's linear equalities, solved. */
  pivots!: Pivots;
  private readonly rules: FormulaRules;
  private readonly functions: UserFunctions;
  private simulation?: Simulation;

  private constructor(
    private readonly job: Job,
    private readonly source: ProblemSource,
    given: Variable[],
    readonly formulas: Formulas,
    readonly linear: LinearAnalysis,
    { narrow = true, simulated, withoutRuns, inUnits }: CompileOptions,
    whole?: CompiledProblem,
  ) {
    const { problem, origin, tolerances } = source;
    this.blueprint = { problem, options: { narrow, tolerances, simulated, withoutRuns, inUnits }, linear };
    this.narrowed = narrow;
    const { lower, upper } = this.linear.box;
    this.declared = given.map((variable, j) => {
      const low = Number.isFinite(variable.min) ? -Infinity : lower[j];
      const bounded = within(variable, low, Number.isFinite(variable.max) ? Infinity : upper[j]);
      checkBounded(bounded, origin);
      const reachesZero = !whole && formulas.usage.counted.has(j) && bounded.min <= 0 && bounded.max >= 0;
      return reachesZero ? { ...bounded, optional: true } : bounded;
    });
    // A user's own rows may have a pinned variable's value with other rounding.
    const isHeld = (j: number) => lower[j] === upper[j] && !linear.pinned.has(j);
    const searched = this.declared.map((variable, j) =>
      withZeroApart(narrow || isHeld(j) ? within(variable, lower[j], upper[j]) : variable),
    );
    if (!whole) for (const variable of searched) checkBounded(variable, origin);
    this.simulation = whole?.simulation;
    this.functions = whole?.functions ?? new UserFunctions(problem, origin);
    const hasCode = this.functions.exist || this.needsRuns;
    const structure = whole ? undefined : structureOf(formulas, this.declared, searched, hasCode);
    const marked = searched.map((variable, j) =>
      structure?.dormant.has(j) ? { ...variable, dormant: true } : variable,
    );
    this.cube = new UnitCube(job.core, marked);
    this.branches = new Branches(this.cube, structure);
    this.rules = formulaRules(this.formulas, this.linear, this.cube);
  }

  static of(job: Job, problem: unknown, options: CompileOptions = {}): Promise<CompiledProblem> {
    return job.beforeDesign("analysing the constraints", () => CompiledProblem.build(job, problem, options));
  }

  /** The same again, on another thread. */
  static from(job: Job, { problem, options, linear }: Blueprint): Promise<CompiledProblem> {
    return CompiledProblem.build(job, problem, options, linear);
  }

  private static async build(job: Job, input: unknown, options: CompileOptions, known?: LinearAnalysis) {
    const { tolerances = DEMANDED, simulated, explain = true } = options;
    const pause = () => job.pause();
    const origin = new Origin(input);
    const problem = checkShape(input, origin);
    const given = readVariables(job.core, problem.variables, origin);
    const source = { core: job.core, problem, origin, tolerances };
    const formulas = readFormulas(source, given, simulated);
    for (const warning of formulas.warnings) job.warn(warning);
    await pause();
    const linear = known
      ? adoptAnalysis(formulas, given, known)
      : await analyseLinear(formulas, given, { pause, explain });
    const compiled = new CompiledProblem(job, source, given, formulas, linear, options);
    await pause();
    await compiled.functions.probe(job, compiled.cube, formulas, tolerances.equality);
    return compiled.withRegion();
  }

  private get parts(): RegionParts {
    const { cube, formulas, rules, functions, simulation, source } = this;
    return { cube, formulas, rules, functions, simulation, hasDensity: source.problem.logDensity !== undefined };
  }

  private async withRegion(): Promise<this> {
    this.region = new ProblemRegion(this.job, this.parts);
    await this.job.pause();
    this.pivots = await solveEqualities(this.rules.rules, this.cube.dimension, () => this.job.pause());
    return this;
  }

  /** A branch as a problem of its own, with narrower variables and what is left of the rules. It lasts as long as the current scope. */
  async within(variables: Variable[], requirements = this.formulas.requirements): Promise<CompiledProblem> {
    const { job, source } = this;
    const formulas = { ...this.formulas, requirements };
    const linear = await analyseLinear(formulas, variables, { pause: () => job.pause(), explain: false });
    const { inUnits, withoutRuns } = this.blueprint.options;
    return new CompiledProblem(job, source, variables, formulas, linear, { inUnits, withoutRuns }, this).withRegion();
  }

  /** What the region says of these points. */
  evaluate(points: Points): Promise<Evaluated> {
    return evaluate(this.job.core, this.region, points);
  }

  /** Whether a constraint or an output's formula uses what a run reports. */
  get needsRuns(): boolean {
    const { outputs, constraints } = this.formulas.deferred;
    return outputs.size + constraints.size > 0 && !this.blueprint.options.withoutRuns;
  }

  /** They last as long as the current scope. */
  loadOutputs(): OutputFormulas {
    return new OutputFormulas(this.source, this.declared, this.formulas.deferred.constraints);
  }

  /** From now on, a point is feasible only if its run meets the constraints on outputs. */
  obeyOutputs(simulation: Simulation): void {
    this.simulation = simulation;
    this.region = new ProblemRegion(this.job, this.parts);
  }

  /** Whether evaluating the region calls the user's code, whose cost is unknown. */
  get callsFunctions(): boolean {
    return this.functions.exist || this.simulation !== undefined;
  }

  get costs(): Costs {
    return costsOf(this.parts, this.region.rules, this.linear);
  }

  /** The same problem with estimates in the place of what is costly, in its branches too. It lasts as long as the current scope. */
  modelled(
    job: Job,
    estimate: Estimate,
    positionsOf = (points: Points) => this.cube.positions(points),
  ): CompiledProblem {
    const functions = new UserFunctions({ variables: {} }, this.source.origin);
    const parts = { ...this.parts, functions, simulation: undefined };
    const region = new ModelledRegion(job, parts, this.costs, estimate, positionsOf);
    const within: CompiledProblem["within"] = async (variables, requirements) => {
      const own = await this.within.call(Object.assign(Object.create(this), { job }), variables, requirements);
      const inWhole = (points: Points) => this.cube.positionsOfValues(own.cube.values(points));
      return own.modelled(job, { ...estimate, verdictOn: () => undefined }, inWhole);
    };
    // It would call the user's code behind the count's back.
    const check = () => Promise.reject(new TypeError("Models cannot check rows."));
    return Object.assign(Object.create(this), { job, region, within, check });
  }

  /** For each variable, how many times as long its declared range is as its axis in the cube. */
  get declaredLengths(): number[] {
    const { core } = this.job;
    const length = (variable: Variable) => {
      const { min, max, log, distribution } = variable;
      return distribution && min < max ? probabilitiesOf(variable)[1] : log ? core.log(max / min) : max - min;
    };
    return this.cube.variables
      .map((variable, j) => length(withZeroApart(this.declared[j])) / length(variable))
      .map((ratio) => (Number.isFinite(ratio) ? ratio : 1));
  }

  /** For each variable, the step along its axis that counts as one length on a surface. */
  get surfaceSteps(): number[] {
    if (!this.blueprint.options.inUnits) return this.declaredLengths;
    const { cube, region } = this;
    const curved = region.rules.flatMap(({ kind, axes }) => (kind === RuleKind.Equality ? axes : []));
    const slopes = cube.variables.map((_, axis) => Math.abs(cube.slope(axis)));
    const steepest = Math.max(0, ...curved.map((axis) => slopes[axis]));
    // The unit of an axis that no equality has changes every area alike.
    return slopes.map((slope, axis) => (curved.includes(axis) && slope > 0 ? steepest / slope : 1));
  }

  /** What the linear analysis found out that the user may not know. */
  get notes(): string[] {
    const { labels, requirements } = this.formulas;
    const { redundant, tight, doubtful } = this.linear;
    const wide = [...doubtful].map((j) => this.declared[j].name);
    const idle = labels.filter((_, constraint) => {
      const parts = [...redundant].filter((row) => row.constraint === constraint && !tight.has(row)).length;
      return parts > 0 && parts === requirements.filter((other) => other.constraint === constraint).length;
    });
    return [
      ...idle.map((label) => `${label} follows from the other constraints and the bounds`),
      ...new Set([...tight].map(({ constraint }) => `${labels[constraint]} can hold only with equality`)),
      ...(wide.length > 0
        ? [`the linear constraints may leave less room than could be proved for ${listed(wide)}`]
        : []),
    ];
  }

  /** Rows of the variables alone. */
  settings(points: Points): Row[] {
    return rowsOf(this.cube.variables, this.cube.values(points));
  }

  /** Rows of the variables and then the outputs that have a formula or a function. */
  rows(points: Points, values = this.cube.values(points)): Promise<Row[]> {
    return this.rowsOfValues(values);
  }

  async rowsOfValues(values: Points): Promise<Row[]> {
    const { count, rowAt } = await this.rowSource(values);
    const rows: Row[] = [];
    for (let i = 0; i < count; i++) {
      rows.push(rowAt(i));
      if (i % 1000 === 999) await this.job.pause();
    }
    return rows;
  }

  /** The same rows, each made when it is asked for. They outlast the job. */
  async rowSource(values: Points): Promise<RowSource> {
    const { variables } = this.cube;
    const { count } = values;
    const columns: [name: string, column: Float64Array][] = [];
    const rowAt = (i: number): Row => {
      const row = rowOf(variables, values.data, i * values.dimension);
      for (const [name, column] of columns) row[name] = column[i];
      return row;
    };
    const { problem, origin } = this.source;
    for (const [name, output] of outputsOf(problem)) {
      if (output === undefined || this.formulas.deferred.outputs.has(name)) continue;
      const node = this.formulas.outputs.get(name);
      const column = node === undefined ? new Float64Array(count) : compute(this.formulas.graph, [node], values).data;
      for (let i = 0; node === undefined && i < count; i++)
        column[i] = (await callUser(origin, ["outputs", name], output as ConstraintFunction, rowAt(i)))[0];
      columns.push([name, column]);
    }
    return { count, rowAt };
  }

  /** For each row of values, the bounds and constraints that it breaks, and its log density. Each is an evaluation. */
  async check(values: Points): Promise<{ broken: string[]; logDensity: number }[]> {
    const { job, functions, declared } = this;
    const { requirements, labels, graph, activity, logDensity = graph.constant(0) } = this.formulas;
    const results = compute(graph, [...this.rules.verdicts, logDensity], values);
    const checked: { broken: string[]; logDensity: number }[] = [];
    for (let i = 0; i < values.count; i++) {
      const [row, result] = [values.row(i), results.row(i)];
      const byFunctions =
        functions.exist && activity.isSettledAt(values.slice(i, i + 1))
          ? await functions.evaluate(rowOf(declared, row))
          : undefined;
      const unmet = [...requirements.filter((_, k) => result[k] !== 1), ...(byFunctions?.broken ?? [])];
      const constraints = [...new Set(unmet.map(({ constraint }) => constraint))].sort((a, b) => a - b);
      const bounds = declared.flatMap((variable, j) => refusal(variable, row[j])?.text ?? []);
      const broken = [...bounds, ...constraints.map((constraint) => labels[constraint])];
      checked.push({ broken, logDensity: byFunctions?.logDensity ?? result[requirements.length] });
      job.evaluations++;
      if (byFunctions || i % 1000 === 999) await job.pause();
    }
    const allowed = indicesWhere(this.simulation ? values.count : 0, (i) => checked[i].broken.length === 0);
    const runs = (await this.simulation?.run(allowed.map((i) => values.row(i)))) ?? [];
    for (const [k, run] of runs.entries()) checked[allowed[k]].broken = run?.broken ?? ["its run failed"];
    return checked;
  }

  /**
   * The sizes of the misses that `check` found, with those of rounding set apart. A row with no entry in `checked` is
   * passed over. With `all`, the constraints on outputs are checked too, at the rows that have those outputs.
   */
  inspect(rows: readonly object[], values: Points, checked: Checked, which?: "all"): Promise<Inspection> {
    const { job, source, declared: variables, functions } = this;
    const deferred = which ? this.formulas.deferred.constraints : new Set<number>();
    const { reported, formulas } = withOutputs(source, variables);
    return inspect(job, { variables, reported, formulas, deferred, functions }, rows, values, checked);
  }

  /** The constraints that cannot be checked until a run has been made. */
  get deferredConstraints(): string[] {
    return [...this.formulas.deferred.constraints].map((constraint) => this.formulas.labels[constraint]);
  }
}
