// Kinds of problem that users of other tools report trouble with, all at default options.
import { expect, test } from "vitest";
import { design, ImpossibleError, measure } from "../src/index.js";
import { checkedDesign, column, load, tally } from "./support/helpers.js";

const byDefault = (problem, n, options, checks) => checkedDesign(problem, { n, effort: undefined, ...options }, checks);
const range = (values) => Math.max(...values) - Math.min(...values);

test("capped-sum: a region of 1/3,628,800 of the box needs no search", async () => {
  const { summary } = await byDefault(load("capped-sum"), 30);
  expect(summary.method).toBe("hit-and-run");
});

test("narrow-windows: constraints on one variable are as good as bounds", async () => {
  const typed = { variables: { x1: [8.75, 9], x2: [0.57, 0.6], x3: [-1.57, 1.6], x4: [-10, 10] } };
  const [windows, bounds] = [await byDefault(load("narrow-windows"), 20), await byDefault(typed, 20)];
  expect(windows.summary.measures.maxpro / bounds.summary.measures.maxpro).toBeLessThan(1.03);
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

test("impossible: only the rule at fault is blamed", async () => {
  const error = await design(load("impossible"), { n: 10 }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ImpossibleError);
  expect(error.message).toMatch(/s1 \+ s2 \+ s3 \+ s4 \+ s5 \+ s6 == 1 \(line 13\).*s6 >= 0.13.*1\.34/);
  expect(error.message).not.toContain("2*s2");
});

test("five-of-fifty: exact zeros, and every ingredient about equally often", async () => {
  const problem = load("five-of-fifty");
  const { rows } = await byDefault(problem, 100);
  const uses = Object.keys(problem.variables).map((name) => column(rows, name).filter((share) => share !== 0).length);
  expect(Math.min(...uses)).toBeGreaterThanOrEqual(9);
  expect(Math.max(...uses)).toBeLessThanOrEqual(11);
});

test("absent-or-in-range: all three pairs appear", async () => {
  const { rows } = await byDefault(load("absent-or-in-range"), 12);
  const present = rows.map((row) => ["A", "B", "C"].filter((name) => row[name] !== 0).join(""));
  expect(present).toEqual(expect.arrayContaining(["AB", "AC", "BC"]));
});

test("circle: maximin gives a regular 12-gon", async () => {
  await byDefault(load("circle"), 12);
  const { rows } = await byDefault(load("circle"), 12, { criterion: "maximin" });
  const sides = rows.map((a) => Math.min(...rows.filter((b) => b !== a).map((b) => Math.hypot(a.x - b.x, a.y - b.y))));
  for (const side of sides) expect(side).toBeCloseTo(6 * Math.sin(Math.PI / 12), 3);
});

test("integer-product: both thin arms are reached, and free variables use every value", async () => {
  const { rows } = await byDefault(load("integer-product"), 40);
  for (const name of ["k1", "k2"]) expect(Math.max(...column(rows, name))).toBeGreaterThanOrEqual(16);
  for (const name of ["k3", "k4"]) expect(tally(column(rows, name)).size).toBe(32);
});

test("few-triples: all 120 rows, and no more", async () => {
  await byDefault(load("few-triples"), 120);
  await expect(design(load("few-triples"), { n: 121 })).rejects.toMatchObject({
    code: "impossible",
    message: expect.stringContaining("only 120"),
  });
});

test("full-grid: each combination once", async () => {
  const { rows } = await byDefault(load("full-grid"), 12);
  expect([...tally(column(rows, "dye")).values()]).toEqual([2, 2, 2, 2, 2, 2]);
});

test("tiny-logs: spread over the decades", async () => {
  const { rows } = await byDefault(load("tiny-logs"), 30);
  const decades = (name) => tally(column(rows, name).map((value) => Math.floor(Math.log10(value))));
  for (const decade of [-9, -8, -7]) expect(decades("a").get(decade)).toBeGreaterThanOrEqual(4);
  for (const decade of [-19, -18, -17, -16]) expect(decades("c").get(decade)).toBeGreaterThanOrEqual(3);
});

test("pinned: a constant column, finite measures, ten different depths", async () => {
  const { rows, summary } = await byDefault(load("pinned"), 10);
  expect([...tally(column(rows, "rate")).keys()]).toEqual([0.01]);
  expect(tally(column(rows, "depth")).size).toBe(10);
  for (const value of Object.values(summary.measures)) expect(Number.isFinite(value) && value > 0).toBe(true);
});

test("solvent-rules: each solvent 8 to 12 times", async () => {
  const uses = [...tally(column((await byDefault(load("solvent-rules"), 30)).rows, "solvent")).values()];
  expect(uses).toHaveLength(3);
  expect(Math.min(...uses)).toBeGreaterThanOrEqual(8);
  expect(Math.max(...uses)).toBeLessThanOrEqual(12);
});

test("a single run goes in the middle", async () => {
  const { rows, summary } = await byDefault({ variables: { x: [0, 10], y: [0, 2] } }, 1);
  expect(Math.abs(rows[0].x - 5)).toBeLessThan(0.3);
  expect(Math.abs(rows[0].y - 1)).toBeLessThan(0.06);
  expect(summary.measures).toEqual({ maximin: null, maxpro: null });
});

test("one variable: maximin gives equal steps", async () => {
  const { rows } = await byDefault({ variables: { x: [0, 4] } }, 5, { criterion: "maximin" });
  for (const [i, x] of column(rows, "x")
    .sort((a, b) => a - b)
    .entries())
    expect(x).toBeCloseTo(i, 3);
});

test("fewer points than variables", async () => {
  const { summary } = await byDefault(load("g07"), 3);
  expect(summary.measures.maximin).toBeGreaterThan(0.5);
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
