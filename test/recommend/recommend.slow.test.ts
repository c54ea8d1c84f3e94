// `recommend` on problems whose answers are known.
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { decisionOn } from "../../bench/support/decisions.js";
import { pairsOf } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import * as library from "../../src/index.js";
import { box, mean, runsOf } from "../fit/fit.support.js";
import { cores } from "../support/cores.js";
import { column, folderWith, spacefill } from "../support/helpers.js";

const { recommend } = library;
const seeking = (variables, more = {}) => ({ variables, outputs: { y: { goal: "maximize" } }, ...more });

test("over noisy studies it beats the best run, and its intervals and probabilities hold", async () => {
  const studies = [];
  for (let seed = 501; seed <= 524; seed++) studies.push(await decisionOn(library, seed));
  const meanOf = (of) => mean(studies.map((study) => Number(of(study))));
  expect(meanOf(({ recommended, luckiest }) => recommended.worth - luckiest.holds * luckiest.worth)).toBeGreaterThan(
    0.05,
  );
  expect(meanOf(({ covers }) => covers.y && covers.z)).toBeGreaterThanOrEqual(0.9);
  expect(meanOf(({ probability, recommended }) => probability - recommended.runsThatHold)).toBeCloseTo(0, 1);
}, 120_000);

test("without noise it finds the optimum on a limit, and one run confirms it", async () => {
  const problem = { variables: box("a", "b"), outputs: { y: { goal: "maximize" }, z: {} }, constraints: ["z <= 1"] };
  const made = ({ a, b }) => ({ a, b, y: 3 * a + 4 * b, z: a * a + b * b });
  const runs = (await runsOf({ variables: problem.variables }, 20, () => 0)).map(made);
  const { rows, summary } = await recommend(problem, runs);
  expect(made(rows[0])).toMatchObject({ y: expect.closeTo(5, 1.5), z: expect.closeTo(0.995, 2) });
  expect(summary.advice).toMatchObject([{ repeatsNeeded: 1, isConfirmed: false }]);
  expect((await recommend(problem, [...runs, made(rows[0])])).summary.advice).toMatchObject([
    { repeats: [20], isConfirmed: true },
  ]);
});

test("two goals give a compromise and then the front from end to end, and a weight moves it", async () => {
  const weighted = (weight) => ({
    variables: box("a", "b"),
    outputs: { y: { goal: "maximize", weight }, cost: { formula: "a", goal: "minimize" } },
  });
  const runs = await runsOf(weighted(1), 25, ({ a, b }) => a - 3 * (b - 0.4) ** 2);
  const { rows } = await recommend(weighted(1), runs, { n: 5 });
  for (const { b } of rows) expect(b).toBeCloseTo(0.4, 1);
  expect(column(rows, "a").slice(0, 3)).toEqual([0.5, 1, 0].map((a) => expect.closeTo(a, 1)));
  for (const [p, q] of pairsOf(rows)) expect(Math.abs(p.a - q.a)).toBeGreaterThan(0.15);
  expect((await recommend(weighted(3), runs)).rows[0].a).toBeGreaterThan(0.68);
});

test("a target is hit, or is said to be out of reach; limits that cannot be met are said to be", async () => {
  const variables = box("a", "b");
  const runs = await runsOf({ variables }, 25, ({ a }) => 10 * a, { noise: 0.1 });
  const answerTo = (y, ...constraints) => recommend({ variables, outputs: { y }, constraints }, runs);
  expect((await answerTo({ target: 3 })).rows[0].a).toBeCloseTo(0.3, 1.5);
  expect((await answerTo({ target: 13 })).summary.words.join()).toContain("misses the target for y");
  expect((await answerTo({}, "6 <= y <= 7")).rows[0].a).toBeCloseTo(0.65, 1.5);
  const { rows, summary } = await answerTo({ goal: "minimize" }, "y >= 10.4");
  expect([rows[0].a > 0.99, rows[0].probability < 0.2]).toEqual([true, true]);
  expect(summary.words.join()).toContain("No setting is likely to meet the limits");
});

test("in a mixture with steps, levels and a branch, the rounded settings are feasible and differ", async () => {
  const variables = {
    ...box("a", "b", "c"),
    heat: { min: 20, max: 80, step: 10 },
    kind: { levels: ["p", "q"] },
    extra: { min: 1, max: 2, when: 'kind == "q"' },
  };
  const problem = seeking(variables, { constraints: ["a + b + c == 1"] });
  const f = ({ a, b, heat, kind, extra }) =>
    -8 * ((a - 0.52) ** 2 + (b - 0.31) ** 2) - ((heat - 61) / 30) ** 2 + (kind === "q" ? extra : 0);
  const { rows } = await recommend(problem, await runsOf(problem, 50, f, { noise: 0.01 }), { n: 3, digits: 2 });
  expect(rows[0]).toMatchObject({
    a: expect.closeTo(0.52, 1),
    b: expect.closeTo(0.31, 1),
    heat: 60,
    kind: "q",
    extra: 2,
  });
  expect(new Set(column(rows, "y")).size).toBe(3);
  for (const { a, b, c } of rows) {
    expect(a + b + c).toBeCloseTo(1, 12);
    expect([a, b, c].map((part) => Number(part.toPrecision(2)))).toEqual([a, b, c]);
  }
});

test("candidates are ranked, and each given row gets its own setting", async () => {
  const problem = seeking(box("a", "b"));
  const runs = await runsOf(problem, 25, ({ a, b }) => b - 5 * (a - b) ** 2);
  const candidates = [0.1, 0.9, 0.5, 0.7].map((a, id) => ({ a, b: a, id }));
  expect(column((await recommend(problem, runs, { n: 3, candidates })).rows, "id")).toEqual([1, 3, 2]);
  const given = [0.25, 0.8].map((b) => ({ b, lot: `lot ${b}` }));
  const { rows, summary } = await recommend(problem, runs, { given });
  expect(rows).toMatchObject(given.map((row) => ({ ...row, a: expect.closeTo(row.b, 1.5) })));
  expect(column(summary.advice, "row")).toEqual([0, 1]);
});

test("it keeps out of where runs fail", async () => {
  const problem = seeking(box("a", "b"));
  const runs = await runsOf(problem, 40, ({ a, b }) => (a > 0.7 ? NaN : a - (b - 0.5) ** 2), { noise: 0.01 });
  const [{ a }] = (await recommend(problem, runs)).rows;
  expect([a > 0.55, a < 0.7]).toEqual([true, true]);
});

test("confirming runs that go badly, or that were never made, confirm nothing", async () => {
  const problem = {
    variables: box("a", "b"),
    outputs: { y: { goal: "maximize" }, w: {} },
    constraints: ["w <= 1", "a + b <= 1.5"],
  };
  const made = await runsOf(
    { variables: problem.variables },
    40,
    ({ a, b }) => 20 - 30 * (a - 0.5) ** 2 - 30 * (b - 0.5) ** 2,
    { noise: 0.3 },
  );
  const runs = made.map((run, i) => ({
    ...run,
    y: Number(run.y.toFixed(2)),
    w: Number((0.8 + 0.05 * Math.sin(i * i)).toFixed(2)),
  }));
  const [row] = (await recommend(problem, runs, { digits: 2 })).rows;
  const after = (...results) =>
    recommend(problem, [...runs, ...results.map(([y, w]) => ({ a: row.a, b: row.b, y, w }))], { digits: 2 });
  const good = [
    [20.1, 0.8],
    [19.8, 0.83],
    [20.2, 0.78],
  ];
  expect((await after(...good)).summary.advice).toMatchObject([{ isConfirmed: true, repeats: [40, 41, 42] }]);
  const bad = {
    failures: [...good, ...Array(4).fill([NaN, NaN])],
    "broken limits": [...good, [20, 3], [19.9, 3.1]],
    "poor results": good.map(([y, w]) => [y - 4, w]),
    predictions: Array(3).fill([row.y, row.w]),
  };
  for (const [name, results] of Object.entries(bad)) {
    const { rows, summary } = await after(...results);
    expect(summary.advice[0].isConfirmed, name).toBe(false);
    if (name === "failures") expect(Math.hypot(rows[0].a - row.a, rows[0].b - row.b)).toBeGreaterThan(0.08);
    if (name === "predictions") expect(summary.warnings.join()).toContain("rows 41, 42 and 43 look like predictions");
  }
}, 60_000);

test("a run outside the region is not the best, an impurity that is never detected meets its limit, and an equality is refused", async () => {
  const problem = {
    variables: box("a", "b"),
    outputs: { y: { goal: "maximize" }, w: {} },
    constraints: ["w <= 1", "a + b <= 1"],
  };
  const runs = (await runsOf({ variables: problem.variables }, 20, ({ a, b }) => a + b)).map((run) => ({
    ...run,
    w: "<0.1",
  }));
  const { rows, summary } = await recommend(problem, runs);
  expect(rows).toMatchObject([{ y: expect.closeTo(1, 2), probability: 1 }]);
  expect(runs[summary.advice[0].bestRun].y).toBe(Math.max(...column(runs, "y").filter((y) => y <= 1)));
  await expect(recommend({ ...problem, constraints: ["y == 1"] }, runs)).rejects.toThrow("give the output a target");
});

test("with much noise, a run that hit the target by luck is not recommended", async () => {
  const problem = { variables: { x: [0, 10], z: [0, 10] }, outputs: { y: { target: 35 } } };
  const misses = [];
  for (let seed = 1; seed <= 6; seed++) {
    const [{ x, z }] = (
      await recommend(problem, await runsOf(problem, 24, ({ x, z }) => 4 * x + 3 * z, { noise: 7, seed }))
    ).rows;
    misses.push(Math.abs(4 * x + 3 * z - 35));
  }
  expect(mean(misses)).toBeLessThan(3.5);
});

test("a result that is below a bound breaks a limit at that bound, and the words say what became of the last repeats", async () => {
  const problem = {
    variables: box("a"),
    outputs: { y: {}, cost: { formula: "a", goal: "minimize" } },
    constraints: ["y >= 5"],
  };
  const made = await runsOf({ variables: problem.variables }, 15, ({ a }) => 10 * a, { noise: 0.3 });
  const runs = [...made, ...Array(3).fill({ a: 0.45, y: "<5" })];
  const { summary } = await recommend(problem, runs);
  expect(runs[summary.advice[0].bestRun].y).toBeGreaterThanOrEqual(5);
  expect(summary.words.join()).toContain("gave on average y below 5; rows 16, 17 and 18 broke a limit");
  expect((await library.explore(problem, { n: 1, existing: runs })).summary.best.a).not.toBe(0.45);
});

test("the window allows for a switch and for leaving an ingredient out", async () => {
  const variables = {
    mode: { levels: ["batch", "flow"] },
    rate: { min: 0, max: 1, when: 'mode == "flow"' },
    dose: { min: 1, max: 5, optional: true },
  };
  const runs = await runsOf({ variables }, 30, ({ rate, dose }) => (rate ?? 0) + dose / 5, { noise: 0.01 });
  const { summary } = await recommend(seeking(variables, { constraints: ["y <= 3"] }), runs);
  expect(summary.advice[0].window).toEqual({
    mode: { levels: ["batch", "flow"] },
    rate: { low: 0, high: 1 },
    dose: { low: 1, high: 5, mayBeAbsent: true },
  });
});

test("the commands of docs/decision.md lead to a confirmed setting, with the words that it shows", () => {
  const page = readFileSync("docs/decision.md", "utf8");
  expect(page).toContain(readFileSync("examples/adhesive.yaml", "utf8").replace(/^#.*\n/gm, ""));
  const folder = folderWith();
  const [first, next, deciding] = [...page.matchAll(/^spacefill (.*)$/gm)].map(([, line]) => () => {
    const args = line.split(" ").map((word) => (word.startsWith("examples/") ? resolve(word) : word));
    const result = spacefill(args, folder);
    expect(result.status, result.stderr).toBe(0);
    return result.stdout;
  });
  const random = new Random(4);
  const noise = (size) => size * random.normal(cores[0]);
  const settingsIn = (file) =>
    readFileSync(join(folder, file), "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split(",").slice(0, 4).map(Number));
  const shrinkageAt = ([, , filler, cure]) => (2.2 - 0.035 * filler) * (cure / 110) ** 0.8;
  const lines = ["resin,hardener,filler,cure,strength,viscosity,shrinkage"];
  const make = (settings) => {
    for (const setting of settings) {
      const [resin, hardener, filler, cure] = setting;
      const bond = Math.exp(-(((hardener / resin - 0.48) / 0.3) ** 2)) * (1 - ((cure - 115) / 90) ** 2);
      const results = [
        (32 * bond * (1 - (filler / 60) ** 2) + noise(0.8)).toFixed(1),
        (5 * Math.exp(filler / 22 + (resin - 55) / 60 + noise(0.04))).toFixed(1),
        (shrinkageAt(setting) + noise(0.05)).toFixed(2),
      ];
      lines.push([...setting, ...(lines.length === 5 ? results.fill("failed") : results)].join());
    }
    writeFileSync(join(folder, "runs.csv"), lines.join("\n"));
  };

  first();
  make(settingsIn("runs.csv"));
  for (const _ of [1, 2]) {
    next();
    make(settingsIn("next.csv"));
  }
  const words = deciding();
  expect(page).toContain(words);
  const [chosen] = settingsIn("choice.csv");
  expect(shrinkageAt(chosen)).toBeLessThan(1.6);
  make([chosen, chosen, chosen]);
  expect(deciding()).toContain("It is confirmed: rows 26, 27 and 28 of runs.csv");
  expect(settingsIn("choice.csv")[0]).toEqual(chosen);
  const report = readFileSync(join(folder, "decision.html"), "utf8");
  for (const part of ["cost against strength", "strength around the setting", 'class="window"', 'class="limit-broken"'])
    expect(report).toContain(part);
});
