// `explore` towards goals, on problems whose answers are known.

import { join } from "node:path";
import { expect, test } from "vitest";
import { HAZARDS, hazardousStudy } from "../../bench/support/failures.js";
import { byGoals, fronts, studyOf } from "../../bench/support/fronts.js";
import * as library from "../../src/index.js";
import { explore as exploreInNode } from "../../src/node/index.js";
import { box, mean, runsOf } from "../fit/fit.support.js";
import { column, folderWith } from "../support/helpers.js";
import { expectPromises } from "../support/promises.js";

const { createExplorer, explore } = library;
const seeking = (variables, more = {}) => ({ variables, outputs: { y: { goal: "maximize" } }, ...more });
const settingsOf = (problem, rows) =>
  rows.map((row) => Object.fromEntries(Object.keys(problem.variables).map((name) => [name, row[name]])));

test.each([
  ["Branin-Currin", 0.95],
  ["DTLZ2", 0.7],
  ["a mixture with a limit", 0.94],
])("the runs reach the front of %s", async (name, least) => {
  const front = fronts().find((one) => one.name === name);
  expect((await studyOf(front, byGoals(library), 1)).share).toBeGreaterThan(least);
});

test("a target is hit, and a cost that is a formula is made least within a limit", async () => {
  const simulator = ({ a, b }) => ({ y: Math.exp(a + b) });
  const aimed = await explore({ variables: box("a", "b"), outputs: { y: { target: 3 } } }, { n: 14, simulator });
  expect(aimed.summary).toMatchObject({ aim: "goals", best: { y: expect.closeTo(3, 2) } });
  const outputs = { y: {}, cost: { formula: "a^2 + 2*b^2", goal: "minimize" } };
  const { summary } = await explore(
    { variables: box("a", "b"), outputs, constraints: ["y >= 3"] },
    { n: 20, simulator },
  );
  expect(summary.best.cost).toBeCloseTo((2 / 3) * Math.log(3) ** 2, 2);
});

test("a goal may be a formula of several measured outputs", async () => {
  const outputs = { u: {}, v: {}, profit: { formula: "3*u - v - a", goal: "maximize" } };
  const simulator = ({ a, b }) => ({ u: Math.sin(a + b), v: 2 * b * b });
  const { summary } = await explore({ variables: box("a", "b"), outputs }, { n: 20, simulator });
  expect(summary.best).toMatchObject({ a: expect.closeTo(Math.acos(1 / 3) - 0.25, 1), b: expect.closeTo(0.25, 1) });
});

test("with noise, the best run is not the luckiest, and a lucky pass of a limit does not count", async () => {
  const problem = { variables: box("a"), outputs: { y: { goal: "maximize" }, z: {} } };
  const existing = Array.from({ length: 41 }, (_, k) => ({
    a: k / 40,
    y: k / 4 + (k % 2 ? 1 : -1),
    z: k / 40 + (k % 3) / 5 - 0.2,
  }));
  existing[33].y = 11.2;
  const { best, expected } = (await explore(problem, { n: 1, existing })).summary;
  expect(best.a).toBeGreaterThan(0.94);
  expect(expected.y).toBeCloseTo(10 * best.a, 0);
  const limited = await explore({ ...problem, constraints: ["z <= 0.6"] }, { n: 1, existing });
  expect(limited.summary.best.a).toBeLessThan(0.66);
});

test("fewer runs fail than at random, though the optimum lies where they do", async () => {
  const studies = await Promise.all([1, 2, 3, 4].map((seed) => hazardousStudy(library, HAZARDS[0], seed)));
  expect(mean(column(studies, "failed"))).toBeLessThan(9);
  expect(mean(column(studies, "regret"))).toBeLessThan(0.05);
});

test("runs that are pending have not failed", async () => {
  const problem = seeking(box("a", "b"));
  const made = (await runsOf(problem, 30, ({ a, b }) => a + b, { noise: 0.02 })).filter(({ a }) => a < 0.6);
  const others = [0.7, 0.8, 0.9].flatMap((a) => [0.1, 0.4, 0.7, 0.9].map((b) => ({ a, b })));
  const nextAfter = async (y) =>
    (await explore(problem, { n: 1, existing: [...made, ...others.map((row) => ({ ...row, y }))] })).rows[0];
  expect((await nextAfter("pending")).a).toBeGreaterThan(0.95);
  expect((await nextAfter(NaN)).a).toBeLessThan(0.7);
});

test("a slip is named and not chased, and bounds and blocks are allowed for", async () => {
  const problem = seeking(box("a", "b"));
  const runs = await runsOf(problem, 24, ({ a, b }) => 50 - 40 * (a - 0.7) ** 2 - 30 * (b - 0.3) ** 2, { noise: 0.3 });
  const worst = runs.reduce((p, q) => (q.y < p.y ? q : p));
  const tables = {
    slip: runs.map((run) => (run === worst ? { ...run, y: 10 * run.y } : run)),
    bounds: runs.map((run) => (run.y > 47 ? { ...run, y: ">47" } : run)),
    blocks: runs.map((run, i) => ({ ...run, day: i % 3, y: run.y + 20 * (i % 3) })),
  };
  for (const [name, existing] of Object.entries(tables)) {
    const { rows, summary } = await explore(problem, { n: 1, existing, ...(name === "blocks" && { block: "day" }) });
    expect(Math.hypot(rows[0].a - 0.7, rows[0].b - 0.3), name).toBeLessThan(0.12);
    expect(summary.warnings).toEqual(
      name === "slip" ? [expect.stringContaining(`check row ${runs.indexOf(worst) + 1}`)] : [],
    );
  }
});

test("the other variables are chosen to suit the given ones, whose rows keep their keys", async () => {
  const problem = seeking({ humidity: [20, 80], heat: [0, 1], lot: { levels: ["p", "q"] } });
  const f = ({ humidity, heat, lot }) => humidity / 10 - 20 * (heat - humidity / 100) ** 2 + (lot === "q");
  const existing = await runsOf(problem, 30, f, { noise: 0.02 });
  const given = [25.5, 70].map((humidity, k) => ({ humidity, lot: "p", note: `day ${k}` }));
  const { rows } = await explore(problem, { existing, given });
  expect(rows).toMatchObject(given.map((row) => ({ ...row, heat: expect.closeTo(row.humidity / 100, 1) })));
  const several = await explore(problem, { n: 3, existing, given: [given[0]] });
  expect(column(several.rows, "humidity")).toEqual([25.5, 25.5, 25.5]);
  expect(new Set(column(several.rows, "heat")).size).toBe(3);
  await expect(explore(problem, { existing, given: [{ humidity: 90 }] })).rejects.toThrow(/given row 1.*above its max/);
  await expect(explore(problem, { n: 3, existing, given })).rejects.toThrow("`given` has 2 rows");
});

const REGIONS = {
  "a mixture with a switch": {
    variables: { ...box("a", "b", "c"), kind: { levels: ["p", "q"] }, extra: { min: 1, max: 2, when: 'kind == "q"' } },
    constraints: ["a + b + c == 1", "a * b <= 0.2"],
  },
  "a grid": {
    variables: { a: { min: 0, max: 1, step: 0.1 }, b: { min: 0, max: 1, step: 0.1 } },
    constraints: ["a + b <= 1.05"],
  },
};
const CASES = Object.keys(REGIONS).flatMap((name) =>
  ["goals", "model", "outputs"].flatMap((aim) => [0, 16].map((made) => [name, aim, made])),
);

test.each(CASES)("in %s, for %s after %i runs, held and given values stay", async (name, aim, made) => {
  const problem = seeking(REGIONS[name].variables, REGIONS[name]);
  // The best setting, a = 1, leaves a block no room.
  const existing =
    made > 0 ? (await runsOf(problem, made, ({ a, b }) => a + b / 5)).map((run) => ({ ...run, block: 2 })) : [];
  const digits = name === "a grid" ? undefined : 3;
  const held = (await explore(problem, { n: 6, aim, existing, blocks: 2, hold: ["a"], digits })).rows;
  expectPromises(REGIONS[name], settingsOf(problem, held), 6);
  expect(column(held, "block")).toEqual(made > 0 ? [3, 3, 3, 4, 4, 4] : [1, 1, 1, 2, 2, 2]);
  for (const block of [held.slice(0, 3), held.slice(3)]) expect(new Set(column(block, "a")).size).toBe(1);

  const explorer = await createExplorer(problem, { aim, existing });
  const given = await explorer.ask(3, { given: [{ a: 0.3 }] });
  expectPromises(REGIONS[name], given, 3);
  expect(column(given, "a")).toEqual([0.3, 0.3, 0.3]);
});

test("an ask that is refused leaves no run pending", async () => {
  const problem = seeking({ lot: { levels: ["p", "q"] }, a: { values: [1, 2, 3, 4, 5, 6, 7] } });
  const existing = [1, 2, 3, 4].flatMap((a) => ["p", "q"].map((lot) => ({ lot, a, y: a })));
  const explorer = await createExplorer(problem, { existing });
  await expect(explorer.ask(4, { given: [{ lot: "p" }] })).rejects.toThrow(
    "too few different feasible runs for given row 1",
  );
  expect(column(await explorer.ask(3, { given: [{ lot: "p" }] }), "a").sort()).toEqual([5, 6, 7]);
});

test("a journal's runs are taken only where they have the given or held values", async () => {
  const journal = join(folderWith(), "runs.jsonl");
  const study = (options) =>
    exploreInNode(seeking(box("a", "b")), { journal, simulator: ({ a, b }) => ({ y: a - (b - a) ** 2 }), ...options });
  const first = await study({ n: 12, blocks: 3, hold: ["a"] });
  const again = await study({ n: 12, blocks: 3, hold: ["a"] });
  expect([again.rows, again.summary.runs.made]).toEqual([first.rows, 0]);
  const longer = (await study({ n: 15, blocks: 3, hold: ["a"] })).rows;
  expect(new Set(longer.map(({ a, block }) => `${a} ${block}`)).size).toBe(3);
  const { rows, summary } = await study({ n: 10, given: [{ a: 0.25 }] });
  expect([new Set(column(rows, "a")), summary.warnings]).toEqual([
    new Set([0.25]),
    [expect.stringContaining("passed over")],
  ]);
});

test("an ingredient that is left out is printed as 0", async () => {
  const problem = { variables: box("a", "b", "c"), constraints: ["a + b + c == 1"], outputs: { y: "a * b - c" } };
  for (const seed of [1, 2, 3, 4]) {
    const { rows } = await explore(problem, { n: 24, aim: "maximize:y", digits: 2, seed });
    expect(rows.flatMap(({ a, b, c }) => [a, b, c]).filter((part) => part !== 0 && part < 1e-9)).toEqual([]);
  }
});

test("ask and tell lead to a recommendation", async () => {
  const explorer = await createExplorer(seeking(box("a", "b")));
  for (const size of [10, 4, 4])
    explorer.tell((await explorer.ask(size)).map((row) => ({ ...row, y: -((row.a - 0.2) ** 2) - (row.b - 0.9) ** 2 })));
  const { rows, summary } = await explorer.recommend({ digits: 2 });
  expect(rows).toMatchObject([{ a: 0.2, b: 0.9 }]);
  expect([summary.isReliable, explorer.warnings]).toEqual([true, []]);
});
