import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { design, measure, parseProblem } from "../../src/index.js";
import { checkedDesign, column, folderWith, spacefill } from "../support/helpers.js";
import { expectBlocks, expectDigits } from "../support/promises.js";
import { blocksOf, counts, cube, triangle } from "./blocks.support.js";

const errorOf = async (problem, rows) =>
  (await measure(problem, rows, { sampleSize: 500, projections: [1] })).measures.imse;

test("each block is nearly as good as a design of its own, and so is the whole", async () => {
  const { rows } = await design(cube, { n: 48, blocks: 4 });
  const [own, whole] = [(await design(cube, { n: 12 })).rows, (await design(cube, { n: 48 })).rows];
  expect(await errorOf(cube, rows)).toBeLessThan(1.1 * (await errorOf(cube, whole)));
  const limit = 1.15 * (await errorOf(cube, own));
  for (const block of blocksOf(rows)) expect(await errorOf(cube, block)).toBeLessThan(limit);
});

test.each([
  ["imse", undefined],
  ["minimaxpro", undefined],
  ...["imse", "maximin", "maxpro", "minimax"].map((criterion) => [criterion, ["x"]]),
])("levels are even in each block, by %s and holding %j", async (criterion, hold) => {
  const existing = ["a", "b", "c"].map((k) => ({ x: 0.2, y: 0.2, k }));
  const { rows, summary } = await checkedDesign(triangle, { n: 18, blocks: 3, criterion, hold, existing });
  expect(summary).toMatchObject({ criterion, warnings: [] });
  expectBlocks(rows, 3, hold);
  for (const block of blocksOf(rows)) expect(counts(block, "k")).toEqual([2, 2, 2]);
});

test("held values are spread, and a held category is used evenly", async () => {
  const { rows } = await checkedDesign(cube, { n: 16, blocks: 4, hold: ["x"] });
  expect([...new Set(column(rows, "x"))].map((x) => Math.min(Math.floor(4 * x), 3)).sort()).toEqual([0, 1, 2, 3]);
  for (const hold of [["k"], ["k", "x"]])
    expect(counts((await checkedDesign(triangle, { n: 18, blocks: 6, hold })).rows, "k")).toEqual([6, 6, 6]);
});

test("a held value that leaves a block too few rows is passed over", async () => {
  const whole = { min: 0, max: 9, integer: true };
  const problem = { variables: { a: whole, b: whole }, constraints: ["a + b <= 9"] };
  const { rows } = await checkedDesign(problem, { n: 18, blocks: 3, hold: ["a"] });
  expectBlocks(rows, 3, ["a"]);
  await expect(design(problem, { n: 22, blocks: 2, hold: ["a"], effort: "none" })).rejects.toThrow(
    /no values of a that leave room for 11/,
  );
});

test.each([1, 2, 3])("so is a whole range of such values, with seed %i", async (seed) => {
  const variables = { a: [0, 1], b: [0, 1], k: { min: 1, max: 6, integer: true } };
  const problem = { variables, constraints: ["a + b <= 1", "k <= 1 + 5*(1 - a)"] };
  const { rows } = await checkedDesign(problem, { n: 16, blocks: 4, hold: ["a", "b"], seed });
  expectBlocks(rows, 4, ["a", "b"]);
  expect(Math.max(...column(rows, "b")) - Math.min(...column(rows, "b"))).toBeGreaterThan(0.5);
});

test.each([1, 2, 3])("runs that differ only by rounding are no room, with seed %i", async (seed) => {
  const part = { min: 0.1, max: 1, optional: true };
  const variables = { a: [0, 1], b: [0, 1], c: part, d: part };
  const problem = { variables, constraints: ["a + b + c + d == 1", "count(c, d) <= 1"] };
  const { rows } = await checkedDesign(problem, { n: 16, blocks: 4, hold: ["a"], seed, effort: "standard" });
  expect(new Set(rows.map(({ a, b, c, d }) => [a, b, c, d].map((value) => value.toFixed(6)).join())).size).toBe(16);
  // Only b = 0.07 goes with this.
  await expect(design(problem, { given: [{ a: 0.93 }, { a: 0.93 }], seed })).rejects.toThrow("too few different");
});

test("the example fills four plates", async () => {
  const problem = parseProblem(readFileSync("examples/enzyme-screen.yaml", "utf8"));
  const { rows } = await checkedDesign(problem, { n: 96, blocks: 4, hold: ["temperature"], digits: 3 });
  expectBlocks(rows, 4, ["temperature"]);
  expectDigits(rows, 3);
  for (const plate of blocksOf(rows))
    expect([counts(plate, "buffer"), counts(plate, "cofactor")]).toEqual([
      [8, 8, 8],
      [12, 12],
    ]);
});

test("given and held values decide which variables exist", async () => {
  const variables = { layers: { values: [1, 2] }, x: [0, 1], second: { min: 1, max: 2, when: "layers == 2" } };
  const given = [1, 2, 2, 1].map((layers) => ({ layers }));
  for (const options of [{ given }, { n: 6, blocks: 2, hold: ["layers"] }, { n: 6, blocks: 3, hold: ["second"] }]) {
    const { rows } = await design({ variables }, { ...options, effort: "quick" });
    for (const { layers, second } of rows) expect(second === null).toBe(layers === 1);
    expect(new Set(column(rows, "layers")).size).toBe(2);
  }
});

test("the command carries a given table's other columns, and names its rows as the file does", () => {
  const folder = folderWith({
    "p.json": JSON.stringify(triangle),
    "good.csv": "machine,Y,note\n007,0.25,old\n008,0.5,\n",
    "bad.csv": "y,x\n0.25,0.5\n0.75,0.5\n",
  });
  const run = (file) => spacefill(["design", "p.json", "--given", file, "--effort", "none"], folder);
  expect(run("good.csv").stdout).toMatch(/^x,y,k,machine,note\n[^,]+,0.25,.,007,old\n[^,]+,0.5,.,008,\n$/);
  expect(run("bad.csv")).toMatchObject({
    status: 3,
    stdout: "",
    stderr: expect.stringContaining("given row 3 of bad.csv"),
  });
});

test("the command holds a variable whose name has a comma", () => {
  const folder = folderWith({ "p.yaml": 'variables: { "1,2-diol": [0, 1], t: [0, 1], x: [0, 1] }' });
  const flags = ["-n", "6", "--blocks", "2", "--hold", "1,2-diol,t", "--effort", "quick", "-o", "d.json"];
  expect(spacefill(["design", "p.yaml", ...flags], folder).status).toBe(0);
  const rows = JSON.parse(readFileSync(`${folder}/d.json`, "utf8"));
  expect(["1,2-diol", "t", "x"].map((name) => new Set(rows.map((row) => row[name])).size)).toEqual([2, 2, 6]);
});
