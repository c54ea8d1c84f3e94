import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fillOf, outputProblem, outputsOf, PACKAGE_FIGURES, referenceFor } from "../bench/support/outputs.js";
import { seeds } from "../bench/support/statistics.js";
import { openCore } from "../bindings/core.js";
import { Random } from "../src/base/random.js";
import { maximinHypercube } from "../src/explore/hypercube.js";
import { stretched, stretchFor } from "../src/explore/osfd/auto/input-warp.js";
import { Gaps } from "../src/explore/osfd/fill-distance.js";
import { createExplorer, explore, lookup } from "../src/index.js";
import { logExpectedExcess } from "../src/numeric/normal.js";
import { column, folderWith, load, spacefill } from "./support/helpers.js";
import { expectPromises } from "./support/promises.js";

const METHODS = ["auto", "greedy", "ei", "two-phase"];
const variables = { x: [0, 1], y: [0, 1] };
const named = { variables, outputs: ["u", "v"] };
const simulator = ({ x, y }) => ({ u: Math.exp(-6 * x), v: y ** 4 });
const formulas = { variables, outputs: { u: "exp(-6*x)", v: "y^4" } };
/** The outputs of `simulator` fill the unit square, as good as. */
const SQUARE = Array.from({ length: 441 }, (_, i) => [(i % 21) / 20, Math.floor(i / 21) / 20]);
const fillOfRows = (rows) => fillOf(SQUARE, outputsOf(formulas, rows));
const apart = (a, b) => Math.hypot(...Array.from(a, (entry, k) => entry - b[k]));
const pointsOf = (store) => Array.from({ length: store.count }, (_, i) => store.at(i));

describe.each(["wasm", "js"])("local fill distances on %s", (backend) => {
  async function gapsOf(points, inputs, scale = "none") {
    const gaps = new Gaps(await openCore(backend), 1, inputs, points[0].length, scale);
    for (const point of points) gaps.add(point);
    gaps.update();
    return gaps;
  }

  test.each([
    [1, 1],
    [8, 2],
    [2, 3],
    [5, 5],
  ])("updates equal recomputation, with %i inputs and %i outputs", async (p, q) => {
    const random = new Random(p + q);
    const points = Array.from({ length: 70 }, () => Array.from({ length: q }, () => random.next() ** 2));
    const gaps = await gapsOf(points.slice(0, 2), p);
    for (let count = 3; count <= points.length; count++) {
      gaps.add(points[count - 1]);
      gaps.update();
      if (count % 9 !== 7) continue;
      const approximating = pointsOf((await gapsOf(points.slice(0, count), p)).approximating);
      expect(pointsOf(gaps.approximating)).toEqual(approximating);
      const outputs = pointsOf(gaps.outputs);
      const distances = approximating.map((point) => outputs.map((output) => apart(point, output)));
      // A midpoint is as near to one end as to the other, and may count for either.
      const widest = (i, slack) =>
        Math.max(0, ...distances.map((row) => (row.every((d, j) => j === i || row[i] < d + slack) ? row[i] : 0)));
      for (const i of outputs.keys()) {
        expect(gaps.around(i)).toBeGreaterThanOrEqual(widest(i, -1e-12) - 1e-12);
        expect(gaps.around(i)).toBeLessThanOrEqual(widest(i, 1e-12) + 1e-12);
      }
    }
  });

  test("a triangle gives its centroid, axial points and midpoints", async () => {
    const points = pointsOf(
      (
        await gapsOf(
          [
            [0, 0],
            [6, 0],
            [0, 12],
          ],
          2,
        )
      ).approximating,
    );
    const expected = [
      [2, 4],
      [4.5, 9],
      [-3, 9],
      [4.5, -6],
      [3, 0],
      [0, 6],
    ];
    for (const [i, point] of expected.entries()) expect(apart(points[i], point)).toBeLessThan(1e-12);
    for (const point of points.slice(8, 19)) expect(apart(point, [0, 0])).toBeLessThanOrEqual(6);
  });

  test("balls stay in the tangent space when outputs outnumber inputs", async () => {
    const random = new Random(3);
    const plane = Array.from({ length: 20 }, () => [random.next(), random.next()]).map(([a, b]) => [a, b, a - 2 * b]);
    const offPlane = (gaps) => Math.max(...pointsOf(gaps.approximating).map(([a, b, c]) => Math.abs(a - 2 * b - c)));
    expect(offPlane(await gapsOf(plane, 2))).toBeLessThan(1e-9);
    expect(offPlane(await gapsOf(plane, 3))).toBeGreaterThan(0.1);
  });

  test("outputs are scaled by range, by standard deviation or not at all", async () => {
    const spreads = (scale) =>
      gapsOf(
        [
          [0, 7],
          [10, 7],
          [20, 7],
        ],
        1,
        scale,
      ).then((gaps) => gaps.spreads);
    expect(await Promise.all(["range", "sd", "none"].map(spreads))).toEqual([
      [20, 1],
      [10, 1],
      [1, 1],
    ]);
  });

  test("the expected improvement equals its integral", async () => {
    const us = Float64Array.of(0, -0.5, -3, -20, -99, -101);
    const core = await openCore(backend);
    const logs = us.map((u) => logExpectedExcess(core, u));
    for (const [i, u] of us.entries()) {
      const step = 1e-3 / (1 - u);
      let integral = 0;
      for (let t = step / 2; t < 3e4 * step; t += step) integral += t * Math.exp(u * t - (t * t) / 2) * step;
      expect(logs[i]).toBeCloseTo(Math.log(integral / Math.sqrt(2 * Math.PI)) - (u * u) / 2, 2);
    }
  });
});

test("the first design is a Latin hypercube that is better spaced than random ones", async () => {
  const least = (points) => Math.min(...points.flatMap((a, i) => points.slice(0, i).map((b) => apart(a, b))));
  const { rows } = await explore(formulas, { n: 20, initial: 20 });
  for (const name of ["x", "y"])
    expect(new Set(column(rows, name).map((value) => Math.floor(20 * value))).size).toBe(20);
  const random = new Random(5);
  const plain = seeds(50).map(() => least([...random.permutation(20)].map((j, i) => [i / 20, j / 20])));
  expect(least(rows.map(({ x, y }) => [x, y]))).toBeGreaterThan(Math.max(...plain));
  expect([...maximinHypercube(random, 1, 1).data]).toEqual([0.5]);
});

describe.each(METHODS)("%s", (method) => {
  test("fills the outputs far better than spread inputs do, on both back ends", async () => {
    const spread = fillOfRows((await explore(formulas, { n: 80, initial: 80 })).rows);
    for (const backend of ["wasm", "js"]) {
      const { rows } = await explore(formulas, { n: 80, method, backend });
      expect(fillOfRows(rows)).toBeLessThan(0.6 * spread);
    }
  });

  const cases = [
    "circle",
    "solvent-rules",
    "mixture-and-oven",
    "absent-or-in-range",
    "integer-product",
    "crescent",
    "pinned",
  ];
  test.each(cases)("keeps to the rules of %s", async (name) => {
    const given = load(name);
    const [a, b = a] = Object.keys(given.variables).filter((key) => !given.variables[key].levels);
    const problem = { ...given, outputs: { first: `${a}^2 + ${b}`, second: `${a}*${b}` } };
    expectPromises(problem, (await explore(problem, { n: 25, initial: 6, method })).rows, 25, { tight: true });
  });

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

test.each(PACKAGE_FIGURES)("auto beats the authors' package on $name", async ({ name, n, greedy, ei }) => {
  const [problem, reference] = [outputProblem(name), await referenceFor(name, 80)];
  const { rows } = await explore(problem, { n, outputScale: "none" });
  expect(fillOf(reference, outputsOf(problem, rows))).toBeLessThan(0.8 * Math.min(greedy, ei));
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

  test("by file, a table that the command prints comes back filled in", () => {
    const folder = folderWith({ "p.json": JSON.stringify(named) });
    const rows = [];
    for (let round = 0; round < 6; round++) {
      const args = ["explore", "p.json", "-n", "10", ...(round > 0 ? ["--existing", "runs.csv"] : [])];
      const [header, ...lines] = spacefill(args, folder).stdout.trim().split("\n");
      expect([header, ...lines]).toEqual(["x,y,u,v", ...Array(10).fill(expect.stringMatching(/\d,,$/))]);
      rows.push(...measured(lines.map((line) => line.split(",").map(Number)).map(([x, y]) => ({ x, y }))));
      const filled = rows.map((row) => Object.values(row).join());
      writeFileSync(join(folder, "runs.csv"), [header, ...filled, "0.5,0.5,failed,"].join("\n"));
    }
    expectPromises(named, rows, 60);
    expect(fillOfRows(rows)).toBeLessThan(0.25);
  });
});

describe("lookup", () => {
  test("finds what a search of every run finds", async () => {
    const random = new Random(8);
    const draw = () => ({ u: 100 * random.next(), v: random.next() });
    const runs = [{ u: 0, v: 0 }, { u: 100, v: 1 }, { u: NaN, v: 9 }, ...Array.from({ length: 50 }, draw)];
    const target = Array.from({ length: 20 }, draw);
    for (const [outputScale, width] of [
      ["range", 100],
      ["none", 1],
    ]) {
      const { rows } = await lookup(runs, { target, n: 2, outputScale });
      const from = (wish, run) => Math.hypot((run.u - wish.u) / width, run.v - wish.v) || Infinity;
      expect(rows).toEqual(
        target.flatMap((wish) => runs.toSorted((a, b) => from(wish, a) - from(wish, b)).slice(0, 2)),
      );
    }
    await expect(lookup(runs, { target: { w: 1 } })).rejects.toThrow('the runs have no "w"');
  });

  test("the command takes one target or a table", () => {
    const folder = folderWith({ "r.csv": "id,u,v\nA,0,0\nB,,\nC,4,8\n", "t.csv": "u\n3\n4\n" });
    const lookUp = (target) => spacefill(["lookup", "r.csv", "--target", target], folder);
    expect(lookUp("u=1,v=0").stdout).toBe("id,u,v,distance\nA,0,0,0.25\n");
    expect(lookUp("t.csv").stdout).toBe("id,u,v,target_u,distance\nC,4,8,3,0.25\nC,4,8,4,0\n");
    expect(lookUp("u=9").stderr).toContain("outside the runs' range");
    expect(lookUp("u=high")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--target: u must be a finite number"),
    });
  });
});
