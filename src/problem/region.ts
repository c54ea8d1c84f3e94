import type { Core } from "../../bindings/core.js";
import type { Floats } from "../../bindings/kernels.js";
import { RuleKind } from "../../bindings/records.js";
import { asColumn, indicesWhere, Points } from "../base/points.js";

/** One margin g that guides the search. Feasibility is decided by the verdict, never by margins. */
export interface Rule {
  label: string;
  kind: RuleKind;
  /** The axes that g depends on. */
  axes: readonly number[];
  /** It is the user's code, which may not depend on all of its axes. */
  isOpaque?: boolean;
  /** The slope of g along each axis, where that is the same everywhere. */
  slopes?: Float64Array;
  /** Given if the rule is exactly slopes·point ≤ limit (or = limit) and involves only continuous variables. */
  limit?: number;
  /** The same where some variables have steps, for points in the middles of their cells. */
  limitOnGrid?: number;
}

/** Whether keeping to the polytope of the linear rules sees to it. */
export const isOfPolytope = ({ kind, limit }: Rule): boolean => kind === RuleKind.Ignored || limit !== undefined;

/** Arrays for evaluating points, in the core's memory. It lasts as long as the scope that it was made in. */
export interface Batch {
  /** Filled in by the caller, row by row. */
  readonly points: Floats;
  /** For each point, every rule's margin. */
  readonly margins: Floats;
  /** 0 where the problem has no density. */
  readonly logDensities: Floats;
  /** 1 for a feasible point, otherwise 0. A point that the budget did not reach is 0, and all else about it is NaN. */
  readonly verdicts: Floats;
  evaluate(count: number): Promise<void> | void;
}

/** All that a method sees of a problem: a set within a unit cube. */
export interface Region {
  readonly dimension: number;
  readonly rules: readonly Rule[];
  readonly hasDensity: boolean;
  batch(capacity: number): Batch;
}

type EvaluatedArrays = Record<"points" | "margins" | "verdicts" | "logDensities", Float64Array>;

/** Points together with what the region said of them. */
export class Evaluated {
  constructor(
    readonly points: Points,
    readonly margins: Points,
    readonly verdicts: Points,
    readonly logDensities: Float64Array,
  ) {}

  /** The points, with zeros for all that the region would say. */
  static blank({ rules }: Region, points: Points): Evaluated {
    const { count } = points;
    return new Evaluated(points, new Points(rules.length, count), new Points(1, count), new Float64Array(count));
  }

  static none(region: Region): Evaluated {
    return Evaluated.blank(region, new Points(region.dimension, 0));
  }

  /** A copy of the first rows of arrays in the core. */
  static copied({ dimension, rules }: Region, count: number, from: EvaluatedArrays): Evaluated {
    return new Evaluated(
      Points.copied(dimension, count, from.points),
      Points.copied(rules.length, count, from.margins),
      Points.copied(1, count, from.verdicts),
      from.logDensities.slice(0, count),
    );
  }

  get count(): number {
    return this.points.count;
  }

  isFeasible(index: number): boolean {
    return this.verdicts.data[index] === 1;
  }

  /** Whether every margin and the log density are numbers. */
  isDefined(index: number): boolean {
    return !Number.isNaN(this.logDensities[index]) && !this.margins.row(index).some(Number.isNaN);
  }

  private get parts(): Points[] {
    return [this.points, this.margins, this.verdicts, asColumn(this.logDensities)];
  }

  private map(change: (part: Points, k: number) => Points): Evaluated {
    const [points, margins, verdicts, logDensities] = this.parts.map(change);
    return new Evaluated(points, margins, verdicts, logDensities.data);
  }

  copy(): Evaluated {
    return this.map((part) => part.copy());
  }

  take(indices: ArrayLike<number>): Evaluated {
    return this.map((part) => part.take(indices));
  }

  filter(keep: (index: number) => boolean): Evaluated {
    return this.take(indicesWhere(this.count, keep));
  }

  first(count: number): Evaluated {
    return this.map((part) => part.slice(0, count));
  }

  /** Overwrites one row with a row of another. */
  setRow(index: number, from: Evaluated, fromIndex: number): void {
    this.points.row(index).set(from.points.row(fromIndex));
    this.margins.row(index).set(from.margins.row(fromIndex));
    this.verdicts.data[index] = from.verdicts.data[fromIndex];
    this.logDensities[index] = from.logDensities[fromIndex];
  }

  /** Overwrites the rows at the first `count` indices with the first rows of arrays in the core. */
  scatter(indices: ArrayLike<number>, count: number, from: EvaluatedArrays): void {
    this.points.scatter(indices, count, from.points);
    this.margins.scatter(indices, count, from.margins);
    this.verdicts.scatter(indices, count, from.verdicts);
    asColumn(this.logDensities).scatter(indices, count, from.logDensities);
  }

  feasible(): Evaluated {
    return this.filter((i) => this.isFeasible(i));
  }

  distinct(known?: Points): Evaluated {
    return this.take(this.points.firstOccurrences(known));
  }

  concat(...others: Evaluated[]): Evaluated {
    const added = others.map(({ parts }) => parts);
    return this.map((part, k) => part.concat(...added.map((parts) => parts[k])));
  }
}

const CHUNK = 4096;

export function evaluate(core: Core, region: Region, points: Points): Promise<Evaluated> {
  return core.scopeAsync(async () => {
    const rules = region.rules.length;
    const result = Evaluated.blank(region, points);
    const batch = region.batch(Math.min(points.count, CHUNK));
    for (let first = 0; first < points.count; first += CHUNK) {
      const { count, data } = points.slice(first, first + CHUNK);
      batch.points.data.set(data);
      await batch.evaluate(count);
      result.margins.data.set(batch.margins.data.subarray(0, count * rules), first * rules);
      result.logDensities.set(batch.logDensities.data.subarray(0, count), first);
      result.verdicts.data.set(batch.verdicts.data.subarray(0, count), first);
    }
    return result;
  });
}
