import { f64At, Floats, i32At, setF64, setI32, skip } from "../base/memory";
import { lanes01, lanes23, lanes45, lanes67, largest, measureBlock, readPoint, storeBlock } from "./blocks";

/** Candidates with weights, and scratch for a greedy selection among them. */
@unmanaged export class WeightedSet {
  count: i32;
  dimension: i32;
  blocks: Floats;
  logWeights: Floats;
  /** Scratch: two numbers a candidate, padded to whole blocks, and one point. */
  nearest: Floats;
  charges: Floats;
  point: Floats;
}

/** Below this score, charges that underflowed may matter again. */
const FADED = 1e-150;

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
  }
  let choice = recharge(logWeights, count, set.nearest, set.charges);
  // Charges cannot tell weights of −1e-20 and 0 apart.
  for (let i = choice; i < count; i++) if (f64At(logWeights, i) > f64At(logWeights, choice)) choice = i;
  return choice;
}

/**
 * Greedy selection: each pick maximises min_i (w(x) + w(x_i) + log ‖x − x_i‖₂) over the picks so far
 * (Huang, Joseph and Ray 2021, equation 18), and is the first such candidate. Equal weights give maximin.
 * picks[0..given) are fixed; with none given, the heaviest candidate starts. Returns the number of picks,
 * which is less than `total` if distinct candidates run out. It goes on from a call that made `done`.
 *
 * No logarithm is taken. nearest[x] is min_i d²·exp(2·(w_i − lightest)), which stays within the range of d²
 * however far the weights are apart, and a candidate's score is that times its charge.
 */
export function selectGreedily(set: WeightedSet, picks: usize, given: i32, done: i32, total: i32): i32 {
  const blocks = set.blocks, count = set.count, dimension = set.dimension, logWeights = set.logWeights;
  const nearest = set.nearest, charges = set.charges, point = set.point;
  let choice = done > 0 ? i32At(picks, done - 1) : restart(set), lightest = Infinity;
  for (let picked = 0; picked < done - 1; picked++) lightest = min(lightest, f64At(logWeights, i32At(picks, picked)));
  for (let picked = max(done - 1, 0); picked < total; picked++) {
    if (picked < given) choice = i32At(picks, picked);
    if (choice < 0) return picked;
    setI32(picks, picked, choice);
    if (picked == total - 1) break;
    readPoint(blocks, dimension, choice, point);

    const weight = f64At(logWeights, choice);
    const ratio = Math.exp(min(2 * abs(weight - lightest), 690));
    const oldFactor = f64x2.splat(weight < lightest ? ratio : 1);
    const newFactor = f64x2.splat(weight < lightest ? 1 : ratio);
    lightest = min(lightest, weight);

    let best = 0.0, bestLanes = f64x2.splat(0);
    for (let first = 0; first < count; first += 8) {
      measureBlock(skip(blocks, first * dimension), dimension, point);
      const kept = skip(nearest, first), charge = skip(charges, first);
      const a = f64x2.pmin(f64x2.mul(v128.load(kept), oldFactor), f64x2.mul(lanes01, newFactor));
      const b = f64x2.pmin(f64x2.mul(v128.load(kept, 16), oldFactor), f64x2.mul(lanes23, newFactor));
      const c = f64x2.pmin(f64x2.mul(v128.load(kept, 32), oldFactor), f64x2.mul(lanes45, newFactor));
      const d = f64x2.pmin(f64x2.mul(v128.load(kept, 48), oldFactor), f64x2.mul(lanes67, newFactor));
      storeBlock(kept, a, b, c, d);
      const top = largest(
        f64x2.mul(a, v128.load(charge)), f64x2.mul(b, v128.load(charge, 16)),
        f64x2.mul(c, v128.load(charge, 32)), f64x2.mul(d, v128.load(charge, 48)),
      );
      if (!v128.any_true(f64x2.gt(top, bestLanes))) continue;
      for (let i = first; i < first + 8; i++) {
        const score = f64At(nearest, i) * f64At(charges, i);
        if (score > best) {
          best = score;
          choice = i;
        }
      }
      bestLanes = f64x2.splat(best);
    }
    if (best < FADED) choice = recharge(logWeights, count, nearest, charges);
  }
  return total;
}
