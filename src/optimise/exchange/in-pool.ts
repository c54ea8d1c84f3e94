// Designs that consist of points of the pool: the nearest to where the runs should be, and then exchanges that gain.

import { clamp, type Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { Objective } from "../../criteria/criterion.js";
import { nearestNeighbours } from "../../measure/distances.js";
import type { Evaluated } from "../../problem/region.js";
import { Pace } from "../pace.js";
import { embed, type Task } from "../task.js";
import { evenTraits } from "../traits.js";
import { Uses } from "../uses.js";

/** Candidates that are judged together. At most one of them is taken. */
const BATCH = 8;
/** A smaller fall in the objective is rounding. */
const LEAST_GAIN = 1e-5;
/** The work of an exchange, in candidates. */
const EXCHANGE_COST = 6;
/** The nearest points that a run is offered, before all are searched for a free one. */
const OFFERED = 8;

/** For each run, the index of a point of the pool in its branch: the nearest to its place that no earlier run took. */
function nearestInPool(task: Task, embedded: Points, design: Points, places: Points): number[] {
  const { job, branches } = task;
  const { pool } = task.domain;
  const points = branches.groupsOf(pool.points);
  const picks: number[] = [];
  for (const [key, runs] of branches.groupsOf(design.slice(0))) {
    const members = points.get(key) ?? [];
    const among = embedded.take(members);
    const offered = Math.min(OFFERED, members.length);
    const { indices } = nearestNeighbours(job.core, among, places.take(runs), offered);
    const taken = new Set<number>();
    for (const [k, run] of runs.entries()) {
      const firstFree = (offers: Int32Array) => offers.find((offer) => !taken.has(offer));
      let pick = firstFree(indices.subarray(k * offered, (k + 1) * offered));
      for (let more = 4 * offered; pick === undefined; more *= 4)
        pick = firstFree(nearestNeighbours(job.core, among, places.take([run]), Math.min(more, among.count)).indices);
      taken.add(pick);
      picks[run] = members[pick];
    }
  }
  return picks;
}

/** `design` is of the pool, and says in which branch each run is. `places` are embedded. */
export function settleInPool(
  task: Task,
  design: Evaluated,
  places: Points,
  objective: Objective,
  random: Random,
): Promise<Evaluated> {
  const { job, metric, existing, branches } = task;
  const { pool } = task.domain;
  const embedded = embed(task, pool.points);
  const picks = nearestInPool(task, embedded, design.points, places);
  const made = metric.embed(existing.positions);
  const branchKeys = Array<string>(pool.count);
  for (const [key, members] of branches.groupsOf(pool.points)) for (const i of members) branchKeys[i] = key;
  const keys = picks.map((pick) => branchKeys[pick]);
  const traits = evenTraits(task);
  const held = traits.of(pool.points.take(picks));
  const uses = new Uses([...traits.of(existing.points), ...held]);

  return job.core.scopeAsync(async () => {
    const exchanges = objective.exchanges?.(made.concat(embedded.take(picks)), random);
    const affordable = exchanges ? task.work / exchanges.cost : 0;
    const pace = new Pace(job, { work: affordable, evaluations: Infinity });
    for (let spent = 0, gained = true; exchanges && gained && pace.progress(spent) < 1; ) {
      // A pass tries each run's neighbours, and as many points from anywhere. About three passes are affordable.
      const near = clamp(Math.floor(affordable / 6 / picks.length), 2, 50);
      const { indices } = nearestNeighbours(job.core, embedded, embedded.take(picks), Math.min(near + 1, pool.count));
      const anywhere = random.permutation(pool.count).subarray(0, near * picks.length);
      const listed = [...new Set([...indices, ...anywhere])].filter((i) => keys.includes(branchKeys[i]));
      const order = Array.from(random.permutation(listed.length), (at) => listed[at]);
      gained = false;
      for (let first = 0; first < order.length && pace.progress(spent) < 1; first += BATCH) {
        const batch = order.slice(first, first + BATCH).filter((i) => !picks.includes(i));
        if (batch.length === 0) continue;
        const changes = exchanges.changes(embedded.take(batch));
        const offered = traits.of(pool.points.take(batch));
        let best = { added: 0, change: -LEAST_GAIN, run: -1, offer: -1 };
        for (const [offer, pick] of batch.entries()) {
          for (const [run, change] of changes.row(offer).subarray(made.count).entries()) {
            if (keys[run] !== branchKeys[pick]) continue;
            // Even use of values comes before the criterion.
            const added = uses.addedBy(held[run], offered[offer]);
            if (added < best.added || (added === best.added && change < best.change))
              best = { added, change, run, offer };
          }
        }
        spent += batch.length;
        if (best.run >= 0) {
          exchanges.replace(made.count + best.run, embedded.take([batch[best.offer]]));
          uses.replace(held[best.run], offered[best.offer]);
          held[best.run] = offered[best.offer];
          picks[best.run] = batch[best.offer];
          spent += EXCHANGE_COST;
          gained = true;
        }
        await job.pause("refine", spent / affordable);
      }
    }
    return pool.take(picks);
  });
}
