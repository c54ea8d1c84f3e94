import { expect, test } from "vitest";
import { design, measure, sample } from "../../src/index.js";
import { checkedDesign, column, tally } from "../support/helpers.js";

const square = { variables: { x: [0, 1], y: [0, 1] } };
const withLevels = { variables: { ...square.variables, k: { levels: ["a", "b", "c"] } } };
const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();
const unevenness = (rows, name, values) => {
  const counts = values.map((value) => tally(column(rows, name)).get(value) ?? 0);
  return Math.max(...counts) - Math.min(...counts);
};

test("the first quarter and the first half beat the median random design of their size", async () => {
  const problem = { variables: { ...square.variables, z: [0, 1] }, constraints: ["x + y <= 1.3"] };
  const { rows } = await checkedDesign(problem, { n: 32 });
  const errorOf = async (some) => (await measure(problem, some, { sampleSize: 300, projections: [1] })).measures.imse;
  for (const n of [8, 16]) {
    const random = [];
    for (const seed of [1, 2, 3]) random.push(await errorOf((await sample(problem, { n, seed })).rows));
    expect(await errorOf(rows.slice(0, n))).toBeLessThan(random.sort((a, b) => a - b)[1]);
  }
});

test("an order changes no row, and keeps the levels even at every length", async () => {
  const { rows } = await checkedDesign(withLevels, { n: 20 });
  const shuffled = await checkedDesign(withLevels, { n: 20, order: "random" });
  expect(shuffled.rows).not.toEqual(rows);
  expect(sorted(shuffled.rows)).toEqual(sorted(rows));
  for (let n = 1; n <= 20; n++) expect(unevenness(rows.slice(0, n), "k", ["a", "b", "c"])).toBeLessThanOrEqual(1);
});

test("the first runs go where the existing ones are not", async () => {
  const existing = [0, 0.1, 0.2, 0.3].map((x) => ({ x }));
  const candidates = [0.05, 0.15, 0.25, 0.35, 0.6, 0.8, 1].map((x) => ({ x }));
  const { rows } = await design({ variables: { x: [0, 1] } }, { n: 7, existing, candidates, effort: "none" });
  expect(Math.min(rows[0].x, rows[1].x)).toBeGreaterThan(0.5);
});

test("a large design is even at every length", async () => {
  const { rows } = await design(withLevels, { n: 4000, effort: "none", criterion: "maximin" });
  const cells = rows.map(({ x, y }) => [x, y].map((u) => Math.min(Math.floor(4 * u), 3)).join());
  for (const n of [160, 1600, 3200]) {
    // Random runs would stray by about twice the root of a cell's share.
    for (const [cell, count] of tally(cells.slice(0, n)))
      expect(Math.abs(count - (tally(cells).get(cell) * n) / 4000)).toBeLessThan(Math.sqrt(n / 16));
    expect(unevenness(rows.slice(0, n), "k", ["a", "b", "c"])).toBeLessThanOrEqual(2);
  }
});
