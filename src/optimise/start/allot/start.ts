// A first design in which each run is in the branch that it was allotted.

import type { Evaluated } from "../../../problem/region.js";
import { followedBy } from "../../existing.js";
import { atStart, type Task, within } from "../../task.js";
import { chooseGreedily } from "../greedy.js";

/** Greedy selection goes through the runs before it in every branch. Beyond so many pairs, points are taken at random. */
const MOST_PAIRS = 2e7;
/** It looks at no more of a branch's points than this for each run. */
const CHOICES_PER_RUN = 500;

/** `runs` has the number of runs for each branch's key. Points of `first` stay as far as their branches have room. */
export async function allottedStart(
  task: Task,
  runs: ReadonlyMap<string, number>,
  first: Evaluated,
): Promise<Evaluated> {
  const { job, compiled, branches, domain, existing } = task;
  const lacking = new Map(runs);
  const kept = branches.keysOf(first.points).flatMap((key, i) => {
    const count = lacking.get(key) ?? 0;
    lacking.set(key, count - 1);
    return count > 0 ? i : [];
  });
  const stay = first.take(kept);
  const rest = domain.pool.distinct(stay.points);
  const members = branches.groupsOf(rest.points);
  const open = [...lacking].filter(([, count]) => count > 0);
  const total = first.count + existing.points.count;
  const isGreedy = open.length * total * total <= MOST_PAIRS;

  const parts = [stay];
  let before = isGreedy ? followedBy(compiled, existing, stay) : existing;
  for (const [key, n] of open) {
    const indices = members.get(key) ?? [];
    const some = job.random.permutation(indices.length).subarray(0, isGreedy ? CHOICES_PER_RUN * n : n);
    const own = rest.take(some.map((at) => indices[at]));
    const choose = () =>
      chooseGreedily({ ...within(atStart(task), { pool: own }), existing: before }, { n, restarts: 1 }, job.random);
    parts.push(own.count > n ? own.take(await job.between(1, 1, choose)) : own);
    if (isGreedy) before = followedBy(compiled, before, parts[parts.length - 1]);
  }
  return parts[0].concat(...parts.slice(1));
}
