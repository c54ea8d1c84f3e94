// Blocks, held variables and given rows.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { design, measure, parseProblem } from "../src/index.js";
import { checkedDesign, column, folderWith, spacefill, tally } from "./support/helpers.js";
import { expectBlocks, expectDigits } from "./support/promises.js";

const cube = { variables: { x: [0, 1], y: [0, 1], z: [0, 1] } };
const triangle = { variables: { x: [0, 1], y: [0, 1], k: { levels: ["a", "b", "c"] } }, constraints: ["x + y <= 1"] };
const blocksOf = (rows) => [...tally(column(rows, "block")).keys()].map((b) => rows.filter(({ block }) => block === b));
const counts = (rows, name) => [...tally(column(rows, name)).values()].sort();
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

test("a Latin hypercube stays one in blocks", async () => {
  const { rows } = await checkedDesign(cube, { n: 12, blocks: 3, latin: true });
  expectBlocks(rows, 3);
  expect(new Set(rows.map(({ x }) => Math.floor(12 * x))).size).toBe(12);
});

test.each([{ blocks: 3 }, { blocks: 3, hold: ["x"] }])("a distribution keeps its strata with %j", async (options) => {
  const variables = { x: [0, 1], w: { distribution: "triangular", min: 0, mode: 0, max: 1 } };
  const { rows } = await design({ variables }, { n: 12, effort: "quick", ...options });
  expectBlocks(rows, 3, options.hold);
  expect(new Set(rows.map(({ w }) => Math.floor(12 * (1 - (1 - w) ** 2)))).size).toBe(12);
});

test("candidates are shared among blocks", async () => {
  const candidates = [0, 1, 2, 3, 4, 5, 6].map((i) => ({ x: i / 6, y: 0, z: 0, id: i }));
  const { rows } = await checkedDesign(cube, { n: 7, blocks: 2, candidates });
  expectBlocks(rows, 2);
  for (const block of blocksOf(rows))
    expect(Math.max(...column(block, "id")) - Math.min(...column(block, "id"))).toBeGreaterThan(3);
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

test("given rows keep their values, their order and their other keys, and the rest is spread", async () => {
  // The first lies on a rule's boundary, and the last two are alike.
  const given = [
    [19.6, 0.37],
    [1 / 3, 0.1],
    [7, 0.9],
    [12, 0],
    [5, 0.5],
    [5, 0.5],
  ].map(([age, wear], id) => ({ id, age, wear }));
  const problem = {
    variables: { age: [0.1, 20], wear: [0, 1], speed: [0, 1], tool: { levels: ["a", "b"] } },
    constraints: ["age + 10 * wear <= 23.3", "speed <= 1 - wear^2 / 2"],
  };
  const { rows, summary } = await design(problem, { given, digits: 2, effort: "quick" });
  expect(rows).toMatchObject(given);
  expect(summary.n).toBe(6);
  expect((await measure(problem, rows, { sampleSize: 10 })).violations).toEqual([]);
  expectDigits(
    rows.map(({ speed }) => ({ speed })),
    2,
  );
  expect(counts(rows, "tool")).toEqual([3, 3]);
  expect(Math.max(...column(rows, "speed")) - Math.min(...column(rows, "speed"))).toBeGreaterThan(0.6);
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

test("a slice that no point of the pool leads to is searched", async () => {
  const problem = {
    variables: { g: [0, 1], x: [0, 1], y: [0, 1] },
    constraints: ["g < 0.99 or (x == 0.25 and y >= 0.999)"],
  };
  const { rows } = await checkedDesign(problem, { n: 3, given: [{ g: 0.5 }, { g: 1 }, { g: 1 }] });
  expect(column(rows, "g")).toEqual([0.5, 1, 1]);
});

test.each([
  [{ n: 4, hold: ["x"] }, /needs `blocks`/],
  [{ n: 4, blocks: 5 }, /at most the number of rows/],
  [{ n: 4, blocks: 2, hold: ["xx"] }, /"xx", which is no variable/],
  [{ n: 4, blocks: 2, hold: ["x", "y", "k"] }, /no variable to vary/],
  [{ n: 4, blocks: 2, hold: ["x"], method: "fff" }, /fff places whole runs/],
  [{ blocks: 1, hold: ["y"], given: [{ x: 0 }] }, /cannot be combined/],
  [{ blocks: 1, given: [{ x: 0, block: 1 }] }, /already a key/],
  [{ given: [{ x: 0 }], candidates: [] }, /cannot take `candidates`/],
  [{ given: [{ x: 0 }], latin: true }, /cannot be combined/],
  [{ given: [] }, /has no rows/],
  [{ given: [{ x: 0 }], n: 2 }, /has 1 row, .* `n` is 2/],
  [{ given: [{ id: 1 }] }, /none of the variables/],
  [{ given: [{ x: 0 }, { y: 0 }] }, /row 1: y is missing/],
  [{ given: [{ x: 0 }, { x: 2 }] }, /given row 2 feasible: x = 2 is above its max/],
  [
    {
      given: [
        { x: 0, y: 0 },
        { x: 0.6, y: 0.6 },
      ],
    },
    /no choice that makes given row 2 feasible: .*x \+ y <= 1/,
  ],
  [{ given: Array(4).fill({ x: 0, y: 0 }) }, /too few different feasible runs for given rows 1, 2, 3 and 4/],
])("%j is refused", async (options, message) => {
  await expect(design(triangle, { effort: "none", ...options })).rejects.toThrow(message);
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
