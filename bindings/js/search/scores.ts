import type { Energy } from "../../records.js";
import { readPoint } from "../distances/blocks.js";
import { pairTerms, sumOfTerms } from "../distances/energy.js";

export function foldTerms(terms: Float64Array, count: number, byLargest: number, scores: Float64Array): number {
  let best = Infinity;
  let choice = -1;
  for (let i = 0; i < count; i++) {
    const score = !byLargest ? scores[i] + terms[i] : terms[i] > scores[i] ? terms[i] : scores[i];
    scores[i] = score;
    if (score < best) {
      best = score;
      choice = i;
    }
  }
  return choice;
}

export function rescore(
  energy: Energy,
  candidates: Float64Array,
  indices: Int32Array,
  count: number,
  chosen: Float64Array,
  chosenCount: number,
  charges: Float64Array,
  byLargest: number,
  scores: Float64Array,
  terms: Float64Array,
  point: Float64Array,
): void {
  for (let i = 0; i < count; i++) {
    readPoint(candidates, energy.dimension, indices[i], point);
    pairTerms(energy, chosen, chosenCount, charges, point, 1, terms);
    let largest = 0;
    for (let j = 0; byLargest && j < chosenCount; j++) if (terms[j] > largest) largest = terms[j];
    scores[indices[i]] = byLargest ? largest : sumOfTerms(terms, chosenCount);
  }
}

export function selectByEnergy(
  energy: Energy,
  blocks: Float64Array,
  count: number,
  charges: Float64Array,
  picks: Int32Array,
  given: number,
  total: number,
  sums: Float64Array,
  terms: Float64Array,
  point: Float64Array,
): void {
  sums.fill(0, 0, count);
  for (let picked = 1; picked < total; picked++) {
    const last = picks[picked - 1];
    readPoint(blocks, energy.dimension, last, point);
    pairTerms(energy, blocks, count, charges, point, charges[last], terms);
    sums[last] = Infinity;
    const choice = foldTerms(terms, count, 0, sums);
    if (picked >= given) picks[picked] = choice;
  }
}
