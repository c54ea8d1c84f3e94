import { describe, expect, test, vi } from "vitest";
import { design } from "../../src/index.js";
import { column } from "../support/helpers.js";
import { expectPromises } from "../support/promises.js";
import { keyOf, noting, quick, variables } from "./costly.support.js";

describe("under a tight cap", () => {
  test("linear constraints need only one evaluation a run", async () => {
    const triangle = { variables, constraints: ["x + y <= 1"] };
    const { rows, summary } = await design(triangle, { n: 6, maxEvaluations: 6, ...quick });
    expectPromises(triangle, rows, 6);
    expect(summary.measures.maximin).toBeCloseTo(0.5, 2);
  });

  test.each([
    ["±1", (g) => Math.sign(g)],
    ["NaN", (g) => (g > 0 ? NaN : -1)],
    ["max(0, g)", (g) => Math.max(0, g)],
  ])("a boundary is learnt from %s", async (_, hidden) => {
    // Six runs in this triangle are at best half a side apart.
    const constraints = [({ x, y }) => hidden(x + y - 1)];
    const { rows, summary } = await design({ variables, constraints }, { n: 6, maxEvaluations: 40, ...quick });
    expectPromises({ variables, constraints: ["x + y <= 1"] }, rows, 6);
    expect(summary.measures.maximin).toBeGreaterThan(0.4);
  });

  test("imse's runs have about the region's mean", async () => {
    const constraints = [({ x, y }) => y - x * x];
    const { rows } = await design(
      { variables, constraints },
      { n: 15, maxEvaluations: 50, criterion: "imse", effort: "quick" },
    );
    expectPromises({ variables, constraints: ["y <= x^2"] }, rows, 15);
    expect(Math.abs(column(rows, "y").reduce((a, b) => a + b) / 15 - 0.3)).toBeLessThan(0.08);
  });

  test("rounded rows are evaluated as they are printed, and counted", async () => {
    const { calls, constraint } = noting(({ x, y }) => x * x + y * y - 0.5);
    const { rows, summary } = await design(
      { variables, constraints: [constraint] },
      { n: 5, maxEvaluations: 60, digits: 2, ...quick },
    );
    expect(summary.evaluations).toBe(calls.length);
    expect(calls).toEqual(expect.arrayContaining(rows));
    for (const { x, y } of rows) expect([Number(x.toPrecision(2)), x * x + y * y <= 0.5]).toEqual([x, true]);
  });

  test("formulas that leave just enough rows are no error", async () => {
    const grid = { x: { min: 1, max: 30, integer: true }, y: { min: 1, max: 30, integer: true } };
    const constraints = ["x*y <= 3", ({ x, y }) => x - y];
    const { rows } = await design({ variables: grid, constraints }, { n: 3, maxEvaluations: 60, ...quick });
    expect(rows.map((row) => keyOf(row)).sort()).toEqual(["1,1", "1,2", "1,3"]);
  });

  test("the time limit throws no evaluation away", async () => {
    // Each call takes a second.
    const { calls, constraint } = noting(({ x, y }) => x * y - 0.5);
    const clock = vi.spyOn(performance, "now").mockImplementation(() => 1000 * calls.length);
    const options = { n: 5, maxEvaluations: 200, timeLimit: 20, ...quick };
    const { rows, summary } = await design({ variables, constraints: [constraint] }, options).finally(() =>
      clock.mockRestore(),
    );
    expect(calls).toHaveLength(20);
    expectPromises({ variables, constraints: ["x*y <= 0.5"] }, rows, 5);
    expect(summary.stopReason).toBe("time-limit");
  });
});

describe("runs that crash", () => {
  const problem = { variables, outputs: ["u"] };
  const simulator = ({ x, y }) => {
    if (x > 0.6 && y > 0.6) throw new Error("diverged");
    return { u: x + y };
  };

  test("are replaced while the cap allows", async () => {
    const { rows, summary } = await design(problem, { n: 9, simulator, maxEvaluations: 30, ...quick });
    expect(summary.runs.failures.length).toBeGreaterThan(0);
    expect(summary.runs.made).toBe(9 + summary.runs.failures.length);
    expect(column(rows, "u")).toEqual(rows.map(({ x, y }) => x + y));
  });

  test("are returned without outputs if it does not", async () => {
    const { rows } = await design(problem, { n: 4, simulator, maxEvaluations: 4, ...quick });
    expect(column(rows, "u").filter(Number.isNaN)).toHaveLength(1);
  });
});
