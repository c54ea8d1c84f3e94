// Coordinate exchange for a linear model (Meyer and Nachtsheim 1995), with the updates of Fedorov (1972).
//
// Each run has made a choice for each factor, and a choice is a row of codes, of which the factor owns some. An entry of the
// run's row f in the model matrix is a product of codes. With M = Σ f·fᵀ and W the region's moments, the loss is
// −log det M for D, and p·log tr(M⁻¹·W) for I.
import { sumOfLanes } from "../base/lanes";
import { copy, f64At, Floats, i32At, Ints, setF64, setI32, skip } from "../base/memory";
import { accepts, below } from "../base/random";
import { storeBlock } from "../distances/blocks";
import { less, Matrix, rowOf } from "../algebra/matrix";

/** From a long menu, three offers in four are among so many neighbours of the present choice. Few others would be taken. */
export const NEAR_CHOICES = 48;
/** `scratch` has so many rows. */
export const EXCHANGE_ROWS = 5;
const SOLVED = 0, WEIGHED = 1, CHANGES = 2, ADDED = 3, SIDE = 4;
/** A move that leaves less of the determinant is refused: rounding would swamp the update. */
const LEAST_RATIO = 1e-4;
/** A smaller fall in the loss is rounding. */
const LEAST_FALL = 1e-9;

@unmanaged export class Exchange {
  factors: i32;
  /** A row for each choice. */
  codes: Matrix;
  /** For each code, its factor. */
  owners: Ints;
  /** For each column of the model, the `degree` codes whose product it is: at least 2. */
  products: Ints;
  degree: i32;
  /** The columns that factor k changes are those from starts[k] up to starts[k + 1] in `touched`. */
  starts: Ints;
  touched: Ints;
  /** For each run and factor: its choice; and the start and the length of the stretch of `menus` that it may choose from. */
  choices: Ints;
  stretches: Ints;
  menus: Ints;
  /** For each choice, `NEAR_CHOICES` others of its stretch, or −1 where it has none. */
  neighbours: Ints;
  /** If `isDistinct`, 1 for each choice that a run has. */
  taken: Ints;
  isDistinct: i32;
  /** For each run, the root of the number of times that it is made. Its row has that factor. */
  roots: Floats;
  rows: Matrix;
  /** M⁻¹, and for I also M⁻¹·W·M⁻¹ and the trace. */
  inverse: Matrix;
  weighed: Matrix;
  trace: Floats;
  /** p for I, and 0 for D. */
  traceWeight: f64;
  /** Rows as long as those of `rows`, and the codes of one run. */
  scratch: Matrix;
  own: Floats;
  random: Ints;
}

/** Gathers the codes of a run's choices. */
function loadCodes(state: Exchange, run: i32): void {
  const choices = state.choices + (<usize>(run * state.factors) << 2);
  for (let code = 0; code < state.codes.columns; code++) {
    setF64(state.own, code, f64At(rowOf(state.codes, i32At(choices, i32At(state.owners, code))), code));
  }
}

/** From the codes that were gathered. */
@inline function entryOf(own: usize, products: usize, degree: i32, column: i32): f64 {
  const codes = products + (<usize>(column * degree) << 2);
  let product = f64At(own, i32At(codes, 0)) * f64At(own, i32At(codes, 1));
  for (let k = 2; k < degree; k++) product *= f64At(own, i32At(codes, k));
  return product;
}

@inline function plus(sum: v128, at: usize, x: v128): v128 {
  return f64x2.add(sum, f64x2.mul(v128.load(at), x));
}

/** target = matrix·vector, for a symmetric matrix. Returns vectorᵀ·target. */
function multiply(target: usize, matrix: Matrix, vector: usize): f64 {
  const step = <usize>matrix.stride << 3, end = skip(vector, matrix.rows);
  let form = f64x2.splat(0);
  for (let at: usize = 0; at < step; at += 64) {
    let a = f64x2.splat(0), b = a, c = a, d = a;
    for (let own = vector, row = matrix.entries + at; own < end; own += 8, row += step) {
      const x = v128.load64_splat(own);
      a = plus(a, row, x), b = plus(b, row + 16, x), c = plus(c, row + 32, x), d = plus(d, row + 48, x);
    }
    storeBlock(target + at, a, b, c, d);
    form = plus(plus(plus(plus(form, vector + at, a), vector + at + 16, b), vector + at + 32, c), vector + at + 48, d);
  }
  return sumOfLanes(form);
}

/** matrix −= factor·column·rowᵀ. */
function subtractOuter(matrix: Matrix, factor: f64, column: usize, row: usize): void {
  const step = <usize>matrix.stride << 3, end = skip(column, matrix.rows), gain = f64x2.splat(factor);
  for (let at: usize = 0; at < step; at += 64) {
    const a = f64x2.mul(gain, v128.load(row + at)), b = f64x2.mul(gain, v128.load(row + at, 16));
    const c = f64x2.mul(gain, v128.load(row + at, 32)), d = f64x2.mul(gain, v128.load(row + at, 48));
    for (let own = column, to = matrix.entries + at; own < end; own += 8, to += step) {
      const x = v128.load64_splat(own);
      storeBlock(to, less(v128.load(to), x, a), less(v128.load(to, 16), x, b), less(v128.load(to, 32), x, c), less(v128.load(to, 48), x, d));
    }
  }
}

/** Adds a row to M, or with a sign of −1 takes it out. Returns the factor on det M. */
function update(state: Exchange, row: usize, sign: f64): f64 {
  const inverse = state.inverse, weighed = state.weighed;
  const solved = rowOf(state.scratch, SOLVED), side = rowOf(state.scratch, SIDE);
  const ratio = 1 + sign * multiply(solved, inverse, row), gain = sign / ratio;
  if (state.traceWeight > 0) {
    const form = multiply(side, weighed, row);
    setF64(state.trace, 0, f64At(state.trace, 0) - gain * form);
    for (let i = 0; i < weighed.rows; i++) setF64(side, i, gain * (f64At(side, i) - (gain * form * f64At(solved, i)) / 2));
    subtractOuter(weighed, 1, solved, side), subtractOuter(weighed, 1, side, solved);
  }
  subtractOuter(inverse, gain, solved, solved);
  return ratio;
}

/** Gives a run the row that its choices now make. Returns the rise in the loss. */
export function replaceRun(state: Exchange, run: i32): f64 {
  const row = rowOf(state.rows, run), added = rowOf(state.scratch, ADDED), trace = f64At(state.trace, 0);
  loadCodes(state, run);
  for (let column = 0; column < state.rows.columns; column++) {
    setF64(added, column, f64At(state.roots, run) * entryOf(state.own, state.products, state.degree, column));
  }
  const ratio = update(state, added, 1) * update(state, row, -1);
  copy(row, added, state.rows.columns);
  return state.traceWeight > 0 ? state.traceWeight * Math.log(f64At(state.trace, 0) / trace) : -Math.log(ratio);
}

/** Σ vector·changes over the columns that a factor touches. */
@inline function along(vector: usize, changes: usize, columns: usize, count: i32): f64 {
  let total = 0.0;
  for (let k = 0; k < count; k++) total += f64At(vector, i32At(columns, k)) * f64At(changes, i32At(columns, k));
  return total;
}

/** changesᵀ·matrix·changes. If most columns change, whole rows are quicker than the entries that matter. */
function formOf(matrix: Matrix, changes: usize, columns: usize, count: i32, scratch: usize): f64 {
  if (2 * count > matrix.rows) return multiply(scratch, matrix, changes);
  let total = 0.0;
  for (let k = 0; k < count; k++) {
    const column = i32At(columns, k), change = f64At(changes, column), row = rowOf(matrix, column);
    if (change != 0) total += change * (2 * along(row, changes, columns, k) + change * f64At(row, column));
  }
  return total;
}

/**
 * The factor on det M, or for I the reciprocal of that on the trace, if the run took the codes that are loaded. They differ from its
 * own in one factor. The scratch has M⁻¹·f and its weighed form, and `own` and `form` are their products with f.
 */
function gainOf(state: Exchange, run: i32, factor: i32, own: f64, form: f64): f64 {
  const first = i32At(state.starts, factor), count = i32At(state.starts, factor + 1) - first, root = f64At(state.roots, run);
  const columns = state.touched + (<usize>first << 2), row = rowOf(state.rows, run), codes = state.own, products = state.products, degree = state.degree;
  const changes = rowOf(state.scratch, CHANGES), side = rowOf(state.scratch, SIDE);
  for (let k = 0; k < count; k++) {
    const column = i32At(columns, k);
    setF64(changes, column, root * entryOf(codes, products, degree, column) - f64At(row, column));
  }
  const shared = own + along(rowOf(state.scratch, SOLVED), changes, columns, count);
  const fresh = 2 * shared - own + formOf(state.inverse, changes, columns, count, side);
  let gain = (1 + fresh) * (1 - own) + shared * shared;
  if (!(gain > LEAST_RATIO)) gain = 0;
  else if (state.traceWeight > 0) {
    const sharedForm = form + along(rowOf(state.scratch, WEIGHED), changes, columns, count);
    const freshForm = 2 * sharedForm - form + formOf(state.weighed, changes, columns, count, side);
    gain = 1 / (1 - ((1 - own) * freshForm + 2 * shared * sharedForm - (1 + fresh) * form) / (gain * f64At(state.trace, 0)));
  }
  for (let k = 0; k < count; k++) setF64(changes, i32At(columns, k), 0);
  return gain;
}

@inline function takeCodes(state: Exchange, factor: i32, choice: i32): void {
  const codes = rowOf(state.codes, choice);
  for (let code = 0; code < state.codes.columns; code++) if (i32At(state.owners, code) == factor) setF64(state.own, code, f64At(codes, code));
}

/**
 * Offers each run other choices, by Metropolis's rule: up to `offers` for each factor, or with 0 all that it has.
 * Returns the number of moves.
 */
export function exchangeChoices(state: Exchange, heat: f64, offers: i32): i32 {
  const random = state.random, weight = max(state.traceWeight, 1);
  let moves = 0;
  for (let run = 0; run < state.rows.rows; run++) {
    let own = NaN, form = 0.0;
    loadCodes(state, run);
    for (let factor = 0; factor < state.factors; factor++) {
      const at = run * state.factors + factor, first = i32At(state.stretches, 2 * at), count = i32At(state.stretches, 2 * at + 1);
      const isLong = offers > 0 && count > offers, start = below(random, count);
      for (let offer = 0, tries = isLong ? offers : count; offer < tries; offer++) {
        const before = i32At(state.choices, at);
        let choice = isLong && offer & 3 ? i32At(state.neighbours, before * NEAR_CHOICES + below(random, NEAR_CHOICES)) : -1;
        if (choice < 0) choice = i32At(state.menus, first + (isLong ? below(random, count) : (start + offer) % count));
        if (choice == before || i32At(state.taken, choice)) continue;
        if (isNaN(own)) {
          own = multiply(rowOf(state.scratch, SOLVED), state.inverse, rowOf(state.rows, run));
          if (state.traceWeight > 0) form = multiply(rowOf(state.scratch, WEIGHED), state.weighed, rowOf(state.rows, run));
        }
        takeCodes(state, factor, choice);
        const gain = gainOf(state, run, factor, own, form);
        // 2·(1 − x)/(1 + x) is near enough to −log x.
        if (!(gain > 0 && accepts(random, (2 * weight * (1 - gain)) / (1 + gain) + LEAST_FALL, heat))) continue;
        setI32(state.choices, at, choice);
        replaceRun(state, run);
        setI32(state.taken, before, 0), setI32(state.taken, choice, state.isDistinct);
        own = NaN, moves++;
      }
      if (count > 0) takeCodes(state, factor, i32At(state.choices, at));
    }
  }
  return moves;
}
