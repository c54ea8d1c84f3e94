import { type Core, padded } from "../../bindings/core.js";
import type { Ints } from "../../bindings/kernels.js";
import { PickField } from "../../bindings/records.js";
import { loadBlocks, loadRows, type PointSource } from "../base/source.js";

/** Chooses `count` points in turn, the first ones as given. It returns fewer only if distinct points run out. */
export interface Chooser {
  (count: number, first?: readonly number[]): Int32Array;
  /** The same picks, with pauses between them. */
  pausing(pause: (fraction: number) => Promise<void>, count: number, first?: readonly number[]): Promise<Int32Array>;
}

/** Given room for the picks with the first `given` filled in: a way to go on from `done` picks to `total`, which tells how far it got. */
type Selection = (picks: Ints, given: number) => (done: number, total: number) => number;

/** In coordinates of candidates: some tens of milliseconds. */
const WORK_BETWEEN_PAUSES = 5e7;

/** A chooser among `size` points, where a pick goes over `work` coordinates. */
export function chooserOf(core: Core, size: number, work: number, selection: Selection): Chooser {
  const begin = (count: number, first: readonly number[]) => {
    const total = Math.min(count, size);
    const picks = core.ints(Math.max(total, first.length));
    picks.data.set(first);
    return { picks, total, extend: selection(picks, first.length) };
  };
  const atOnce = (count: number, first: readonly number[] = []) =>
    core.scope(() => {
      const { picks, total, extend } = begin(count, first);
      const found = extend(0, total);
      return picks.data.slice(0, found);
    });
  const pausing: Chooser["pausing"] = (pause, count, first = []) =>
    core.scopeAsync(async () => {
      const { picks, total, extend } = begin(count, first);
      for (let done = 0; ; await pause(done / total)) {
        const goal = Math.min(done + Math.ceil(WORK_BETWEEN_PAUSES / work), total);
        done = extend(done, goal);
        if (done < goal || done === total) return picks.data.slice(0, done);
      }
    });
  return Object.assign(atOnce, { pausing });
}

/** Greedy maximin, from the first point unless others are given. */
function farthestChooser(core: Core, points: PointSource): Chooser {
  const { count: size, dimension } = points;
  const [tiles, pairs] = [Math.ceil(size / 16), Math.ceil(dimension / 2)];
  const arrays = {
    rows: loadRows(core, points),
    box: core.floats(4 * pairs),
    tiles: core.ints(16 * tiles * pairs),
    sketchedSquares: core.ints(16 * tiles),
    tileTops: core.ints(tiles + 15),
    tileSeen: core.ints(tiles),
    contenders: core.ints(tiles),
    nearestSquares: core.floats(size),
    seen: core.ints(size),
  };
  const sketchFor = (picks: number) =>
    core.record("Sketch", { count: size, dimension, ...arrays, probes: core.ints(picks * (pairs + 1)) });
  core.kernels.drawSketch(sketchFor(0));
  return chooserOf(core, size, size * dimension, (picks, given) => {
    const sketch = sketchFor(picks.data.length);
    return (done, total) => core.kernels.selectFarthest(sketch, picks, given || 1, done, total);
  });
}

/**
 * Greedy minimum energy design (Huang, Joseph and Ray 2021, equation 18): each point maximises
 * min_i (w + w_i + log ‖x − x_i‖_s). With no weights and s = 2 this is greedy maximin.
 * The chooser lasts as long as the scope that it was made in.
 */
export function greedyChooser(core: Core, points: PointSource, logWeights?: Float64Array, s = 2): Chooser {
  if (!logWeights && s === 2) return farthestChooser(core, points);
  const { count: size, dimension } = points;
  const blocks = loadBlocks(core, points);
  const weights = core.floats(logWeights ?? size);
  const [scores, charges, point, weight] = [padded(size), padded(size), dimension, 1].map((length) =>
    core.floats(length),
  );

  if (s === 2) {
    const arrays = { blocks, logWeights: weights, nearest: scores, charges };
    const bounds = { seen: core.ints(padded(size)), tops: core.floats(padded(size) / 8) };
    return chooserOf(core, size, size * dimension, (picks, given) => {
      const history = core.floats(picks.data.length * (PickField.Point + dimension));
      const set = core.record("WeightedSet", { count: size, dimension, ...arrays, ...bounds, history });
      return (done, total) => core.kernels.selectGreedily(set, picks, given, done, total);
    });
  }

  const candidates = core.record("PointSet", { count: size, dimension, blocks });
  const taken = new Uint8Array(size);
  // A power or a logarithm costs about as much as twenty products.
  return chooserOf(core, size, 20 * size * dimension, (picks, given) => (done, total) => {
    if (done === 0) {
      scores.data.fill(Infinity);
      taken.fill(0);
    }
    for (let picked = done; picked < total; picked++) {
      const [own, least] = [weights.data, scores.data];
      let choice = picked < given ? picks.data[picked] : -1;
      // Scores tie at the start, and at −∞ when s = 0 and every point shares a coordinate: the weight then decides.
      for (let i = 0, best = -Infinity; picked >= given && i < size; i++) {
        const score = own[i] + least[i];
        if (taken[i] || (choice >= 0 && !(score > best || (score === best && own[i] > own[choice])))) continue;
        choice = i;
        best = score;
      }
      picks.data[picked] = choice;
      taken[choice] = 1;
      const chosenPoint = points.slice(choice, choice + 1);
      point.data.set(chosenPoint.data);
      weight.data[0] = weights.data[choice];
      core.kernels.scoreLogDistances(candidates, point, weight, 1, s, scores, charges);
    }
    return total;
  });
}
