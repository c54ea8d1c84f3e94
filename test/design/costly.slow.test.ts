import { describe, expect, test } from "vitest";
import { design, NotFoundError } from "../../src/index.js";
import { column, load, tally } from "../support/helpers.js";
import { expectPromises } from "../support/promises.js";
import { keyOf, noting, quick, variables } from "./costly.support.js";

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

  test("an empty region ends in an error that names the cap", async () => {
    const failure = design({ variables, constraints: [({ x }) => 1 + x] }, { n: 3, maxEvaluations: 15, ...quick });
    await expect(failure).rejects.toThrow(NotFoundError);
    await expect(failure).rejects.toThrow(
      "no feasible point in 15 evaluations, which is all that `maxEvaluations` allows",
    );
  });
});
