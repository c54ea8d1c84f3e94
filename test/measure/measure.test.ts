import { expect, test } from "vitest";
import { measure, sample } from "../../src/index.js";
import { load } from "../support/helpers.js";

const line = { variables: { x: [0, 10] } };
const sum = (values) => values.reduce((a, b) => a + b);

test("three points on a line, worked by hand", async () => {
  const { measures, violations } = await measure(line, [{ x: 0 }, { x: 2 }, { x: 10 }]);
  const meanInverseSquare = (1 / 0.04 + 1 / 0.64 + 1) / 3;
  expect(violations).toEqual([]);
  expect(measures).toMatchObject({
    maximin: expect.closeTo(0.2, 12),
    maxpro: expect.closeTo(meanInverseSquare, 9),
    ard: expect.closeTo((5 + 1.25 + 1) / 3, 9),
    fill: expect.closeTo(0.4, 3),
    projections: [{ size: 1, maximin: expect.closeTo(meanInverseSquare ** -0.5, 9), minimax: expect.any(Number) }],
  });
});

test("Mm and mM are those of equations 15 and 16, by brute force on a listed grid", async () => {
  const step = { min: 0, max: 1, step: 0.125 };
  const problem = { variables: { a: step, b: step, c: step } };
  const rows = [
    [0.1, 0.9, 0.3],
    [0.45, 0.2, 0.95],
    [0.8, 0.55, 0.05],
    [0.3, 0.05, 0.6],
  ];
  const grid = Array.from({ length: 729 }, (_, i) =>
    [i % 9, Math.floor(i / 9) % 9, Math.floor(i / 81)].map((cell) => cell / 8),
  );
  const { measures } = await measure(
    problem,
    rows.map(([a, b, c]) => ({ a, b, c })),
    { projections: [1, 2, 3] },
  );
  for (const [k, subsets] of [
    [[0], [1], [2]],
    [
      [0, 1],
      [0, 2],
      [1, 2],
    ],
    [[0, 1, 2]],
  ].entries()) {
    const q = k + 1;
    const powerMean = (pairs, subset) =>
      (sum(pairs.map(([x, y]) => Math.hypot(...subset.map((j) => x[j] - y[j])) ** (-2 * q))) / pairs.length) **
      (-1 / (2 * q));
    const pairs = rows.flatMap((x, i) => rows.slice(0, i).map((y) => [x, y]));
    expect(measures.projections[k].maximin).toBeCloseTo(
      Math.min(...subsets.map((subset) => powerMean(pairs, subset))),
      9,
    );
    const gaps = subsets.flatMap((subset) =>
      grid.map((u) =>
        powerMean(
          rows.map((x) => [u, x]),
          subset,
        ),
      ),
    );
    expect(measures.projections[k].minimax).toBeCloseTo(Math.max(...gaps), 9);
  }
});

test("every kind of breach is listed", async () => {
  const row = { solvent: "water", temperature: 50, hours: 2, loading: 0.1 };
  const rows = [
    row,
    { ...row, temperature: 52 },
    { ...row, hours: 3, loading: 0.3 },
    { ...row, solvent: "ethanol", temperature: 110, hours: 8 },
  ];
  expect((await measure(load("solvent-rules"), rows)).violations).toEqual([
    { index: 1, broken: ["temperature = 52 is not on a step"], misses: [2] },
    {
      index: 2,
      broken: ["hours = 3 is not one of its values", "loading = 0.3 is above its max, 0.2"],
      misses: [1, 0.1],
    },
    {
      index: 3,
      broken: [
        expect.stringContaining('"ethanol" or temperature <= 75'),
        expect.stringContaining("temperature*hours <= 400"),
      ],
      misses: [35, 480],
    },
  ]);
});

test("existing runs fill gaps, but their own distances do not count", async () => {
  const { measures } = await measure(line, [{ x: 10 }], { existing: [{ x: 4 }, { x: 4 }] });
  expect([measures.maximin, measures.fill]).toEqual([expect.closeTo(0.6, 12), expect.closeTo(0.4, 2)]);
});

test("a design is still scored where no feasible point can be found", async () => {
  const { measures, violations, summary } = await measure({ ...line, constraints: ["x^2 <= -1"] }, [
    { x: 1 },
    { x: 3 },
  ]);
  expect([measures.maximin, measures.fill, violations.length]).toEqual([expect.closeTo(0.2, 12), null, 2]);
  expect(summary.warnings.join()).toMatch(/declared bounds/);
});

test("a row that cannot be read is named", async () => {
  const { rows } = await sample(line, { n: 2 });
  await expect(measure(line, [...rows, { X: 1 }])).rejects.toThrow('row 3: x is missing; is it "X"?');
  await expect(measure(line, [{ x: "1" }])).rejects.toThrow('row 1: x must be a finite number, got "1"');
});
