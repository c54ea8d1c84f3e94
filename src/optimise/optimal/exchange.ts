// A design for a linear model while it is being changed: the state of assembly/search/information.ts.
import type { Core } from "../../../bindings/core.js";
import { accepts } from "../../../bindings/js/base/random.js";
import type { Shared } from "../../../bindings/kernels.js";
import { EXCHANGE_ROWS, type Exchange as ExchangeRecord, NEAR_CHOICES } from "../../../bindings/records.js";
import { clamp, dot, indicesUpTo, indicesWhere, Points, sum } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { Optimality } from "../../criteria/criterion.js";
import { Cholesky } from "../../numeric/cholesky.js";
import { Matrix } from "../../numeric/matrix.js";
import { addMultiple } from "../../numeric/vectors.js";
import type { UnitCube } from "../../problem/cube.js";
import type { Evaluated } from "../../problem/region.js";
import { productsOf } from "../../regression/coding.js";
import { type Blocking, blockColumns } from "../../regression/information.js";
import type { LinearModel } from "../../regression/model.js";
import type { Draft, Menu } from "./menu.js";

/** What stays the same throughout a search. */
export interface Experiment {
  core: Core;
  cube: UnitCube;
  model: LinearModel;
  optimality: Optimality;
  blocking: Blocking;
  /** The information without the new runs. */
  known: Points;
  /** How often each run is made. */
  copies: readonly number[];
  /** Whether no two runs may make the same choice. There is then only one factor. */
  isDistinct: boolean;
  /** Whether each run must stay in the block that it starts in. */
  keepsBlocks: boolean;
}

/** The information of so many uniform runs is added, so that a design which cannot fit the model yet has a loss too. */
const RIDGE = 1e-3;
/** In a sweep with heat, a run is offered up to so many choices for a factor. */
const OFFERS = 8;
/** A move of several runs must gain this much more, since undoing it leaves rounding. */
const LEAST_FALL = 1e-7;

const padded = (square: Points, size: number): Points =>
  Points.of(
    size,
    indicesUpTo(size).map((i) => (i < square.count ? square.row(i) : [])),
  );

/** Where each list starts if they are laid end to end, and where the last one ends. */
function startsOf(lists: readonly (readonly number[])[], first = 0): number[] {
  const starts = [first];
  for (const { length } of lists) starts.push(starts[starts.length - 1] + length);
  return starts;
}

/** It lasts as long as the scope that it was made in. */
export class Exchange {
  /** As of the last `refresh`. Divided by the model's columns, a fall is the logarithm of a gain in efficiency. */
  loss = NaN;
  /** What has been done, in units of about a nanosecond. */
  work = 0;
  private readonly state: Shared<ExchangeRecord>;
  private readonly matrices: Record<"rows" | "inverse" | "weighed", Matrix>;
  /** The menu's, and then the first draft's runs. */
  readonly options: Evaluated;
  private readonly codes: Points;
  private readonly products: (readonly number[])[];
  private readonly owners: number[];
  private readonly moments: Points;
  /** For each factor, where each of its slices starts among the kernel's menus. */
  private readonly sliceStarts: number[][];
  private readonly slices: number[][];
  private readonly sweepCost: Record<"hot" | "cold", number>;
  /** The blocks are a last factor, whose choices come after the options. */
  private readonly factorCount: number;

  constructor(
    readonly experiment: Experiment,
    readonly menu: Menu,
    draft: Draft,
    readonly random: Random,
  ) {
    const { core, cube, model, blocking, copies, optimality } = experiment;
    const { factors } = menu;
    const n = copies.length;
    this.options = menu.options.concat(draft.runs);
    this.factorCount = factors.length + 1;
    this.slices = draft.slices.map((own) => [...own]);
    const coded = model.coding.of(cube.values(this.options.points));
    const ofBlocks = blockColumns(blocking, indicesUpTo(blocking.count));
    const blockCodes = indicesUpTo(ofBlocks.dimension).map((k) => coded.dimension + k);
    this.codes = Points.of(coded.dimension + ofBlocks.dimension, [
      ...indicesUpTo(coded.count).map((i) => coded.row(i)),
      ...indicesUpTo(blocking.count).map((k) => [...coded.row(0), ...ofBlocks.row(k)]),
    ]);
    this.products = [...model.products, ...blockCodes.map((code) => [code])];
    const ownerOf = (axis: number) => factors.findIndex(({ axes }) => axes.includes(axis));
    this.owners = [0, ...model.coding.axes.slice(1).map(ownerOf), ...blockCodes.map(() => factors.length)];
    const size = this.products.length;
    this.moments = padded(model.moments, size);

    const touched = factors.map((_, f) =>
      indicesWhere(size, (column) => this.products[column].some((code) => this.owners[code] === f)),
    );
    const firsts = startsOf(factors.map(({ slices }) => slices.flat()));
    this.sliceStarts = factors.map(({ slices }, f) => startsOf(slices, firsts[f]));
    const neighbours = new Int32Array(this.codes.count * NEAR_CHOICES).fill(-1);
    neighbours.set(menu.neighbours ?? []);
    const degree = Math.max(2, ...this.products.map(({ length }) => length));
    const square = () => new Matrix(core, size, size);
    this.matrices = { rows: new Matrix(core, n, size), inverse: square(), weighed: square() };
    this.state = core.record("Exchange", {
      factors: this.factorCount,
      codes: Matrix.of(core, this.codes).record,
      owners: core.ints(this.owners),
      products: core.ints(this.products.flatMap((product) => indicesUpTo(degree).map((k) => product[k] ?? 0))),
      degree,
      starts: core.ints(startsOf([...touched, []])),
      touched: core.ints(touched.flat()),
      choices: core.ints(n * this.factorCount),
      stretches: core.ints(2 * n * this.factorCount),
      menus: core.ints(factors.flatMap(({ slices }) => slices.flat())),
      neighbours: core.ints(neighbours),
      taken: core.ints(this.codes.count),
      isDistinct: Number(experiment.isDistinct),
      roots: core.floats(copies.map(Math.sqrt)),
      rows: this.matrices.rows.record,
      inverse: this.matrices.inverse.record,
      weighed: this.matrices.weighed.record,
      trace: core.floats(1),
      traceWeight: optimality === "I" ? model.products.length : 0,
      scratch: new Matrix(core, EXCHANGE_ROWS, size).record,
      own: core.floats(this.codes.dimension),
      random: core.ints(random.fork().state),
    });
    const offerCosts = touched.map(
      ({ length: k }) => 25 + 3 * k + Math.min((this.forms * k * k) / 2, this.productCost),
    );
    const costWith = (most: number) =>
      n * sum(factors.map(({ slices }, f) => offerCosts[f] * clamp(slices[0].length - 1, 0, most)));
    this.sweepCost = { hot: costWith(OFFERS), cold: costWith(Infinity) };
    this.startAt(draft);
  }

  /** The quadratic forms that judging a move takes. */
  private get forms(): number {
    return this.experiment.optimality === "I" ? 2 : 1;
  }

  /** The work of one product of a vector with the inverses. */
  private get productCost(): number {
    return this.forms * (15 + 0.15 * this.products.length * this.matrices.rows.stride);
  }

  /** The work of a sweep with no heat. */
  get fullSweepCost(): number {
    return this.sweepCost.cold;
  }

  choiceOf(run: number, factor: number): number {
    return this.state.data.choices[run * this.factorCount + factor];
  }

  blockOf(run: number): number {
    return this.choiceOf(run, this.factorCount - 1) - this.options.count;
  }

  choose(run: number, factor: number, choice: number, slice = this.slices[run][factor]): void {
    const { choices, stretches } = this.state.data;
    const at = run * this.factorCount + factor;
    choices[at] = choice;
    if (factor === this.menu.factors.length) return;
    this.slices[run][factor] = slice;
    stretches[2 * at] = this.sliceStarts[factor][slice];
    stretches[2 * at + 1] = this.menu.factors[factor].slices[slice].length;
  }

  private startAt({ runs, blocks }: Draft): void {
    const { options, factors, optionLike } = this.menu;
    for (const [run, block] of blocks.entries()) {
      for (const factor of factors.keys()) this.choose(run, factor, options.count + run);
      this.choose(run, 0, optionLike?.(runs.points.row(run)) ?? options.count + run);
      this.choose(run, factors.length, this.options.count + block);
      this.state.data.taken[this.choiceOf(run, 0)] = Number(this.experiment.isDistinct);
    }
    this.refresh();
  }

  /** Works everything out anew from the choices, which clears the updates' rounding. */
  refresh(): void {
    const { core, copies, known, optimality, model } = this.experiment;
    const { codes, owners, matrices } = this;
    const { choices } = this.state.data;
    const own = new Points(codes.dimension, copies.length).map((_, at) => {
      const [run, code] = [Math.floor(at / codes.dimension), at % codes.dimension];
      return codes.data[choices[run * this.factorCount + owners[code]] * codes.dimension + code];
    });
    const rows = productsOf(own, this.products);
    for (const [run, count] of copies.entries())
      addMultiple(matrices.rows.row(run).fill(0), rows.row(run), Math.sqrt(count));
    core.scope(() => {
      const columns = matrices.rows.transposed();
      const information = columns.timesTransposed(columns);
      for (let i = 0; i < known.count; i++) {
        addMultiple(information.row(i), known.row(i), 1);
        addMultiple(information.row(i), this.moments.row(i), RIDGE);
      }
      const cholesky = new Cholesky(core, information);
      const inverse = cholesky.solve(new Matrix(core, known.count, known.count).addToDiagonal(1));
      matrices.inverse.entries.set(inverse.entries);
      this.loss = -cholesky.logDeterminant;
      if (optimality === "D") return;
      const moments = Matrix.of(core, this.moments);
      const weighed = inverse.timesTransposed(moments).timesTransposed(inverse);
      matrices.weighed.entries.set(weighed.entries);
      const trace = dot(inverse.entries, moments.entries);
      this.state.data.trace[0] = trace;
      this.loss = model.products.length * core.log(trace);
    });
    this.work += 20_000 + this.productCost * (copies.length + 2 * known.count) + 20 * rows.data.length;
  }

  /** Makes a change to some runs, and takes it back unless Metropolis's rule accepts it. */
  attempt(runs: readonly number[], heat: number, change: (run: number, k: number) => void): boolean {
    const { kernels } = this.experiment.core;
    const factors = indicesUpTo(this.factorCount);
    const before = runs.map((run) => factors.map((factor) => [this.choiceOf(run, factor), this.slices[run][factor]]));
    let rise = 0;
    for (const [k, run] of runs.entries()) {
      change(run, k);
      rise += kernels.replaceRun(this.state, run);
    }
    this.work += runs.length * (1500 + 8 * this.productCost);
    if (accepts(this.random.state, rise + LEAST_FALL, heat)) return true;
    for (const [k, run] of runs.entries()) {
      for (const [factor, [choice, slice]] of before[k].entries()) this.choose(run, factor, choice, slice);
      kernels.replaceRun(this.state, run);
    }
    return false;
  }

  /** Offers each run some moves of its own, or with no heat all that it has. Returns the number that were made. */
  sweep(heat: number): number {
    const { core, copies } = this.experiment;
    const moves = core.kernels.exchangeChoices(this.state, heat, heat > 0 ? OFFERS : 0);
    this.work += this.sweepCost[heat > 0 ? "hot" : "cold"] + this.productCost * (copies.length + 5 * moves);
    return moves;
  }

  /** For each run, a row whose product with a small change in the run's own row is in step with the fall in the loss. */
  sensitivities(): Points {
    const { rows, inverse, weighed } = this.matrices;
    const { core, optimality } = this.experiment;
    return core.scope(() => rows.timesTransposed(optimality === "I" ? weighed : inverse).toPoints());
  }

  /** A run's margins are those of its choice for the first factor. */
  draft(): Draft {
    const all = indicesUpTo(this.experiment.copies.length);
    const runs = this.options.take(all.map((run) => this.choiceOf(run, 0)));
    for (const [factor, { axes }] of this.menu.factors.entries())
      for (const run of all)
        for (const axis of axes) runs.points.row(run)[axis] = this.options.points.row(this.choiceOf(run, factor))[axis];
    const slices = this.slices.map((own) => [...own]);
    return { runs, slices, blocks: all.map((run) => this.blockOf(run)), loss: this.loss };
  }
}
