import { expect, test } from "vitest";
import { design, select } from "../src/index.js";
import { column, tally } from "./support/helpers.js";

const grid = Array.from({ length: 121 }, (_, i) => ({
  id: `r${i}`,
  x: i % 11,
  y: 100 * Math.floor(i / 11),
  kind: i % 2 ? "odd" : "even",
}));

test("five of a square grid are its corners and its middle, whatever the units", async () => {
  const { rows, indices } = await select(grid, { n: 5, columns: ["x", "y"], criterion: "maximin", effort: "quick" });
  expect(indices).toEqual([0, 10, 60, 110, 120]);
  for (const [i, row] of rows.entries()) expect(row).toBe(grid[indices[i]]);
});

test("by default only numbers count, and a named category is balanced", async () => {
  expect((await select(grid, { n: 3, effort: "none" })).summary.columns).toEqual(["x", "y"]);
  const { rows } = await select(grid, { n: 10, columns: ["x", "y", "kind"], effort: "quick" });
  expect([tally(column(rows, "x")).size, tally(column(rows, "kind")).get("odd")]).toEqual([10, 5]);
});

test("minimax takes the middle of each half of a line", async () => {
  const line = Array.from({ length: 42 }, (_, x) => ({ x }));
  expect(column((await select(line, { n: 2, criterion: "minimax" })).rows, "x")).toEqual([10, 31]);
});

test("existing rows and repeats are not chosen", async () => {
  const table = [{ x: 0 }, { x: 0 }, { x: 1 }, { x: 2 }];
  expect((await select(table, { n: 2, existing: [{ x: 1 }] })).indices).toEqual([0, 3]);
  await expect(select(table, { n: 4 })).rejects.toMatchObject({
    code: "impossible",
    message: expect.stringContaining("only 3 of the 4 rows"),
  });
});

test("a gap in a column of numbers and an unknown column are named", async () => {
  await expect(select([{ x: 0 }, { x: 1 }, { x: "n/a" }], { n: 2 })).rejects.toThrow(
    'row 3: "x" must be a finite number, got "n/a"',
  );
  await expect(select(grid, { n: 2, columns: ["knd"] })).rejects.toThrow('did you mean "kind"?');
});

test.each(["auto", "fff"])(
  "design by %s chooses among the feasible candidates, and keeps their other keys",
  async (method) => {
    const problem = { variables: { x: [0, 10], y: [0, 1000] }, constraints: ["x + y/100 <= 10"] };
    const { rows, summary } = await design(problem, { n: 6, method, candidates: grid, effort: "quick" });
    for (const row of rows) expect(grid.filter(({ x, y }) => x + y / 100 <= 10)).toContainEqual(row);
    expect([tally(column(rows, "id")).size, summary.feasibleCandidates]).toEqual([6, 66]);
    expect(summary.warnings).toEqual([expect.stringContaining("55 candidates outside the region")]);
  },
);
