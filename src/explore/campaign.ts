import type { EXPLORE_METHODS } from "../base/choices.js";
import { InputError } from "../base/errors.js";
import type { Job, JobOptions } from "../base/job.js";
import { clamp, type Points } from "../base/points.js";
import { shown } from "../base/words.js";
import { readCandidates, readExisting } from "../design/given-rows.js";
import { findCandidates } from "../design/search.js";
import { single } from "../numeric/vectors.js";
import { CompiledProblem } from "../problem/compiled.js";
import { DEMANDED, PROMISED } from "../problem/formula/conditions.js";
import type { OutputFormulas } from "../problem/outputs.js";
import { valuesOf } from "../problem/rows.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import { requireOutputs } from "../runs/study.js";
import { gridSize } from "../sample/grid.js";
import type { Candidates } from "../sample/search.js";
import { boundsMetric, surveyRegion } from "../sample/survey.js";
import type { Proposal, Site } from "./history.js";
import { isUnconstrained, ListedSpace, OpenSpace } from "./inputs.js";
import { Planner } from "./planner.js";
import type { OutputScale } from "./scaling.js";

/** A run with its outputs. One that is NaN or null marks a run that gave no result. */
export type KnownRun<V extends Variables = Variables> = Row<V> | (Row<V> & Record<string, number | string | null>);

export interface ExplorerOptions<V extends Variables = Variables> extends JobOptions {
  /** How the next run is found: the paper's `greedy` or `ei`, or by default `auto`, which aims at gaps. */
  method?: (typeof EXPLORE_METHODS)[number];
  /** How many runs, existing ones included, are spread over the inputs first. The default grows with the variables. */
  initial?: number;
  /** What counts as a distance of 1 in each output. The default is `range`. */
  outputScale?: OutputScale;
  /** Runs that are already made, with their outputs. They are not returned. */
  existing?: readonly KnownRun<V>[];
  /** Choose only among these rows. They are returned with any other keys that they have. */
  candidates?: readonly Row<V>[];
}

export const EXPLORER_OPTIONS = ["initial", "outputScale", "existing", "candidates"] as const;

/** The size of the sample that stands for a constrained region. */
const POOL_SIZE = 3000;

/** A run that has been asked for. */
export interface Asked {
  site: Site;
  values: Float64Array;
  /** The user's row, if it is one of the candidates. */
  source?: Row;
}

export class Campaign {
  private constructor(
    readonly compiled: CompiledProblem,
    readonly formulas: OutputFormulas,
    readonly planner: Planner,
    /** The number of feasible points that were found beforehand; 0 if there is no constraint to find them for. */
    readonly feasibleCandidates: number,
    /** The user's candidates, by their points. */
    private readonly listed: ReadonlyMap<string, Omit<Asked, "site">>,
  ) {}

  /** It fails unless there is room for n new runs. `mostInitial` limits the default size of the first design. */
  static async open(
    job: Job,
    problem: Problem,
    options: ExplorerOptions,
    n: number,
    mostInitial = Infinity,
  ): Promise<Campaign> {
    const { method = "auto", outputScale = "range", existing = [], candidates: rows } = options;
    const compiled = await CompiledProblem.of(job, problem, {
      narrow: !rows,
      tolerances: rows ? PROMISED : DEMANDED,
      simulated: true,
    });
    const formulas = compiled.loadOutputs();
    requireOutputs(formulas, problem);
    if (compiled.region.hasDensity) job.warn("logDensity plays no part in spreading the outputs");
    const made = await readExisting(job, compiled, existing);

    const listed = new Map<string, Omit<Asked, "site">>();
    let candidates: Pick<Candidates, "found" | "complete"> | undefined;
    if (rows) {
      const { pool, indices } = await readCandidates(job, compiled, rows, made, n);
      const values = valuesOf(compiled.declared, rows, "`candidates`");
      for (const [i, index] of indices.entries())
        listed.set(pool.points.row(i).join(), { values: values.row(index), source: rows[index] });
      candidates = { found: pool, complete: true };
    } else if (!isUnconstrained(compiled) || gridSize(compiled) < Infinity) {
      const wanted = Math.max(POOL_SIZE, 2 * n);
      candidates = await findCandidates(job, compiled, { n, wanted, spare: 0, known: made.points });
    }
    const space = await spaceOf(job, compiled, candidates);
    const initial = options.initial ?? clamp(mostInitial, 2, Math.max(10, 4 * space.dimension));
    const planner = new Planner(job, space, formulas.names.length, { method, initial, outputScale });
    const campaign = new Campaign(compiled, formulas, planner, candidates?.found.count ?? 0, listed);
    for (const { values, result } of campaign.read(existing, "`existing`"))
      planner.settle(planner.adopt(values), ...result);
    return campaign;
  }

  /** The variables' values and the results in rows that the user gives. Outputs with a formula are worked out anew. */
  read(rows: readonly object[], source: string): { values: Float64Array; result: Result }[] {
    const { compiled, formulas } = this;
    const all = valuesOf(compiled.declared, rows, source);
    return rows.map((row, i) => {
      const reported = formulas.reported.map((name) => {
        const cell: unknown = Reflect.get(row, name);
        if (typeof cell === "number" || cell === null) return cell ?? NaN;
        const cause = `${name} must be a number, or NaN for a run with no result, got ${shown(cell)}`;
        throw new InputError(`${source}, row ${i + 1}: ${cause}`, { path: [source, i, name] });
      });
      const { outputs, broken } = formulas.judge(all.row(i), reported);
      return { values: all.row(i), result: outputs.every(Number.isFinite) ? [outputs, broken.length === 0] : [] };
    });
  }

  /**
   * The next run, unless none is left. `recorded` is what an earlier start of the study chose at this step:
   * if that differs, because an option has changed, it is taken instead, since it has been paid for.
   */
  async next(recorded?: Row): Promise<Asked | undefined> {
    const { planner, compiled } = this;
    const proposal = await planner.propose();
    const own = proposal && this.identify(proposal);
    const values = recorded && valuesOf(compiled.declared, [recorded], "the journal");
    if (values && values.data.join() !== own?.values.join() && (await this.isOpen(values))) {
      const site = planner.adopt(values.data);
      return { ...this.listed.get(site.point.join()), site, values: values.data };
    }
    return proposal && own && { ...own, site: planner.accept(proposal) };
  }

  private identify({ point }: Proposal): Omit<Asked, "site"> {
    return this.listed.get(point.join()) ?? { values: this.compiled.cube.values(single(point)).data };
  }

  private async isOpen(values: Points): Promise<boolean> {
    const { compiled, planner, listed } = this;
    const point = compiled.cube.pointsOfValues(values);
    if (point.data.some(Number.isNaN) || (listed.size > 0 && !listed.has(point.data.join()))) return false;
    return planner.history.isNew(point.data) && (await compiled.check(values))[0].broken.length === 0;
  }
}

/** What `Planner.settle` takes. */
export type Result = [outputs?: number[], isFeasible?: boolean];

async function spaceOf(job: Job, compiled: CompiledProblem, candidates?: Pick<Candidates, "found" | "complete">) {
  if (!candidates)
    return new OpenSpace(
      job,
      compiled,
      boundsMetric(job, compiled, () => true),
    );
  const { metric, extent } = await surveyRegion(job, compiled, candidates, "region");
  const { points } = candidates.found;
  return candidates.complete
    ? new ListedSpace(job, compiled, metric, points)
    : new OpenSpace(job, compiled, metric, points, extent);
}
