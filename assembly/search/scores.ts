// A candidate's score against chosen points is the sum of its pair terms, or with `byLargest` the largest.
// An infinite score marks a candidate that is out of play.
import { f64At, i32At, setF64, setI32, skip } from "../base/memory";
import { readPoint } from "../distances/blocks";
import { Energy, pairTerms, Scoring, sumOfTerms } from "../distances/energy";

/** Takes one more chosen point's terms into the scores. Returns the index of the least, or −1 if none is finite. */
export function foldTerms(terms: usize, count: i32, byLargest: i32, scores: usize): i32 {
  let best = Infinity, bestLanes = f64x2.splat(best), choice = -1;
  for (let i = 0; i < count; i += 2) {
    const old = v128.load(skip(scores, i)), term = v128.load(skip(terms, i));
    const score = byLargest ? f64x2.pmax(old, term) : f64x2.add(old, term);
    v128.store(skip(scores, i), score);
    if (!v128.any_true(f64x2.lt(score, bestLanes))) continue;
    for (let j = i; j < min(i + 2, count); j++) if (f64At(scores, j) < best) best = f64At(scores, j), choice = j;
    bestLanes = f64x2.splat(best);
  }
  return choice;
}

/** Scores the listed candidates afresh against the chosen points, for which `charges` and `terms` must be long enough too. */
export function rescore(
  energy: Energy, scoring: Scoring, indices: usize, count: i32, chosen: usize, chosenCount: i32, byLargest: i32,
): void {
  const candidates = scoring.blocks, charges = scoring.charges, scores = scoring.scores, terms = scoring.terms, point = scoring.point;
  for (let i = 0; i < count; i++) {
    readPoint(candidates, energy.dimension, i32At(indices, i), point);
    pairTerms(energy, chosen, chosenCount, charges, point, 1, terms);
    let top = f64x2.splat(0);
    for (let j = 0; byLargest && j < chosenCount; j += 2) top = f64x2.pmax(top, v128.load(skip(terms, j)));
    const largest = max(f64x2.extract_lane(top, 0), f64x2.extract_lane(top, 1));
    setF64(scores, i32At(indices, i), byLargest ? largest : sumOfTerms(terms, chosenCount));
  }
}

/** Greedy selection by the least energy with the picks so far. picks[0..given) are fixed, and given ≥ 1. It goes on from a call that made `done`. */
export function selectByEnergy(energy: Energy, scoring: Scoring, picks: usize, given: i32, done: i32, total: i32): void {
  const blocks = scoring.blocks, count = scoring.count, charges = scoring.charges;
  const sums = scoring.scores, terms = scoring.terms, point = scoring.point;
  if (done == 0) memory.fill(sums, 0, <usize>count << 3);
  for (let picked = max(done, 1); picked < total; picked++) {
    const last = i32At(picks, picked - 1);
    readPoint(blocks, energy.dimension, last, point);
    pairTerms(energy, blocks, count, charges, point, f64At(charges, last), terms);
    setF64(sums, last, Infinity);
    const choice = foldTerms(terms, count, 0, sums);
    if (picked >= given) setI32(picks, picked, choice);
  }
}
