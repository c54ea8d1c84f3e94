import type { Coverage } from "../../records.js";
import { lanes, measureBlock } from "../distances/blocks.js";

function penalty(square: number, scale: number): number {
  let power = square * scale;
  power *= power;
  power *= power;
  return power * power;
}

export function removalLosses(
  { count, owners, nearest, second, scale }: Coverage,
  runs: number,
  losses: Float64Array,
): void {
  losses.fill(0, 0, runs);
  for (let i = 0; i < count; i++) losses[owners[i]] += penalty(second[i], scale) - penalty(nearest[i], scale);
}

export function judgeExchange(coverage: Coverage, point: Float64Array, changes: Float64Array): number {
  const { blocks, count, dimension, owners, nearest, second, scale } = coverage;
  let shared = 0;
  for (let first = 0; first < count; first += 8) {
    measureBlock(blocks, first * dimension, dimension, point, 0);
    for (let lane = 0, i = first; lane < 8; lane++, i++) {
      if (lanes[lane] > second[i]) continue;
      const own = penalty(lanes[lane], scale);
      const present = penalty(nearest[i], scale);
      const higher = own > present ? own : present;
      shared += own - higher;
      changes[owners[i]] += higher - penalty(second[i], scale);
    }
  }
  return shared;
}
