import type { Core } from "../../bindings/core.js";
import type { Floats } from "../../bindings/kernels.js";
import type { RuleKind } from "../../bindings/records.js";
import { Points } from "../base/points.js";

/** One margin g that guides the search. Feasibility is decided by the verdict, never by margins. */
export interface Rule {
  label: string;
  kind: RuleKind;
  /** The axes that g depends on. */
  axes: readonly number[];
  /** The slope of g along each axis, where that is the same everywhere. */
  slopes?: Float64Array;
  /** Given if the rule is exactly slopes·point ≤ limit (or = limit) and involves only continuous variables. */
  limit?: number;
}

/** Room for evaluating points, in the core's memory. It lasts as long as the scope that it was made in. */
export interface Batch {
  /** Filled in by the caller, row by row. */
  readonly points: Floats;
  /** For each point, every rule's margin and then the log density. */
  readonly margins: Floats;
  /** 1 for a feasible point, otherwise 0. A point that the budget did not reach is 0, with NaN margins. */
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

/** Points together with what the region said of them. */
export class Evaluated {
  constructor(
    readonly points: Points,
    readonly margins: Points,
    readonly verdicts: Points,
  ) {}

  static none({ dimension, rules }: Region): Evaluated {
    return new Evaluated(new Points(dimension, 0), new Points(rules.length + 1, 0), new Points(1, 0));
  }

  get count(): number {
    return this.points.count;
  }

  isFeasible(index: number): boolean {
    return this.verdicts.data[index] === 1;
  }

  logDensity(index: number): number {
    return this.margins.data[(index + 1) * this.margins.dimension - 1];
  }

  get logDensities(): Float64Array {
    return this.margins.column(this.margins.dimension - 1);
  }

  take(indices: ArrayLike<number>): Evaluated {
    return new Evaluated(this.points.take(indices), this.margins.take(indices), this.verdicts.take(indices));
  }

  first(count: number): Evaluated {
    return new Evaluated(this.points.slice(0, count), this.margins.slice(0, count), this.verdicts.slice(0, count));
  }

  feasible(): Evaluated {
    const indices: number[] = [];
    for (let i = 0; i < this.count; i++) if (this.isFeasible(i)) indices.push(i);
    return this.take(indices);
  }

  distinct(known?: Points): Evaluated {
    return this.take(this.points.firstOccurrences(known));
  }

  concat(...others: Evaluated[]): Evaluated {
    const join = (part: "points" | "margins" | "verdicts") => this[part].concat(...others.map((other) => other[part]));
    return new Evaluated(join("points"), join("margins"), join("verdicts"));
  }
}

const CHUNK = 4096;

export function evaluate(core: Core, region: Region, points: Points): Promise<Evaluated> {
  return core.scopeAsync(async () => {
    const width = region.rules.length + 1;
    const result = new Evaluated(points, new Points(width, points.count), new Points(1, points.count));
    const batch = region.batch(Math.min(points.count, CHUNK));
    for (let first = 0; first < points.count; first += CHUNK) {
      const { count, data } = points.slice(first, first + CHUNK);
      batch.points.data.set(data);
      await batch.evaluate(count);
      result.margins.data.set(batch.margins.data.subarray(0, count * width), first * width);
      result.verdicts.data.set(batch.verdicts.data.subarray(0, count), first);
    }
    return result;
  });
}
