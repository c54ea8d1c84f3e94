import { afterEach, expect, test, vi } from "vitest";
import { fillOf, inBounds, kMeans } from "../../bench/support/coverage.js";
import { PUBLISHED } from "../../bench/support/problems.js";
import { design, measure, sample } from "../../src/index.js";
import { checkedDesign, load } from "../support/helpers.js";

afterEach(() => vi.restoreAllMocks());

const paperOn = (name) => PUBLISHED.find(({ problem }) => problem === name);
const square = { variables: { x: [0, 1], y: [0, 1] } };

test.each([
  [5, Math.SQRT1_2],
  [6, Math.sqrt(13) / 6],
  [8, (Math.sqrt(6) - Math.SQRT2) / 2],
  [9, 0.5],
])("%s points in a square reach the proved best packing", async (n, best) => {
  const { summary } = await checkedDesign(square, { n, criterion: "maximin", effort: "standard" });
  expect(summary.measures.maximin / best).toBeCloseTo(1, 3);
});

test.each(["mot", "wbd", "g07"].flatMap((name) => ["wasm", "js"].map((backend) => [name, backend])))(
  "quick effort on %s is as good as long plain annealing (%s)",
  async (name, backend) => {
    const { n, trialMaximin, trialMaxpro } = paperOn(name);
    const run = async (criterion) =>
      (await checkedDesign(load(name), { n, criterion, scale: "bounds", backend })).summary.measures[criterion];
    expect((await run("maximin")) / trialMaximin).toBeGreaterThan(0.99);
    expect((await run("maxpro")) / trialMaxpro).toBeLessThan(1.01);
  },
);

test("the elbow reaches 0.89", async () => {
  expect((await design(load("elbow"), { n: 10, criterion: "maximin" })).summary.measures.maximin).toBeGreaterThan(0.89);
});

test("ard improves on its greedy start, and beats MaxPro at its own measure", async () => {
  const ardOf = async (options) =>
    (await measure(load("tsd"), (await checkedDesign(load("tsd"), { n: 30, ...options })).rows, { sampleSize: 10 }))
      .measures.ard;
  const refined = await ardOf({ criterion: "ard" });
  expect(refined).toBeLessThan(0.99 * (await ardOf({ criterion: "ard", effort: "none" })));
  expect(refined).toBeLessThan(await ardOf({ criterion: "maxpro" }));
});

test.each(["g06", "wbd"])("minimax covers %s best, at points that it has not seen", async (name) => {
  const problem = load(name);
  const drawn = async (seed) => inBounds(problem, (await sample(problem, { n: 4000, seed })).rows);
  const unseen = await drawn(99);
  const fill = async (criterion) =>
    fillOf(inBounds(problem, (await checkedDesign(problem, { n: 40, criterion, scale: "bounds" })).rows), unseen);
  const others = [
    await fill("maximin"),
    await fill("maxpro"),
    await fill("ard"),
    fillOf(kMeans(await drawn(5), 40), unseen),
  ];
  expect(await fill("minimax")).toBeLessThan(Math.min(...others));
});

test("auto and minimaxpro keep off a cap in many dimensions, and maxpro does not", async () => {
  const radius = async (criterion) => {
    const { rows } = await checkedDesign(load("ball10"), { n: 50, criterion });
    return rows.filter((row) => Math.hypot(...Object.values(row)) > 0.99).length;
  };
  // A tenth of the volume is that close to the sphere.
  expect(await radius("auto")).toBeLessThanOrEqual(20);
  expect(await radius("minimaxpro")).toBeLessThanOrEqual(10);
  expect(await radius("maxpro")).toBeGreaterThan(25);
});

test("points cross between pieces until each has its share", async () => {
  // Greedy selection alone leaves 0.125 between points. Twelve on one piece and four on the other leave more.
  const { rows, summary } = await checkedDesign(
    { variables: { x: [0, 3] }, constraints: ["x <= 1.1 or x >= 2.7"] },
    { n: 16, criterion: "maximin", effort: "standard" },
  );
  expect(rows.filter(({ x }) => x > 2).length).toBe(4);
  expect(3 * summary.measures.maximin).toBeCloseTo(0.1, 3);
});

/** The welded beam's hardest rules as one function that counts its calls. */
function counting() {
  const counter = { calls: 0 };
  const rules = ({ x, y, z }) => {
    counter.calls++;
    return [x * x + y * y + z * z - 0.09, 0.002 - x * y * z];
  };
  return { counter, problem: { variables: { x: [0, 1], y: [0, 1], z: [0, 1] }, constraints: [rules] } };
}

test("functions, also asynchronous ones, refine as well as formulas", async () => {
  const { problem } = counting();
  const options = { n: 20, criterion: "maximin" };
  const formulas = await checkedDesign(
    { ...problem, constraints: ["x^2 + y^2 + z^2 <= 0.09", "x*y*z >= 0.002"] },
    options,
  );
  const functions = await checkedDesign(problem, options);
  expect(functions.summary.measures.maximin / formulas.summary.measures.maximin).toBeGreaterThan(0.96);
  const waiting = await design(
    { ...problem, constraints: [async (row) => problem.constraints[0](row)] },
    { ...options, effort: "quick" },
  );
  expect(waiting.rows).toEqual(functions.rows);
});

test("an equality given as a function is kept", async () => {
  const sphere = {
    variables: { x: [-1, 1], y: [-1, 1], z: [-1, 1] },
    constraints: [{ zero: ({ x, y, z }) => x * x + y * y + z * z - 1 }],
  };
  const { summary } = await checkedDesign(sphere, { n: 6, criterion: "maximin" });
  expect(summary.measures.maximin).toBeCloseTo(Math.SQRT1_2, 2);
});

test.each([
  ...[250, 1000, 20_000].map((cap) => ({ cap })),
  ...["comined", "scmc", "concad", "fff", "lhs"].map((method) => ({ cap: 4000, method })),
  { cap: 3000, criterion: "minimax" },
  { cap: 3000, effort: "none", existing: [{ x: 0.15, y: 0.15, z: 0.15 }] },
])("the cap is hard and the count is true: %j", async ({ cap, ...options }) => {
  const { counter, problem } = counting();
  const { rows, summary } = await design(problem, { n: 20, maxEvaluations: cap, effort: "quick", ...options });
  expect(summary.evaluations).toBe(counter.calls);
  expect(counter.calls).toBeLessThanOrEqual(cap);
  expect(rows.filter((row) => Math.max(...problem.constraints[0](row)) <= 0)).toHaveLength(20);
});

test.each(["mot", "g06", "g10"])("with the paper's own evaluations, %s is well ahead of the paper", async (name) => {
  const { n, evaluations, maximin } = paperOn(name);
  const { summary } = await checkedDesign(load(name), {
    n,
    criterion: "maximin",
    scale: "bounds",
    maxEvaluations: evaluations,
    effort: "standard",
  });
  expect(summary.measures.maximin / maximin).toBeGreaterThan(1.2);
  expect(summary.stopReason).toBe("max-evaluations");
});

test("a seed repeats its rows, without any of the functions that differ between engines", async () => {
  const rowsOf = async (seed) => {
    const runs = [["torus"], ["tiny-logs"], ["capped-sum"], ["solvent-rules"], ["wbd", "scmc"], ["ball2", "concad"]];
    const all = [];
    for (const [name, method] of runs)
      all.push((await design(load(name), { n: 8, effort: "quick", seed, method })).rows);
    return all;
  };
  const first = await rowsOf(4);
  expect(await rowsOf(5)).not.toEqual(first);
  const spies = ["exp", "log", "log2", "log10", "log1p", "pow", "sin", "cos", "tan", "atan2", "hypot", "cbrt"].map(
    (name) => vi.spyOn(Math, name),
  );
  const again = await rowsOf(4);
  for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  expect(again).toEqual(first);
});

test("a tight cap is enough for a region of many small pieces", async () => {
  const islands = { ...square, constraints: ["sin(20*x)*sin(20*y) >= 0.9"] };
  const { summary } = await checkedDesign(islands, {
    n: 60,
    criterion: "maximin",
    maxEvaluations: 4000,
    scale: "bounds",
  });
  // There are about twenty islands, each 0.045 across.
  expect(summary.measures.maximin).toBeGreaterThan(0.02);
});

test.each([
  ["60 variables", { variables: Object.fromEntries(Array.from({ length: 60 }, (_, j) => [`x${j}`, [0, 1]])) }],
  ["two specks", { variables: { x: [0, 1], y: [0, 1] }, constraints: ["abs(abs(x - 0.5) - 0.4) <= 1e-6"] }],
])("MaxPro is refined as well as by the twin, which has only doubles, in %s", async (_, problem) => {
  const score = async (options) =>
    (await checkedDesign(problem, { n: 12, criterion: "maxpro", ...options })).summary.measures.maxpro;
  const [greedy, wasm, js] = [await score({ effort: "none" }), await score({}), await score({ backend: "js" })];
  expect(js).toBeLessThan(0.9 * greedy);
  expect(wasm).toBeLessThan(1.15 * js);
});

test.each(["imse", "minimaxpro"])(
  "the runs of a large %s design that start on the same bound are parted",
  async (criterion) => {
    const { rows } = await checkedDesign(load("g07"), { n: 3000, criterion });
    for (const name of Object.keys(rows[0])) expect(new Set(rows.map((row) => row[name])).size).toBe(3000);
  },
);
