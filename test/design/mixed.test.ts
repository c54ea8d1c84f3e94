import { expect, test } from "vitest";
import { design } from "../../src/index.js";
import { checkedDesign, column, tally } from "../support/helpers.js";

const names = (count) => Array.from({ length: count }, (_, j) => `x${j + 1}`);
const each = (count, spec) => Object.fromEntries(names(count).map((name) => [name, spec]));
const spread = (counts) => Math.max(...counts.values()) - Math.min(...counts.values());

test.each([
  [8, 0.01],
  [3, 0.00001],
  [20, 0.05],
])("%s amounts in steps of %s add up exactly", async (count, step) => {
  const problem = {
    variables: each(count, { min: 0, max: 1, step }),
    constraints: [`${names(count).join(" + ")} == 1`],
  };
  const { rows, summary } = await checkedDesign(problem, { n: 30 });
  for (const row of rows)
    expect(Object.values(row).reduce((total, share) => total + Math.round(share / step), 0)).toBe(Math.round(1 / step));
  expect(summary.measures.maximin).toBeGreaterThan(0.1);
});

test("steps that only just reach a limit are allowed, and a strict limit refuses them", async () => {
  const variables = each(2, { min: 0.1, max: 0.2, step: 0.1 });
  await checkedDesign({ variables, constraints: ["x1 + x2 <= 0.3"] }, { n: 3 });
  await expect(design({ variables, constraints: ["x1 + x2 > 0.3"] }, { n: 2 })).rejects.toThrow("only 1 feasible row");
});

test.each(["maxpro", "maximin", "minimax", "ard"])(
  "under %s, free variables repeat no value while another is unused",
  async (criterion) => {
    const variables = {
      k: { levels: ["a", "b", "c", "d", "e"] },
      size: { values: [1, 2, 3, 50, 99] },
      count: { min: 1, max: 30, integer: true },
      x: [0, 1],
    };
    const { rows } = await checkedDesign({ variables }, { n: 23, criterion });
    for (const name of ["k", "size"])
      expect([tally(column(rows, name)).size, spread(tally(column(rows, name)))]).toEqual([5, 1]);
    expect(tally(column(rows, "count")).size).toBe(23);
  },
);

test("balance counts existing runs", async () => {
  const existing = [0.1, 0.5, 0.9].map((x) => ({ k: "a", x }));
  const { rows } = await checkedDesign(
    { variables: { k: { levels: ["a", "b", "c"] }, x: [0, 1] } },
    { n: 6, existing },
  );
  expect(Object.fromEntries(tally(column(rows, "k")))).toEqual({ b: 3, c: 3 });
});

test.each([
  [{ levels: ["off", "on"] }, 'switch == "on" or power == 0', "off"],
  [{ min: 0, max: 1, integer: true }, "power <= 5*switch", 0],
])("a setting that forces another to 0 still gets its share: %j", async (spec, constraint, off) => {
  const { rows, summary } = await checkedDesign(
    { variables: { switch: spec, power: [0, 5], x: [0, 1] }, constraints: [constraint] },
    { n: 20 },
  );
  expect(rows.filter((row) => row.switch === off && row.power === 0).length).toBeGreaterThanOrEqual(8);
  expect(summary.measures.maxpro).toBeLessThan(100);
});

test("a level that leaves another variable little room still gets its share", async () => {
  const problem = {
    variables: { k: { levels: ["a", "b"] }, x: [0, 1], y: [0, 1] },
    constraints: ['k == "a" or x^2 + y^2 <= 0.0001'],
  };
  expect(tally(column((await checkedDesign(problem, { n: 12 })).rows, "k")).get("b")).toBeGreaterThanOrEqual(4);
});

test("an integer on a log scale is spread over the decades", async () => {
  const { rows } = await checkedDesign(
    { variables: { size: { min: 1, max: 1e8, integer: true, log: true }, x: [0, 1] } },
    { n: 24 },
  );
  expect(tally(column(rows, "size").map((size) => Math.min(7, Math.floor(Math.log10(size))))).size).toBe(8);
});

test("a grid with no feasible cell is proved empty", async () => {
  const problem = { variables: each(2, { min: 0, max: 9, integer: true }), constraints: ["2*x1 + 2*x2 == 7"] };
  await expect(design(problem, { n: 1 })).rejects.toMatchObject({ code: "impossible" });
});
