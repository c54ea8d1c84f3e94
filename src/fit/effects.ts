// The accumulated local effect of one variable (Apley and Zhu 2020): each point of the region's sample is moved only
// to the ends of its own narrow bin, so the curve keeps close to the region.
import { countWhile, dot, indicesWhere, Points, sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import { type Space, type Surface, setVariable } from "./surface.js";

const BINS = 16;
/** The points of the sample that a curve is averaged over, in all its bins. */
const MEMBERS = 192;
/** They are shared among so many of the models. */
const CURVE_MODELS = 8;
/** A band comes from so many functions of each of so many models, at about so many points. */
const BAND = { models: 4, functions: 12, points: 16 };
/** It covers 95% of them. */
const BAND_REACH = 1.96;

export interface Curve {
  /** The variable's values, in rising order. */
  ends: number[];
  heights: number[];
  /** Half the width of the band at each. It is the doubt about the curve's shape, not about its mean. */
  reaches: number[];
}

/** A point of the sample in a bin, which lies between the ends `bin` − 1 and `bin`. */
interface Member {
  row: number;
  bin: number;
}

/** `levels` has a height for each point of the sample. The curve's mean is theirs, where the variable is active. */
export function effectOf(space: Space, surfaces: Surface[], axis: number, levels: Float64Array, random: Random): Curve {
  const { sample, variables } = space;
  const values = sample.column(axis);
  const active = indicesWhere(sample.count, (i) => Number.isFinite(values[i]));
  const distinct = [...new Set(values.toSorted())].filter(Number.isFinite);
  const ends =
    variables[axis].levels || distinct.length <= BINS + 1
      ? distinct
      : Array.from({ length: BINS + 1 }, (_, k) => distinct[Math.round((k * (distinct.length - 1)) / BINS)]);
  const bins = ends.slice(1).map((): Member[] => []);
  const weights = new Float64Array(ends.length);
  for (const i of active) {
    const above = countWhile(ends, (end) => end < values[i]);
    for (const bin of ends[above] === values[i] ? [above, above + 1] : [above])
      if (bins[bin - 1]?.length < MEMBERS / bins.length) bins[bin - 1].push({ row: i, bin });
    weights[above] += 0.5 / active.length;
    weights[ends[above] === values[i] ? above : above - 1] += 0.5 / active.length;
  }

  /** Each member at the two ends of its bin. */
  const moved = (members: Member[]): Points => {
    const points = new Points(sample.dimension, 2 * members.length);
    for (let k = 0; k < points.count; k++) {
      const [{ row, bin }, setting] = [members[k >> 1], points.row(k)];
      setting.set(sample.row(row));
      setVariable(space, setting, axis, ends[bin - 1 + (k & 1)]);
    }
    return points;
  };
  /** From the heights at `moved(members)` to a curve whose mean is 0. */
  const accumulated = (members: Member[], heights: ArrayLike<number>): number[] => {
    const [curve, counts] = [ends.map(() => 0), ends.map(() => 0)];
    for (let k = 0; k < members.length; k++) {
      curve[members[k].bin] += heights[2 * k + 1] - heights[2 * k];
      counts[members[k].bin]++;
    }
    for (let k = 1; k < ends.length; k++) curve[k] = curve[k - 1] + curve[k] / counts[k];
    const mean = dot(curve, weights);
    return curve.map((height) => height - mean);
  };

  const all = bins.flat();
  const someOf = (most: number) => surfaces.filter((_, m) => m % Math.ceil(surfaces.length / most) === 0);
  const sharing = someOf(CURVE_MODELS);
  const shares = sharing.map((_, m) => all.filter((_, k) => k % sharing.length === m));
  const curve = accumulated(
    shares.flat(),
    shares.flatMap((members, m) => [...sharing[m].heights(moved(members))]),
  );

  const few = bins.flatMap((members) => members.slice(0, Math.ceil(BAND.points / bins.length)));
  const some = someOf(BAND.models);
  const [points, each] = [moved(few), Math.ceil((BAND.models * BAND.functions) / some.length)];
  const drawn = some.flatMap((surface) => surface.functions(points, each, random)).map((own) => accumulated(few, own));
  const reaches = curve.map((_, k) => {
    const mean = sum(drawn.map((own) => own[k])) / drawn.length;
    return BAND_REACH * Math.sqrt(sum(drawn.map((own) => (own[k] - mean) * (own[k] - mean))) / drawn.length);
  });
  const level = sum(active.map((i) => levels[i])) / active.length;
  return { ends, heights: curve.map((height) => height + level), reaches };
}
