import { expect, test } from "vitest";
import { design, measure, select } from "../../src/index.js";
import { conferenceMatrix, hadamardMatrix } from "../../src/numeric/hadamard.js";
import {
  box,
  choices,
  dot,
  gram,
  interactions,
  inverted,
  levels,
  MIXTURE,
  quadratic,
  settingsOf,
  sorted,
  transposed,
  varianceAt,
} from "../regression/regression.support.js";
import { column, tally } from "../support/helpers.js";
import { expectBlocks, expectDigits, expectFeasible } from "../support/promises.js";

const quickly = (problem, options) => design(problem, { effort: "quick", ...options });
const DISC = { ...box(2), constraints: ["x1^2 + x2^2 <= 1"] };
const GRID = [-1, 0, 1].flatMap((a) => [-1, 0, 1].map((b) => [a, b]));
const determinantOf = (settings, model = quadratic) => inverted(gram(settings.map(model))).determinant;

/** Every pair of levels of any two columns occurs equally often. */
function expectOrthogonal(rows) {
  const columns = transposed(settingsOf(rows));
  for (const [j, first] of columns.entries())
    for (const second of columns.slice(0, j)) {
      const cells = new Set(first).size * new Set(second).size;
      expect([...tally(first.map((value, i) => `${value},${second[i]}`)).values()]).toEqual(
        Array(cells).fill(rows.length / cells),
      );
    }
}

test("Hadamard's and the conference matrices have orthogonal columns", () => {
  const orders = Array.from({ length: 44 }, (_, k) => 2 * k + 2);
  expect(orders.filter((order) => order % 4 === 0 && !hadamardMatrix(order))).toEqual([]);
  expect(orders.filter((order) => order > 2 && order <= 32 && !conferenceMatrix(order))).toEqual([22]);
  for (const [make, zeros] of [
    [hadamardMatrix, 0],
    [conferenceMatrix, 1],
  ])
    for (const matrix of orders.map((order) => make(order)).filter(Boolean))
      expect(gram(matrix).every((row, i) => row.every((x, j) => x === (i === j ? matrix.length - zeros : 0)))).toBe(
        true,
      );
});

test.each([7, 11, 15, 19, 23])(
  "%i factors in one run more are orthogonal, at the ends of their ranges",
  async (count) => {
    const { rows } = await quickly(box(count, [10, 30]), { n: count + 1, model: "linear" });
    expect(new Set(rows.flatMap(Object.values))).toEqual(new Set([10, 30]));
    expectOrthogonal(rows);
  },
);

test.each([
  [9, [3, 3, 3, 3]],
  [16, [4, 4, 2, 2, 2, 2, 2, 2, 2, 2, 2]],
  [18, [2, 3, 3, 3, 3, 3, 3, 3]],
  [25, [5, 5, 5, 5, 5, 5]],
  [36, [...Array(11).fill(2), ...Array(12).fill(3)]],
])("%i runs of categories are an orthogonal array", async (n, counts) => {
  const variables = Object.fromEntries(counts.map((count, j) => [`c${j}`, levels(count)]));
  expectOrthogonal((await design({ variables }, { n, model: "linear", effort: "none" })).rows);
});

test("eight factors and their products are orthogonal in 64 runs", async () => {
  const { rows } = await design(box(8), { n: 64, model: "interactions", effort: "none" });
  expect(determinantOf(settingsOf(rows), interactions) ** (1 / 37)).toBeCloseTo(64, 9);
});

test("a definitive screening design keeps each variable clear of all products and squares", async () => {
  const { rows, summary } = await design(box(6), { n: 13, model: "screening" });
  expect(summary.model.isDefinitive).toBe(true);
  const columns = transposed(settingsOf(rows).map(quadratic));
  for (const own of columns.slice(1, 7))
    expect(columns.map((other) => dot(own, other) + 0)).toEqual(columns.map((other) => (other === own ? 10 : 0)));
  const cut = await quickly({ ...box(4), constraints: ["x1 + x2 <= 1"] }, { n: 13, model: "screening" });
  expect(cut.summary.warnings.join()).toContain("a definitive screening design needs");
});

test("designs for a quadratic model are the textbook's", async () => {
  const square = await quickly(box(2), { n: 9, model: "quadratic", criterion: "d-optimal" });
  expect(sorted(square.rows)).toEqual(GRID.map(String).sort());
  const lattice = ["0,0,1", "0,0.5,0.5", "0,1,0", "0.5,0,0.5", "0.5,0.5,0", "1,0,0"];
  expect(sorted((await quickly(MIXTURE, { n: 6, model: "quadratic", criterion: "d-optimal" })).rows)).toEqual(lattice);
  const centred = await quickly(MIXTURE, { n: 7, model: "quadratic" });
  expect(centred.summary.criterion).toBe("i-optimal");
  expect(sorted(centred.rows).filter((row) => !lattice.includes(row))).toEqual([
    expect.stringMatching(/^(0\.3333\d*,?){3}$/),
  ]);
  // A regular pentagon and its centre.
  const pentagon = [0, 1, 2, 3, 4].map((k) => [Math.cos(0.4 * Math.PI * k), Math.sin(0.4 * Math.PI * k)]);
  const { rows } = await design(DISC, { n: 6, model: "quadratic", criterion: "d-optimal" });
  expect((determinantOf(settingsOf(rows)) / determinantOf([[0, 0], ...pentagon])) ** (1 / 6)).toBeGreaterThan(0.997);
});

test.each(["wasm", "js"])("among listed rows it finds the design that trying all does (%s)", async (backend) => {
  const table = Array.from({ length: 11 }, (_, i) => ({ x1: Math.sin(7 * i), x2: Math.cos(i * i) }));
  const settings = settingsOf(table);
  const scores = {
    "d-optimal": (some) => determinantOf(some) ** (1 / 6),
    "i-optimal": (some) => {
      const { inverse } = inverted(gram(some.map(quadratic)));
      return inverse ? 1 / settings.reduce((total, x) => total + varianceAt(inverse, quadratic(x)), 0) : 0;
    },
  };
  for (const [criterion, score] of Object.entries(scores)) {
    const best = (mayRepeat) => Math.max(...[...choices(settings, 7, mayRepeat)].map(score));
    const options = { n: 7, model: "quadratic", criterion, backend };
    expect(score(settingsOf((await select(table, options)).rows)) / best(false), criterion).toBeCloseTo(1, 3);
    if (backend === "js") continue;
    const { rows } = await design(box(2), { ...options, candidates: table });
    expect(score(settingsOf(rows)) / best(true), criterion).toBeCloseTo(1, 3);
  }
});

test("a factorial is completed to a central composite design", async () => {
  const { rows: existing } = await quickly(box(3), { n: 8, model: "interactions" });
  const { rows } = await quickly(box(3), { n: 7, model: "quadratic", existing });
  expect(sorted(rows)).toEqual(["-1,0,0", "0,-1,0", "0,0,-1", "0,0,0", "0,0,1", "0,1,0", "1,0,0"]);
});

test("two blocks of a factorial take the product of all three variables", async () => {
  const { rows } = await quickly(box(3), { n: 8, model: "interactions", blocks: 2 });
  expect(new Set(rows.map(({ x1, x2, x3, block }) => x1 * x2 * x3 * (block === 1 ? 1 : -1))).size).toBe(1);
  expect(new Set(sorted(rows)).size).toBe(8);
});

test("a split plot is the best of all by generalised least squares", async () => {
  const informationOf = (blocks) =>
    blocks
      .map((runs) => {
        const rows = runs.map(quadratic);
        const sums = transposed(rows).map((own) => own.reduce((a, b) => a + b));
        return gram(rows).map((row, i) => row.map((x, j) => x - (sums[i] * sums[j]) / (1 + runs.length)));
      })
      .reduce((total, own) => total.map((row, i) => row.map((x, j) => x + own[i][j])));
  const score = (blocks) => inverted(informationOf(blocks)).determinant ** (1 / 6);
  const possible = [-1, 0, 1].flatMap((held) =>
    [...choices([-1, 0, 1], 2, true)].map((free) => free.map((x) => [held, x])),
  );
  const best = Math.max(...[...choices(possible, 4, true)].map(score));
  const { rows } = await quickly(box(2), { n: 8, model: "quadratic", criterion: "d-optimal", blocks: 4, hold: ["x1"] });
  expectBlocks(rows, 4, ["x1"]);
  const blocks = [1, 2, 3, 4].map((k) =>
    settingsOf(
      rows.filter(({ block }) => block === k),
      ["x1", "x2"],
    ),
  );
  expect(score(blocks)).toBeGreaterThan(best * (1 - 1e-9));
});

test("held, given and rounded values keep their promises in a curved region", async () => {
  const problem = { ...box(3), constraints: DISC.constraints };
  const options = { n: 16, model: "quadratic" };
  const plot = await quickly(problem, { ...options, blocks: 4, hold: ["x1"] });
  expectBlocks(plot.rows, 4, ["x1"]);
  const given = Array.from({ length: 16 }, (_, i) => ({ x1: [-0.9, 0, 0.001, 0.8][i % 4] }));
  const completed = await quickly(problem, { ...options, given });
  expect(completed.rows).toMatchObject(given);
  const rounded = await quickly(problem, { ...options, digits: 2 });
  expectDigits(rounded.rows, 2);
  // No rule touches it, so rounding has no reason to move it off its grid.
  for (const x3 of column(rounded.rows, "x3")) expect(10 * x3).toBeCloseTo(Math.round(10 * x3), 9);
  for (const { rows } of [plot, completed, rounded]) expectFeasible(problem, rows);
});

test("replicates count among the runs, and the summary says which they are", async () => {
  for (const [options, least] of [
    [{}, 0],
    [{ replicates: 3 }, 3],
    [{ replicates: 2, blocks: 2 }, 2],
    [{ replicates: 3, model: "quadratic" }, 3],
  ]) {
    const { rows, summary } = await quickly(DISC, { n: 12, ...options });
    const keys = settingsOf(rows, ["x1", "x2"]).map(String);
    const repeats = rows.length - new Set(keys).size;
    expect(rows).toHaveLength(12);
    expect(options.model ? Math.min(repeats, least) : repeats).toBe(least);
    const groups = summary.repeats ?? [];
    expect(groups.flat().length - groups.length).toBe(repeats);
    for (const group of groups) expect(new Set(group.map((i) => keys[i])).size).toBe(1);
  }
});

test.each([
  [{ n: 9, model: "quadratic" }, /needs at least 10 runs, and `n` is 9/],
  [{ n: 11, model: "quadratic", blocks: 3 }, /at least 12 runs.*the blocks take 2 more/],
  [{ n: 5, model: "linear", replicates: 2 }, /at least 6 runs.*`replicates` adds 2/],
  [{ n: 2, model: "linear", existing: [{ x1: 0, x2: 0, x3: 0 }] }, /at least 3 more runs/],
  [
    { n: 16, model: "quadratic", blocks: 2, hold: ["x1"] },
    /x1 and x1\^2 can change only from block to block.*at least 3 `blocks`/,
  ],
  [
    { model: "quadratic", given: Array.from({ length: 14 }, (_, i) => ({ x1: i % 2 })) },
    /with `given` as asked, that can tell x1\^2 from x1/,
  ],
  [{ n: 8, model: "linear", latin: true }, /use one or the other/],
  [{ n: 4, replicates: 4 }, /at most 3/],
])("an experiment that cannot work is refused with its cause (%#)", async (options, message) => {
  await expect(quickly(box(3), options)).rejects.toThrow(message);
});

test("a model that the criterion does not use is not ignored in silence", async () => {
  const { summary } = await quickly(box(2), { n: 8, model: "quadratic", criterion: "maximin" });
  expect(summary.warnings.join()).toMatch(/`model` has no effect/);
  const { rows } = await quickly(box(2), { n: 8, criterion: "d-optimal" });
  expect((await measure(box(2), rows, { model: "linear" })).model.efficiency.d).toBeCloseTo(1, 9);
});

test("failed runs are made again, but not pending ones or a sheet with no result yet", async () => {
  const problem = { ...box(2), outputs: ["y"] };
  const existing = [
    [-1, -1, 3],
    [-1, 1, "pending"],
    [1, -1, NaN],
    [1, 1, "<2"],
  ].map(([x1, x2, y]) => ({ x1, x2, y }));
  const { rows, summary } = await quickly(problem, { n: 1, model: "interactions", existing });
  expect(rows).toMatchObject([{ x1: 1, x2: -1 }]);
  expect(summary.warnings.join()).toContain("gets nothing from existing row 3");
  const lostIn = async (runs) => (await measure(problem, runs, { model: "interactions" })).model.inestimable;
  expect(await lostIn(existing)).toEqual(["x1*x2"]);
  expect(await lostIn(existing.map((run) => ({ ...run, y: NaN })))).toEqual([]);
});

const CORNERS = [-1, 1].flatMap((x1) => [-1, 1].flatMap((x2) => [-1, 1].map((x3) => ({ x1, x2, x3 }))));
const TIED = { ...box(3), constraints: ["x2 == x1"] };

test.each([
  [
    "existing blocks",
    box(3),
    { n: 8, model: "quadratic", existing: CORNERS.map((run) => ({ ...run, block: run.x1 * run.x2 * run.x3 })) },
  ],
  ["one new block", box(3), { n: 8, model: "quadratic", blocks: 1, existing: CORNERS }],
  ["given blocks", box(3), { model: "linear", given: CORNERS.map(({ x1, x2 }) => ({ x1, block: 2 * x1 + x2 })) }],
  ["a variable that a rule holds", TIED, { n: 15, model: "quadratic", blocks: 5, hold: ["x1"] }],
  ["a block for each run", box(2), { n: 8, model: "linear", blocks: 8, hold: ["x1"] }],
  ["a split plot after other runs", box(3), { n: 12, model: "linear", blocks: 4, hold: ["x1"], existing: CORNERS }],
])("a design and its measures agree on power, with %s", async (_, problem, options) => {
  const { rows, summary } = await quickly(problem, { ...options, noise: 0.3 });
  const { model } = await measure(problem, rows, { model: options.model, existing: options.existing, noise: 0.3 });
  expect(model.blocks).toBeGreaterThan(1);
  expect(model.power).toEqual(
    summary.model.power.map(({ term, power }) => expect.objectContaining({ term, power: expect.closeTo(power, 3) })),
  );
});

test("of equally good designs, it takes one that aliases no variable with a product", async () => {
  expect(new Set(sorted((await quickly(box(3), { n: 12, model: "linear", replicates: 4 })).rows)).size).toBe(8);
  const { rows } = await quickly(box(4), { n: 16, model: "linear", blocks: 4, hold: ["x1"] });
  expect(new Set(settingsOf(rows, ["x1", "x2", "x3", "x4"]).map(String)).size).toBe(16);
});

test.each([
  [box(4), { model: [" screening"] }, true, /takes up every run/],
  [box(4), { model: "screening", criterion: "d-optimal" }, false, /needs no `criterion`/],
  [box(4, { values: [1, 2, 10] }), { model: "screening" }, true, /no value of x1, x2, x3 or x4 lies halfway/],
  [box(4), { model: "screening", noise: 20 }, true, /for 20%, write 0.2/],
])("a screening design says what it is (%#)", async (problem, options, isDefinitive, warning) => {
  const { summary } = await quickly(problem, { n: 9, ...options });
  expect(summary.model.isDefinitive).toBe(isDefinitive);
  expect(summary.warnings.join()).toMatch(warning);
});

test("replicates of a definitive screening design are runs at its centre", async () => {
  const { rows, summary } = await quickly(box(6), { n: 17, model: "screening", replicates: 1 });
  expect(summary.model.isDefinitive).toBe(true);
  expect(sorted(rows).filter((row) => row === "0,0,0,0,0,0")).toHaveLength(5);
  const short = await quickly(box(6), { n: 14, model: "screening", replicates: 1 });
  expect(short.summary.repeats).toHaveLength(1);
  const tight = await quickly(box(5), { n: 14, model: "screening", replicates: 2 });
  expect(tight.summary.warnings.join()).toContain("needs 15 runs here");
});

test("the last ingredient of a mixture is held with the others", async () => {
  const problem = { ...MIXTURE, variables: { a: [0.113, 0.7], b: [0.1, 0.65], c: [0.05, 0.5], t: [20, 80] } };
  const options = { n: 24, model: "quadratic", hold: ["a", "b"] };
  await expect(quickly(problem, { ...options, blocks: 4 })).rejects.toThrow("at least 6 `blocks`");
  const { rows } = await quickly(problem, { ...options, blocks: 8, digits: 2 });
  expectBlocks(rows, 8, ["a", "b", "c"]);
  expectFeasible(problem, rows);
});

test("a result that only one output lacks, and a block that is not named, get a warning", async () => {
  const rows = CORNERS.map((run, i) => ({ ...run, y: i === 2 ? NaN : 1, z: 2, block: i === 7 ? "" : i % 2 }));
  const { summary } = await measure({ ...box(3), outputs: ["y", "z"] }, rows, { model: "linear" });
  expect(summary.warnings.join()).toMatch(/counts row 3 in full, though y has no result.*block is empty in row 8/);
});
