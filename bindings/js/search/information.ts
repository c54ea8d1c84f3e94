import { type Exchange, type Matrix, NEAR_CHOICES } from "../../records.js";
import { accepts, below } from "../base/random.js";

const [SOLVED, WEIGHED, CHANGES, ADDED, SIDE] = [0, 1, 2, 3, 4];
const LEAST_RATIO = 1e-4;
const LEAST_FALL = 1e-9;

function takeCodes({ codes, owners, own }: Exchange, factor: number, choice: number): void {
  for (let code = 0; code < codes.columns; code++)
    if (owners[code] === factor) own[code] = codes.entries[choice * codes.stride + code];
}

function loadCodes({ codes, choices, factors, owners, own }: Exchange, run: number): void {
  for (let code = 0; code < codes.columns; code++)
    own[code] = codes.entries[choices[run * factors + owners[code]] * codes.stride + code];
}

function entryOf({ roots, degree, products, own }: Exchange, run: number, column: number): number {
  let product = roots[run];
  for (let k = column * degree, end = k + degree; k < end; k++) product *= own[products[k]];
  return product;
}

/** Row `target` of the scratch gets matrix·vector, where the vector starts at `from`. */
function multiply(scratch: Matrix, target: number, matrix: Matrix, vector: Float64Array, from: number): number {
  const { entries, rows, stride } = matrix;
  let form = 0;
  for (let i = 0; i < rows; i++) {
    let total = 0;
    for (let j = 0, at = i * stride; j < rows; j++, at++) total += entries[at] * vector[from + j];
    scratch.entries[target * stride + i] = total;
    form += total * vector[from + i];
  }
  return form;
}

function update(state: Exchange, row: Float64Array, from: number, sign: number): number {
  const { inverse, weighed, scratch, trace } = state;
  const { entries: work, stride, columns } = scratch;
  const ratio = 1 + sign * multiply(scratch, SOLVED, inverse, row, from);
  const gain = sign / ratio;
  if (state.traceWeight > 0) {
    const form = multiply(scratch, SIDE, weighed, row, from);
    const side = SIDE * stride;
    const { entries } = weighed;
    trace[0] -= gain * form;
    for (let i = 0; i < columns; i++) work[side + i] = gain * (work[side + i] - (gain * form * work[i]) / 2);
    for (let i = 0; i < columns; i++) {
      const x = work[i];
      const y = work[side + i];
      for (let j = 0, at = i * stride; j < columns; j++, at++) entries[at] -= x * work[side + j] + y * work[j];
    }
  }
  const { entries } = inverse;
  for (let i = 0; i < columns; i++) {
    const x = gain * work[i];
    for (let j = 0, at = i * stride; j < columns; j++, at++) entries[at] -= x * work[j];
  }
  return ratio;
}

export function replaceRun(state: Exchange, run: number): number {
  const { rows, scratch, traceWeight } = state;
  const added = ADDED * rows.stride;
  const trace = state.trace[0];
  loadCodes(state, run);
  for (let column = 0; column < rows.columns; column++) scratch.entries[added + column] = entryOf(state, run, column);
  const ratio = update(state, scratch.entries, added, 1) * update(state, rows.entries, run * rows.stride, -1);
  for (let column = 0; column < rows.columns; column++)
    rows.entries[run * rows.stride + column] = scratch.entries[added + column];
  return traceWeight > 0 ? traceWeight * Math.log(state.trace[0] / trace) : -Math.log(ratio);
}

function along({ scratch, touched }: Exchange, vector: Float64Array, from: number, first: number, count: number) {
  const { entries, stride } = scratch;
  let total = 0;
  for (let k = 0; k < count; k++) total += vector[from + touched[first + k]] * entries[CHANGES * stride + k];
  return total;
}

function formOf(state: Exchange, { entries, stride }: Matrix, first: number, count: number): number {
  let total = 0;
  for (let k = 0; k < count; k++) {
    const change = state.scratch.entries[CHANGES * stride + k];
    const column = state.touched[first + k];
    if (change === 0) continue;
    total += change * (2 * along(state, entries, column * stride, first, k) + change * entries[column * (stride + 1)]);
  }
  return total;
}

function gainOf(state: Exchange, run: number, factor: number, own: number, form: number): number {
  const { starts, touched, rows, traceWeight } = state;
  const { entries: work, stride } = state.scratch;
  const first = starts[factor];
  const count = starts[factor + 1] - first;
  for (let k = 0; k < count; k++) {
    const column = touched[first + k];
    work[CHANGES * stride + k] = entryOf(state, run, column) - rows.entries[run * stride + column];
  }
  const shared = own + along(state, work, SOLVED * stride, first, count);
  const fresh = 2 * shared - own + formOf(state, state.inverse, first, count);
  const ratio = (1 + fresh) * (1 - own) + shared * shared;
  if (!(ratio > LEAST_RATIO)) return 0;
  if (traceWeight === 0) return ratio;
  const sharedForm = form + along(state, work, WEIGHED * stride, first, count);
  const freshForm = 2 * sharedForm - form + formOf(state, state.weighed, first, count);
  const fall = ((1 - own) * freshForm + 2 * shared * sharedForm - (1 + fresh) * form) / ratio;
  return 1 / (1 - fall / state.trace[0]);
}

export function exchangeChoices(state: Exchange, heat: number, offers: number): number {
  const { random, rows, factors, stretches, choices, menus, neighbours, taken, scratch } = state;
  const weight = Math.max(state.traceWeight, 1);
  let moves = 0;
  for (let run = 0; run < rows.rows; run++) {
    let own = NaN;
    let form = 0;
    loadCodes(state, run);
    for (let factor = 0; factor < factors; factor++) {
      const at = run * factors + factor;
      const first = stretches[2 * at];
      const count = stretches[2 * at + 1];
      const isLong = offers > 0 && count > offers;
      const start = below(random, count);
      for (let offer = 0, tries = isLong ? offers : count; offer < tries; offer++) {
        const before = choices[at];
        let choice = isLong && offer & 3 ? neighbours[before * NEAR_CHOICES + below(random, NEAR_CHOICES)] : -1;
        if (choice < 0) choice = menus[first + (isLong ? below(random, count) : (start + offer) % count)];
        if (choice === before || taken[choice]) continue;
        if (Number.isNaN(own)) {
          own = multiply(scratch, SOLVED, state.inverse, rows.entries, run * rows.stride);
          if (state.traceWeight > 0) form = multiply(scratch, WEIGHED, state.weighed, rows.entries, run * rows.stride);
        }
        takeCodes(state, factor, choice);
        const gain = gainOf(state, run, factor, own, form);
        if (!(gain > 0 && accepts(random, (2 * weight * (1 - gain)) / (1 + gain) + LEAST_FALL, heat))) continue;
        choices[at] = choice;
        replaceRun(state, run);
        taken[before] = 0;
        taken[choice] = state.isDistinct;
        own = NaN;
        moves++;
      }
      if (count > 0) takeCodes(state, factor, choices[at]);
    }
  }
  return moves;
}
