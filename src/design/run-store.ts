// The runs of one design. A search may come back to a point, and the design consists of points that were checked: each is run once.
import { indicesUpTo, type Points } from "../base/points.js";
import { single } from "../numeric/vectors.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { rowOf, valuesOf } from "../problem/rows.js";
import type { Evaluator, Outcome } from "../runs/evaluator.js";

/** The way through the cube changes a value by less than this share. One that is off its steps changes by more. */
const ROUND_TRIP = 1e-12;

const isAlike = (a: Float64Array, b: Float64Array): boolean =>
  a.every((value, j) => Object.is(value, b[j]) || Math.abs(value - b[j]) <= ROUND_TRIP * Math.max(Math.abs(value), 1));

export class RunStore {
  private readonly outcomes = new Map<string, Promise<Outcome>>();
  private readonly inJournal: Set<string>;
  /** The values of the journal's runs, by their numbers. */
  private readonly recorded: Map<number, Float64Array>;
  /** Those of them that have been taken up, by the values that their points have. */
  private readonly originals = new Map<string, Float64Array>();

  constructor(
    private readonly compiled: CompiledProblem,
    private readonly evaluator: Evaluator,
  ) {
    const records = evaluator.setup.journal?.records ?? [];
    const all = valuesOf(
      compiled.declared,
      records.map(({ inputs }) => inputs),
      "the journal",
    );
    this.recorded = new Map(records.map(({ run }, i) => [run, all.row(i)] as const).reverse());
    this.inJournal = new Set(records.map((_, i) => all.row(i).join()));
  }

  readonly evaluate = (values: Float64Array): Promise<Outcome> => {
    const key = values.join();
    const outcome = this.outcomes.get(key) ?? this.run(values, this.originals.get(key));
    this.outcomes.set(key, outcome);
    return outcome;
  };

  private run(values: Float64Array, original?: Float64Array): Promise<Outcome> {
    if (!original) return this.evaluator.evaluate(values);
    // The row has the values that were checked against the constraints.
    const inputs = rowOf(this.compiled.declared, values);
    return this.evaluator.evaluate(original).then((outcome) => ({ ...outcome, record: { ...outcome.record, inputs } }));
  }

  /**
   * These points, which are to be run next. Where an earlier start with other options made another run at the same step,
   * that takes the point's place, since it has been paid for. Going by the step, a study repeats itself when it is resumed.
   */
  readonly preferPaid = (points: Points): Points => {
    const { cube } = this.compiled;
    const [own, chosen] = [cube.values(points), points.take(indicesUpTo(points.count))];
    for (let i = 0; i < points.count; i++) {
      const step = this.outcomes.size + i + 1;
      const original = this.recorded.get(step);
      if (!original || this.inJournal.has(own.row(i).join())) continue;
      this.recorded.delete(step);
      const point = cube.pointsOfValues(single(original));
      const values = cube.values(point).data;
      if (!isAlike(original, values) || this.outcomes.has(values.join())) continue;
      this.originals.set(values.join(), original);
      chosen.row(i).set(point.data);
    }
    return chosen.take(chosen.firstOccurrences());
  };
}
