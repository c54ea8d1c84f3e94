import { expect, test } from "vitest";
import { design, select } from "../../src/index.js";
import { column, tally } from "../support/helpers.js";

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

test("a group's rows are taken together, and its column is not spread over", async () => {
  const table = [0, 1, 2].flatMap((replicate) =>
    [0, 1, 2, 3, 4].map((batch) => ({ batch, x: batch + replicate / 10 })),
  );
  const { rows, summary } = await select(table, { n: 3, group: "batch", criterion: "maximin", effort: "quick" });
  expect([Object.fromEntries(tally(column(rows, "batch"))), summary.columns]).toEqual([{ 0: 3, 2: 3, 4: 3 }, ["x"]]);
  const next = await select(table, { n: 2, group: "batch", criterion: "maximin", effort: "quick", existing: rows });
  expect(Object.fromEntries(tally(column(next.rows, "batch")))).toEqual({ 1: 3, 3: 3 });
  await expect(select(table, { n: 6, group: "batch" })).rejects.toThrow("has 5 groups");
});

test("over 5,000 columns, each row is the farthest from those before it", async () => {
  const wave = (i, j) => Math.sin(i * i + (j * (1 + (i % 7))) / 900);
  const spectra = Array.from({ length: 30 }, (_, i) => Array.from({ length: 5000 }, (_, j) => wave(i, j)));
  const ranges = spectra[0].map((_, j) => Math.max(...column(spectra, j)) - Math.min(...column(spectra, j)));
  const apart = (a, b) => ranges.reduce((total, range, j) => total + ((spectra[a][j] - spectra[b][j]) / range) ** 2, 0);
  const picks = [0];
  while (picks.length < 6) {
    const gaps = spectra.map((_, i) => Math.min(...picks.map((pick) => apart(i, pick))));
    picks.push(gaps.indexOf(Math.max(...gaps)));
  }
  const table = spectra.map((spectrum) => Object.fromEntries(spectrum.map((value, j) => [`w${j}`, value])));
  const { indices } = await select(table, { n: 5, existing: [table[0]] });
  expect(indices).toEqual(picks.slice(1).sort((a, b) => a - b));
  await expect(select(table, { n: 5, criterion: "maxpro" })).rejects.toThrow("only by the criterion maximin");
});
