import { describe, expect, test } from "vitest";
import { fillOf, outputsOf } from "../../bench/support/outputs.js";
import { openCore } from "../../bindings/core.js";
import { Random } from "../../src/base/random.js";
import { stretched, stretchFor } from "../../src/explore/osfd/auto/input-warp.js";
import { createExplorer, explore } from "../../src/index.js";
import { column } from "../support/helpers.js";
import { expectPromises } from "../support/promises.js";
import { fillOfRows, formulas, METHODS, named, SQUARE, simulator, variables } from "./explore.support.js";

describe.each(METHODS)("%s", (method) => {
  test("steers away from runs that fail", async () => {
    const fragile = (row) => (row.x + row.y > 1 ? { u: NaN } : simulator(row));
    const { rows, summary } = await explore(named, { n: 100, method, simulator: fragile });
    expect(rows.filter(({ u }) => Number.isNaN(u))).toHaveLength(summary.runs.failures.length);
    // Half of the square fails.
    expect(summary.runs.failures.length).toBeLessThan(33);
  });

  test("chooses among candidates, and keeps their other keys", async () => {
    const random = new Random(2);
    const candidates = Array.from({ length: 3000 }, (_, id) => ({ x: random.next(), y: random.next(), id }));
    const { rows } = await explore(formulas, { n: 60, method, candidates });
    for (const row of rows) expect(row).toMatchObject(candidates[row.id]);
    expect(new Set(column(rows, "id")).size).toBe(60);
    expect(fillOfRows(rows)).toBeLessThan(0.7 * fillOfRows(candidates.slice(0, 60).map(simulator)));
  });

  test("uses up a small grid, and says if it is too small", async () => {
    const grid = {
      variables: { x: { min: 0, max: 1, step: 0.25 }, k: { levels: ["a", "b", "c"] } },
      outputs: { u: "x^2" },
    };
    expectPromises(grid, (await explore(grid, { n: 15, initial: 3, method })).rows, 15);
    await expect(explore(grid, { n: 16, method })).rejects.toMatchObject({ code: "impossible" });
  });

  test("timing changes no row", async () => {
    const study = (seed) => {
      const random = new Random(seed);
      const slow = (row) => new Promise((done) => setTimeout(done, random.below(6), simulator(row)));
      return explore(named, { n: 50, method, jobs: 5, simulator: slow }).then(({ rows }) => rows);
    };
    expect(await study(1)).toEqual(await study(2));
  });

  test("stops at a gap", async () => {
    const { rows, summary } = await explore(formulas, { n: 2000, initial: 10, method, gap: 0.15 });
    expect(summary.stopReason).toBe("gap");
    expect(summary.measures.gap).toBeLessThanOrEqual(0.15);
    expect(rows.length).toBeLessThan(200);
    expect(fillOfRows(rows)).toBeLessThan(0.25);
  });

  test("outputs that never vary leave the inputs to be spread", async () => {
    const flat = { variables, outputs: { u: 3 } };
    const { rows, summary } = await explore(flat, { n: 30, method, gap: 0.1 });
    expectPromises(flat, rows, 30);
    expect(summary.measures).toMatchObject({ gap: null, maximin: expect.toSatisfy((least) => least > 0.1) });
  });
});

test("two-phase spreads a quarter of the runs, and then packs the outputs by one model", async () => {
  const squares = { variables, outputs: { u: "x^2", v: "y^2" } };
  const { rows, summary } = await explore(squares, { n: 60, method: "two-phase" });
  expect(summary.initial).toBe(15);
  // Greedy packing is within a factor of 2 of the best covering, and 60 discs cover the square with a radius of 0.087.
  expect(fillOf(SQUARE, outputsOf(squares, rows))).toBeLessThan(2 * 0.087);
});

test("a stretch makes values that are even in their logarithm even, and leaves even ones so", async () => {
  const core = await openCore();
  const even = Float64Array.from({ length: 41 }, (_, i) => i / 40);
  for (const values of [even, even.map((u) => 300 ** u)]) {
    const stretch = stretchFor(core, values);
    const result = values.map((x) => stretched(core, stretch, x));
    for (const [i, u] of even.entries())
      expect(Math.abs((result[i] - result[0]) / (result[40] - result[0]) - u)).toBeLessThan(0.1);
  }
});

test("an output's unit changes no row", async () => {
  const rescaled = { variables, outputs: { u: "1024*exp(-6*x)", v: "y^4/64" } };
  const [a, b] = await Promise.all([formulas, rescaled].map((problem) => explore(problem, { n: 60 })));
  expect(column(b.rows, "x")).toEqual(column(a.rows, "x"));
});

test("existing runs are built on and not repeated", async () => {
  const first = (await explore(named, { n: 40, simulator })).rows;
  const existing = [...first, { x: 1.5, y: 0.5, u: 0, v: 0.0625 }, { x: 0.5, y: 0.5, u: null, v: NaN }];
  const { rows } = await explore(named, { n: 40, simulator, existing, seed: 2 });
  expectPromises(named, [...first, ...rows], 80);
  expect(fillOfRows([...first, ...rows])).toBeLessThan(0.85 * fillOfRows(first));
  await expect(explore(named, { n: 1, existing: [{ x: 0, y: 0, u: 1 }] })).rejects.toThrow("row 1: v must be a number");
});

test("runs that break a constraint on outputs are neither counted nor returned", async () => {
  const capped = { ...named, constraints: ["u + v <= 0.8"] };
  const { rows, summary } = await explore(capped, { n: 40, simulator, maxEvaluations: 200 });
  expectPromises({ ...capped, outputs: formulas.outputs }, rows, 40);
  expect(summary.evaluations).toBe(40 + summary.runs.infeasible);
  const cut = await explore(capped, { n: 40, simulator, maxEvaluations: 20 });
  expect(cut.summary).toMatchObject({
    evaluations: 20,
    stopReason: "max-evaluations",
    warnings: [expect.stringContaining("of the 40 rows")],
  });
});

describe("ask and tell", () => {
  const measured = (rows) => rows.map((row) => ({ ...row, ...simulator(row) }));

  test("one run at a time is the study that `explore` makes", async () => {
    const explorer = await createExplorer(named);
    const rows = measured(await explorer.ask(10));
    for (explorer.tell(rows); rows.length < 40; explorer.tell(rows.slice(-1)))
      rows.push(...measured(await explorer.ask()));
    expect(rows).toEqual((await explore(named, { n: 40, simulator })).rows);
  });

  test("the order of telling changes no row, and pending runs are kept clear of", async () => {
    const study = async (order) => {
      const explorer = await createExplorer(named);
      const rows = [];
      for (let round = 0; round < 10; round++) {
        const batch = measured((await Promise.all([explorer.ask(5), explorer.ask(3)])).flat());
        rows.push(...batch);
        for (const row of order(batch)) explorer.tell([row]);
      }
      return rows;
    };
    const rows = await study((batch) => batch);
    expect(await study((batch) => batch.toReversed())).toEqual(rows);
    expectPromises(named, rows, 80);
    expect(fillOfRows(rows)).toBeLessThan(0.2);
  });
});
