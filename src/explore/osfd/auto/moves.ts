// The method `auto`, which is not the paper's: four kinds of move, each made as often as it has lately found new outputs.
import { Points, sum } from "../../../base/points.js";
import type { Random } from "../../../base/random.js";
import { bestOf, single } from "../../../numeric/vectors.js";
import type { History, Site, Strategy } from "../../history.js";
import { cover } from "./cover.js";
import { hasSpareInputs } from "./map-elites.js";
import { TrustRegions } from "./trust-region.js";

/** The weight of the latest run in a running mean. */
const MEMORY = 0.12;
/** A move's share goes with this power of its merit. */
const SHARPNESS = 10;
/**
 * No share is below the least: a barren move may yet strike. Covering keeps off the edge on purpose, so its outputs are
 * less new than they are useful, and it is favoured. Spare inputs leave more that its models cannot foresee.
 */
const SHARES = { plain: { least: 0.02, favour: 2 }, withSpareInputs: { least: 0.04, favour: 1.2 } };

/** The moves that have a model start ahead. No one run counts for more than `most`, so that luck does not decide. */
const MERITS = { modelled: 1.5, blind: 1, most: 3 };
/** The points that a move without a model chooses among: few, since it can hardly tell them apart. */
const TRIES = { vary: 4, roam: 100 };
/** How often a varied value is that of another isolated run. Others overshoot the range, whose ends often give extreme outputs. */
const VARYING = { crossover: 0.3, overshoot: 0.25 };

/** Of a few runs drawn at random, the one with the largest gap. */
function isolated({ good, gaps }: History, random: Random): Site {
  const drawn = Array.from({ length: Math.ceil(good.length / 8) }, () => random.pick(good));
  return drawn[bestOf(drawn.length, (i) => gaps.around(drawn[i].output) * drawn[i].appeal, -1)];
}

/** Sets one variable of an isolated run afresh, which keeps most of what made its outputs rare. */
function vary(history: History): Strategy {
  const { space } = history;
  const { crossover, overshoot } = VARYING;
  return async (random) => {
    const [parent, other] = [isolated(history, random), isolated(history, random)];
    const targets = Array.from({ length: TRIES.vary }, () => {
      const target = parent.point.slice();
      const { axis } = random.pick(space.axes);
      target[axis] = random.next() < crossover ? other.point[axis] : (1 + 2 * overshoot) * random.next() - overshoot;
      return target;
    });
    const points = await space.near(parent.point, Points.of(parent.point.length, targets));
    return history.bestAmong(points, ({ state }, distance) => (state === "good" ? distance : 0), parent);
  };
}

/** Goes where the inputs are sparse and the outputs nearby are too, to find what no local model can foresee. */
function roam(history: History): Strategy {
  return async (random) => {
    const points = history.space.anywhere(random, TRIES.roam);
    return history.bestAmong(points, (owner, distance) => distance * Math.sqrt(history.gapAround(owner)));
  };
}

export function auto(history: History): Strategy {
  const { gaps } = history;
  const trustRegions = new TrustRegions(history);
  const moves: Strategy[] = [(random) => trustRegions.propose(random), vary(history), roam(history), cover(history)];
  /** How far each move's outputs have lately been from the known ones, against the usual distance. */
  const merits = [MERITS.modelled, MERITS.blind, MERITS.blind, MERITS.modelled];
  const { least: leastShare, favour } = SHARES[hasSpareInputs(history) ? "withSpareInputs" : "plain"];
  const favours = [1, 1, 1, favour];
  let usual = 0;

  function reward(move: number, { state, values = [] }: Site): void {
    const novelty = state === "good" ? gaps.clearancesOf(single(gaps.scaled(values)))[0] : 0;
    usual += (usual === 0 ? 1 : MEMORY) * (novelty - usual);
    merits[move] += MEMORY * (Math.min(novelty / usual || 0, MERITS.most) - merits[move]);
  }

  return async (random) => {
    const weights = merits.map((merit, i) => history.core.pow(merit * favours[i], SHARPNESS));
    const least = leastShare * sum(weights) || 1;
    const first = random.byWeight(weights.map((weight) => Math.max(weight, least)));
    for (const move of moves.map((_, i) => (first + i) % moves.length)) {
      const proposal = await moves[move](random);
      if (!proposal) continue;
      const review = (site: Site) => {
        proposal.review?.(site);
        reward(move, site);
      };
      return { ...proposal, review };
    }
    return undefined;
  };
}
