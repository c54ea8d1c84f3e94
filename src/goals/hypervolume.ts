// The volume that a run is expected to add to what a front dominates (Emmerich, Giannakoglou and Naujoks 2006). With
// independent goals it is a sum over boxes of products of expected improvements, and with one goal it is just that.
import { sum } from "../base/points.js";
import type { Forecast } from "./forecast.js";
import { type Frame, frontOf } from "./pareto.js";

/** For each goal, its least and greatest loss. */
type Box = [low: number, high: number][];

/** With many goals the boxes would multiply, so only so many of the largest are kept. */
const MOST_BOXES = 300;

/** The parts of a box that a point does not dominate. */
function cut(box: Box, point: readonly number[]): Box[] {
  if (box.some(([, high], k) => high <= point[k])) return [box];
  return box.flatMap(([low], k) => {
    const part = box.map(([from, to], j): Box[number] => [
      j < k ? Math.max(from, point[j]) : from,
      j === k ? point[j] : to,
    ]);
    return low < point[k] ? [part] : [];
  });
}

/** Boxes that together are all below the reference that no row dominates. */
function boxesBelow(rows: readonly number[][], { ideal, reference }: Frame): Box[] {
  const sizeOf = (box: Box) =>
    box.reduce((size, [low, high], k) => {
      const length = reference[k] - ideal[k];
      return (size * (high - Math.max(low, ideal[k] - length))) / length;
    }, 1);
  let boxes: Box[] = [reference.map((end) => [-Infinity, end])];
  for (const i of frontOf(rows)) {
    boxes = boxes.flatMap((box) => cut(box, rows[i]));
    if (boxes.length > MOST_BOXES) boxes = boxes.sort((a, b) => sizeOf(b) - sizeOf(a)).slice(0, MOST_BOXES);
  }
  return boxes;
}

/** For the losses reached so far: what a forecast's setting i is expected to add, as a share of the frame's volume. */
export function expectedGain(reached: readonly number[][], frame: Frame): (forecast: Forecast, i: number) => number {
  const boxes = boxesBelow(reached, frame);
  const lengths = frame.reference.map((end, k) => end - frame.ideal[k]);
  // Boxes share their edges, so the improvement on each is worked out once.
  const edges = lengths.map((_, k) => [...new Set(boxes.flatMap((box) => box[k]))]);
  const firsts = edges.map((_, k) => sum(edges.slice(0, k).map(({ length }) => length)));
  const corners = Int32Array.from(
    boxes.flatMap((box) => box.flatMap((ends, k) => ends.map((end) => firsts[k] + edges[k].indexOf(end)))),
  );
  const improvements = new Float64Array(edges.flat().length);
  return (forecast, i) => {
    for (let k = 0, at = 0; k < edges.length; k++)
      for (const edge of edges[k])
        improvements[at++] = edge > -Infinity ? forecast.improvement(k, i, edge) / lengths[k] : 0;
    let total = 0;
    for (let at = 0; at < corners.length; ) {
      let volume = 1;
      for (let k = 0; k < edges.length; k++, at += 2)
        volume *= improvements[corners[at + 1]] - improvements[corners[at]];
      total += volume;
    }
    return total;
  };
}
