import { expect, test } from "vitest";
import { Random } from "../../src/base/random.js";
import { design, measure } from "../../src/index.js";
import { randomPoints } from "../../src/sample/rejection.js";
import { noiseVariances } from "../../src/surrogate/expected-error/prior.js";
import { Lengths } from "../../src/surrogate/expected-error/process.js";
import { box, gram, inverted, settingsOf } from "../regression/regression.support.js";
import { cores, distance, rowsOf } from "../support/cores.js";
import { expectPromises } from "../support/promises.js";

const [core] = cores;

test("a design goes from the default to an orthogonal one as the noise grows, by small steps", async () => {
  const efficiencies = [];
  for (const noise of [undefined, 0.02, 0.1, 0.2, 0.4, 0.6, 1, 50]) {
    const { rows } = await design(box(7), { n: 8, noise, effort: "quick" });
    expectPromises(box(7), rows, 8);
    efficiencies.push(inverted(gram(settingsOf(rows).map((x) => [1, ...x]))).determinant ** (1 / 8) / 8);
  }
  expect(Math.abs(efficiencies[1] - efficiencies[0])).toBeLessThan(0.05);
  for (let k = 2; k < 7; k++) {
    expect(efficiencies[k] - efficiencies[k - 1]).toBeGreaterThan(0);
    expect(efficiencies[k] - efficiencies[k - 1]).toBeLessThan(0.25);
  }
  expect(efficiencies[7]).toBeGreaterThan(0.9);
});

test("runs stay distinct and feasible where much noise would gather them", async () => {
  const problem = { variables: { x: [0, 1], y: [0, 1], k: { levels: ["a", "b"] } }, constraints: ["x^2 + y <= 1"] };
  const { rows } = await design(problem, { n: 30, noise: 1, effort: "quick" });
  expectPromises(problem, rows, 30);
});

test("by the error under noise, the design for that noise is the better, and without noise the other", async () => {
  const designs = [await design(box(5), { n: 15 }), await design(box(5), { n: 15, noise: 0.4 })];
  const errorsWith = (noise) =>
    Promise.all(designs.map(async ({ rows }) => (await measure(box(5), rows, { noise })).measures.imse));
  const [quiet, noisy] = [await errorsWith(0), await errorsWith(0.4)];
  expect(quiet[0]).toBeLessThan(quiet[1]);
  expect(noisy[1]).toBeLessThan(noisy[0]);
});

test("the noise is a share of the function's deviation over the region, however smooth that is", () => {
  const points = randomPoints(new Random(1), 4, 300);
  for (const rate of [0.05, 0.3, 1]) {
    const correlationAt = (gap) => {
      const r = Math.sqrt(5) * rate * gap;
      return (1 + r + (r * r) / 3) * Math.exp(-r);
    };
    const pairs = rowsOf(points).flatMap((a, _, all) => all.map((b) => correlationAt(distance(a, b))));
    const variance = 1 - pairs.reduce((a, b) => a + b) / pairs.length;
    const stated = noiseVariances(points, 0.2)(new Lengths(core, Float64Array.of(rate, rate, rate, rate)));
    expect(Math.abs(stated / (0.04 * variance) - 1)).toBeLessThan(0.1);
  }
});
