import type { WeightedSet } from "../../records.js";
import { lanes, measureBlock, readPoint } from "./blocks.js";

const FADED = 1e-150;

function recharge(logWeights: Float64Array, count: number, nearest: Float64Array, charges: Float64Array): number {
  let top = -Infinity;
  for (let i = 0; i < count; i++) if (nearest[i] > 0 && logWeights[i] > top) top = logWeights[i];
  let best = 0;
  let choice = -1;
  for (let i = 0; i < count; i++) {
    const exponent = 2 * (logWeights[i] - top);
    charges[i] = exponent >= 0 ? 1 : exponent < -600 ? 0 : Math.exp(exponent);
    if (charges[i] * nearest[i] > best) {
      best = charges[i] * nearest[i];
      choice = i;
    }
  }
  return choice;
}

function restart({ count, logWeights, nearest, charges }: WeightedSet): number {
  nearest.fill(0, count, (count + 7) & ~7).fill(Number.MAX_VALUE, 0, count);
  charges.fill(0, count, (count + 7) & ~7);
  let choice = recharge(logWeights, count, nearest, charges);
  for (let i = choice; i < count; i++) if (logWeights[i] > logWeights[choice]) choice = i;
  return choice;
}

export function selectGreedily(
  set: WeightedSet,
  picks: Int32Array,
  given: number,
  done: number,
  total: number,
): number {
  const { blocks, count, dimension, logWeights, nearest, charges, point } = set;
  let choice = done > 0 ? picks[done - 1] : restart(set);
  let lightest = Infinity;
  for (let picked = 0; picked < done - 1; picked++) lightest = Math.min(lightest, logWeights[picks[picked]]);
  for (let picked = Math.max(done - 1, 0); picked < total; picked++) {
    if (picked < given) choice = picks[picked];
    if (choice < 0) return picked;
    picks[picked] = choice;
    if (picked === total - 1) break;
    readPoint(blocks, dimension, choice, point);

    const weight = logWeights[choice];
    const ratio = Math.exp(Math.min(2 * Math.abs(weight - lightest), 690));
    const oldFactor = weight < lightest ? ratio : 1;
    const newFactor = weight < lightest ? 1 : ratio;
    lightest = Math.min(lightest, weight);

    let best = 0;
    for (let first = 0; first < count; first += 8) {
      measureBlock(blocks, first * dimension, dimension, point, 0);
      for (let lane = 0, i = first; lane < 8; lane++, i++) {
        const kept = nearest[i] * oldFactor;
        const fresh = lanes[lane] * newFactor;
        const least = fresh < kept ? fresh : kept;
        nearest[i] = least;
        const score = least * charges[i];
        if (score > best) {
          best = score;
          choice = i;
        }
      }
    }
    if (best < FADED) choice = recharge(logWeights, count, nearest, charges);
  }
  return total;
}
