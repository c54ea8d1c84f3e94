import { InputError } from "../base/errors.js";
import { JOB_OPTIONS, type Job } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { type Given, option, withDefaults } from "../base/option.js";
import { Points } from "../base/points.js";
import { Random } from "../base/random.js";
import { oneOf, suiting, whole } from "../base/shape.js";
import { listed } from "../base/words.js";
import { readCandidates, readExisting } from "../design/given-rows.js";
import { DESIGN_OPTIONS } from "../design/request.js";
import { checkDigits, printedValues } from "../design/rounding.js";
import { findCandidates } from "../design/search.js";
import { single } from "../numeric/vectors.js";
import { CompiledProblem } from "../problem/compiled.js";
import { outputSpec } from "../problem/declared.js";
import { DEMANDED, PROMISED } from "../problem/formula/conditions.js";
import type { Judgement, OutputFormulas } from "../problem/outputs.js";
import { Evaluated } from "../problem/region.js";
import { rowOf, valuesOf } from "../problem/rows.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import { isFixed } from "../problem/variables.js";
import { outcomeIn } from "../results/outcome.js";
import { requireOutputs, rowWithOutputs } from "../runs/context.js";
import { gridSize } from "../sample/grid.js";
import type { Candidates } from "../sample/search.js";
import { boundsMetric, surveyRegion } from "../sample/survey.js";
import type { AimName } from "./aims/aim.js";
import { aimNamed } from "./aims/list.js";
import { History, type Proposal, type Site } from "./history.js";
import { isUnconstrained, ListedSpace, OpenSpace } from "./input-space.js";
import { Gaps } from "./osfd/fill-distance.js";
import { Planner } from "./planner.js";
import type { OutputScale } from "./scaling.js";

/** A run with its outputs. One that is NaN or null marks a run that gave no result. */
export type KnownRun<V extends Variables = Variables> = Row<V> | (Row<V> & Record<string, number | string | null>);

const isAim = (value: unknown): boolean =>
  typeof value === "string" && /^(outputs|model|(min|max)imi[sz]e:.+)$/.test(value);
const AIMS = "outputs, model, minimize:NAME or maximize:NAME";

export const EXPLORER_OPTIONS = {
  /**
   * What the runs are for: spreading the `outputs` (the default), a `model` that predicts well, or the best setting,
   * as in `minimize:cost` or `maximize:yield`.
   */
  aim: option(suiting<AimName>(AIMS, isAim), `what the runs are for: ${AIMS}`, { default: "outputs" }),
  /** How the outputs are spread: the paper's `greedy`, `ei` or `two-phase`, or by default `auto`, which aims at gaps. */
  method: option(oneOf(["auto", "greedy", "ei", "two-phase"]), "", { default: "auto" }),
  /** How many runs, existing ones included, are spread over the inputs first. The default grows with the variables. */
  initial: option(whole(1, LIMITS.designRows), "runs that are spread over the inputs first"),
  /** What counts as a distance of 1 in each output. The default is `range`. */
  outputScale: option(oneOf<OutputScale>(["range", "sd", "none"]), "what counts as 1 in each output", {
    default: "range",
  }),
  /** The most significant digits of a variable's value. Each run is rounded before it is made, and stays feasible. */
  digits: DESIGN_OPTIONS.digits,
  existing: DESIGN_OPTIONS.existing,
  candidates: DESIGN_OPTIONS.candidates,
  ...JOB_OPTIONS,
};

export interface ExplorerOptions<V extends Variables = Variables> extends Given<typeof EXPLORER_OPTIONS> {
  /** Runs that are already made, with their outputs. They are not returned. */
  existing?: readonly KnownRun<V>[];
  /** Choose only among these rows. They are returned with any other keys that they have. */
  candidates?: readonly Row<V>[];
}

/** The size of the sample that stands for a constrained region. */
const POOL_SIZE = 3000;
/** The feasible points that a run may move towards, if rounding takes it out of the region. */
const GUIDES = 100;

/** The variables' values of a run. */
interface Inputs {
  values: Float64Array;
  /** The user's row, if it is one of the candidates. */
  source?: Row;
}

/** A run that has been asked for. */
export type Asked = Inputs & { site: Site };

/** The options that only concern the spreading of outputs. */
const FOR_OUTPUTS = ["method", "outputScale", "gap"];
/** The keys of an output that no aim reads. */
const FOR_OTHERS = ["goal", "target", "noise"];

export class Campaign {
  /** The runs whose results the caller is still to tell, by their values. */
  readonly pending = new Map<string, Site>();
  private readonly inputs = new Map<Site, Inputs>();

  private constructor(
    readonly compiled: CompiledProblem,
    readonly formulas: OutputFormulas,
    readonly planner: Planner,
    /** The number of feasible points that were found beforehand; 0 if there is no constraint to find them for. */
    readonly feasibleCandidates: number,
    /** The user's candidates, by their points. */
    private readonly listed: ReadonlyMap<string, Inputs>,
    private readonly job: Job,
    private readonly digits?: number,
  ) {}

  /** It fails unless there is room for n new runs. `runs` is the size of the whole study, if that is known. */
  static async open(
    job: Job,
    problem: Problem,
    options: ExplorerOptions,
    n: number,
    runs = Infinity,
  ): Promise<Campaign> {
    const { aim, method, outputScale } = withDefaults(EXPLORER_OPTIONS, options);
    const { existing = [], candidates: rows } = options;
    const compiled = await CompiledProblem.of(job, problem, {
      narrow: !rows,
      tolerances: rows ? PROMISED : DEMANDED,
      simulated: true,
    });
    const formulas = compiled.loadOutputs();
    requireOutputs(formulas, problem);
    const choice = aimNamed(aim, method, formulas.names);
    if (compiled.region.hasDensity && aim !== "model")
      job.warn(
        `logDensity plays no part in ${aim === "outputs" ? "spreading the outputs" : "seeking the best setting"}`,
      );
    for (const name of aim === "outputs" ? [] : FOR_OUTPUTS)
      if (Reflect.get(options, name) !== undefined) job.warn(`\`${name}\` plays no part unless \`aim\` is outputs`);
    const unheeded = FOR_OTHERS.filter((key) => formulas.names.some((name) => key in outputSpec(problem, name)));
    if (unheeded.length > 0)
      job.warn(`an output's ${listed(unheeded, "or")} plays no part in choosing runs; \`aim\` says what they are for`);
    const { digits } = options;
    if (digits !== undefined && rows)
      throw new InputError("`digits` would change the `candidates`; round those instead");
    if (digits !== undefined) checkDigits(compiled.declared, digits, []);
    const made = await readExisting(job, compiled, existing);

    const byPoint = new Map<string, Inputs>();
    let candidates: Pick<Candidates, "found" | "complete"> | undefined;
    if (rows) {
      const { pool, indices } = await readCandidates(job, compiled, rows, made, n);
      const values = valuesOf(compiled.declared, rows, "`candidates`");
      for (const [i, index] of indices.entries())
        byPoint.set(pool.points.row(i).join(), { values: values.row(index), source: rows[index] });
      candidates = { found: pool, complete: true };
    } else if (!isUnconstrained(compiled) || gridSize(compiled) < Infinity) {
      const wanted = Math.max(POOL_SIZE, 2 * n);
      candidates = await findCandidates(job, compiled, { n, wanted, spare: 0, known: made.points });
    }
    const { space, extent } = await spaceOf(job, compiled, candidates);
    const initial = options.initial ?? choice.initial(space.dimension, runs);
    const gaps = new Gaps(job.core, job.seed, space.dimension, formulas.names.length, outputScale);
    const history = new History(job.core, space, gaps);
    const { found: pool, complete = false } = candidates ?? {};
    const context = { job, history, formulas, initial, extent, pool, complete };
    const planner = new Planner(job, { aim, method, initial, outputScale }, history, choice.open(context));
    const campaign = new Campaign(compiled, formulas, planner, pool?.count ?? 0, byPoint, job, digits);
    for (const run of campaign.read(existing, "`existing`")) await campaign.takeIn(run);
    return campaign;
  }

  /** Takes in a run that was not asked for. */
  async takeIn({ row, values, judgement, isPending }: Told): Promise<void> {
    const { compiled, planner } = this;
    const site = planner.history.adopt(values);
    this.inputs.set(site, { values });
    if (isPending) this.pending.set(values.join(), site);
    if (isPending) return;
    planner.settle(site, judgement);
    // Only a run that would be the best is checked, since that may call the user's functions.
    if (planner.aim.best?.() !== site) return;
    const { violations } = await compiled.inspect([row], single(values), await compiled.check(single(values)));
    site.isOutside = violations.length > 0;
  }

  /** The best run so far that meets every constraint, with its outputs. */
  get best(): Row | undefined {
    const site = this.planner.aim.best?.();
    const inputs = site && this.inputs.get(site);
    return inputs && this.rowOf({ ...inputs, site });
  }

  /** The variables come first, then the outputs, and then the user's other keys. */
  rowOf({ site, values, source }: Asked): Row {
    const row = rowWithOutputs(this.formulas.names, rowOf(this.compiled.declared, values), site.values);
    return { ...row, ...source, ...row };
  }

  /** The variables' values and the results in rows that the user gives. Outputs with a formula are worked out anew. */
  read(rows: readonly object[], source: string): Told[] {
    const { compiled, formulas } = this;
    const all = valuesOf(compiled.declared, rows, source);
    return rows.map((row, i) => {
      const outcomes = formulas.reported.map((name) => outcomeIn(row, name, source, i));
      if (outcomes.some(({ side }) => side !== 0))
        this.job.warn("in choosing runs, a result that is only a bound counts as though it were at the bound");
      const judgement = formulas.judge(
        all.row(i),
        outcomes.map(({ value }) => value),
      );
      return {
        row,
        values: all.row(i),
        judgement: judgement.outputs.every(Number.isFinite) ? judgement : undefined,
        isPending: outcomes.some(({ state }) => state === "pending"),
      };
    });
  }

  /** The next runs, for someone else to make. There are fewer only if no more exist. */
  async ask(n: number): Promise<Asked[]> {
    const asked: Asked[] = [];
    while (asked.length < n) {
      await this.job.pause("select", asked.length / n);
      const next = await this.next(n - asked.length);
      if (!next) break;
      asked.push(next);
    }
    return asked;
  }

  /**
   * The next run, unless none is left. `recorded` is what an earlier start of the study chose at this step:
   * if that differs, because an option has changed, it is taken instead, since it has been paid for. `ahead` is as for `Planner.propose`.
   */
  async next(ahead: number, recorded?: Row): Promise<Asked | undefined> {
    const asked = await this.choose(ahead, recorded);
    if (asked) this.inputs.set(asked.site, asked);
    return asked;
  }

  private async choose(ahead: number, recorded?: Row): Promise<Asked | undefined> {
    const { planner, compiled } = this;
    const exact = await planner.propose(ahead);
    const rounded = exact && (await this.rounded(exact));
    const proposal = exact && rounded ? { ...exact, point: compiled.cube.pointsOfValues(rounded).data } : exact;
    const own = rounded ? { values: rounded.data } : proposal && this.identify(proposal);
    const values = recorded && valuesOf(compiled.declared, [recorded], "the journal");
    if (values && values.data.join() !== own?.values.join() && (await this.isOpen(values))) {
      const site = planner.history.adopt(values.data);
      return { ...this.listed.get(site.point.join()), site, values: values.data };
    }
    return proposal && own && { ...own, site: planner.history.add(proposal) };
  }

  private async rounded({ point }: Proposal): Promise<Points | undefined> {
    const { job, compiled, planner, digits } = this;
    if (digits === undefined) return undefined;
    const pool = Evaluated.blank(compiled.region, planner.history.space.anywhere(new Random(job.seed, 0), GUIDES));
    const made = Array.from(this.inputs.values(), (run) => run.values);
    const values = Points.of(compiled.declared.length, made);
    const run = await compiled.evaluate(single(point));
    return printedValues({ job, compiled, domain: { pool }, existing: { values } }, run, digits);
  }

  private identify({ point }: Proposal): Inputs {
    return this.listed.get(point.join()) ?? { values: this.compiled.cube.values(single(point)).data };
  }

  private async isOpen(values: Points): Promise<boolean> {
    const { compiled, planner, listed } = this;
    const point = compiled.cube.pointsOfValues(values);
    if (point.data.some(Number.isNaN) || (listed.size > 0 && !listed.has(point.data.join()))) return false;
    return planner.history.isNew(point.data) && (await compiled.check(values))[0].broken.length === 0;
  }
}

/** A run that the user gives. */
export interface Told {
  row: object;
  values: Float64Array;
  /** Missing if it gave no result. */
  judgement?: Judgement;
  /** Some result is still to come. */
  isPending: boolean;
}

async function spaceOf(job: Job, compiled: CompiledProblem, candidates?: Pick<Candidates, "found" | "complete">) {
  if (!candidates) {
    const metric = boundsMetric(job, compiled, () => true);
    return {
      space: new OpenSpace(job, compiled, metric),
      extent: metric.axes.map((_, axis) => Number(!isFixed(compiled.cube.variables[axis]))),
    };
  }
  const { metric, extent } = await surveyRegion(job, compiled, candidates, "region");
  const { points } = candidates.found;
  const space = candidates.complete
    ? new ListedSpace(job, compiled, metric, points)
    : new OpenSpace(job, compiled, metric, points, extent);
  return { space, extent };
}
