import { expect, test } from "vitest";
import { design, measure, sample, select } from "../../src/index.js";
import { checkedDesign, column, load, tally } from "../support/helpers.js";
import { expectFeasible } from "../support/promises.js";

const uses = (values) => [...tally(values).values()].sort((a, b) => a - b);
const present = (row, stem) => Object.keys(row).filter((name) => name.startsWith(stem) && row[name] !== 0).length;
const levels = (...names) => ({ levels: names });

test.each(["maximin", "maxpro", "minimax", "minimaxpro", "ard", "imse"])(
  "%s keeps each run in its branch",
  async (criterion) => {
    const { rows } = await checkedDesign(load("two-optimisers"), { n: 8, criterion });
    expect(uses(column(rows, "opt"))).toEqual([4, 4]);
  },
);

test("a forbidden pair does not confound two categories", async () => {
  const problem = {
    variables: { a: levels("p", "q"), b: levels("x", "y"), t: [0, 1] },
    constraints: ['a != "p" or b != "x"'],
  };
  const pairs = uses((await checkedDesign(problem, { n: 20 })).rows.map(({ a, b }) => a + b));
  expect([pairs.length, pairs[0] >= 2]).toEqual([3, true]);
});

test("free categories form an orthogonal array where one exists", async () => {
  const names = ["a", "b", "c", "d"];
  const variables = { ...Object.fromEntries(names.map((name) => [name, levels("1", "2", "3")])), t: [0, 1] };
  const { rows } = await checkedDesign({ variables }, { n: 9 });
  for (const [i, first] of names.entries())
    for (const second of names.slice(i + 1)) expect(tally(rows.map((row) => row[first] + row[second])).size).toBe(9);
});

test("a level with few rows gets them all, and the others share the rest", async () => {
  const problem = {
    variables: { k: levels("few", "b", "c"), x: [0, 1], size: { values: [1, 2] } },
    constraints: ['k != "few" or x == 0.3'],
  };
  expect(uses(column((await checkedDesign(problem, { n: 18 })).rows, "k"))).toEqual([2, 8, 8]);
});

test("existing runs count, and candidates and tables are shared out as far as their rows allow", async () => {
  const problem = load("air-or-oven");
  const existing = [90, 120, 150, 180].map((temp) => ({ cure: "oven", temp, minutes: temp, resin: temp / 300 }));
  expect(tally(column((await checkedDesign(problem, { n: 8, existing })).rows, "cure")).get("air")).toBe(6);

  const drawn = (await sample(problem, { n: 300 })).rows;
  const candidates = [
    ...drawn.filter(({ cure }) => cure === "oven"),
    ...drawn.filter(({ cure }) => cure === "air").slice(0, 4),
  ];
  expect(uses(column((await checkedDesign(problem, { n: 12, candidates })).rows, "cure"))).toEqual([4, 8]);
  const { rows } = await select(candidates, { n: 6, columns: Object.keys(problem.variables), effort: "quick" });
  expect(uses(column(rows, "cure"))).toEqual([3, 3]);
});

test("a level with no feasible row is named, with whether that is proved", async () => {
  const variables = { k: levels("a", "b"), x: [0, 1], y: [0, 1] };
  const warningsOf = async (rule) =>
    (await checkedDesign({ variables, constraints: [rule] }, { n: 4, effort: "none" })).summary.warnings;
  expect(await warningsOf('k == "a" or x + y >= 1.2 and x + y <= 1.1')).toEqual([
    "no feasible row has k = b; this is proved",
  ]);
  expect(await warningsOf(({ k, x }) => (k === "b" ? 1 : x - 2))).toEqual([
    expect.stringMatching(/found with k = b; .*not proved/),
  ]);
});

test("a function is never called twice at one point of a grid", async () => {
  const seen = [];
  const axis = { min: 0, max: 30, integer: true };
  await design(
    { variables: { a: axis, b: axis }, constraints: [({ a, b }) => 0 * seen.push(`${a} ${b}`) + a + b - 40] },
    { n: 20, effort: "quick" },
  );
  expect(new Set(seen).size).toBe(seen.length);
});

test("sample reaches pieces that are all thin, with equal shares, and is uniform within each", async () => {
  const { rows } = await sample(load("two-optimisers"), { n: 2000 });
  expectFeasible(load("two-optimisers"), rows.slice(0, 50));
  const momenta = column(
    rows.filter(({ opt }) => opt === "sgd"),
    "momentum",
  ).sort((a, b) => a - b);
  expect(Math.abs(momenta.length - 1000)).toBeLessThan(80);
  expect(Math.max(...momenta.map((value, i) => Math.abs(value / 0.99 - i / momenta.length)))).toBeLessThan(0.06);
  const cross = { variables: { x: [-1, 2], y: [-0.3, 0.9] }, constraints: ["x == 0 or y == 0"] };
  expect(uses((await checkedDesign(cross, { n: 10 })).rows.map(({ x }) => x === 0))).toEqual([5, 5]);
});

test("measure counts the runs of each level and branch, and warns of what they cannot tell apart", async () => {
  const problem = { variables: { k: levels("a", "b", "c"), x: [0, 1], y: [0, 1] } };
  const rows = Array.from({ length: 16 }, (_, i) => ({ k: i < 8 ? "a" : "b", x: i / 15, y: ((i * 7) % 16) / 15 }));
  const { switches, branches, summary } = await measure(problem, rows, { sampleSize: 500 });
  expect(switches).toEqual([
    {
      name: "k",
      values: [
        { value: "a", runs: 8 },
        { value: "b", runs: 8 },
        { value: "c", runs: 0 },
      ],
    },
  ]);
  expect(branches[2]).toEqual({ values: { k: "c" }, runs: 0 });
  expect(summary.warnings).toEqual([
    expect.stringMatching(/linear model.* k /),
    expect.stringMatching(/^k and x are confounded/),
  ]);

  // What the region itself ties together is no fault of the runs.
  const mixture = { variables: { a: [0, 1], b: [0, 1], t: [0, 1] }, constraints: ["a + b == 1"] };
  const made = await checkedDesign(mixture, { n: 10 });
  expect((await measure(mixture, made.rows, { sampleSize: 500 })).summary.warnings).toEqual([]);
});

test("a mixture's own limits decide which counts there are, with `count` or without", async () => {
  const names = Array.from({ length: 16 }, (_, j) => `x${j}`);
  const variables = Object.fromEntries(names.map((name) => [name, { min: 0.12, max: 0.22, optional: true }]));
  const total = `sum(${names}) == 1`;
  const loose = await checkedDesign({ variables, constraints: [total] }, { n: 12, effort: "none" });
  expect(Object.fromEntries(tally(loose.rows.map((row) => present(row, "x"))))).toEqual({ 5: 3, 6: 3, 7: 3, 8: 3 });
  const { summary } = await checkedDesign(
    { variables, constraints: [total, `3 <= count(${names}) <= 6`] },
    { n: 4, effort: "none" },
  );
  expect(summary.warnings).toEqual([expect.stringMatching(/count\(x0, x1, …, x15\) = 3 or 4; this is proved/)]);
});

test("a region whose every branch is impossible is proved empty", async () => {
  const problem = {
    variables: { k: levels("a", "b"), x: [0, 1] },
    constraints: ['k == "a" or x > 2', 'k == "b" or x < -1'],
  };
  await expect(design(problem, { n: 2 })).rejects.toMatchObject({ code: "impossible" });
});
