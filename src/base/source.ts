// Points that are worked out a part at a time, so that a table of a million rows is not copied at every step.
import { type Core, padded } from "../../bindings/core.js";
import type { Floats } from "../../bindings/kernels.js";
import { Points } from "./points.js";

/** `Points` is one too. */
export interface PointSource {
  readonly dimension: number;
  readonly count: number;
  slice(start: number, end: number): Points;
}

/** A whole number of blocks. */
const PART = 2048;

export function* partsOf(source: PointSource): Generator<[first: number, part: Points]> {
  for (let first = 0; first < source.count; first += PART)
    yield [first, source.slice(first, Math.min(first + PART, source.count))];
}

/** `convert` must treat each point by itself. */
export const mapped = (source: PointSource, convert: (part: Points) => Points): PointSource => ({
  dimension: convert(source.slice(0, 0)).dimension,
  count: source.count,
  slice: (start, end) => convert(source.slice(start, end)),
});

export const joined = (a: PointSource, b: PointSource): PointSource => ({
  dimension: a.dimension,
  count: a.count + b.count,
  slice: (start, end) =>
    a
      .slice(Math.min(start, a.count), Math.min(end, a.count))
      .concat(b.slice(Math.max(start - a.count, 0), Math.max(end - a.count, 0))),
});

export function gathered(source: PointSource): Points {
  const points = new Points(source.dimension, source.count);
  for (const [first, part] of partsOf(source)) points.data.set(part.data, first * source.dimension);
  return points;
}

/** The points row by row in the core's memory, and one spare number. */
export function loadRows(core: Core, source: PointSource): Floats {
  const rows = core.floats(source.count * source.dimension + 1);
  for (const [first, part] of partsOf(source)) rows.data.set(part.data, first * source.dimension);
  return rows;
}

/** The points in the blocked layout that the distance kernels read. */
export function loadBlocks(core: Core, source: PointSource): Floats {
  const { count, dimension } = source;
  const blocks = core.floats(padded(count) * dimension);
  for (const [first, part] of partsOf(source)) {
    core.scope(() => {
      const packed = core.blocks(part.data, part.count, dimension);
      blocks.data.set(packed.data, first * dimension);
    });
  }
  return blocks;
}
