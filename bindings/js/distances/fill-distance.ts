import { lanes, measureBlock } from "./blocks.js";

const nearest = new Float64Array(8);

export function fillDistance(
  blocks: Float64Array,
  count: number,
  dimension: number,
  design: Float64Array,
  designCount: number,
): number {
  let widest = 0;
  for (let first = 0; first < count; first += 8) {
    for (let lane = 0; lane < 8; lane++) nearest[lane] = Infinity;
    let top = Infinity;
    for (let i = 0; i < designCount && top > widest; i++) {
      measureBlock(blocks, first * dimension, dimension, design, i * dimension);
      top = 0;
      for (let lane = 0; lane < 8; lane++) {
        if (lanes[lane] < nearest[lane]) nearest[lane] = lanes[lane];
        if (nearest[lane] > top) top = nearest[lane];
      }
    }
    if (top > widest) widest = top;
  }
  return Math.sqrt(widest);
}
