import { type Core, padded } from "../../bindings/core.js";
import type { Points } from "../base/points.js";

/** Chooses `count` points in turn, the first ones as given. It returns fewer only if distinct points run out. */
export type Chooser = (count: number, first?: readonly number[]) => Int32Array;

/**
 * Greedy minimum energy design (Huang, Joseph and Ray 2021, equation 18): each point maximises
 * min_i (w + w_i + log ‖x − x_i‖_s). With no weights and s = 2 this is greedy maximin.
 * The chooser lasts as long as the scope that it was made in.
 */
export function greedyChooser(core: Core, points: Points, logWeights?: Float64Array, s = 2): Chooser {
  const { count: size, dimension } = points;
  const blocks = core.blocks(points.data, size, dimension);
  const weights = core.floats(logWeights ?? size);
  const [scores, charges, point, weight] = [padded(size), padded(size), dimension, 1].map((length) =>
    core.floats(length),
  );
  const picks = core.ints(size);

  if (s === 2) {
    return (count, first = []) => {
      picks.data.set(first);
      const total = Math.min(count, size);
      const found = core.kernels.selectGreedily(
        blocks,
        size,
        dimension,
        weights,
        picks,
        first.length,
        total,
        scores,
        charges,
        point,
      );
      return picks.data.slice(0, found);
    };
  }

  return (count, first = []) => {
    const chosen = new Int32Array(Math.min(count, size));
    const [own, least] = [weights.data, scores.data.fill(Infinity)];
    const taken = new Uint8Array(size);
    for (let picked = 0; picked < chosen.length; picked++) {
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
      point.data.set(points.row(choice));
      weight.data[0] = own[choice];
      core.kernels.scoreLogDistances(blocks, size, dimension, point, weight, 1, s, scores);
    }
    return chosen;
  };
}
