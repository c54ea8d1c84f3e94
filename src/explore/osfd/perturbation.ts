// Algorithms 3 and 4 of Wang, Generale, Kalidindi and Joseph (2023): two ways to step from the run with the largest gap.

import { Points, sum } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { logExpectedExcess } from "../../numeric/normal.js";
import { bestOf, inBall } from "../../numeric/vectors.js";
import { latinHypercube } from "../../sample/rejection.js";
import { moved } from "../../space/input-space.js";
import type { History, Site, Strategy } from "../history.js";

/** If the cell of the largest gap has no candidate left, so many of the next largest are tried. */
const MOST_CELLS = 20;

function widest({ good, gaps }: History, passed: readonly Site[] = []): Site | undefined {
  return good[bestOf(good.length, (i) => (passed.includes(good[i]) ? 0 : gaps.around(i) * good[i].appeal))];
}

/** 10p points in a ball around the run, and as many around each of its k₂ = 2p neighbours. */
function ballsAround(history: History, random: Random, centre: Site): { targets: Float64Array[]; reach: number } {
  const { core, space } = history;
  const neighbours = history.neighboursOf(centre, 2 * space.dimension);
  const targets = [{ site: centre, distance: neighbours[0].distance }, ...neighbours].flatMap(({ site, distance }) =>
    Array.from({ length: 10 * space.dimension }, () =>
      moved(space.axes, site.point, inBall(core, random, space.axes.length, distance)),
    ),
  );
  return { targets, reach: neighbours[neighbours.length - 1].distance };
}

/** Algorithm 3: the candidate that is farthest from the run but still in its Voronoi cell (equation 10). */
export function greedyPerturbation(history: History): Strategy {
  const { space } = history;
  const p = space.dimension;
  return async (random) => {
    for (const passed: Site[] = []; passed.length < MOST_CELLS; ) {
      const parent = widest(history, passed);
      if (!parent) break;
      const { targets, reach } = ballsAround(history, random, parent);
      const box = latinHypercube(random, space.axes.length, 10 * p * (2 * p + 1));
      for (let i = 0; i < box.count; i++) {
        const target = parent.point.slice();
        for (const [j, { axis, unit }] of space.axes.entries()) {
          const [low, high] = [Math.max(0, target[axis] - reach * unit), Math.min(1, target[axis] + reach * unit)];
          target[axis] = low + box.data[i * box.dimension + j] * (high - low);
        }
        targets.push(target);
      }
      const points = await space.near(parent.point, Points.of(parent.point.length, targets));
      const best = history.bestAmong(points, (owner, distance) => (owner === parent ? distance : 0), parent);
      if (best) return best;
      passed.push(parent);
    }
    return undefined;
  };
}

/** Algorithm 4: the candidate with the greatest expected improvement of the local fill distance (equation 15). */
export function eiPerturbation(history: History): Strategy {
  const { core, space, sites, good } = history;
  return async (random) => {
    const centre = widest(history);
    if (!centre) return undefined;
    const { targets } = ballsAround(history, random, centre);
    const gapAround = (site: Site) => history.gapAround(site) * site.appeal;
    const slopes: number[] = [];
    const joined = new Set<number>();
    for (const site of good) {
      const neighbours = history.neighboursOf(site, 2 * space.dimension);
      for (const { site: other } of neighbours) {
        if (joined.has(other.index * sites.length + site.index)) continue;
        joined.add(site.index * sites.length + other.index);
        targets.push(site.point.map((u, axis) => (u + other.point[axis]) / 2));
      }
      const nearest = neighbours.find((other) => other.site.state === "good" && other.distance > 0);
      const change = nearest ? history.gapAround(site) - history.gapAround(nearest.site) : 0;
      if (nearest) slopes.push((change * change) / nearest.distance);
    }
    // Equation 14.
    const variance = sum(slopes) / slopes.length || Number.MIN_VALUE;

    const nearby = await space.near(centre.point, Points.of(centre.point.length, targets));
    const points = space.anywhere(random, 10 * sites.length).concat(nearby);
    const { owners, distances } = history.locate(points);
    // Within a cell the improvement grows with distance, so only each cell's farthest candidate can win.
    const farthest = new Map<Site, number>();
    for (const [i, owner] of owners.entries())
      if (owner.state === "good" && distances[i] > (distances[farthest.get(owner) ?? -1] ?? 0)) farthest.set(owner, i);
    const rivals = [...farthest.values()];
    const deviations = rivals.map((i) => Math.sqrt(variance) * Math.sqrt(distances[i]));
    const us = Float64Array.from(rivals, (i, r) => (gapAround(owners[i]) - gapAround(centre)) / deviations[r]);
    // Equation 13.
    const logImprovement = (r: number) => core.log(deviations[r]) + logExpectedExcess(core, us[r]);
    const best = rivals[bestOf(rivals.length, logImprovement, -Infinity)];
    return best === undefined ? undefined : { point: points.row(best).slice(), parent: owners[best] };
  };
}
