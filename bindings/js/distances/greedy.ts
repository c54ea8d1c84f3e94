import { BOUND_SLACK, PickField, type WeightedSet } from "../../records.js";
import { pointIn, square } from "./blocks.js";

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

function restart({ count, logWeights, nearest, charges, seen, tops }: WeightedSet): number {
  seen.fill(0);
  tops.fill(Infinity);
  nearest.fill(0, count, (count + 7) & ~7).fill(Number.MAX_VALUE, 0, count);
  charges.fill(0, count, (count + 7) & ~7);
  let choice = recharge(logWeights, count, nearest, charges);
  for (let i = choice; i < count; i++) if (logWeights[i] > logWeights[choice]) choice = i;
  return choice;
}

/** Each candidate takes in picks on its own, while it could beat the best. With `isEager`, all take in all. */
function findBest(set: WeightedSet, picked: number, oldFactor: number, isEager: boolean): number {
  const { blocks, count, dimension, nearest, charges, seen, tops, history } = set;
  const width = PickField.Point + dimension;
  let best = 0;
  let choice = -1;
  for (let first = 0; first < count; first += 8) {
    let top = tops[first >> 3] * oldFactor;
    const isOpen = top > best || isEager;
    if (isOpen) top = 0;
    for (let i = first, end = isOpen ? Math.min(first + 8, count) : first; i < end; i++) {
      const charge = charges[i] * BOUND_SLACK;
      let k = seen[i];
      let least = nearest[i];
      let bound = k === 0 ? Infinity : least * charge * history[(k - 1) * width + PickField.Growth];
      for (; k < picked && (bound > best || isEager); k++) {
        const pick = k * width;
        let sum = 0;
        for (let own = pointIn(dimension, i), at = pick + PickField.Point; at < pick + width; at++, own += 8)
          sum += square(blocks[own] - history[at]);
        least *= history[pick + PickField.Old];
        sum *= history[pick + PickField.New];
        if (sum < least) least = sum;
        bound = least * charge * history[pick + PickField.Growth];
      }
      seen[i] = k;
      nearest[i] = least;
      if (bound > top) top = bound;
      if (k < picked || !(least * charges[i] > best)) continue;
      best = least * charges[i];
      choice = i;
    }
    tops[first >> 3] = top;
  }
  return choice;
}

export function selectGreedily(
  set: WeightedSet,
  picks: Int32Array,
  given: number,
  done: number,
  total: number,
): number {
  const { blocks, count, dimension, logWeights, nearest, charges, tops, history } = set;
  const width = PickField.Point + dimension;
  let choice = done > 0 ? picks[done - 1] : restart(set);
  let lightest = Infinity;
  for (let picked = 0; picked < done - 1; picked++) lightest = Math.min(lightest, logWeights[picks[picked]]);
  for (let picked = Math.max(done - 1, 0); picked < total; picked++) {
    if (picked < given) choice = picks[picked];
    if (choice < 0) return picked;
    picks[picked] = choice;
    if (picked === total - 1) break;

    const [pick, weight] = [picked * width, logWeights[choice]];
    const ratio = Math.exp(Math.min(2 * Math.abs(weight - lightest), 690));
    const oldFactor = weight < lightest ? ratio : 1;
    history[pick + PickField.Old] = oldFactor;
    history[pick + PickField.New] = weight < lightest ? 1 : ratio;
    history[pick + PickField.Growth] = 1;
    for (let j = 0; j < dimension; j++)
      history[pick + PickField.Point + j] = blocks[pointIn(dimension, choice) + 8 * j];
    for (let at = PickField.Growth; oldFactor !== 1 && at < pick; at += width) history[at] *= oldFactor;
    lightest = Math.min(lightest, weight);

    choice = findBest(set, picked + 1, oldFactor, false);
    if (choice >= 0 && nearest[choice] * charges[choice] >= FADED) continue;
    findBest(set, picked + 1, 1, true);
    tops.fill(Infinity);
    choice = recharge(logWeights, count, nearest, charges);
  }
  return total;
}
