import { expect, test } from "vitest";
import { design } from "../../src/index.js";
import { checkedDesign, column, load, tally } from "../support/helpers.js";

const BOX = { variables: { x: [0, 1], y: [0, 1], z: [0, 1] } };
const upTo = (n) => [...Array(n).keys()];
/** The stratum of each share, in rising order. */
const strata = (shares) => shares.map((share) => Math.floor(share * shares.length)).sort((a, b) => a - b);

test.each(["imse", "maximin", "maxpro", "ard", "mined", "minimax", "minimaxpro"])(
  "%s gives a Latin hypercube",
  async (criterion) => {
    const { rows, summary } = await checkedDesign(BOX, { n: 13, latin: true, criterion });
    for (const name of "xyz") expect(strata(column(rows, name))).toEqual(upTo(13));
    expect(summary.measures.maximin).toBeGreaterThan(0.29);
  },
);

test.each([
  ["x + y + z <= 1", 3, "imse"],
  ["x + y + z <= 1", 3, "maximin"],
  ["x + y + z == 1", 2, "imse"],
  ["x + y + z == 1", 2, "maximin"],
])("where %s, the strata are equal shares of the region", async (rule, power, criterion) => {
  const { rows, summary } = await checkedDesign({ ...BOX, constraints: [rule] }, { n: 12, latin: true, criterion });
  for (const name of "xyz") expect(strata(column(rows, name).map((x) => 1 - (1 - x) ** power))).toEqual(upTo(12));
  expect(summary.warnings).toEqual([]);
});

test("new runs take the strata that existing ones leave", async () => {
  const existing = (await checkedDesign(BOX, { n: 8, latin: true })).rows;
  const { rows } = await checkedDesign(BOX, { n: 16, latin: true, existing, criterion: "maximin" });
  for (const name of "xyz") expect(strata(column([...existing, ...rows], name))).toEqual(upTo(24));
});

test("each kind of variable has strata of its own kind", async () => {
  const variables = {
    k: { levels: ["a", "b"] },
    rate: { min: 1, max: 1000, log: true },
    count: { min: 1, max: 4, integer: true },
    dose: { min: 2, max: 3, when: 'k == "a"' },
  };
  const { rows } = await design({ variables }, { n: 12, latin: true, effort: "quick" });
  expect(strata(rows.map(({ rate }) => Math.log10(rate) / 3))).toEqual(upTo(12));
  expect([...tally(column(rows, "count")).values()]).toEqual([3, 3, 3, 3]);
  const doses = rows.filter(({ k }) => k === "a").map(({ dose }) => dose - 2);
  expect(strata(doses)).toEqual(upTo(doses.length));
});

test("strata that could not be filled are told of", async () => {
  const problem = { variables: { x: { min: 0, max: 5, integer: true }, y: [0, 1] }, constraints: ["x*y <= 0.5"] };
  const capped = await checkedDesign(problem, { n: 20, latin: true, maxEvaluations: 120 });
  expect(capped.summary.warnings.join()).toContain("not every stratum could be filled");
  expect(capped.summary.evaluations).toBeLessThanOrEqual(120);
});

test("candidates cannot be moved into strata, and the method lhs points to latin", async () => {
  await expect(design(BOX, { n: 1, latin: true, candidates: [{ x: 0, y: 0, z: 0 }] })).rejects.toThrow("`candidates`");
  expect((await design(BOX, { n: 3, method: "lhs", effort: "none" })).summary.warnings.join()).toContain("`latin`");
});

test("on two stepped variables, maximin keeps runs further apart than other criteria do", async () => {
  const least = async (criterion) =>
    (await checkedDesign(load("stepped-pair"), { n: 24, criterion })).summary.measures.maximin;
  expect(await least("maximin")).toBeGreaterThan(Math.max(await least("imse"), await least("maxpro")));
});

test("threads do not change the rows", async () => {
  const on = async (threads) => (await design(BOX, { n: 5, latin: true, criterion: "maximin", threads })).rows;
  expect(await on(2)).toEqual(await on(1));
});
