import { describe, expect, test, vi } from "vitest";
import { Points } from "../src/base/points.js";
import { design, NotFoundError } from "../src/index.js";
import { signedDistances, withSlopes } from "../src/surrogate/pass-fail.js";
import { column, load, tally } from "./support/helpers.js";
import { expectPromises } from "./support/promises.js";

const variables = { x: [0, 1], y: [0, 1] };
const quick = { effort: "quick", criterion: "maximin", scale: "bounds" };
const keyOf = (row, names = Object.keys(variables)) => names.map((name) => row[name]).join();

/** A constraint that notes the rows that it is called with. */
function noting(margins) {
  const calls = [];
  return { calls, constraint: (row) => (calls.push(row) && margins(row)) || 0 };
}

describe("under a tight cap", () => {
  test("seven runs in a disc come near the best packing, whose least distance is the radius", async () => {
    const { calls, constraint } = noting(({ x, y }) => Math.hypot(x - 0.7, y - 0.3) - 0.1);
    const { rows, summary } = await design(
      { variables, constraints: [constraint] },
      { n: 7, maxEvaluations: 45, ...quick },
    );
    expect(summary).toMatchObject({ method: "models", evaluations: calls.length, stopReason: "max-evaluations" });
    expect(calls.length).toBeLessThanOrEqual(45);
    expect(calls.map((row) => keyOf(row))).toEqual(expect.arrayContaining(rows.map((row) => keyOf(row))));
    expectPromises({ variables, constraints: ["(x - 0.7)^2 + (y - 0.3)^2 <= 0.01"] }, rows, 7);
    expect(summary.measures.maximin).toBeGreaterThan(0.085);
  });

  test("a region of a millionth of its box is found by its formulas", async () => {
    const options = { n: 10, maxEvaluations: 70, ...quick };
    const { rows, summary } = await design(load("g10"), options);
    expectPromises(load("g10"), rows, 10);
    expect(summary.evaluations).toBeLessThanOrEqual(70);
  });

  test("linear constraints need only one evaluation a run", async () => {
    const triangle = { variables, constraints: ["x + y <= 1"] };
    const { rows, summary } = await design(triangle, { n: 6, maxEvaluations: 6, ...quick });
    expectPromises(triangle, rows, 6);
    expect(summary.measures.maximin).toBeCloseTo(0.5, 2);
  });

  test("formulas are free beside a function, with every kind of variable", async () => {
    const mixed = {
      ...variables,
      metal: { levels: ["tin", "zinc"] },
      coats: { min: 1, max: 6, integer: true },
      time: { min: 0.01, max: 10, log: true },
      dye: { min: 0.1, max: 1, optional: true },
    };
    const { calls, constraint } = noting(
      (row) => row.coats * row.time ** 0.3 + row.dye - (row.metal === "tin" ? 3 : 6),
    );
    const ring = "x^2 + y^2 == 1";
    const { rows } = await design(
      { variables: mixed, constraints: [ring, constraint] },
      { n: 12, maxEvaluations: 50, ...quick },
    );
    expectPromises(
      { variables: mixed, constraints: [ring, 'coats*time^0.3 + dye <= if(metal == "tin", 3, 6)'] },
      rows,
      12,
    );
    // The first call only learns how many numbers the function gives.
    for (const { x, y } of calls.slice(1)) expect(Math.hypot(x, y)).toBeCloseTo(1, 6);
    expect(Math.min(...Object.values(tally(column(rows, "metal"))))).toBeGreaterThanOrEqual(4);
  });

  test("branches get their runs, and a thin one is sought on the models and not by calls", async () => {
    const layered = {
      layers: { min: 1, max: 2, integer: true },
      ...variables,
      top: { min: 0, max: 1, when: "layers == 2" },
    };
    const { calls, constraint } = noting(({ x, y, top }) => (x - 0.5) ** 2 + (y - 0.5) ** 2 + (top ?? 0) - 0.05);
    const { rows, summary } = await design(
      { variables: layered, constraints: [constraint] },
      { n: 8, maxEvaluations: 60, ...quick },
    );
    expect(summary.evaluations).toBe(calls.length);
    expect(calls.length).toBeLessThanOrEqual(60);
    expect(rows.filter((row) => constraint(row) <= 0 && (row.top === null) === (row.layers === 1))).toHaveLength(8);
    expect(column(rows, "layers").filter((layers) => layers === 2)).toHaveLength(4);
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

  test("an empty region ends in an error that names the cap", async () => {
    const failure = design({ variables, constraints: [({ x }) => 1 + x] }, { n: 3, maxEvaluations: 15, ...quick });
    await expect(failure).rejects.toThrow(NotFoundError);
    await expect(failure).rejects.toThrow(
      "no feasible point in 15 evaluations, which is all that `maxEvaluations` allows",
    );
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

test("labels become distances from the middle of the bracket, and margins that tell more are kept", () => {
  const points = new Points(1, 4, Float64Array.of(0, 3, 5, 9));
  expect([...signedDistances(points, [false, false, true, true])]).toEqual([-4, -1, 1, 5]);
  expect([...withSlopes(points, Float64Array.of(0, 0, 2, 10))]).toEqual([-8, -2, 2, 10]);
  expect([...withSlopes(points, Float64Array.of(-7, -1, 2, 3))]).toEqual([-7, -1, 2, 3]);
});
