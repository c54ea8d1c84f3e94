import { expect, test } from "vitest";
import { design, measure } from "../../src/index.js";
import { checkedDesign, column } from "../support/helpers.js";
import { expectBlocks, expectDigits } from "../support/promises.js";
import { blocksOf, counts, cube, triangle } from "./blocks.support.js";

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
