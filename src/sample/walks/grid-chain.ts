// A Metropolis chain over the variables of linear rules, some of which have steps. A move changes a few variables
// and looks only at their rules. Rules may be broken at a price, which finds a first point and joins points that an
// equality keeps apart. Watched only while no rule is broken, the chain is uniform: an induced chain
// (Levin and Peres 2017).
import type { Core } from "../../../bindings/core.js";
import { RuleKind } from "../../../bindings/records.js";
import { dot } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { type Sparse, sparse } from "../../numeric/sparse.js";
import type { Subspace } from "../../problem/subspace.js";
import { cellCount } from "../../problem/variables.js";
import { findCircuits } from "./circuits.js";

/** A continuous variable is measured in so many steps, though it may stop between them. */
const CONTINUOUS_STEPS = 1000;
/** In a rule's typical steps: a smaller excess is rounding. */
const ROUNDING = 1e-7;
/** While tuning, a move's reach grows and shrinks by these, so that about a third of the moves pass. */
const [LONGER, SHORTER] = [1.2, 0.91];

/** A reach above 1 lets a variable pass over a value that does not fit. */
const LEAST_REACH = { whole: 1.5, continuous: 1e-6 };

export interface LinearRule {
  slopes: Float64Array;
  limit: number;
  isEquality: boolean;
}

/** The rules that are linear in the middles of the cells. */
export const linearRulesOf = ({ rules }: Subspace): LinearRule[] =>
  rules.flatMap(({ kind, slopes, limit, limitOnGrid = limit }) =>
    kind !== RuleKind.Ignored && limitOnGrid !== undefined && slopes?.some((slope) => slope !== 0)
      ? { slopes, limit: limitOnGrid, isEquality: kind === RuleKind.Equality }
      : [],
  );

export class GridChain {
  /** The axes of the space that the rules involve. */
  readonly axes: number[];
  /** For each of those, the steps from its least value. */
  readonly state: Float64Array;
  /** The logarithm of the odds against breaking a rule by a typical step. */
  price = 0;
  private readonly cells: Float64Array;
  private readonly highest: Float64Array;
  /** The change in each margin for one step, by rule and by variable. */
  private readonly byRule: Sparse;
  private readonly byVariable: Sparse;
  /** The margins at the least values, and now. */
  private readonly offsets: Float64Array;
  private readonly margins: Float64Array;
  /** −1 for an equality, which a margin below 0 breaks too; otherwise 0. */
  private readonly lowSides: Float64Array;
  /** For each variable, the longest step alone and the longest in a pair. A last entry serves all circuits. */
  private readonly reaches: Float64Array;
  private readonly circuits: Sparse;
  private broken = 0;

  constructor(
    private readonly core: Core,
    private readonly random: Random,
    { variables }: Subspace,
    rules: readonly LinearRule[],
  ) {
    this.axes = [...variables.keys()].filter((axis) => rules.some(({ slopes }) => slopes[axis] !== 0));
    const { axes } = this;
    this.cells = Float64Array.from(axes, (axis) => cellCount(variables[axis]));
    this.highest = this.cells.map((cells) => (cells > 0 ? cells - 1 : CONTINUOUS_STEPS));
    const widths = this.cells.map((cells) => 1 / (cells || CONTINUOUS_STEPS));
    const least = this.cells.map((cells) => (cells > 0 ? 0.5 / cells : 0));
    const rows = rules.map(({ slopes, limit }) => {
      const own = axes.map((axis) => slopes[axis]);
      const steps = own.map((slope, i) => slope * widths[i]);
      const sizes = Float64Array.from(steps.filter(Boolean), Math.abs).sort();
      const typical = sizes[sizes.length >> 1];
      return { steps: steps.map((step) => step / typical), offset: (dot(own, least) - limit) / typical };
    });
    const matrices = (steps: number[][]) => [
      sparse(steps.map((row) => row.entries())),
      sparse(axes.map((_, i) => steps.map((row) => row[i]).entries())),
    ];
    [this.byRule, this.byVariable] = matrices(rows.map(({ steps }) => steps));
    const equalities = rows.filter((_, k) => rules[k].isEquality).map(({ steps }) => steps);
    const [byEquality, inEqualities] = matrices(equalities);
    this.circuits = equalities.length > 1 ? findCircuits(random, byEquality, inEqualities, ROUNDING) : sparse([]);
    this.offsets = Float64Array.from(rows, ({ offset }) => offset);
    this.margins = this.offsets.slice();
    this.lowSides = Float64Array.from(rules, ({ isEquality }) => (isEquality ? -1 : 0));
    this.state = this.highest.map((highest) => random.below(highest + 1));
    this.reaches = Float64Array.from({ length: 2 * axes.length + 1 }, (_, at) => this.highest[at >> 1] ?? 1);
  }

  /** Sets the chain's axes of the point that starts at `offset`. */
  write(points: Float64Array, offset: number): void {
    const { axes, cells, state } = this;
    for (let i = 0; i < axes.length; i++)
      points[offset + axes[i]] = cells[i] > 0 ? (state[i] + 0.5) / cells[i] : state[i] / CONTINUOUS_STEPS;
  }

  /** So that rounding errors do not add up. */
  private recount(): void {
    const { margins, lowSides, state } = this;
    const { starts, indices, values } = this.byRule;
    this.broken = 0;
    for (let k = 0; k < margins.length; k++) {
      let margin = this.offsets[k];
      for (let at = starts[k]; at < starts[k + 1]; at++) margin += values[at] * state[indices[at]];
      margins[k] = margin;
      if (Math.max(margin, lowSides[k] * margin) > ROUNDING) this.broken++;
    }
  }

  /** Moves a variable's margins, and returns the change in their total excess. */
  private shift(i: number, step: number): number {
    const { margins, lowSides } = this;
    const { starts, indices, values } = this.byVariable;
    let change = 0;
    for (let at = starts[i]; at < starts[i + 1]; at++) {
      const k = indices[at];
      const from = margins[k];
      const to = from + step * values[at];
      const before = Math.max(from, lowSides[k] * from);
      const after = Math.max(to, lowSides[k] * to);
      margins[k] = to;
      change += after - before;
      this.broken += Number(after > ROUNDING) - Number(before > ROUNDING);
    }
    return change;
  }

  private accepts(change: number): boolean {
    return change < ROUNDING || this.random.next() < this.core.exp(-this.price * change);
  }

  private triesCircuit(times: number): boolean {
    const { state, highest } = this;
    const { starts, indices, values } = this.circuits;
    const circuit = this.random.below(starts.length - 1);
    const first = starts[circuit];
    const end = starts[circuit + 1];
    for (let at = first; at < end; at++) {
      const to = state[indices[at]] + times * values[at];
      if (to < 0 || to > highest[indices[at]]) return false;
    }
    let change = 0;
    for (let at = first; at < end; at++) change += this.shift(indices[at], times * values[at]);
    const isTaken = this.accepts(change);
    for (let at = first; at < end; at++) {
      if (isTaken) state[indices[at]] += times * values[at];
      else this.shift(indices[at], -times * values[at]);
    }
    return isTaken;
  }

  /** Tries a step of variable i. In a pair, another of one of its rules makes up for it as nearly as it can. */
  private tries(i: number, step: number, isPair: boolean): boolean {
    const { random, state, highest, byRule, byVariable } = this;
    if (state[i] + step < 0 || state[i] + step > highest[i]) return false;
    let j = i;
    let answer = 0;
    if (isPair) {
      const own = byVariable.starts[i] + random.below(byVariable.starts[i + 1] - byVariable.starts[i]);
      const k = byVariable.indices[own];
      const other = byRule.starts[k] + random.below(byRule.starts[k + 1] - byRule.starts[k]);
      j = byRule.indices[other];
      answer = (-step * byVariable.values[own]) / byRule.values[other];
      // Rounded alike in both directions, so that the move can be undone.
      if (this.cells[j] > 0) answer = Math.sign(answer) * Math.floor(Math.abs(answer) + 0.5);
      if (j === i || state[j] + answer < 0 || state[j] + answer > highest[j]) return false;
    }
    if (this.accepts(this.shift(i, step) + (isPair ? this.shift(j, answer) : 0))) {
      state[i] += step;
      state[j] += answer;
      return true;
    }
    this.shift(i, -step);
    if (isPair) this.shift(j, -answer);
    return false;
  }

  /** Makes moves until `visits` of them have ended with no rule broken, but at most so many. Returns how many did. */
  run(visits: number, mostMoves: number, isTuning = false): number {
    const { random, reaches, cells, highest } = this;
    this.recount();
    const own = reaches.length - 1;
    // Where there are circuits, they are half of the moves.
    const kinds = this.circuits.indices.length > 0 ? 2 * own : own;
    let visited = 0;
    for (let move = 0; move < mostMoves && visited < visits; move++) {
      const kind = Math.min(random.below(kinds), own);
      const i = kind >> 1;
      const isWhole = kind === own || cells[i] > 0;
      const length = (2 * random.next() - 1) * reaches[kind];
      const step = isWhole ? Math.floor(length) + Number(length >= 0) : length;
      const hasMoved = kind === own ? this.triesCircuit(step) : this.tries(i, step, (kind & 1) === 1);
      if (isTuning) {
        const reach = Math.max(
          reaches[kind] * (hasMoved ? LONGER : SHORTER),
          LEAST_REACH[isWhole ? "whole" : "continuous"],
        );
        reaches[kind] = Math.min(reach, highest[i] ?? Infinity);
      }
      if (this.broken === 0) visited++;
    }
    return visited;
  }
}
