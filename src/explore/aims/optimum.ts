// The aims `minimize` and `maximize`: the greatest expected improvement (Jones, Schonlau and Welch 1998), times the
// chance that the run gives a result which meets the constraints on outputs (Schonlau, Welch and Jones 1998).
import { indicesWhere } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { logExpectedExcess } from "../../numeric/normal.js";
import { bestOf, distance } from "../../numeric/vectors.js";
import { type Model, withNoise, withRuns } from "../../surrogate/model.js";
import { Predictor, predict } from "../../surrogate/predictor.js";
import type { Site } from "../history.js";
import { type Acquisition, AcquisitionSearch, type ScoredPoint } from "./acquisition.js";
import type { Aim, AimContext } from "./aim.js";
import { FeasibilityModel, OnlineModel } from "./surrogates.js";

/** A step takes time in the cube of the runs that it models. Of more, half are the nearest to the best. */
const MOST_MODELLED = 200;
/** Searches start from the best run, and from the best few of so many points from all over. */
const [SCATTERED, STARTS] = [300, 2];
/** The best run is likely to be near its peak already, so its search starts with shorter steps. */
const FIRST_RADIUS = { scattered: 0.15, best: 0.05 };
/** Every so many runs, only a gain of this share of the way from a typical result to the best counts, which leads elsewhere. */
const VENTURE = { every: 3, gain: 0.01 };
/** Runs keep about this far from those under way, and at least half as far, so that a batch does not test one guess several times. */
const BATCH_SPACING = 0.05;

const isAllowed = ({ state, isOutside }: Site): boolean => state === "good" && !isOutside;

/** `sign` is 1 to make the output with this index small, and −1 to make it large. */
export function seekOptimum({ job, history, formulas, complete }: AimContext, output: number, sign: number): Aim {
  const { core, space, sites } = history;
  const lossOf = ({ values }: Site) => sign * (values?.[output] ?? NaN);
  const objective = new OnlineModel(history, "skew", lossOf);
  const limits = new FeasibilityModel(history, formulas);

  const best = (): Site | undefined =>
    sites[bestOf(sites.length, (i) => (isAllowed(sites[i]) ? -lossOf(sites[i]) : -Infinity), -Infinity)];

  function modelled(): Site[] {
    const { settled } = history;
    if (settled.length <= MOST_MODELLED) return settled;
    const { place } = best() ?? settled[settled.length - 1];
    const ranked = settled.toSorted((a, b) => distance(a.place, place) - distance(b.place, place));
    const [half, rest] = [MOST_MODELLED / 2, settled.length - MOST_MODELLED / 2];
    return Array.from(
      { length: MOST_MODELLED },
      (_, k) => ranked[k < half ? k : half + Math.floor(((k - half) * rest) / half)],
    );
  }

  /** Runs with no result are believed to give what the model expects (Ginsbourger, Le Riche and Carraro 2010). */
  function krigingBeliever(model: Model, runs: Site[]): Model {
    const places = history.modelPlaces(runs.filter(({ values }) => !values));
    return places.count === 0 ? model : withRuns(core, model, places, predict(core, model, places).means);
  }

  /** It lasts as long as the current scope. Until some run is allowed, only the chance of that counts. */
  function acquisitionFor(model: Model | undefined, some: Site[], pending: Site[]): Acquisition {
    const odds = limits.odds();
    const waiting = history.modelPlaces(pending);
    const crowding = (place: Float64Array) => {
      let product = 1;
      for (let k = 0; k < waiting.count; k++) {
        const gap = distance(place, waiting.row(k)) / BATCH_SPACING;
        product *= gap < 0.5 ? 0 : 1 - 1 / (1 + gap * gap * gap * gap);
      }
      return waiting.count > 0 ? core.log(product) : 0;
    };
    const feasibility: Acquisition = (places) => {
      const { logChances, clearances } = odds(places);
      return { scores: logChances.map((logChance, i) => logChance + crowding(places.row(i))), walls: clearances };
    };
    const allowed = some.filter(isAllowed);
    if (!model || allowed.length === 0) return feasibility;

    const predictor = new Predictor(core, krigingBeliever(model, [...some, ...pending]));
    const { logChances } = odds(waiting);
    const hopes = waiting.filter((k) => logChances[k] > -Math.LN2);
    // The model's values, since the best result may owe much to noise.
    const losses = predictor.means(history.modelPlaces(allowed)).sort();
    const least = Math.min(losses[0], ...predictor.means(hopes));
    const isVenture = sites.length % VENTURE.every === 0;
    const target = least - (isVenture ? VENTURE.gain * (typical(predictor) - least) : 0);
    const noise = model.noise * model.scale;
    return (places) => {
      const { scores, walls } = feasibility(places);
      const { means, deviations } = predictor.predict(places);
      for (const [i, deviation] of deviations.entries()) {
        // A run teaches little where the model already knows more than noise would let it tell (Huang and others 2006).
        const [variance, total] = [deviation * deviation, withNoise(model, deviation)];
        const worth = variance / (total * (total + Math.sqrt(noise)));
        scores[i] += core.log(deviation * worth) + logExpectedExcess(core, (target - means[i]) / deviation);
      }
      return { scores, walls };
    };
  }

  /** The third quartile, since most runs come to lie near the best. */
  function typical(predictor: Predictor): number {
    const means = predictor.means(predictor.model.sites.points).sort();
    return means[Math.floor(0.75 * means.length)];
  }

  async function propose(random: Random) {
    const [some, pending] = [modelled(), sites.filter(({ state }) => state === "pending").slice(-MOST_MODELLED)];
    const progress = history.settled.length;
    const model = objective.update(some, progress);
    limits.update(some, progress);
    const leader = best();
    if (leader ? !model : !limits.areKnown) return undefined;
    await job.pause();
    return core.scopeAsync(async () => {
      const search = new AcquisitionSearch(history, acquisitionFor(model, some, pending), random);
      const points = space.anywhere(random, complete ? 10 * SCATTERED : SCATTERED);
      const scores = search.scoresOf(points);
      const ranked = indicesWhere(points.count, (i) => scores[i] > -Infinity).sort((a, b) => scores[b] - scores[a]);
      const found: ScoredPoint[] = [];
      for (const i of ranked.slice(0, STARTS))
        found.push(await search.climb({ point: points.row(i).slice(), score: scores[i] }, FIRST_RADIUS.scattered));
      if (leader) found.push(await search.climb({ point: leader.point, score: -Infinity }, FIRST_RADIUS.best));
      const winner = found[bestOf(found.length, (k) => found[k].score, -Infinity)];
      return winner && { point: winner.point };
    });
  }

  return { propose, best };
}
