import { expect, test } from "vitest";
import { measure } from "../../src/index.js";
import { checkedDesign, column, load, tally } from "../support/helpers.js";

const byDefault = (problem, n, options, checks) => checkedDesign(problem, { n, effort: undefined, ...options }, checks);
const range = (values) => Math.max(...values) - Math.min(...values);

test("capped-sum: a region of 1/3,628,800 of the box needs no search", async () => {
  const { summary } = await byDefault(load("capped-sum"), 30);
  expect(summary.method).toBe("hit-and-run");
});

test("mixture-and-oven: the oven covers its range", async () => {
  const ovens = column((await byDefault(load("mixture-and-oven"), 100)).rows, "oven").sort((a, b) => a - b);
  expect(range(ovens)).toBeGreaterThan(0.99 * 670);
  expect(Math.max(...ovens.slice(1).map((oven, i) => oven - ovens[i]))).toBeLessThan(0.04 * 670);
});

test("always-tight: a rule that is always reached costs nothing", async () => {
  const problem = load("always-tight");
  const { rows, summary } = await byDefault(problem, 19, {}, { tight: true });
  const without = { ...problem, constraints: problem.constraints.slice(0, -1) };
  const errorOf = async (some) => (await measure(without, some, { sampleSize: 2000 })).measures.imse;
  expect((await errorOf(rows)) / (await errorOf((await byDefault(without, 19)).rows))).toBeLessThan(1.05);
  expect(summary.measures.maxpro).toBeLessThan(Infinity);
  for (const name of Object.keys(problem.variables)) expect(range(column(rows, name))).toBeGreaterThan(0.3);
  expect(summary.notes.join()).toMatch(/<= 3 .* can hold only with equality/);
});

test("five-of-fifty: exact zeros, and every ingredient about equally often", async () => {
  const problem = load("five-of-fifty");
  const { rows } = await byDefault(problem, 100);
  const uses = Object.keys(problem.variables).map((name) => column(rows, name).filter((share) => share !== 0).length);
  expect(Math.min(...uses)).toBeGreaterThanOrEqual(9);
  expect(Math.max(...uses)).toBeLessThanOrEqual(11);
});

test("circle: maximin gives a regular 12-gon", async () => {
  await byDefault(load("circle"), 12);
  const { rows } = await byDefault(load("circle"), 12, { criterion: "maximin" });
  const sides = rows.map((a) => Math.min(...rows.filter((b) => b !== a).map((b) => Math.hypot(a.x - b.x, a.y - b.y))));
  for (const side of sides) expect(side).toBeCloseTo(6 * Math.sin(Math.PI / 12), 3);
});

test("one variable: maximin gives equal steps", async () => {
  const { rows } = await byDefault({ variables: { x: [0, 4] } }, 5, { criterion: "maximin" });
  for (const [i, x] of column(rows, "x")
    .sort((a, b) => a - b)
    .entries())
    expect(x).toBeCloseTo(i, 3);
});

test("adding one point ten times over gives ten different points", async () => {
  const problem = load("ball2");
  const existing = (await checkedDesign(problem, { n: 5 })).rows;
  for (let i = 0; i < 10; i++) {
    const { rows, summary } = await byDefault(problem, 1, { existing, effort: i % 2 ? "quick" : undefined });
    expect(summary.measures.maximin).toBeGreaterThan(0.08);
    existing.push(rows[0]);
  }
  expect(tally(column(existing, "x1")).size).toBe(15);
});
