import { f64At, Floats, i32At, Ints, setF64, setI32, skip, splatAt } from "../base/memory";
import { lanes01, lanes23, lanes45, lanes67, largest, measureBlock, readPoint, storeBlock } from "./blocks";

/** Candidates with weights, and scratch for a greedy selection among them. */
@unmanaged export class WeightedSet {
  count: i32;
  dimension: i32;
  blocks: Floats;
  logWeights: Floats;
  /** For each candidate, padded to whole blocks: two numbers, and how many picks it has seen (here the first of a block speaks for all). */
  nearest: Floats;
  charges: Floats;
  seen: Ints;
  /** For each block, a bound on its scores. */
  tops: Floats;
  /** For each pick, the fields of `PickField` and then its coordinates. */
  history: Floats;
}

/** What a pick multiplies old and new distances by, and the product of `Old` over the picks after it. */
export const enum PickField { Old, New, Growth, Point }

/** Bounds are raised by this factor, which is more than their rounding can take away. */
export const BOUND_SLACK = 1.000000001;

/** Below this score, charges that underflowed may matter again. */
const FADED = 1e-150;
/** A block takes in so many picks before it is checked for having fallen behind the best. */
const PICKS_AT_ONCE = 4;

/** Sets charges to exp(2·(w − top)), top being the largest log weight still in play; returns the best score's index. */
function recharge(logWeights: usize, count: i32, nearest: usize, charges: usize): i32 {
  let top = -Infinity;
  for (let i = 0; i < count; i++) if (f64At(nearest, i) > 0 && f64At(logWeights, i) > top) top = f64At(logWeights, i);
  let best = 0.0, choice = -1;
  for (let i = 0; i < count; i++) {
    const exponent = 2 * (f64At(logWeights, i) - top);
    const charge = exponent >= 0 ? 1 : exponent < -600 ? 0 : Math.exp(exponent);
    setF64(charges, i, charge);
    if (charge * f64At(nearest, i) > best) {
      best = charge * f64At(nearest, i);
      choice = i;
    }
  }
  return choice;
}

/** Forgets all picks, and returns the heaviest candidate. */
function restart(set: WeightedSet): i32 {
  const count = set.count, logWeights = set.logWeights;
  for (let i = 0; i < ((count + 7) & ~7); i++) {
    setF64(set.nearest, i, i < count ? f64.MAX_VALUE : 0);
    setF64(set.charges, i, 0);
    setI32(set.seen, i, 0);
    setF64(set.tops, i >> 3, Infinity);
  }
  let choice = recharge(logWeights, count, set.nearest, set.charges);
  // Charges cannot tell weights of −1e-20 and 0 apart.
  for (let i = choice; i < count; i++) if (f64At(logWeights, i) > f64At(logWeights, choice)) choice = i;
  return choice;
}

/** A block takes in picks until it has seen all, or cannot beat `best`. Returns the bound on its scores. */
function catchUp(set: WeightedSet, first: i32, picked: i32, best: f64): f64 {
  const dimension = set.dimension, block = skip(set.blocks, first * dimension);
  const kept = skip(set.nearest, first), charge = skip(set.charges, first);
  let a = v128.load(kept), b = v128.load(kept, 16), c = v128.load(kept, 32), d = v128.load(kept, 48);
  let seen = i32At(set.seen, first), top: f64;
  do {
    let growth = 1.0;
    for (const stop = min(seen + PICKS_AT_ONCE, picked); seen < stop; seen++) {
      const pick = skip(set.history, seen * (PickField.Point + dimension));
      const oldFactor = splatAt(pick, PickField.Old), newFactor = splatAt(pick, PickField.New);
      measureBlock(block, dimension, skip(pick, PickField.Point));
      a = f64x2.pmin(f64x2.mul(a, oldFactor), f64x2.mul(lanes01, newFactor));
      b = f64x2.pmin(f64x2.mul(b, oldFactor), f64x2.mul(lanes23, newFactor));
      c = f64x2.pmin(f64x2.mul(c, oldFactor), f64x2.mul(lanes45, newFactor));
      d = f64x2.pmin(f64x2.mul(d, oldFactor), f64x2.mul(lanes67, newFactor));
      growth = f64At(pick, PickField.Growth);
    }
    const scores = largest(
      f64x2.mul(a, v128.load(charge)), f64x2.mul(b, v128.load(charge, 16)),
      f64x2.mul(c, v128.load(charge, 32)), f64x2.mul(d, v128.load(charge, 48)),
    );
    top = max(f64x2.extract_lane(scores, 0), f64x2.extract_lane(scores, 1));
    if (top > 0) top *= growth * BOUND_SLACK;
  } while (seen < picked && top > best);
  storeBlock(kept, a, b, c, d);
  setI32(set.seen, first, seen);
  return top;
}

/**
 * Greedy selection: each pick maximises min_i (w(x) + w(x_i) + log ‖x − x_i‖₂) over the picks so far
 * (Huang, Joseph and Ray 2021, equation 18), and is the first such candidate. Equal weights give maximin.
 * picks[0..given) are fixed; with none given, the heaviest candidate starts. Returns the number of picks,
 * which is less than `total` if distinct candidates run out. It goes on from a call that made `done`.
 *
 * No logarithm is taken. nearest[x] is min_i d²·exp(2·(w_i − lightest)), which stays within the range of d²
 * however far the weights are apart, and a candidate's score is that times its charge. Updates are lazy: a block is
 * left alone while its old scores, grown as `lightest` has fallen since, cannot win.
 */
export function selectGreedily(set: WeightedSet, picks: usize, given: i32, done: i32, total: i32): i32 {
  const blocks = set.blocks, count = set.count, dimension = set.dimension, logWeights = set.logWeights;
  const nearest = set.nearest, charges = set.charges, tops = set.tops, width = PickField.Point + dimension;
  let choice = done > 0 ? i32At(picks, done - 1) : restart(set), lightest = Infinity;
  for (let picked = 0; picked < done - 1; picked++) lightest = min(lightest, f64At(logWeights, i32At(picks, picked)));
  for (let picked = max(done - 1, 0); picked < total; picked++) {
    if (picked < given) choice = i32At(picks, picked);
    if (choice < 0) return picked;
    setI32(picks, picked, choice);
    if (picked == total - 1) break;

    const pick = skip(set.history, picked * width), weight = f64At(logWeights, choice);
    const ratio = Math.exp(min(2 * abs(weight - lightest), 690)), oldFactor = weight < lightest ? ratio : 1;
    setF64(pick, PickField.Old, oldFactor), setF64(pick, PickField.New, weight < lightest ? 1 : ratio), setF64(pick, PickField.Growth, 1);
    readPoint(blocks, dimension, choice, skip(pick, PickField.Point));
    for (let at = set.history; oldFactor != 1 && at < pick; at = skip(at, width)) setF64(at, PickField.Growth, f64At(at, PickField.Growth) * oldFactor);
    lightest = min(lightest, weight);

    let best = 0.0;
    for (let first = 0; first < count; first += 8) {
      let top = f64At(tops, first >> 3) * oldFactor;
      if (top > best) top = catchUp(set, first, picked + 1, best);
      setF64(tops, first >> 3, top);
      for (let i = first; top > best && i < first + 8; i++) {
        const score = f64At(nearest, i) * f64At(charges, i);
        if (score > best) best = score, choice = i;
      }
    }
    if (best >= FADED) continue;
    for (let first = 0; first < count; first += 8) catchUp(set, first, picked + 1, -1), setF64(tops, first >> 3, Infinity);
    choice = recharge(logWeights, count, nearest, charges);
  }
  return total;
}
