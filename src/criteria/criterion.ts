// What a criterion is, to the searches and to the user.
import type { Listed } from "../base/option.js";
import type { Points } from "../base/points.js";
import type { PairEnergy } from "../measure/energy.js";
import type { Metric } from "../measure/metric.js";

/** A design that is to be scored. */
export interface Scored {
  metric: Metric;
  /** The existing runs, and then the new ones. */
  positions: Points;
  /** The number of existing runs. */
  fixed: number;
  /** The positions of points that stand for the region. */
  reference?: Points;
}

export interface Measure<Options = object> {
  /** Its name among the `measures` of a result. */
  key: string;
  /** What the report calls it, and what it means in plain words. */
  title: string;
  meaning: string;
  isLargerBetter?: boolean;
  /** `summary`: cheap enough for every result. `report`: also in the report and the page. `asked`: only by `measure`. */
  shown: "summary" | "report" | "asked";
  /** Null if the design has no such score. */
  of(design: Scored, options: Options): number | null;
}

export interface DesignCriterion<Name extends string = string, Options = object> extends Listed<Name> {
  measure?: Measure<Options>;
  /** More runs go where `logDensity` is high. */
  followsDensity?: boolean;
  /** Two runs that share one variable's value count as crowded. */
  seesProjections?: boolean;
  /** The terms for pairs of runs, which greedy selection and annealing make small. `sample` has feasible positions. */
  energy(metric: Metric, sample: Points, options: Options): PairEnergy;
  /**
   * For a criterion that is about the cells around the runs. `cover` makes the largest cell small, and the energy only
   * gives a start. `centre` anneals the energy with each run held near the centre of its cell.
   */
  cells?: "cover" | "centre";
  /** Whose greedy design is the start, if the criterion has none of its own. */
  startsFrom?: DesignCriterion;
}

/** A pairwise measure, which needs two runs and a variable that varies. */
export const overPairs = ({ metric, positions, fixed }: Scored, energy: () => PairEnergy): number | null =>
  positions.count > 1 && metric.active.length > 0 ? energy().value(positions, fixed) : null;
