// What a criterion is, to the searches and to the user.
import type { Job } from "../base/job.js";
import type { Listed, Options, WithDefaults } from "../base/option.js";
import type { Points } from "../base/points.js";
import type { Random } from "../base/random.js";
import type { PairEnergy } from "../measure/energy.js";
import type { Metric } from "../measure/metric.js";
import { scoreByPairs } from "../measure/pair-sums.js";
import type { CompiledProblem } from "../problem/compiled.js";

/** A design that is to be scored. */
export interface Scored {
  job: Job;
  metric: Metric;
  /** The existing runs, and then the new ones. */
  positions: Points;
  /** The number of existing runs. */
  fixed: number;
  /** The positions of points that stand for the region. */
  reference?: Points;
}

export interface Measure<Table extends Options = Options> {
  /** Its name among the `measures` of a result. */
  key: string;
  /** What the report calls it, and what it means in plain words. */
  title: string;
  meaning: string;
  isLargerBetter?: boolean;
  /** `summary`: cheap enough for every result. `report`: also in the report and the page. `asked`: by `measure`, and in a summary if it is the aim. */
  shown: "summary" | "report" | "asked";
  /** Null if the design has no such score. */
  of(design: Scored, options: WithDefaults<Table>): number | null | Promise<number | null>;
}

/** What exchanging runs for candidates would do. It lasts as long as the scope that it was made in. */
export interface Exchanges {
  /** The work of judging one candidate. */
  cost: number;
  /** For each candidate a row: the change in the objective if it replaces each run. */
  changes(candidates: Points): Points;
  replace(run: number, candidate: Points): void;
}

/** A criterion that is not pairwise, as a smooth function to be made small. Points are those of `Metric.embed`. */
export interface Objective {
  /** The gradient by each run, or a random estimate of it. The first `fixed` runs do not move. */
  gradient(runs: Points, fixed: number, random: Random): Points;
  /** Whether it is an estimate, so that a step gains from adding several. */
  isNoisy?: boolean;
  /** The work that it takes, in units of about a nanosecond. */
  gradientCost(runs: number): number;
  /** Whether a design is so large that the gradient is only roughly right, and can do no more than polish a good start. */
  isRough?(runs: number): boolean;
  /** For a design that must consist of a pool's points. Without them, each run just takes the nearest. */
  exchanges?(runs: Points, random: Random): Exchanges | undefined;
}

/** `reference` has embedded points that stand for the region, widened a little. A search may ask for a metric of only some variables. */
export type ObjectiveOver = (metric: Metric, reference: Points) => Objective;

/** What the searches make small. A criterion gives one of the two. */
export interface Loss {
  /** The terms for pairs of runs, for greedy selection and annealing. `sample` has feasible positions. */
  energy?(metric: Metric, sample: Points): PairEnergy;
  /** For the descent, and for exchanges within a pool. */
  objective?: ObjectiveOver;
  /** The noise that the user expects, as a share of the signal's deviation. */
  noise?: number;
}

/** D makes the coefficients of a linear model most precise together, and I its predictions over the region. */
export type Optimality = "D" | "I";

export interface DesignCriterion<Name extends string = string, Table extends Options = Options>
  extends Listed<Name, Table> {
  /** It throws an `InputError` if the options do not suit the problem. */
  bind(problem: CompiledProblem, options: WithDefaults<Table>): Loss;
  measure?: Measure<Table>;
  /** More runs go where `logDensity` is high. */
  followsDensity?: boolean;
  /** Two runs that share one variable's value count as crowded. */
  seesProjections?: boolean;
  /**
   * For a criterion that is about the cells around the runs. `cover` makes the largest cell small, and needs no loss.
   * `centre` anneals the energy with each run held near the centre of its cell.
   */
  cells?: "cover" | "centre";
  /** For a criterion of a stated model, which has a search of its own and needs no loss. */
  optimality?: Optimality;
  /** Whose greedy design is the start. The default is its own, or that of `mined` if it has no energy. */
  startsFrom?: DesignCriterion;
}

/** A pairwise measure, which needs two runs and a variable that varies. */
export const overPairs = async (
  { job, metric, positions, fixed }: Scored,
  energy: () => PairEnergy,
): Promise<number | null> =>
  positions.count > 1 && metric.active.length > 0 ? scoreByPairs(job, energy(), positions, fixed) : null;
