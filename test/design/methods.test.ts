import { expect, test } from "vitest";
import { PUBLISHED } from "../../bench/support/problems.js";
import { design } from "../../src/index.js";
import { checkedDesign, column, load } from "../support/helpers.js";
import { CONCAD, expectNoRepeats } from "./methods.support.js";

const METHODS = ["auto", "comined", "scmc", "concad", "fff", "lhs"];

test("auto falls back where its first method finds nothing, and says so", async () => {
  const speck = {
    variables: { x: [0, 1], y: [0, 1], z: [0, 1] },
    constraints: ["(x - 0.3141)^2 + (y - 0.2718)^2 + (z - 0.5772)^2 <= 1e-12"],
  };
  const { summary } = await checkedDesign(speck, { n: 10, criterion: "maximin" });
  expect(summary.method).toBe("comined+scmc");
  expect(summary.measures.maximin).toBeGreaterThan(0.5);
});

test("CoNcaD adapts its grid when there are more rows than grid values, also beside a solved variable", async () => {
  for (const name of ["ball2", "flare"]) {
    const { rows, summary } = await checkedDesign(load(name), { ...CONCAD, n: 25, gridSize: 10, restarts: 3 });
    expect(summary.method).toBe("concad");
    expectNoRepeats(rows);
  }
});

test("CoNcaD takes a column order and a fixed start", async () => {
  const run = async (options) =>
    (await checkedDesign(load("elbow"), { ...CONCAD, n: 8, restarts: 2, ...options })).rows;
  const start = { x1: 5, x2: 0, x3: 0, x4: 0 };
  const started = await run({ start });
  expect(started[0]).toEqual(start);
  expectNoRepeats(started);
  expect(Math.abs((await run({ start: "centre" }))[0].x1 - 5)).toBeLessThan(0.3);
  expect(await run({ start, columnOrder: ["x2", "x1", "x4"] })).not.toEqual(started);
  await expect(run({ start: { ...start, x2: 2, x3: 5 } })).rejects.toThrow("not a feasible row");
  await expect(run({ columnOrder: ["x9"] })).rejects.toThrow('unknown variable "x9"');
});

test.each(["g08", "wbd", "g09"])("adaptive SCMC on %s is near the published means", async (name) => {
  const paper = PUBLISHED.find(({ problem }) => problem === name);
  const sampleSize = Math.max(paper.n * paper.neighbours, Math.ceil(paper.evaluations / 9));
  const { summary } = await checkedDesign(load(name), {
    n: paper.n,
    method: "scmc",
    adaptive: true,
    sampleSize,
    effort: "none",
    criterion: "maximin",
    scale: "bounds",
  });
  expect(Math.abs(summary.measures.maximin / paper.scmcMaximin - 1)).toBeLessThan(0.1);
  expect(Math.abs(summary.feasibleCandidates / (9 * sampleSize) - paper.scmcFeasibleShare)).toBeLessThan(0.15);
});

test("the original SCMC ends uniform on a thin region", async () => {
  const disc = { variables: { x: [-30, 30], y: [-30, 30] }, constraints: ["x^2 + y^2 <= 1"] };
  const { candidates } = await checkedDesign(disc, {
    n: 5,
    method: "scmc",
    effort: "none",
    sampleSize: 4000,
    details: true,
  });
  expect(candidates.length).toBeGreaterThan(3000);
  expect(candidates.filter(({ x, y }) => x * x + y * y <= 0.5).length / candidates.length).toBeCloseTo(0.5, 1);
});

test.each(["scmc", "fff"])("%s keeps to the torus, where no cluster's centre lies", async (method) => {
  expect((await checkedDesign(load("torus"), { n: 12, method, effort: "none", sampleSize: 1500 })).summary.method).toBe(
    method,
  );
});

test("fff gives centres, which keep off the ends of a line", async () => {
  const { rows } = await checkedDesign({ variables: { x: [0, 1] } }, { n: 2, method: "fff", effort: "none" });
  const [low, high] = column(rows, "x").sort((a, b) => a - b);
  expect(high - low).toBeCloseTo(0.5, 1);
});

test("lhs draws its candidates one to a slice", async () => {
  const { candidates } = await checkedDesign(
    { variables: { x: [0, 50], y: [0, 50] } },
    { n: 5, method: "lhs", effort: "none", sampleSize: 50, details: true },
  );
  for (const name of ["x", "y"]) expect(new Set(column(candidates, name).map(Math.floor)).size).toBe(50);
});

test.each(METHODS.flatMap((method) => ["none", "quick"].map((effort) => [method, effort])))(
  "%s at effort %s adds to existing runs",
  async (method, effort) => {
    const problem = load("ball2");
    // They repeat, collapse, lie outside, and crowd one corner.
    const existing = [
      { x1: 0, x2: 0 },
      { x1: 0, x2: 0 },
      { x1: 0.15, x2: 0.15 },
      { x1: 0.15, x2: 0.3 },
      { x1: 0.3, x2: 0.1 },
      { x1: 1.5, x2: 1 },
    ];
    const { rows, summary } = await checkedDesign(problem, {
      n: 6,
      method,
      effort,
      criterion: "maximin",
      existing,
      ...(method === "concad" && { restarts: 5 }),
    });
    const least = Math.min(
      ...rows.flatMap((a) =>
        [...existing, ...rows].filter((b) => b !== a).map((b) => Math.hypot(a.x1 - b.x1, a.x2 - b.x2)),
      ),
    );
    expect(least).toBeGreaterThan(0.15);
    expect(summary.measures.maximin).toBeCloseTo(least, 4);
    expect(summary.warnings).toEqual([
      expect.stringMatching(/row 6 lies outside/),
      expect.stringMatching(/1 existing row repeats/),
      ...(method === "lhs" ? [expect.stringMatching(/use `latin`/)] : []),
      ...(method === "fff" && effort === "none" ? [expect.stringMatching(/own rule and not by maximin/)] : []),
    ]);
  },
);

test.each([
  ["comined", "solvent-rules"],
  ["concad", "absent-or-in-range"],
  ["comined", "torus"],
  ["lhs", "circle"],
])("%s says that it cannot take %s, and names a method that can", async (method, name) => {
  await expect(design(load(name), { n: 5, method })).rejects.toMatchObject({
    code: "invalid-input",
    message: expect.stringContaining("auto, scmc and fff"),
  });
});

test("an equality with two solutions gives two rows, and not rounding errors for more", async () => {
  const problem = { variables: { x: [-2, 2] }, constraints: ["x^2 == 2"] };
  const { rows } = await checkedDesign(problem, { n: 2 });
  expect(column(rows, "x").map(Math.sign).sort()).toEqual([-1, 1]);
  await expect(design(problem, { n: 3 })).rejects.toThrow("only 2 feasible points");
});
