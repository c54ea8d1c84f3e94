import { SwapCount, type Swapping } from "../../records.js";
import { accepts, below, uniform } from "../base/random.js";
import { readPoint } from "../distances/blocks.js";
import { pairTerms, sumOfTerms } from "../distances/energy.js";

const FAR = 1e100;
const [LEAST_RATIO, GREATEST_RATIO] = [1e-4, 1e3];

const cellAt = (dimension: number, run: number, axis: number): number =>
  (run & ~7) * dimension + (axis << 3) + (run & 7);

function exchange(array: Float64Array | Int32Array, a: number, b: number): void {
  const kept = array[a];
  array[a] = array[b];
  array[b] = kept;
}

function termOf(reference: number, square: number, squarings: number): number {
  const ratio = Math.abs(reference / square);
  let term = ratio > GREATEST_RATIO ? GREATEST_RATIO : ratio < LEAST_RATIO ? LEAST_RATIO : ratio;
  for (let s = 0; s < squarings; s++) term *= term;
  return term;
}

function squaredGap(a: number, b: number, cap: number): number {
  const gap = Math.abs(a - b);
  return gap < cap ? gap * gap : cap * cap;
}

export function tabulatePairs(swapping: Swapping, totals: Float64Array): void {
  const { energy, design, fixed, squares, terms, bar } = swapping;
  const { dimension, caps, reference, squarings } = energy;
  const { blocks, count } = design;
  const width = (count + 7) & ~7;
  let [total, least, crowded] = [0, FAR, 0];
  for (let i = fixed; i < count; i++) {
    for (let k = 0; k < count; k++) {
      if (k >= fixed && k <= i) continue;
      let square = 0;
      for (let axis = 0; axis < dimension; axis++)
        square += squaredGap(blocks[cellAt(dimension, i, axis)], blocks[cellAt(dimension, k, axis)], caps[axis]);
      const term = termOf(reference, square, squarings);
      squares[i * width + k] = squares[k * width + i] = square;
      terms[i * width + k] = terms[k * width + i] = term;
      total += term;
      least = Math.min(least, square);
      if (square <= bar) crowded++;
    }
  }
  swapping.counts[SwapCount.Crowded] = crowded;
  totals[0] = total;
  totals[1] = least;
}

function tabulatedRise({ energy, design, squares, terms, trial }: Swapping, axis: number, i: number, j: number) {
  const { dimension, reference, squarings } = energy;
  const { blocks, count } = design;
  const width = (count + 7) & ~7;
  const x = blocks[cellAt(dimension, i, axis)];
  const y = blocks[cellAt(dimension, j, axis)];
  const cap = energy.caps[axis];
  let rise = 0;
  for (let k = 0; k < count; k++) {
    if (k === i || k === j) continue;
    const other = blocks[cellAt(dimension, k, axis)];
    const growth = squaredGap(other, y, cap) - squaredGap(other, x, cap);
    trial[k] = squares[i * width + k] + growth;
    trial[2 * width + k] = squares[j * width + k] - growth;
    trial[width + k] = termOf(reference, trial[k], squarings);
    trial[3 * width + k] = termOf(reference, trial[2 * width + k], squarings);
    rise += trial[width + k] - terms[i * width + k] + (trial[3 * width + k] - terms[j * width + k]);
  }
  return rise;
}

function adopt({ design, squares, terms, trial, bar, counts }: Swapping, run: number, partner: number, at: number) {
  const width = (design.count + 7) & ~7;
  let crowded = 0;
  for (let k = 0; k < design.count; k++) {
    if (k === run || k === partner) continue;
    crowded += Number(trial[at + k] <= bar) - Number(squares[run * width + k] <= bar);
    squares[run * width + k] = squares[k * width + run] = trial[at + k];
    terms[run * width + k] = terms[k * width + run] = trial[at + width + k];
  }
  counts[SwapCount.Crowded] += crowded;
}

function energyWith({ energy, design }: Swapping, run: number, partner: number, axis: number, value: number): number {
  const { blocks, count, charges, point, terms } = design;
  readPoint(blocks, energy.dimension, run, point);
  point[axis] = value;
  pairTerms(energy, blocks, count, charges, point, 1, terms);
  terms[run] = terms[partner] = 0;
  return sumOfTerms(terms, count);
}

export function trySwap(swapping: Swapping, column: number, first: number, second: number): number {
  const { design, order, counts } = swapping;
  const { dimension } = swapping.energy;
  const axis = swapping.axes[column];
  const row = column * design.count;
  const i = order[row + first];
  const j = order[row + second];
  const x = design.blocks[cellAt(dimension, i, axis)];
  const y = design.blocks[cellAt(dimension, j, axis)];
  if (x === y) return 0;
  counts[SwapCount.Judged]++;
  const rise = swapping.tabulated
    ? tabulatedRise(swapping, axis, i, j)
    : energyWith(swapping, i, j, axis, y) -
      energyWith(swapping, i, j, axis, x) +
      (energyWith(swapping, j, i, axis, x) - energyWith(swapping, j, i, axis, y));
  if (!accepts(swapping.random, rise, swapping.heat)) return 0;
  if (swapping.tabulated) {
    adopt(swapping, i, j, 0);
    adopt(swapping, j, i, 2 * ((design.count + 7) & ~7));
  }
  exchange(design.blocks, cellAt(dimension, i, axis), cellAt(dimension, j, axis));
  exchange(swapping.points, i * dimension + axis, j * dimension + axis);
  exchange(order, row + first, row + second);
  counts[SwapCount.Made]++;
  return 1;
}

export function trySwaps(swapping: Swapping, columns: number, most: number): number {
  const { random, lengths, strides, counts, tabulated } = swapping;
  for (let tried = 1; tried <= most; tried++) {
    const column = below(random, columns);
    const length = lengths[column];
    const apart = 1 + ((Math.floor(Math.min(strides[column] / (1 - uniform(random)), 1e9)) - 1) % (length - 1));
    const first = below(random, length - apart);
    if (trySwap(swapping, column, first, first + apart) && tabulated && counts[SwapCount.Crowded] === 0) return tried;
  }
  return most;
}
