// Fast flexible filling (Lekivetz and Jones 2015): the centres of Ward's clusters of a uniform sample.

import type { Job } from "../../base/job.js";
import { indicesUpTo, indicesWhere, Points } from "../../base/points.js";
import { nearestNeighbours } from "../../measure/distances.js";
import type { Evaluated } from "../../problem/region.js";
import { canVanish, cellCount } from "../../problem/variables.js";
import { SAMPLE_SIZE_OPTION } from "../../sample/search.js";
import { uniform } from "../../sample/uniform.js";
import { Design } from "../design.js";
import { embed, type Task } from "../task.js";
import type { Construction } from "./construction.js";

/**
 * Each point's cluster, numbered from 0, when Ward's hierarchy is cut at `clusters`. The nearest-neighbour
 * chain (Murtagh 1983) finds the merges with no matrix of distances.
 */
export async function wardClusters(job: Job, points: Points, clusters: number): Promise<Int32Array> {
  const { core } = job;
  const { count, dimension } = points;
  const merges: { a: number; b: number; cost: number }[] = [];
  await core.scopeAsync(async () => {
    // The live clusters fill the first slots. `members` names one point of the cluster in each slot.
    const slots = core.record("Clusters", {
      dimension,
      blocks: core.blocks(points.data, count, dimension),
      sizes: core.floats(new Float64Array(count + 8).fill(1)),
      centre: core.floats(dimension),
    });
    const found = core.floats(1);
    const members = indicesUpTo(count);
    const chain: number[] = [];
    for (let live = count; live > 1; ) {
      if (chain.length === 0) chain.push(0);
      const [last, previous] = [chain[chain.length - 1], chain.at(-2) ?? -1];
      const nearest = core.kernels.cheapestMerge(slots, live, last, previous, found);
      if (nearest !== previous) {
        chain.push(nearest);
        continue;
      }
      const [kept, freed] = [Math.min(last, previous), Math.max(last, previous)];
      merges.push({ a: members[kept], b: members[freed], cost: found.data[0] });
      core.kernels.mergeClusters(slots, live--, kept, freed);
      members[freed] = members[live];
      chain.length -= 2;
      if (chain.includes(live)) chain[chain.indexOf(live)] = freed;
      await job.pause("select", 1 - live / count);
    }
  });

  const parents = Int32Array.from(indicesUpTo(count));
  const rootOf = (i: number): number => {
    let root = i;
    while (parents[root] !== root) root = parents[root] = parents[parents[root]];
    return root;
  };
  for (const { a, b } of merges.sort((x, y) => x.cost - y.cost).slice(0, count - clusters))
    parents[rootOf(a)] = rootOf(b);
  const numbers = new Map<number, number>();
  return parents.map((_, i) => numbers.get(rootOf(i)) ?? numbers.set(rootOf(i), numbers.size).size - 1).slice();
}

function meansOf(points: Points, labels: Int32Array, clusters: number): Points {
  const means = new Points(points.dimension, clusters);
  const sizes = new Int32Array(clusters);
  for (const [i, label] of labels.entries()) {
    const mean = means.row(label);
    sizes[label]++;
    for (const [axis, x] of points.row(i).entries()) mean[axis] += (x - mean[axis]) / sizes[label];
  }
  return means;
}

/** A centre that is not feasible gives way to the nearest point of its cluster. Each existing run stands in for one cluster. */
async function clusterCentres(task: Task, n: number): Promise<Evaluated> {
  const { job, compiled, metric, domain, existing } = task;
  const { pool } = domain;
  const { cube } = compiled;
  const embedded = embed(task, pool.points);
  const made = metric.embed(existing.positions);
  const clusters = Math.min(n + made.count, pool.count);
  const labels = await wardClusters(job, embedded, clusters);
  const middles = meansOf(embedded, labels, clusters);

  const gaps =
    made.count > 0 ? nearestNeighbours(job.core, made, middles, 1).squaredDistances : new Float64Array(clusters);
  const chosen = indicesUpTo(clusters)
    .sort((a, b) => gaps[b] - gaps[a])
    .slice(0, n);
  const medoids = chosen.map((cluster) => {
    const members = indicesWhere(pool.count, (i) => labels[i] === cluster);
    return members[nearestNeighbours(job.core, embedded.take(members), middles.take([cluster]), 1).indices[0]];
  });
  const design = new Design(task, pool.take(medoids));

  // Levels and presence have no mean, so those are the nearest member's.
  const centres = meansOf(pool.points, labels, clusters).take(chosen);
  for (let at = 0; at < centres.data.length; at++) {
    const variable = cube.variables[at % cube.dimension];
    if (variable.levels || canVanish(variable) || cellCount(variable) === 1) centres.data[at] = design.points.data[at];
  }
  const tried = await domain.evaluate(cube.snapped(centres));
  design.moveInTurn(indicesUpTo(n), tried);
  return design.runs;
}

export const fff: Construction<"fff", typeof SAMPLE_SIZE_OPTION> = {
  name: "fff",
  label: "Fast flexible filling",
  options: SAMPLE_SIZE_OPTION,
  // Ward's clustering takes time in the square of its sample, so the sample cannot be much larger.
  sample: { sampler: uniform, perRun: 100 },
  aims: () => [],
  build: (task, { n }) => clusterCentres(task, n),
};
