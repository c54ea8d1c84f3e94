import { expect, test } from "vitest";
import { Job } from "../../src/base/job.js";
import { Points } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { ardEnergy } from "../../src/criteria/ard.js";
import { criterionNamed } from "../../src/criteria/list.js";
import { maxproEnergy } from "../../src/criteria/maxpro.js";
import { PairEnergy, subsetsOf } from "../../src/measure/energy.js";
import { Metric } from "../../src/measure/metric.js";
import { Chain } from "../../src/optimise/anneal/chain.js";
import { domainOf } from "../../src/optimise/domain.js";
import { coverLoss } from "../../src/optimise/minimax/exchange-loss.js";
import { chooseGreedily } from "../../src/optimise/start/greedy.js";
import { wardClusters } from "../../src/optimise/start/ward.js";
import { judgedBy } from "../../src/optimise/task.js";
import { CompiledProblem } from "../../src/problem/compiled.js";
import { Projector } from "../../src/problem/projector.js";
import { evaluate } from "../../src/problem/region.js";
import { randomPoints } from "../../src/sample/rejection.js";
import { cores, distance, expectClose, forEverySize, rowsOf } from "../support/cores.js";

const sum = (values) => values.reduce((a, b) => a + b, 0);
const pairsOf = (rows, fixed = 0) =>
  rows.flatMap((a, i) => (i < fixed ? [] : rows.slice(0, i).map((b) => a.map((x, j) => Math.abs(x - b[j])))));
const metricOf = (core, dimension, axis = () => ({})) =>
  new Metric(
    core,
    Array.from({ length: dimension }, (_, j) => ({ scale: 1, weight: 1, levels: 0, offset: 0, ...axis(j) })),
  );

const maxproTerm = (gaps) => 1 / gaps.reduce((product, gap) => product * gap * gap, 1);
const ardTerm = (gaps, sizes, z = 2, mu = 1) => {
  const subsets = sizes.flatMap((size) => subsetsOf([...gaps.keys()], size));
  return (
    sum(subsets.map((subset) => (subset.length / sum(subset.map((j) => gaps[j] ** z))) ** (mu / z))) / subsets.length
  );
};

test("maximin, MaxPro and ARD of any order, leaving out pairs of fixed points", () => {
  forEverySize(({ core, points, draw }) => {
    const all = draw(2).concat(points);
    const { dimension } = all;
    const pairs = pairsOf(rowsOf(all), 2);
    const metric = metricOf(core, dimension);
    const sizes = [...new Set([1, dimension])];
    const energies = [
      PairEnergy.leastDistance(metric),
      maxproEnergy(metric, all),
      ardEnergy(metric, { projections: sizes }),
      ardEnergy(metric, { projections: sizes, ardOrder: 1.5, ardPower: 3 }),
    ];
    const found = energies.map((energy) => energy.value(all, 2));
    const mean = (term) => sum(pairs.map(term)) / pairs.length;
    const least = Math.min(...pairs.map((gaps) => Math.hypot(...gaps)));
    expectClose(
      found,
      [
        least,
        mean(maxproTerm) ** (1 / dimension),
        mean((gaps) => ardTerm(gaps, sizes)),
        mean((gaps) => ardTerm(gaps, sizes, 1.5, 3)) ** (1 / 3),
      ],
      1e-9,
    );
  });
});

test.each(cores)("weights, levels and offsets enter as documented ($name)", (core) => {
  // A weighted range, a variable with three levels, a discrete one with four values, and one of weight 0.
  const axes = [{ weight: 2 }, { levels: 3, offset: 1 / 3 }, { offset: 1 / 4 }, { scale: 0, weight: 0 }];
  const metric = metricOf(core, 4, (j) => axes[j]);
  const two = Points.of(4, [
    [0.1, 0, 1, 0],
    [0.6, 2, 1, 0.7],
  ]);
  expect(PairEnergy.leastDistance(metric).value(two)).toBeCloseTo(Math.sqrt(2 * 0.25 + 1), 12);
  expect(distance(...rowsOf(metric.embed(two)))).toBeCloseTo(Math.sqrt(2 * 0.25 + 1), 12);
  expect(maxproEnergy(metric, two).value(two)).toBeCloseTo((1 / (0.5 ** 2 * (4 / 3) * (1 / 4)) ** 2) ** (1 / 4), 10);
});

test.each(cores)("MaxPro stays finite in 400 dimensions, and is infinite for a tie ($name)", (core) => {
  const points = randomPoints(new Random(1), 400, 6);
  const logs = pairsOf(rowsOf(points)).map((gaps) => -2 * sum(gaps.map(Math.log)));
  const top = Math.max(...logs);
  const expected = Math.exp((top + Math.log(sum(logs.map((log) => Math.exp(log - top))) / logs.length)) / 400);
  expectClose([maxproEnergy(metricOf(core, 400), points).value(points)], [expected], 1e-9);
  points.data[0] = points.data[400];
  expect(maxproEnergy(metricOf(core, 400), points).value(points)).toBe(Infinity);
});

const CONDITIONAL = {
  maximin: (gapsToChosen) => -Math.min(...gapsToChosen.map((gaps) => Math.hypot(...gaps))),
  maxpro: (gapsToChosen) => sum(gapsToChosen.map(maxproTerm)),
  ard: (gapsToChosen) => sum(gapsToChosen.map((gaps) => ardTerm(gaps, [1, 2, 3]))),
};

test.each(
  cores.flatMap((core) => Object.keys(CONDITIONAL).map((criterion) => ({ core, criterion, backend: core.name }))),
)("sequential $criterion takes the best candidate at every step ($backend)", async ({ core, criterion }) => {
  const random = new Random(3);
  const [existing, candidates] = [randomPoints(random, 3, 2), randomPoints(random, 3, 61)];
  const job = new Job(core, {});
  const compiled = await CompiledProblem.of(job, { variables: { x: [0, 1], y: [0, 1], z: [0, 1] } });
  const pool = await evaluate(core, compiled.region, candidates);
  const task = { job, compiled, metric: metricOf(core, 3), domain: { pool }, existing: { positions: existing } };
  const picks = await chooseGreedily(judgedBy(task, criterionNamed(criterion)), { n: 10, restarts: 1 }, random);
  const chosen = rowsOf(existing);
  for (const pick of picks) {
    const losses = rowsOf(candidates).map((row) =>
      CONDITIONAL[criterion](chosen.map((other) => row.map((x, j) => Math.abs(x - other[j])))),
    );
    expect(pick).toBe(losses.indexOf(Math.min(...losses)));
    chosen.push([...candidates.row(pick)]);
  }
});

test.each(cores)("cold slides lower a point's MaxPro energy, and keep to a linear rule ($name)", async (core) => {
  const random = new Random(2);
  const job = new Job(core, {});
  const problem = { variables: { x: [0, 1], y: [0, 1], z: [0, 1] }, constraints: ["x + y - z <= 1"] };
  const compiled = await CompiledProblem.of(job, problem);
  const pool = (await evaluate(core, compiled.region, randomPoints(random, 3, 100))).feasible();
  const task = {
    job,
    compiled,
    metric: metricOf(core, 3),
    domain: domainOf(job, compiled, { kind: "region", pool, isComplete: false }),
    branches: compiled.branches,
    evenAxes: [],
    existing: { points: pool.points.slice(0, 0), positions: pool.points.slice(0, 0), logDensities: [] },
  };
  const projector = new Projector(job, compiled, { extent: [1, 1, 1] });
  let slid = 0;
  for (const count of [2, 15, 16, 17, 35]) {
    const rows = rowsOf(pool.points.slice(0, count));
    const chain = new Chain(task, maxproEnergy(task.metric, pool.points), projector, pool.first(count), random, {});
    const { trials } = chain.loaded;
    const stage = core.record("Stage", {
      cube: compiled.cube.record,
      projection: chain.loaded.projection,
      energy: chain.plainEnergy,
      chain: chain.record,
      trials,
      ...{ moves: 0, slides: 5, typical: 1e-30, temperature: 1e-9, tieCost: 0, jumpShare: 0, hostShare: 0 },
    });
    chain.value();
    for (const [i, row] of rows.entries()) {
      if (!core.kernels.proposeMoves(stage, i, i + 1)) continue;
      const energyAt = (point) =>
        sum(rows.toSpliced(i, 1).map((other) => maxproTerm(other.map((x, j) => x - point[j]))));
      const [x, y, z] = trials.data.points;
      expect(energyAt([x, y, z])).toBeLessThan(energyAt(row));
      expect([x + y - z <= 1, Math.min(x, y, z) >= 0, Math.max(x, y, z) <= 1]).toEqual([true, true, true]);
      slid++;
    }
  }
  expect(slid).toBeGreaterThan(70);
});

test("the loss from moving a run is the rise of Σ d¹⁶ over the reference points, times one factor", () => {
  forEverySize(({ core, points, draw }) => {
    const [runs, existing, moved] = [draw(4), draw(1), draw(6)];
    const compiled = { cube: { positions: (same) => same } };
    const task = {
      job: { core },
      compiled,
      metric: metricOf(core, points.dimension),
      existing: { positions: existing },
    };
    const rows = [0, 1, 2, 3, 0, 1];
    const gapsTo = (own, row) => [...own, ...rowsOf(existing)].map((run) => distance(run, row)).sort((a, b) => a - b);
    const unit = Math.max(...rowsOf(points).map((row) => gapsTo(rowsOf(runs), row)[1]));
    const total = (own) => sum(rowsOf(points).map((row) => (gapsTo(own, row)[0] / unit) ** 16));
    const found = coverLoss(task, points)(runs, rows, moved);
    expectClose(
      found,
      rows.map((row, i) => total(rowsOf(runs).with(row, rowsOf(moved)[i])) - total(rowsOf(runs))),
    );
    return found;
  });
});

test.each(cores)("Ward's clusters are those of merging the cheapest pair each time ($name)", async (core) => {
  const points = randomPoints(new Random(5), 2, 45);
  const rows = rowsOf(points);
  const centre = (cluster) => [0, 1].map((j) => sum(cluster.map((i) => rows[i][j])) / cluster.length);
  const cost = (a, b) => ((a.length * b.length) / (a.length + b.length)) * distance(centre(a), centre(b)) ** 2;
  let clusters = rows.map((_, i) => [i]);
  while (clusters.length > 6) {
    const [a, b] = clusters
      .flatMap((x, i) => clusters.slice(0, i).map((y) => [x, y]))
      .sort((p, q) => cost(...p) - cost(...q))[0];
    clusters = [...clusters.filter((cluster) => cluster !== a && cluster !== b), [...a, ...b]];
  }
  const labels = await wardClusters(new Job(core, {}), points, 6);
  expect(new Set(labels).size).toBe(6);
  for (const cluster of clusters) expect(new Set(cluster.map((i) => labels[i])).size).toBe(1);
});
