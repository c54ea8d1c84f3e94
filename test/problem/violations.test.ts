import { expect, test } from "vitest";
import { design, explore, measure, sample } from "../../src/index.js";

const MIXTURE = { variables: { a: [0, 1], b: [0, 1], c: [0, 1] }, constraints: ["a + b + c == 1"] };
const SQUARE = { x: [0, 1], y: [0, 1] };
const measured = (problem, rows) => measure(problem, rows, { sampleSize: 20 });
const cut = (rows, round) => rows.map((row) => Object.fromEntries(Object.entries(row).map(([k, x]) => [k, round(x)])));

test.each([
  ["a mixture", MIXTURE],
  ["a circle", { variables: SQUARE, constraints: ["x^2 + y^2 == 0.81"] }],
  ["a function", { variables: SQUARE, constraints: [{ zero: ({ x, y }) => x * x + y - 0.9 }] }],
  [
    "bounds and values",
    { variables: { x: { values: [1 / 3, 2 / 3] }, y: [1 / 7, 6 / 7] }, constraints: ["x * y >= 0.1"] },
  ],
])("%s: feasible rows that were rounded are no violations", async (_, problem) => {
  const { rows } = await design(problem, { n: 12, criterion: "maximin", effort: "none" });
  for (const round of [(x) => Number(x.toFixed(3)), (x) => Number(x.toPrecision(4))]) {
    const { violations, rounding } = await measured(problem, cut(rows, round));
    expect(violations).toEqual([]);
    expect(rounding.indices.length).toBeGreaterThan(0);
    expect(rounding.largest).toBeLessThan(0.0015);
  }
});

test("a miss that the digits do not explain is a violation, with its size", async () => {
  const thirds = (c) => measured(MIXTURE, [{ a: 0.333, b: 0.333, c }]);
  expect(await thirds(0.333)).toMatchObject({ violations: [], rounding: { indices: [0], largest: 0.001 } });
  expect((await thirds(0.332)).violations).toMatchObject([{ index: 0, misses: [0.002] }]);
  expect((await measured(MIXTURE, [{ a: 0.5, b: 0.3, c: 0.3 }])).violations).toMatchObject([{ misses: [0.1] }]);

  const variables = { ...SQUARE, k: { min: 0, max: 900, integer: true }, kind: { levels: ["wet", "dry"] } };
  const constraints = ["x <= 0.2 or y <= 0.5", 'kind != "wet"', ({ x }) => [x - 2, x - 0.25], "3 * k <= 899"];
  const { violations } = await measured({ variables, constraints }, [{ x: 0.5, y: 0.6, k: 300, kind: "wet" }]);
  expect(violations[0].misses).toEqual([0.1, null, 0.25, 1]);
});

test("rounded runs may exist, but are never chosen", async () => {
  const rounded = [{ a: 0.333, b: 0.333, c: 0.333 }];
  const options = { n: 1, effort: "none" };
  expect((await design(MIXTURE, { ...options, existing: rounded })).summary.warnings).toEqual([
    expect.stringContaining("1 row is off only by rounding"),
  ]);
  const { rows, summary } = await design(MIXTURE, { ...options, candidates: [...rounded, { a: 1, b: 0, c: 0 }] });
  expect([rows[0].a, summary.warnings[0]]).toEqual([1, expect.stringContaining("only by rounding")]);
});

test("a constraint on an output is checked where the output is there, and said not to be elsewhere", async () => {
  const problem = { variables: SQUARE, constraints: ["x + y <= 1", "stress <= 5"], outputs: ["stress"] };
  const rows = [
    { x: 0, y: 0, stress: 7 },
    { x: 1, y: 0, stress: 5 },
    { x: 0, y: 1 },
  ];
  const { violations, summary } = await measured(problem, rows);
  expect(violations).toEqual([{ index: 0, broken: ["stress <= 5 (constraints[1])"], misses: [2] }]);
  expect(summary.warnings).toContain("not checked, for want of outputs in row 3: stress <= 5 (constraints[1])");

  const drawn = await sample(problem, { n: 20 });
  expect(drawn.rows.filter(({ x, y }) => x + y <= 1)).toHaveLength(20);
  expect(drawn.summary.warnings).toEqual([expect.stringMatching(/^not checked.*stress <= 5/)]);
});

test.each([design, explore])("runs of candidates give fresh outputs: %#", async (command) => {
  const candidates = [0.1, 0.751, 2.797].map((x) => ({ x, y: -1, lot: `L${x}` }));
  const problem = { variables: { x: { min: 0.1, max: 3, log: true } }, outputs: ["y"] };
  const { rows } = await command(problem, { n: 3, candidates, simulator: async ({ x }) => ({ y: 2 * x }) });
  expect(rows.sort((a, b) => a.x - b.x)).toEqual(candidates.map((row) => ({ ...row, y: 2 * row.x })));
});

test.each([
  ["sum(x) <= 100", "sum"],
  ["x / max(x) <= 2", "max"],
  ["min(x) <= 0.9", "min"],
  ["count(x > 0.5) <= 3", "count"],
  ["sum(x, y) <= 100"],
  ["max(x) <= 0.9 and 0.1 <= min(y)"],
  ["count(x) + count(y) <= 2"],
  ["count(x) == 1"],
])("%s: a call that reads as if over the design is named", async (formula, name) => {
  const { summary } = await measured({ variables: SQUARE, constraints: [formula] }, [{ x: 0.5, y: 0.5 }]);
  expect(summary.warnings.filter((warning) => !warning.includes("linear model"))).toEqual(
    name ? [expect.stringContaining(`is taken row by row: ${name} works`)] : [],
  );
});
