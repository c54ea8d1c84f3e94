// Kinds of problem that users of other tools report trouble with, all at default options.
import { expect, test } from "vitest";
import { design, ImpossibleError } from "../../src/index.js";
import { checkedDesign, column, load, tally } from "../support/helpers.js";

const byDefault = (problem, n, options, checks) => checkedDesign(problem, { n, effort: undefined, ...options }, checks);

test("narrow-windows: constraints on one variable are as good as bounds", async () => {
  const typed = { variables: { x1: [8.75, 9], x2: [0.57, 0.6], x3: [-1.57, 1.6], x4: [-10, 10] } };
  const [windows, bounds] = [await byDefault(load("narrow-windows"), 20), await byDefault(typed, 20)];
  expect(windows.summary.measures.maxpro / bounds.summary.measures.maxpro).toBeLessThan(1.03);
});

test("impossible: only the rule at fault is blamed", async () => {
  const error = await design(load("impossible"), { n: 10 }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ImpossibleError);
  expect(error.message).toMatch(/s1 \+ s2 \+ s3 \+ s4 \+ s5 \+ s6 == 1 \(line 13\).*s6 >= 0.13.*1\.34/);
  expect(error.message).not.toContain("2*s2");
});

test("absent-or-in-range: all three pairs appear", async () => {
  const { rows } = await byDefault(load("absent-or-in-range"), 12);
  const present = rows.map((row) => ["A", "B", "C"].filter((name) => row[name] !== 0).join(""));
  expect(present).toEqual(expect.arrayContaining(["AB", "AC", "BC"]));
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

test("fewer points than variables", async () => {
  const { summary } = await byDefault(load("g07"), 3);
  expect(summary.measures.maximin).toBeGreaterThan(0.5);
});
