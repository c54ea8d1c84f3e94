// One study under way: its runs as the user has them, and as the planner does.
import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { withDefaults } from "../base/option.js";
import type { Points } from "../base/points.js";
import { readExisting } from "../design/given-rows.js";
import { isGoalAim } from "../goals/goals.js";
import { single } from "../numeric/vectors.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { hasMeasuredOutputs, outputSpec } from "../problem/declared.js";
import type { Judgement, OutputFormulas } from "../problem/outputs.js";
import { rowOf, valuesOf } from "../problem/rows.js";
import type { Problem, Row } from "../problem/types.js";
import { justBeyond, type Outcome, outcomeIn, outcomeOf } from "../results/outcome.js";
import { readRunTable } from "../results/runs.js";
import { requireOutputs, rowWithOutputs } from "../runs/context.js";
import { Choices, compileFor, type Slice } from "../space/choices.js";
import { BOUNDS_AS_VALUES } from "./aims/learning.js";
import { aimNamed } from "./aims/list.js";
import { History, type Site } from "./history.js";
import { aimOf, EXPLORER_OPTIONS, type ExplorerOptions } from "./options.js";
import { Gaps } from "./osfd/fill-distance.js";
import { Planner } from "./planner.js";

/** A run that the user gives. */
export interface Told {
  row: Row;
  values: Float64Array;
  /** Missing unless it gave every result that the aim uses. */
  judgement?: Judgement;
  /** Some such result is still to come. */
  isPending: boolean;
}

export class Campaign {
  /** The runs whose results the caller is still to tell, by their values. */
  readonly pending = new Map<string, Site>();
  /** The user's keys that go with a run that was asked for: those of its candidate or its given row, and its block. */
  private readonly sources = new Map<Site, object>();

  private constructor(
    private readonly job: Job,
    readonly compiled: CompiledProblem,
    readonly formulas: OutputFormulas,
    readonly choices: Choices,
    readonly planner: Planner,
    /** The caller makes the runs. */
    readonly isByHand: boolean,
    /** The key of the runs that names their blocks, if it is not the usual one. */
    readonly block?: string,
  ) {}

  /** It fails unless there is room for n new runs. `runs` is the size of a simulator's whole study; without it, the caller makes them. */
  static async open(job: Job, problem: Problem, options: ExplorerOptions, n: number, runs?: number): Promise<Campaign> {
    const { method, outputScale, existing = [], block } = withDefaults(EXPLORER_OPTIONS, options);
    const compiled = await compileFor(job, problem, options);
    const formulas = compiled.loadOutputs();
    requireOutputs(formulas, problem);
    const aim = aimOf(job, compiled, options);
    const choice = aimNamed(aim, method, problem);
    const made = await readExisting(job, compiled, existing);
    const choices = await Choices.open(job, compiled, options, made, n);
    const { space } = choices;
    const initial =
      options.initial ?? choice.initial(space.dimension, runs ?? Infinity, runs === undefined && existing.length > 0);
    const gaps = new Gaps(job.core, job.seed, space.dimension, formulas.names.length, outputScale);
    const history = new History(job.core, space, gaps);
    const context = { job, history, formulas, choices, initial, isByHand: runs === undefined, block };
    const planner = new Planner(job, { aim, method, initial, outputScale }, history, choice.open(context));
    const campaign = new Campaign(job, compiled, formulas, choices, planner, context.isByHand, block);
    if (!campaign.isByHand) campaign.requireNoiseReported();
    for (const [i, run] of campaign.read(existing, "`existing`").entries())
      campaign.takeIn(run, made.outside.includes(i));
    return campaign;
  }

  /** Before any run is paid for. */
  private requireNoiseReported(): void {
    for (const name of this.planner.aim.used ?? []) {
      const { noise } = outputSpec(this.compiled.blueprint.problem, name);
      if (typeof noise === "string" && !this.formulas.names.includes(noise))
        throw new InputError(`${noise} is the noise of ${name}, so each run must give it; list it under "outputs"`);
    }
  }

  /** Takes in a run that was not asked for. One that `isOutside` the region is learnt from, but is never the best. */
  takeIn(run: Told, isOutside: boolean): void {
    const site = this.planner.history.adopt(run.values);
    site.isOutside = isOutside;
    if (run.isPending) this.pending.set(run.values.join(), site);
    this.tell(site, run);
  }

  tell(site: Site, { row, judgement, isPending }: Told): void {
    const whole = { ...this.sources.get(site), ...row };
    if (isPending) this.planner.note(site, whole);
    else this.planner.settle(site, whole, judgement);
  }

  /** Takes in what a simulator made of a run. */
  settle(site: Site, judgement?: Judgement): void {
    this.planner.settle(site, this.rowOf(site, judgement?.outputs), judgement);
  }

  /** The best run so far that meets every constraint, with its outputs, and what a repeat of it is expected to give. */
  async best(): Promise<{ row: Row; expected?: Record<string, number> } | undefined> {
    const best = await this.planner.aim.best?.();
    return best && { row: this.rowOf(best.site), expected: best.expected };
  }

  /** The user's keys that go with a run. */
  keysOf(site: Site): Row {
    return { ...this.sources.get(site), ...site.row };
  }

  /** For a run that is still to be made, the outputs that need no result. */
  private knownBeforehand({ state, settings }: Site): number[] | undefined {
    const { formulas, isByHand } = this;
    if (state !== "pending" || !isByHand) return undefined;
    const { outputs } = formulas.judge(
      settings,
      formulas.reported.map(() => NaN),
    );
    return outputs.map((value, k) => (formulas.sources[k].length === 0 ? value : NaN));
  }

  /** The variables come first, then the outputs, and then the user's other keys. */
  rowOf(site: Site, outputs = site.values ?? this.knownBeforehand(site)): Row {
    const row = rowWithOutputs(this.formulas.names, rowOf(this.compiled.declared, site.settings), outputs);
    return { ...row, ...this.keysOf(site), ...row };
  }

  /** The variables' values and the results in rows that the user gives. Outputs with a formula are worked out anew. */
  read(rows: readonly object[], source: string): Told[] {
    const { job, compiled, formulas, planner } = this;
    const { names, reported, sources } = formulas;
    const { used = names } = planner.aim;
    const all = valuesOf(compiled.declared, rows, source);
    const matters = (k: number) =>
      (sources[k].length > 0 ? sources[k] : [names[k]]).every((name) => used.includes(name));
    const told = rows.map((row, i): Told => {
      const isWanted = (name: string) => used.includes(name) || Reflect.get(row, name) !== undefined;
      const outcomes = reported.map((name) => (isWanted(name) ? outcomeIn(row, name, source, i) : outcomeOf(NaN)));
      if (!isGoalAim(planner.plan.aim) && outcomes.some(({ side }) => side !== 0)) job.warn(BOUNDS_AS_VALUES);
      const judgedBy = (read: (outcome: Outcome) => number) => formulas.judge(all.row(i), outcomes.map(read));
      const judgement = { ...judgedBy(justBeyond), outputs: judgedBy(({ value }) => value).outputs };
      const computed = names.flatMap((name, k) => (reported.includes(name) ? [] : [[name, judgement.outputs[k]]]));
      const lacking = reported.filter((name) => !isWanted(name)).map((name) => [name, NaN]);
      return {
        row: { ...row, ...Object.fromEntries([...computed, ...lacking]) },
        values: all.row(i),
        judgement: judgement.outputs.every((value, k) => Number.isFinite(value) || !matters(k)) ? judgement : undefined,
        isPending: outcomes.some(({ state }, k) => state === "pending" && used.includes(reported[k])),
      };
    });
    // It refuses a run whose noise is missing now, and not when the run is learnt from.
    if (planner.aim.used && rows.length > 0 && hasMeasuredOutputs(compiled.blueprint.problem))
      job.core.scope(() => readRunTable(compiled, rows as Row[], used, this.block));
    return told;
  }

  /** The variables' values in all runs so far. */
  taken(): Points {
    return this.planner.history.gather("settings");
  }

  /**
   * The next run, unless none is left. It gains the keys of `source`. If an option has changed, the values of an `earlier` start
   * of the study may differ, and are taken instead, since they have been paid for. `ahead` is as for `Planner.propose`.
   */
  async next(ahead: number, slice: Slice, source: object, earlier?: Float64Array): Promise<Site | undefined> {
    const { planner, compiled, choices } = this;
    const exact = await planner.propose(ahead, slice);
    const [own] = exact ? await choices.printed(single(exact.point), slice, () => this.taken()) : [];
    if (earlier && earlier.join() !== own?.values.join()) return this.add(earlier, source);
    if (!exact) return undefined;
    const point = choices.digits === undefined ? exact.point : compiled.cube.pointsOfValues(single(own.values)).data;
    const site = planner.history.add({ ...exact, point }, own.values);
    this.sources.set(site, { ...source, ...own.source });
    return site;
  }

  /** A run at values that were chosen elsewhere. */
  add(values: Float64Array, source: object): Site {
    const site = this.planner.history.adopt(values);
    this.sources.set(site, { ...source, ...this.choices.listed.get(site.point.join())?.source });
    return site;
  }

  /** The values of a recorded run, if it may still be chosen. */
  async stillOpen(recorded?: Row): Promise<Float64Array | undefined> {
    const { compiled, planner } = this;
    const { listed } = this.choices;
    const values = recorded && valuesOf(compiled.declared, [recorded], "the journal");
    if (!values) return undefined;
    const point = compiled.cube.pointsOfValues(values).data;
    if (point.some(Number.isNaN) || (listed.size > 0 && !listed.has(point.join()))) return undefined;
    return planner.history.isNew(point) && (await compiled.check(values))[0].broken.length === 0
      ? values.data
      : undefined;
  }
}
