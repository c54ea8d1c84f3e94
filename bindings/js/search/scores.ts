import type { Energy, Scoring } from "../../records.js";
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
  scoring: Scoring,
  indices: Int32Array,
  count: number,
  chosen: Float64Array,
  chosenCount: number,
  byLargest: number,
): void {
  const { blocks: candidates, charges, scores, terms, point } = scoring;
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
  scoring: Scoring,
  picks: Int32Array,
  given: number,
  done: number,
  total: number,
): void {
  const { blocks, count, charges, scores: sums, terms, point } = scoring;
  if (done === 0) sums.fill(0, 0, count);
  for (let picked = Math.max(done, 1); picked < total; picked++) {
    const last = picks[picked - 1];
    readPoint(blocks, energy.dimension, last, point);
    pairTerms(energy, blocks, count, charges, point, charges[last], terms);
    sums[last] = Infinity;
    const choice = foldTerms(terms, count, 0, sums);
    if (picked >= given) picks[picked] = choice;
  }
}
