import { RuleKind } from "../../../bindings/records.js";
import { extremes, indicesUpTo, indicesWhere, Points, sum } from "../../base/points.js";
import type { Batch } from "../../problem/region.js";
import type { Subspace } from "../../problem/subspace.js";

/** The values tried for an unset column, as shares of its extent. */
const SHARES = [0, 0.25, 0.5, 0.75, 1];
const PREFIXES_TRIED = 8;
const PREFIXES_KEPT = 500;

/** Values for the unset columns, and the rules that are judged with them. */
interface Completion {
  point: Float64Array;
  rules: { index: number; slack: number }[];
}

/**
 * Step 4 of CoNcaD: which partial rows can still become feasible. Each rule is judged with the unset columns
 * at the values that suit it best. That is exact for a rule that is a sum of terms in one variable each,
 * as in the paper; for others, the rule is eased until it lets the known feasible points through.
 */
export class Screen {
  private constructor(
    private readonly space: Subspace,
    private readonly columns: readonly number[],
    private readonly completions: Completion[],
  ) {}

  static async of(space: Subspace, columns: readonly number[], feasible: Points): Promise<Screen> {
    const unset = indicesWhere(space.dimension, (axis) => !columns.includes(axis));
    const stride = Math.ceil(feasible.count / PREFIXES_KEPT);
    const prefixes = feasible.filter((i) => i % stride === 0).columns(columns);
    const screen = new Screen(space, columns, []);
    const marginsWith = async (point: Float64Array, rows: Points, k: number) => {
      const points = new Points(space.dimension, rows.count);
      screen.complete(rows, point, indicesUpTo(rows.count), points.data);
      return (await space.evaluate(points)).margins.column(k);
    };

    for (const [index, { kind, axes }] of unset.length === 0 ? [] : space.rules.entries()) {
      if (kind === RuleKind.Ignored || !axes.some((axis) => columns.includes(axis))) continue;
      const open = unset.filter((axis) => axes.includes(axis));
      const point = Float64Array.from(feasible.row(0));
      for (const axis of open) {
        const [low, high] = extremes(feasible.column(axis));
        let best = { value: point[axis], margin: Infinity };
        for (const share of SHARES) {
          point[axis] = low + share * (high - low);
          const margin = sum(await marginsWith(point, prefixes.slice(0, PREFIXES_TRIED), index));
          if (margin < best.margin) best = { value: point[axis], margin };
        }
        point[axis] = best.value;
      }
      const margins = await marginsWith(point, prefixes, index);
      if (margins.some(Number.isNaN)) continue;
      const rule = { index, slack: Math.max(0, extremes(margins)[1]) };
      const shared = screen.completions.find((other) => open.every((axis) => other.point[axis] === point[axis]));
      if (shared) shared.rules.push(rule);
      else screen.completions.push({ point, rules: [rule] });
    }
    if (unset.length === 0) screen.completions.push({ point: new Float64Array(space.dimension), rules: [] });
    return screen;
  }

  private complete(rows: Points, completion: Float64Array, indices: readonly number[], points: Float64Array): void {
    const { columns } = this;
    const { dimension } = this.space;
    for (let i = 0; i < indices.length; i++) {
      for (let axis = 0; axis < dimension; axis++) points[i * dimension + axis] = completion[axis];
      for (let j = 0; j < columns.length; j++)
        points[i * dimension + columns[j]] = rows.data[indices[i] * columns.length + j];
    }
  }

  /** Those of the listed partial rows that pass. Whole rows pass only if they are feasible. */
  async passing(rows: Points, indices: readonly number[], batch: Batch): Promise<readonly number[]> {
    const width = this.space.rules.length;
    const isWhole = this.columns.length === this.space.dimension;
    let left = indices;
    for (const { point, rules } of this.completions) {
      this.complete(rows, point, left, batch.points.data);
      await batch.evaluate(left.length);
      const [margins, verdicts] = [batch.margins.data, batch.verdicts.data];
      // A plain loop, since this sees every candidate of every start.
      const passed: number[] = [];
      for (let i = 0; i < left.length; i++) {
        let passes = !isWhole || verdicts[i] === 1;
        for (let k = 0; passes && k < rules.length; k++) passes = margins[i * width + rules[k].index] <= rules[k].slack;
        if (passes) passed.push(left[i]);
      }
      left = passed;
    }
    return left;
  }
}
