// The share of runs that would break a limit, against the normal distribution's.
import { expect, test } from "vitest";
import { fit } from "../../src/index.js";
import { mean, runsOf } from "./fit.support.js";

const normal = { distribution: "normal", mean: 0, sd: 1 };
const variables = { a: normal, b: normal };
const problem = { variables, outputs: ["y"], constraints: ["y <= 2", "y >= -3"] };

test("with an exact model, each limit has its share", async () => {
  const { risk } = await fit(problem, await runsOf({ variables }, 30, ({ a, b }) => a + b));
  // Φ(−2/√2) and Φ(−3/√2).
  for (const [k, share] of [0.0786, 0.0169].entries()) {
    expect([risk.limits[k].low < share, risk.limits[k].high > share]).toEqual([true, true]);
    expect(risk.limits[k].high - risk.limits[k].low).toBeLessThan(0.02);
  }
  expect(risk.share).toBeCloseTo(risk.limits[0].share + risk.limits[1].share, 12);
});

test("with few noisy runs, the share has the noise in it, and its interval covers the truth", async () => {
  const risks = [];
  for (let seed = 1; seed <= 20; seed++)
    risks.push((await fit(problem, await runsOf({ variables }, 20, ({ a, b }) => a + b, { noise: 0.7, seed }))).risk);
  // The deviation of y is √2.49, so the share is Φ(−1.267) + Φ(−1.901).
  const truth = 0.1025 + 0.0286;
  expect(risks.filter(({ low, high }) => low < truth && truth < high).length).toBeGreaterThanOrEqual(17);
  expect(mean(risks.map(({ share }) => share)) / truth).toBeCloseTo(1, 0.5);
  expect(mean(risks.map(({ low, high }) => high - low))).toBeLessThan(0.25);
}, 120_000);

test("in one variable, where the runs leave few ways for the function to go, no share is wild", async () => {
  const one = { variables: { a: normal }, outputs: ["y"], constraints: ["y <= 2"] };
  for (let seed = 1; seed <= 25; seed++) {
    const { risk } = await fit(one, await runsOf({ variables: one.variables }, 40, ({ a }) => a, { noise: 0.5, seed }));
    // The true share is 0.037.
    expect(risk.high, `seed ${seed}`).toBeLessThan(0.2);
  }
}, 120_000);

test("there is none without a distribution, or without a model to go by", async () => {
  const runs = await runsOf({ variables }, 12, ({ a }) => a);
  expect((await fit({ ...problem, variables: { a: [-4, 4], b: [-4, 4] } }, runs)).risk).toBeUndefined();
  const { risk, summary } = await fit(problem, runs.slice(0, 3));
  expect([risk, summary.warnings]).toEqual([undefined, [expect.stringContaining("y has no tested model")]]);
});
