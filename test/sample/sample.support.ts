import { expect } from "vitest";
import { sample } from "../../src/index.js";
import { expectFeasible } from "../support/promises.js";

export const N = 4000;
export const names = (count) => Array.from({ length: count }, (_, j) => `x${j + 1}`);
export const cube = (count, spec = [0, 1]) => Object.fromEntries(names(count).map((name) => [name, spec]));

export async function drawn(problem, method, options) {
  const { rows, summary } = await sample(problem, { n: N, ...options });
  expect([rows.length, summary.method]).toEqual([N, method]);
  expectFeasible(problem, rows.slice(0, 500));
  return rows;
}

export function expectFollows(values, cdf) {
  const sorted = values.toSorted((a, b) => a - b);
  const gap = Math.max(...sorted.map((value, i) => Math.abs(cdf(value) - (i + 0.5) / sorted.length)));
  expect(gap * Math.sqrt(sorted.length)).toBeLessThan(1.95);
}

/** The distribution function of a density on [low, high], by the midpoint rule. */
export function integrated(density, low, high) {
  const totals = [0];
  for (let i = 0; i < 4000; i++) totals.push(totals[i] + density(low + ((i + 0.5) * (high - low)) / 4000));
  return (x) => totals[Math.round((4000 * (x - low)) / (high - low))] / totals[4000];
}
