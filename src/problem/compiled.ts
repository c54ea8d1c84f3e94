import { ImpossibleError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { indicesWhere, Points } from "../base/points.js";
import { rounded } from "../base/words.js";
import { UnitCube } from "./cube.js";
import { DEMANDED, type Tolerances } from "./formula/conditions.js";
import type { NodeId } from "./formula/graph.js";
import { loadProgram } from "./formula/program.js";
import { type Formulas, readFormulas } from "./formulas.js";
import { callUser, UserFunctions } from "./functions.js";
import { analyseLinear, type LinearAnalysis } from "./linear/analyse.js";
import { Origin } from "./origin.js";
import { OutputFormulas, withOutputs } from "./outputs.js";
import { ProblemRegion, type Simulation } from "./problem-region.js";
import { rowOf, rowsOf } from "./rows.js";
import { type FormulaRules, formulaRules } from "./rules.js";
import { checkShape } from "./schema.js";
import type { ConstraintFunction, Problem, Row } from "./types.js";
import { checkBounded, readVariables, restricted, type Variable, withZeroApart } from "./variables.js";
import { type Checked, type Inspection, inspect, refusal } from "./violations.js";

export interface CompileOptions {
  /** Shrink the cube to what the linear constraints allow (the default). The papers search the declared box. */
  narrow?: boolean;
  tolerances?: Tolerances;
  /** Allow formulas that use what a run reports. The region ignores such constraints until `obeyOutputs`. */
  simulated?: boolean;
}

/** What the same compiled problem can be built from again. */
export interface Blueprint {
  problem: Problem;
  options: CompileOptions;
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
  readonly linear: LinearAnalysis;
  readonly narrowed: boolean;
  readonly blueprint: Blueprint;
  region!: ProblemRegion;
  private readonly formulas: Formulas;
  private readonly rules: FormulaRules;
  private readonly functions: UserFunctions;
  private readonly tolerances: Tolerances;
  private simulation?: Simulation;

  private constructor(
    private readonly job: Job,
    private readonly problem: Problem,
    private readonly origin: Origin,
    { narrow = true, tolerances = DEMANDED, simulated }: CompileOptions,
  ) {
    this.blueprint = { problem, options: { narrow, tolerances, simulated } };
    this.narrowed = narrow;
    this.tolerances = tolerances;
    const given = readVariables(problem.variables, origin);
    this.formulas = readFormulas(job.core, problem, given, origin, tolerances, simulated);
    this.linear = analyseLinear(this.formulas, given);
    const { lower, upper } = this.linear.box;
    this.declared = given.map((variable, j) => {
      const low = Number.isFinite(variable.min) ? -Infinity : lower[j];
      const bounded = within(variable, low, Number.isFinite(variable.max) ? Infinity : upper[j]);
      checkBounded(bounded, origin);
      const reachesZero = this.formulas.counted.has(j) && bounded.min <= 0 && bounded.max >= 0;
      return reachesZero ? { ...bounded, optional: true } : bounded;
    });
    const searched = this.declared.map((variable, j) =>
      withZeroApart(narrow || lower[j] === upper[j] ? within(variable, lower[j], upper[j]) : variable),
    );
    this.cube = new UnitCube(job.core, searched);
    this.rules = formulaRules(this.formulas, this.linear, this.cube);
    this.functions = new UserFunctions(problem, origin);
  }

  static async of(job: Job, problem: unknown, options: CompileOptions = {}): Promise<CompiledProblem> {
    const origin = new Origin(problem);
    const compiled = new CompiledProblem(job, checkShape(problem, origin), origin, options);
    const { cube, formulas, rules, functions } = compiled;
    for (const warning of formulas.warnings) job.warn(warning);
    await functions.probe(job, cube, formulas.labels, compiled.tolerances.equality);
    compiled.region = new ProblemRegion(
      job,
      cube,
      formulas,
      rules,
      functions,
      compiled.problem.logDensity !== undefined,
    );
    return compiled;
  }

  /** Whether a constraint or an output's formula uses what a run reports. */
  get needsRuns(): boolean {
    const { outputs, constraints } = this.formulas.deferred;
    return outputs.size + constraints.size > 0;
  }

  /** They last as long as the current scope. */
  loadOutputs(): OutputFormulas {
    const { job, problem, declared, formulas, origin, tolerances } = this;
    return new OutputFormulas(job.core, problem, declared, formulas.deferred.constraints, origin, tolerances);
  }

  /** From now on, a point is feasible only if its run meets the constraints on outputs. */
  obeyOutputs(simulation: Simulation): void {
    const { job, cube, formulas, rules, functions, region } = this;
    this.simulation = simulation;
    this.region = new ProblemRegion(job, cube, formulas, rules, functions, region.hasDensity, simulation);
  }

  /** Whether evaluating the region calls the user's code, whose cost is unknown. */
  get callsFunctions(): boolean {
    return this.functions.exist || this.simulation !== undefined;
  }

  /** For each variable, how many times as long its declared range is as its axis in the cube. */
  get declaredLengths(): number[] {
    const { core } = this.job;
    const length = ({ min, max, log }: Variable) => (log ? core.log(max / min) : max - min);
    return this.cube.variables
      .map((variable, j) => length(withZeroApart(this.declared[j])) / length(variable))
      .map((ratio) => (Number.isFinite(ratio) ? ratio : 1));
  }

  /** What the linear analysis found out that the user may not know. */
  get notes(): string[] {
    const { labels, requirements } = this.formulas;
    const { redundant, tight } = this.linear;
    const idle = labels.filter((_, constraint) => {
      const parts = [...redundant].filter((row) => row.constraint === constraint && !tight.has(row)).length;
      return parts > 0 && parts === requirements.filter((other) => other.constraint === constraint).length;
    });
    return [
      ...idle.map((label) => `${label} follows from the other constraints and the bounds`),
      ...new Set([...tight].map(({ constraint }) => `${labels[constraint]} can hold only with equality`)),
    ];
  }

  private compute(nodes: NodeId[], values: Points): Points {
    const { core } = this.job;
    return core.scope(() => {
      const program = loadProgram(this.formulas.graph, nodes);
      const table = core.floats(values.count * nodes.length);
      core.kernels.runProgram(program, core.floats(values.data), values.count, table);
      return Points.copied(nodes.length, values.count, table.data);
    });
  }

  /** Rows of the variables alone. */
  settings(points: Points): Row[] {
    return rowsOf(this.cube.variables, this.cube.values(points));
  }

  /** Rows of the variables and then the outputs that have a formula or a function. */
  async rows(points: Points): Promise<Row[]> {
    const values = this.cube.values(points);
    const rows = rowsOf(this.cube.variables, values);
    const { outputs } = this.problem;
    for (const [name, output] of Object.entries(Array.isArray(outputs) ? {} : (outputs ?? {}))) {
      if (this.formulas.deferred.outputs.has(name)) continue;
      const node = this.formulas.outputs.get(name);
      const column = node === undefined ? undefined : this.compute([node], values).data;
      for (const [i, row] of rows.entries()) {
        row[name] = column
          ? column[i]
          : (await callUser(this.origin, ["outputs", name], output as ConstraintFunction, { ...row }))[0];
      }
    }
    return rows;
  }

  /** For each row of values, the bounds and constraints that it breaks, and its log density. Each is an evaluation. */
  async check(values: Points): Promise<{ broken: string[]; logDensity: number }[]> {
    const { job, functions, declared } = this;
    const { requirements, labels, graph, logDensity = graph.constant(0) } = this.formulas;
    const results = this.compute([...this.rules.verdicts, logDensity], values);
    const checked: { broken: string[]; logDensity: number }[] = [];
    for (let i = 0; i < values.count; i++) {
      const [row, result] = [values.row(i), results.row(i)];
      const byFunctions = functions.exist ? await functions.evaluate(rowOf(declared, row)) : undefined;
      const constraints = [
        ...requirements.filter((_, k) => result[k] !== 1).map(({ constraint }) => constraint),
        ...(byFunctions?.broken ?? []),
      ];
      const bounds = declared.flatMap((variable, j) => refusal(variable, row[j])?.text ?? []);
      const broken = [
        ...bounds,
        ...[...new Set(constraints)].sort((a, b) => a - b).map((constraint) => labels[constraint]),
      ];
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
    const { job, problem, declared: variables, functions, origin, tolerances } = this;
    const deferred = which ? this.formulas.deferred.constraints : new Set<number>();
    const { reported, formulas } = withOutputs(job.core, problem, variables, origin, tolerances);
    return inspect(job, { variables, reported, formulas, deferred, functions }, rows, values, checked);
  }

  /** The constraints that cannot be checked until a run has been made. */
  get deferredConstraints(): string[] {
    return [...this.formulas.deferred.constraints].map((constraint) => this.formulas.labels[constraint]);
  }
}
