import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { fit, measure, sample } from "../../src/index.js";
import { axisOf, wrapped } from "../../src/report/axis.js";
import { depict } from "../../src/report/depict.js";
import { depictFit } from "../../src/report/depict-fit.js";
import { figuresOf } from "../../src/report/figures.js";
import { commandLine } from "../../src/report/recipe.js";

const rowsOf = (values) => values.map((x) => ({ x }));
const textsOf = (axis) => axis.ticks(4).map(({ text }) => text);

test("a log axis spaces decades evenly, and puts an absent value below them", () => {
  const axis = axisOf({ name: "x", log: true }, rowsOf([0, 0.01, 1]));
  expect(rowsOf([0, 0.01, 0.1, 1]).map(axis.place)).toEqual([-2.5, -2, -1, 0]);
  expect(textsOf(axis)).toEqual(["0", "0.01", "0.1", "1"]);
});

test("ticks stand at levels, at a variable's few values, or at round numbers", () => {
  expect(textsOf(axisOf({ name: "x", levels: ["b", "a"] }, []))).toEqual(["b", "a"]);
  expect(textsOf(axisOf({ name: "x", discrete: true }, rowsOf([4, 1, 2, 4])))).toEqual(["1", "2", "4"]);
  expect(textsOf(axisOf({ name: "x" }, rowsOf([-0.1, 0.31, NaN])))).toEqual(["−0.1", "0", "0.1", "0.2", "0.3"]);
});

test("a design's scores are those of measure, and a clumped design loses to random ones", async () => {
  const problem = { variables: { x: [0, 1], y: [0, 1] }, constraints: ["x^2 + y^2 <= 1"] };
  const rows = (await sample(problem, { n: 12 })).rows.map(({ x, y }) => ({ x: x / 10, y: y / 10 }));
  const { scores, random } = await depict({ problem, rows }, { seed: 3 });
  const { maximin, maxpro, fill } = (await measure(problem, rows, { seed: 3 })).measures;
  expect(scores).toEqual({ maximin, maxpro, fill, outputFill: null });
  expect(random.scores.fill).toBeLessThan(fill);
  expect(random.scores.maximin).toBeGreaterThan(maximin);
});

test("the sample behind the runs is uniform even if the problem has a density", async () => {
  const { region } = await depict({ problem: { variables: { x: [0, 1] }, logDensity: "-50*x" }, rows: [{ x: 0 }] });
  expect(region.filter(({ x }) => x > 0.5).length / region.length).toBeCloseTo(0.5, 1);
});

test("a mixture's pure parts stand at its triangle's corners, and an even blend in the middle", async () => {
  const problem = { variables: { a: [0, 90], b: [0, 90], c: [0, 90] }, constraints: ["90 - a == b + c"] };
  const blends = [
    [90, 0, 0],
    [0, 90, 0],
    [0, 0, 90],
    [30, 30, 30],
  ];
  const [figure] = figuresOf(await depict({ problem, rows: blends.map(([a, b, c]) => ({ a, b, c })) }));
  expect(figure.caption).toContain("a, b and c add up to 90");
  const drawing = figure.draw({ document: parseHTML("<html></html>").document, width: 472, chosen: [], step: 0 });
  const [top, left, right, middle] = [...drawing.querySelectorAll("[data-run]")].map((dot) =>
    ["cx", "cy"].map((name) => Number(dot.getAttribute(name))),
  );
  expect([top[0], left[0], right[0], middle[0]]).toEqual([236, 36, 436, 236]);
  expect(left[1] - top[1]).toBeCloseTo(200 * Math.sqrt(3), 0);
  expect(middle[1]).toBeCloseTo((top[1] + left[1] + right[1]) / 3, 0);
});

test("a command line has every kind of option, quoted for a shell", () => {
  const options = { n: 5, normalise: false, rigidity: [1, 10], start: { "a b": 1 }, simulator: "it's", existing: [] };
  expect(commandLine({ command: "design", options })).toBe(
    `spacefill design problem.yaml -n 5 --no-normalise --rigidity 1,10 --start 'a b=1' --simulator 'it'\\''s' --existing existing.csv`,
  );
});

test("long names wrap whole, and long levels stay apart", () => {
  expect(wrapped("Caprylic/capric triglyceride (%)", 15, 3)).toBe("Caprylic/capric\ntriglyceride\n(%)");
  const levels = [..."ABCDE"].map((grade) => `Microcrystalline cellulose ${grade}, from the usual supplier`);
  expect(new Set(textsOf(axisOf({ name: "x", levels }, []))).size).toBe(5);
});

test("a contour through a mixture keeps its total, and shows the true surface within the true region", async () => {
  const variables = { a: [0, 60], b: [0, 60], c: [0, 100], d: [0, 100] };
  const problem = { variables, constraints: ["a + b + c + d == 100", "a + b <= 70"], outputs: ["y"] };
  const runs = (await sample(problem, { n: 30 })).rows.map((row) => ({ ...row, y: 3 * row.a - 2 * row.b }));
  const [slice] = (await depictFit(problem, runs, await fit(problem, runs), [])).slices.y;
  expect([slice.names, slice.balancing]).toEqual([
    ["a", "b"],
    ["c", "d"],
  ]);
  const at = (cell, size, inset = 0.5) =>
    [cell % size, Math.floor(cell / size)].map((i, k) => {
      const [low, high] = slice.ranges[k];
      return low + ((i + inset) / (size - 1 + 2 * inset)) * (high - low);
    });
  const allowed = Array.from(slice.feasible, (_, cell) => at(cell, Math.sqrt(slice.feasible.length)));
  expect([...slice.feasible]).toEqual(allowed.map(([a, b]) => Number(a + b <= 70)));
  for (const [cell, height] of slice.heights.y.entries()) {
    const [a, b] = at(cell, Math.sqrt(slice.heights.y.length), 0);
    if (a + b <= 70) expect(Math.abs(height - (3 * a - 2 * b))).toBeLessThan(3);
  }
});
