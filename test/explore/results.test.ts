// Tables of results on which `explore` could easily go wrong.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { pairsOf } from "../../src/base/points.js";
import { createExplorer, explore, parseProblem } from "../../src/index.js";
import { box, runsOf } from "../fit/fit.support.js";

const problemIn = (file) => parseProblem(readFileSync(`test/${file}`, "utf8"));
function rowsIn(file) {
  const [names, ...lines] = readFileSync(`test/${file}`, "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return lines.map((cells) =>
    Object.fromEntries(cells.map((cell, j) => [names[j], /\d/.test(cell) ? Number(cell) : cell])),
  );
}

test("runs that are off the steps or out of range are learnt from", async () => {
  const options = { n: 3, aim: "maximize:y", existing: rowsIn("explore/files/off-plan.csv") };
  const { rows } = await explore(problemIn("explore/files/stepped.yaml"), options);
  expect(rows[0]).toMatchObject({ heat: 85, time: 20 });
  for (const { heat, time } of rows) expect(Math.hypot(heat - 85, time - 20)).toBeLessThan(10);
});

test.each(["maximize:y", "outputs", "model"])(
  "for %s, candidates that differ from the runs in one variable are new",
  async (aim) => {
    const [existing, candidates] = ["runs", "candidates"].map((name) => rowsIn(`explore/files/supplier-${name}.csv`));
    const problem = problemIn("explore/files/supplier.yaml");
    const { rows } = await explore(problem, { n: 6, aim, existing, candidates });
    expect(new Set(rows.map(({ heat }) => heat)).size).toBe(6);
    if (aim === "maximize:y") expect(rows[0].heat).toBe(80);

    const explorer = await createExplorer(problem, { aim, candidates });
    explorer.tell(existing);
    expect(await explorer.ask(7)).toHaveLength(6);
  },
);

test.each(["maximize:y", "outputs"])("for %s, the last rows of a grid are found", async (aim) => {
  const problem = { variables: { a: { values: [1, 2, 3] }, b: { values: [1, 2, 3] } }, outputs: ["y"] };
  const all = [1, 2, 3].flatMap((a) => [1, 2, 3].map((b) => ({ a, b, y: a + b * b })));
  for (const left of [1, 3]) {
    const { rows } = await explore(problem, { n: left, aim, existing: all.slice(left) });
    expect(rows.map(({ a, b }) => a + b * b).sort((p, q) => p - q)).toEqual(all.slice(0, left).map(({ y }) => y));
  }
});

test("once the optimum is found, runs do not crowd it", async () => {
  const { rows, summary } = await explore(problemIn("explore/files/bowl.yaml"), { n: 30, aim: "minimize:y" });
  expect(summary).toMatchObject({ best: { x: 1, z: 1 }, hasConverged: true });
  for (const [p, q] of pairsOf(rows)) expect(Math.hypot(p.x - q.x, p.z - q.z)).toBeGreaterThan(9e-4);
  expect(rows.filter(({ x, z }) => Math.hypot(x - 1, z - 1) < 0.02).length).toBeLessThan(5);
});

test.each(["maximize:y", "outputs", "model"])("for %s, runs keep out of a distribution's far tails", async (aim) => {
  const { rows } = await explore(problemIn("fit/files/normal.yaml"), {
    n: 3,
    aim,
    existing: rowsIn("fit/files/normal.csv"),
  });
  for (const { x, z } of rows) expect(Math.max(Math.abs(x), Math.abs(z))).toBeLessThan(2.81);
  if (aim === "maximize:y") expect(rows[0].x + rows[0].z).toBeGreaterThan(5.6);
});

test("an output that no goal or limit uses may be missing", async () => {
  const problem = { variables: box("a", "b"), outputs: { y: { goal: "maximize" }, z: {} } };
  const runs = await runsOf(problem, 12, ({ a, b }) => a + b);
  const best = runs.reduce((p, q) => (q.y > p.y ? q : p));
  const [whole, blank] = [1, NaN].map((z) => runs.map((run) => ({ ...run, z: run === best ? z : 1 })));
  const [expected, found] = [
    await explore(problem, { n: 2, existing: whole }),
    await explore(problem, { n: 2, existing: blank }),
  ];
  expect(found.summary.best).toEqual({ ...best, z: NaN });
  expect(found.rows).toEqual(expected.rows);
  const limited = await explore({ ...problem, constraints: ["z <= 2"] }, { n: 1, existing: blank });
  expect(limited.summary.best.y).toBeLessThan(best.y);
});

test("it says when the aim is not yet followed, and when there is none", async () => {
  const problem = { variables: box("a", "b", "c"), outputs: ["y"] };
  const existing = await runsOf(problem, 3, ({ a }) => a);
  const warningsFor = async (options) => (await explore(problem, { n: 2, existing, ...options })).summary.warnings;
  expect(await warningsFor({ aim: "maximize:y" })).toEqual([
    expect.stringMatching(/not yet followed.* 3 of its 7 runs, so it takes 4 more/),
  ]);
  expect(await warningsFor({ initial: 3 })).toEqual([expect.stringMatching(/no goal.*maximize:y/)]);
  expect(await warningsFor({ initial: 3, aim: "outputs" })).toEqual([]);
  await expect(warningsFor({ aim: "goals" })).rejects.toThrow("the problem has no goals");
});
