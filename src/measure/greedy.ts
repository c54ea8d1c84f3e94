import { type Core, padded } from "../../bindings/core.js";
import { loadBlocks, loadRows, type PointSource } from "../base/source.js";

/** Chooses `count` points in turn, the first ones as given. It returns fewer only if distinct points run out. */
export type Chooser = (count: number, first?: readonly number[]) => Int32Array;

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
  return (count, first = []) =>
    core.scope(() => {
      const total = Math.min(count, size);
      const picks = core.ints(Math.max(total, first.length));
      picks.data.set(first);
      const found = core.kernels.selectFarthest(sketchFor(total), picks, first.length || 1, total);
      return picks.data.slice(0, found);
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
  const picks = core.ints(size);

  if (s === 2) {
    const set = core.record("WeightedSet", {
      count: size,
      dimension,
      blocks,
      logWeights: weights,
      nearest: scores,
      charges,
      point,
    });
    return (count, first = []) => {
      picks.data.set(first);
      const total = Math.min(count, size);
      const found = core.kernels.selectGreedily(set, picks, first.length, total);
      return picks.data.slice(0, found);
    };
  }

  const candidates = core.record("PointSet", { count: size, dimension, blocks });
  return (count, first = []) => {
    const chosen = new Int32Array(Math.min(count, size));
    scores.data.fill(Infinity);
    const taken = new Uint8Array(size);
    for (let picked = 0; picked < chosen.length; picked++) {
      const [own, least] = [weights.data, scores.data];
      let choice = first[picked] ?? -1;
      // Scores tie at the start, and at −∞ when s = 0 and every point shares a coordinate: the weight then decides.
      for (let i = 0, best = -Infinity; picked >= first.length && i < size; i++) {
        const score = own[i] + least[i];
        if (taken[i] || (choice >= 0 && !(score > best || (score === best && own[i] > own[choice])))) continue;
        choice = i;
        best = score;
      }
      chosen[picked] = choice;
      taken[choice] = 1;
      const chosenPoint = points.slice(choice, choice + 1);
      point.data.set(chosenPoint.data);
      weight.data[0] = weights.data[choice];
      core.kernels.scoreLogDistances(candidates, point, weight, 1, s, scores, charges);
    }
    return chosen;
  };
}
