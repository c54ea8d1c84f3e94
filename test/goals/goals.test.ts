// The arithmetic of goals, against closed forms and brute force.
import { expect, test } from "vitest";
import { hypervolume } from "../../bench/support/fronts.js";
import { Random } from "../../src/base/random.js";
import { Forecast } from "../../src/goals/forecast.js";
import { expectedGain } from "../../src/goals/hypervolume.js";
import { compromiseAmong, frontOf, tradeOffsAmong } from "../../src/goals/pareto.js";
import { Quantiles, SCORES } from "../../src/goals/quantiles.js";
import { excessTable, logExpectedExcess } from "../../src/numeric/normal.js";
import { mean } from "../fit/fit.support.js";
import { cores } from "../support/cores.js";

const [core] = cores;
const excess = excessTable(core);
const quantilesOf = (valueAt) => new Quantiles(Float64Array.from(SCORES, valueAt), 1e-12, excess);

/** Over a standard normal score, by quadrature. */
function expected(of) {
  let total = 0;
  for (let z = -9.9995; z < 10; z += 0.001) total += (0.001 * of(z) * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
  return total;
}

test("the table of the expected excess is right, and keeps falling beyond its end", () => {
  for (const z of [-7.9, -4.03, -0.01, 0, 0.77, 12])
    expect(excess(z) / Math.exp(logExpectedExcess(core, z))).toBeCloseTo(1, 3);
  const far = [-8, -9, -1e3, -1e9].map(excess);
  expect(far.every((value, k) => value > 0 && value < (far[k - 1] ?? 1))).toBe(true);
});

test.each([
  ["a normal distribution", (z) => 0.5 + 2 * z, 5],
  ["a skewed one", (z) => Math.exp(0.3 * z) - 0.8, 1.5],
])("quantiles give the expectations of %s", (_, valueAt, digits) => {
  const quantiles = quantilesOf(valueAt);
  expect(quantiles.mean(0)).toBeCloseTo(expected(valueAt), digits);
  expect(quantiles.meanSize(0)).toBeCloseTo(
    expected((z) => Math.abs(valueAt(z))),
    digits,
  );
  for (const score of [-2.6, -1, 0.4, 1.3, 2]) {
    const threshold = valueAt(score);
    expect(quantiles.scoreOf(0, threshold)).toBeCloseTo(score, digits - 1);
    expect(quantiles.shortfall(0, threshold)).toBeCloseTo(
      expected((z) => Math.max(threshold - valueAt(z), 0)),
      digits,
    );
  }
  expect(quantiles.shortfallOfSize(0, 0.4)).toBeCloseTo(
    expected((z) => Math.max(0.4 - Math.abs(valueAt(z)), 0)),
    digits,
  );
});

test.each([1, 2, 3, 4])("with %i goals, the expected gain is that of simulated runs", (count) => {
  const random = new Random(count);
  const some = (draw) => Array.from({ length: count }, draw);
  const reached = Array.from({ length: 7 }, () => some(() => 0.2 + 0.9 * random.next()));
  const [means, reference] = [some(() => 0.3 + 0.2 * random.next()), some(() => 1)];
  const quantiles = means.map((centre) => quantilesOf((z) => centre + 0.2 * z));
  const forecast = new Forecast(
    some(() => ({ sign: 1 })),
    quantiles,
    [],
    new Float64Array(1),
  );
  const before = hypervolume(reached, reference);
  const gains = Array.from({ length: 6000 }, () => {
    const run = means.map((centre) => centre + 0.2 * random.normal(core));
    return hypervolume([...reached, run], reference) - before;
  });
  const gain = expectedGain(reached, { ideal: some(() => 0), reference })(forecast, 0);
  expect(gain / mean(gains)).toBeCloseTo(1, 1);
});

test("a front has just the rows that no other beats", () => {
  const random = new Random(5);
  const rows = Array.from({ length: 200 }, () => [random.next(), random.next(), random.below(4)]);
  const isBeaten = (row) => rows.some((other) => other !== row && other.every((loss, k) => loss <= row[k]));
  expect(frontOf([...rows, [NaN, 0, 0]]).sort((a, b) => a - b)).toEqual(
    [...rows.keys()].filter((i) => !isBeaten(rows[i])),
  );
});

test("a tail that gains next to nothing is no trade-off, and weights and not units move the compromise", () => {
  const line = Array.from({ length: 101 }, (_, k) => [k / 100, 1 - k / 100]);
  expect(tradeOffsAmong([...line, [3, -0.001]]).front).not.toContain(101);
  const weighted = (...weights) => weights.map((weight) => ({ sign: 1, weight }));
  const inOtherUnits = line.map(([a, b]) => [1e6 * a + 5, b]);
  expect(compromiseAmong(core, weighted(1, 1), inOtherUnits)).toBe(50);
  // 3·log(1.1 − a) + log(0.1 + a) is greatest at a = 0.2.
  expect(compromiseAmong(core, weighted(3, 1), line)).toBe(20);
});
