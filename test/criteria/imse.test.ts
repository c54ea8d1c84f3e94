// The default criterion: what its runs teach, and that they crowd neither a cap nor the middle.

import { expect, test } from "vitest";
import { design, sample, select } from "../../src/index.js";
import { checkedDesign, column, load, tally } from "../support/helpers.js";
import { besideRandom, boxOf, byDefault, disc, totalOf } from "./imse.support.js";

const span = (values) => Math.max(...values) - Math.min(...values);

test("capped-integers: the totals vary", async () => {
  const totals = (await byDefault(load("capped-integers"), 14)).rows.map(totalOf);
  expect(tally(totals).size).toBeGreaterThanOrEqual(3);
  expect(tally(totals).get(6)).toBeLessThanOrEqual(9);
});

test("in 25 variables, each spans its range", async () => {
  const { rows } = await checkedDesign(boxOf(25), { n: 100 });
  for (const name of Object.keys(rows[0])) expect(span(column(rows, name))).toBeGreaterThan(0.9);
});

test("new runs go where the existing ones are not", async () => {
  const existing = (await checkedDesign({ ...disc, constraints: [...disc.constraints, "x <= 0"] }, { n: 15 })).rows;
  const { rows } = await checkedDesign(disc, { n: 10, existing });
  expect(Math.min(...column(rows, "x"))).toBeGreaterThan(0.1);
});

test("candidates and rows of a table are chosen for their expected error", async () => {
  const problem = load("capped-ranges");
  const table = (await sample(problem, { n: 400 })).rows;
  const errorBy = async (choose, criterion) =>
    besideRandom(problem, (await choose({ n: 15, criterion, effort: "quick" })).rows);
  for (const choose of [
    (options) => design(problem, { ...options, candidates: table }),
    (options) => select(table, options),
  ])
    expect(await errorBy(choose, "auto")).toBeLessThan(Math.min(0.75, await errorBy(choose, "minimax")));
});

test("a design that is cut into patches is even", async () => {
  const { rows, summary } = await checkedDesign(boxOf(2), { n: 400 });
  expect(summary.measures.maximin).toBeGreaterThan(0.5 / 20);
  const quarters = tally(rows.map(({ x0, x1 }) => `${x0 < 0.5} ${x1 < 0.5}`));
  expect(span([...quarters.values()])).toBeLessThanOrEqual(12);
});
