import type { Clusters } from "../../records.js";
import { lanes, measureBlock, pointIn, readPoint } from "../distances/blocks.js";

export function cheapestMerge(
  { blocks, dimension, sizes, centre }: Clusters,
  count: number,
  cluster: number,
  preferred: number,
  cost: Float64Array,
): number {
  readPoint(blocks, dimension, cluster, centre);
  const size = sizes[cluster];
  let best = Infinity;
  let choice = -1;
  for (let first = 0; first < count; first += 8) {
    measureBlock(blocks, first * dimension, dimension, centre, 0);
    for (let i = first; i < first + 8 && i < count; i++) {
      const price = lanes[i - first] * ((size * sizes[i]) / (size + sizes[i]));
      if (i === cluster || !(price < best || (price === best && i === preferred))) continue;
      best = price;
      choice = i;
    }
  }
  cost[0] = best;
  return choice;
}

export function mergeClusters(
  { blocks, dimension, sizes }: Clusters,
  count: number,
  kept: number,
  freed: number,
): void {
  const [a, b, last] = [pointIn(dimension, kept), pointIn(dimension, freed), pointIn(dimension, count - 1)];
  const size = sizes[kept] + sizes[freed];
  const share = sizes[freed] / size;
  for (let at = 0; at < 8 * dimension; at += 8) {
    blocks[a + at] += share * (blocks[b + at] - blocks[a + at]);
    blocks[b + at] = blocks[last + at];
  }
  sizes[kept] = size;
  sizes[freed] = sizes[count - 1];
}
