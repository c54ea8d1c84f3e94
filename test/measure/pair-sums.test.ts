import { expect, test } from "vitest";
import { INACTIVE_POSITION } from "../../bindings/records.js";
import { Job } from "../../src/base/job.js";
import { Points } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { ardEnergy } from "../../src/criteria/ard.js";
import { maxproEnergy } from "../../src/criteria/maxpro.js";
import { CancelledError } from "../../src/index.js";
import { PairEnergy } from "../../src/measure/energy.js";
import { Metric } from "../../src/measure/metric.js";
import { scoreByPairs } from "../../src/measure/pair-sums.js";
import { projectionMeasures } from "../../src/measure/projections.js";
import { cores, rowsOf } from "../support/cores.js";

const plain = { scale: 1, weight: 1, levels: 0, offset: 0, conditional: false };
const AXES = {
  even: [plain, (u) => u],
  crowded: [{ ...plain, weight: 3 }, (u) => u ** 6],
  stepped: [{ ...plain, offset: 1 / 40 }, (u) => Math.floor(40 * u) / 39],
  levels: [{ ...plain, levels: 9, offset: 1 / 9 }, (u) => Math.floor(9 * u)],
  conditional: [{ ...plain, conditional: true, offset: 0.1 }, (u) => (u < 0.25 ? INACTIVE_POSITION : u)],
};

function drawn(core, kinds, count, seed = 1) {
  const random = new Random(seed);
  const rows = Array.from({ length: count }, () => kinds.map((kind) => AXES[kind][1](random.next())));
  const axes = kinds.map((kind) => AXES[kind][0]);
  return { metric: new Metric(core, axes), points: Points.of(kinds.length, rows) };
}

// `value` goes through every pair, and is tested against the formulas in kernels/energy.test.ts.
test.each([
  ["even even", 0, cores[0]],
  ["even crowded", 777, cores[1]],
  ["stepped levels even", 0, cores[0]],
  ["conditional even crowded even", 1001, cores[0]],
])("a large design scores as by all its pairs: %s", async (kinds, fixed, core) => {
  const { metric, points } = drawn(core, kinds.split(" "), core.name === "js" ? 1601 : 2603);
  const energies = [
    PairEnergy.leastDistance(metric),
    maxproEnergy(metric, points),
    ardEnergy(metric, { projections: [2] }),
    ardEnergy(metric, { projections: [1, metric.axes.length], ardPower: 2 }),
    ardEnergy(metric, { projections: [metric.axes.length], ardOrder: 1 }),
  ];
  for (const energy of energies) {
    const ratio = (await scoreByPairs(new Job(core, {}), energy, points, fixed)) / energy.value(points, fixed);
    expect(Math.abs(ratio - 1)).toBeLessThan(2e-7);
  }
});

test("a repeated run in a large design is found", async () => {
  const [core] = cores;
  const { metric, points } = drawn(core, ["even", "even"], 4000);
  points.row(3500).set(points.row(7));
  const score = (energy) => scoreByPairs(new Job(core, {}), energy, points, 0);
  expect(await score(PairEnergy.leastDistance(metric))).toBe(0);
  expect(await score(ardEnergy(metric))).toBe(Infinity);
  expect(await score(maxproEnergy(metric, points))).toBe(Infinity);
});

test("Mm and mM of a large design are those of their equations", async () => {
  const [core] = cores;
  const { metric, points } = drawn(core, ["even", "even"], 1600);
  const reference = drawn(core, ["even", "even"], 300, 2).points;
  const runs = rowsOf(points);
  const total = ([x, y], others) => others.reduce((sum, run) => sum + ((x - run[0]) ** 2 + (y - run[1]) ** 2) ** -2, 0);
  const overPairs = runs.reduce((sum, run, i) => sum + total(run, runs.slice(0, i)), 0) / (800 * 1599);
  const least = Math.min(...rowsOf(reference).map((point) => total(point, runs) / 1600));
  const { maximin, minimax } = await projectionMeasures(new Job(core, {}), metric, 2, points, 0, reference);
  expect(maximin / overPairs ** -0.25).toBeCloseTo(1, 7);
  expect(minimax / least ** -0.25).toBeCloseTo(1, 12);
});

test("scoring very many runs can be cancelled", async () => {
  const [core] = cores;
  const { metric, points } = drawn(core, ["even", "even", "even"], 200_000);
  const stop = new AbortController();
  const job = new Job(core, { signal: stop.signal, onProgress: () => stop.abort() });
  await expect(scoreByPairs(job, maxproEnergy(metric, points), points, 0)).rejects.toThrow(CancelledError);
});
