import { lanes, measureBlock, readPoint } from "./blocks.js";

const FADED = 1e-150;

function recharge(logWeights: Float64Array, count: number, room: Float64Array, charges: Float64Array): number {
  let top = -Infinity;
  for (let i = 0; i < count; i++) if (room[i] > 0 && logWeights[i] > top) top = logWeights[i];
  let best = 0;
  let choice = -1;
  for (let i = 0; i < count; i++) {
    const exponent = 2 * (logWeights[i] - top);
    charges[i] = exponent >= 0 ? 1 : exponent < -600 ? 0 : Math.exp(exponent);
    if (charges[i] * room[i] > best) {
      best = charges[i] * room[i];
      choice = i;
    }
  }
  return choice;
}

export function selectGreedily(
  blocks: Float64Array,
  count: number,
  dimension: number,
  logWeights: Float64Array,
  picks: Int32Array,
  given: number,
  total: number,
  room: Float64Array,
  charges: Float64Array,
  point: Float64Array,
): number {
  room.fill(0, count, (count + 7) & ~7).fill(Number.MAX_VALUE, 0, count);
  charges.fill(0, count, (count + 7) & ~7);
  let choice = recharge(logWeights, count, room, charges);
  for (let i = choice; i < count; i++) if (logWeights[i] > logWeights[choice]) choice = i;
  let lightest = Infinity;
  for (let picked = 0; picked < total; picked++) {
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
        const kept = room[i] * oldFactor;
        const fresh = lanes[lane] * newFactor;
        const least = fresh < kept ? fresh : kept;
        room[i] = least;
        const score = least * charges[i];
        if (score > best) {
          best = score;
          choice = i;
        }
      }
    }
    if (best < FADED) choice = recharge(logWeights, count, room, charges);
  }
  return total;
}
