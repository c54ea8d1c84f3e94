// The runs of one design. A search may come back to a point, and the design consists of points that were checked: each is run once.
import { groupedBy, Points } from "../base/points.js";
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
  /** The values of the journal's runs, by their numbers. Starts that reused no run may have given a number twice. */
  private readonly recorded: Map<number, Float64Array[]>;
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
    const byNumber = groupedBy(records.length, (i) => records[i].run);
    this.recorded = new Map([...byNumber].map(([run, indices]) => [run, indices.map((i) => all.row(i))]));
  }

  readonly evaluate = (values: Float64Array): Promise<Outcome> => {
    const original = this.originals.get(values.join());
    const key = (original ?? values).join();
    const outcome = this.outcomes.get(key) ?? this.evaluator.evaluate(original ?? values);
    this.outcomes.set(key, outcome);
    if (!original) return outcome;
    // The row has the values that were checked against the constraints.
    const inputs = rowOf(this.compiled.declared, values);
    return outcome.then((made) => ({ ...made, record: { ...made.record, inputs } }));
  };

  /**
   * These points, which are to be run next. Where an earlier start with other options made another run at the same step,
   * that takes the point's place, since it has been paid for. Going by the step, a study repeats itself when it is resumed.
   */
  readonly preferPaid = (points: Points): Points => {
    const { cube } = this.compiled;
    const [own, chosen, coming] = [cube.values(points), [] as Float64Array[], new Set<string>()];
    const isNew = (values: Float64Array) => !this.outcomes.has(values.join()) && !coming.has(values.join());
    for (let i = 0; i < points.count; i++) {
      const values = this.originals.get(own.row(i).join()) ?? own.row(i);
      const paid = this.paidAt(this.outcomes.size + coming.size + 1, values, isNew);
      if (!paid && !isNew(values)) continue;
      chosen.push(paid?.point ?? points.row(i));
      coming.add((paid?.original ?? values).join());
    }
    return Points.of(points.dimension, chosen);
  };

  /** The journal's run of this step, unless it is the one that is wanted, has been used, or is no point of the cube. */
  private paidAt(step: number, wanted: Float64Array, isNew: (values: Float64Array) => boolean) {
    const runs = this.recorded.get(step) ?? [];
    if (runs.length === 0 || runs.some((run) => run.join() === wanted.join())) return undefined;
    this.recorded.delete(step);
    const { cube } = this.compiled;
    const [original] = runs;
    const point = cube.pointsOfValues(single(original));
    const values = cube.values(point).data;
    if (!isAlike(original, values) || !isNew(original)) return undefined;
    this.originals.set(values.join(), original);
    return { point: point.data, original };
  }
}
