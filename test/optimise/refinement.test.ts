import { afterEach, expect, test, vi } from "vitest";
import { CancelledError, design, measure } from "../../src/index.js";
import { checkedDesign, column, load } from "../support/helpers.js";

afterEach(() => vi.restoreAllMocks());
const square = { variables: { x: [0, 1], y: [0, 1] } };

test("minimax finds the four quarters of a square", async () => {
  const { rows } = await checkedDesign(square, { n: 4, criterion: "minimax" });
  expect((await measure(square, rows)).measures.fill / (Math.SQRT2 / 4)).toBeCloseTo(1, 1);
});

test("scale region finds the extent of a curved region", async () => {
  const disc = { variables: { x: [-10, 30], y: [-500, 100] }, constraints: ["x^2 + (y/3)^2 <= 1"] };
  const { measures } = await measure(
    disc,
    [
      { x: -1, y: 0 },
      { x: 0, y: 3 },
    ],
    { sampleSize: 10 },
  );
  expect(measures.maximin).toBeCloseTo(Math.SQRT1_2, 5);
});

test("a time limit returns a valid design, and says so", async () => {
  const { summary } = await checkedDesign(load("wbd"), { n: 109, effort: "thorough", timeLimit: 0.2 });
  expect(summary.stopReason).toBe("time-limit");
  expect(summary.warnings.join()).toMatch(/best result so far/);
});

test("progress goes through the phases, and an abort ends the call", async () => {
  const controller = new AbortController();
  const phases = new Set();
  const onProgress = ({ phase, fraction }) => {
    phases.add(phase);
    if (phase === "refine" && fraction > 0) controller.abort();
  };
  await expect(
    design(load("wbd"), { n: 109, effort: "thorough", signal: controller.signal, onProgress }),
  ).rejects.toBeInstanceOf(CancelledError);
  expect([...phases]).toEqual(["search", "select", "refine"]);
});

test("a change of unit by a power of two changes nothing else", async () => {
  const inUnits = (unit) => ({
    variables: { x: [0, 3 * unit], y: { min: 0.1 }, z: { min: unit / 64, max: 8 * unit, log: true } },
    constraints: [`x/${unit} + y <= 2.5`, `(x/${unit})^2 + z/${unit} <= 4 or y >= 2`],
  });
  const [plain, scaled] = [await checkedDesign(inUnits(1), { n: 12 }), await checkedDesign(inUnits(1024), { n: 12 })];
  expect(column(scaled.rows, "x").map((x) => x / 1024)).toEqual(column(plain.rows, "x"));
  expect(scaled.summary.measures).toEqual(plain.summary.measures);
});

test("the extent of a thin shell is found to the end", async () => {
  const names = ["a", "b", "c", "d", "e", "f"];
  const variables = Object.fromEntries(names.map((name) => [name, [-2, 2]]));
  const shell = { variables, constraints: [`0.999 <= ${names.map((name) => `${name}^2`).join(" + ")} <= 1`] };
  const poles = [1, -1].map((a) => ({ a, b: 0, c: 0, d: 0, e: 0, f: 0 }));
  expect((await measure(shell, poles, { sampleSize: 10 })).measures.maximin).toBeCloseTo(1, 3);
});
