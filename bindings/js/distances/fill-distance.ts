import { lanes, measureBlock, pack, readPoint } from "./blocks.js";

/** Point by point, each left at the first run that is near enough. So here it is the design that is in blocks. */
export function fillDistance(
  blocks: Float64Array,
  count: number,
  dimension: number,
  design: Float64Array,
  designCount: number,
): number {
  const [runs, point] = [new Float64Array(((designCount + 7) & ~7) * dimension), new Float64Array(dimension)];
  pack(design, designCount, dimension, runs);
  let widest = 0;
  for (let i = 0; i < count; i++) {
    readPoint(blocks, dimension, i, point);
    let block = 0;
    while (block < runs.length && !measureBlock(runs, block, dimension, point, 0, widest)) block += 8 * dimension;
    if (block < runs.length) continue;
    widest = Infinity;
    for (block = 0; block < runs.length; block += 8 * dimension)
      if (measureBlock(runs, block, dimension, point, 0, widest)) widest = Math.min(widest, ...lanes);
  }
  return Math.sqrt(widest);
}
