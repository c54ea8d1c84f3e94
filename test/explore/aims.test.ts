// `explore` for an optimum and for a model, on problems whose answers are known.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createExplorer, explore } from "../../src/index.js";
import { explore as exploreInNode } from "../../src/node/index.js";
import { logExpectedExcess, logProbability } from "../../src/numeric/normal.js";
import { cores } from "../support/cores.js";
import { folderWith } from "../support/helpers.js";

const square = { a: [0, 1], b: [0, 1] };
const bowl = ({ a, b }) => (a - 0.3) ** 2 + 2 * (b - 0.6) ** 2;

test("the normal tails are those of quadrature", () => {
  for (const z of [-30, -3.01, -2.99, -0.5, 0, 1, 2.99, 5]) {
    // Both integrals, over t = z − x from 0 up, with the density at z taken out.
    let [chance, excess] = [0, 0];
    for (let t = 5e-5; t < 15; t += 1e-4) {
      const density = 1e-4 * Math.exp(z * t - (t * t) / 2);
      [chance, excess] = [chance + density, excess + t * density];
    }
    const logDensity = -(z * z + Math.log(2 * Math.PI)) / 2;
    expect(logProbability(cores[0], z)).toBeCloseTo(logDensity + Math.log(chance), 5);
    expect(logExpectedExcess(cores[0], z)).toBeCloseTo(logDensity + Math.log(excess), 5);
  }
});

test("the maximum is found on a curved boundary", async () => {
  const problem = { variables: square, constraints: ["a^2 + b^2 <= 1"], outputs: { y: "3*a + 4*b" } };
  const { rows, summary } = await explore(problem, { n: 16, aim: "maximize:y" });
  expect(rows).toHaveLength(16);
  for (const { a, b } of rows) expect(a * a + b * b).toBeLessThanOrEqual(1);
  expect(summary.best.y).toBe(Math.max(...rows.map(({ y }) => y)));
  expect(summary.best.y).toBeCloseTo(5, 2);
});

test("constraints on outputs are learnt, also where no first run meets them, and n counts every run", async () => {
  const problem = { variables: square, outputs: ["y", "g"], constraints: ["g <= 0.05^2"] };
  const simulator = ({ a, b }) => ({ y: a + b, g: (a - 0.8) ** 2 + (b - 0.2) ** 2 });
  const { rows, summary } = await explore(problem, { n: 25, aim: "minimize:y", simulator });
  expect(summary.evaluations).toBe(25);
  for (const { g } of rows) expect(g).toBeLessThanOrEqual(0.05 ** 2);
  expect(summary.best.y).toBeCloseTo(1 - 0.05 * Math.SQRT2, 2);
  expect(summary.warnings).toEqual([expect.stringContaining(`${25 - rows.length} of the 25 runs`)]);
});

test("runs keep away from where they fail", async () => {
  const simulator = (row) => ({ y: row.a < 0.4 ? NaN : bowl(row) });
  const { rows, summary } = await explore(
    { variables: square, outputs: ["y"] },
    { n: 40, aim: "minimize:y", simulator },
  );
  expect(summary.best.y).toBeLessThan(bowl({ a: 0.45, b: 0.6 }));
  expect(rows.slice(8).filter(({ a }) => a < 0.35).length).toBeLessThan(8);
});

test.each(["minimize:y", "model"])("%s uses up a list of candidates without a repeat", async (aim) => {
  const candidates = Array.from({ length: 16 }, (_, id) => ({ id, a: (id % 4) / 3, b: (id >> 2) / 3 }));
  const { rows, summary } = await explore({ variables: square, outputs: { y: bowl } }, { n: 16, aim, candidates });
  expect(new Set(rows.map(({ id }) => id)).size).toBe(16);
  expect(summary.best?.id).toBe(aim === "model" ? undefined : 9);
});

test("a batch is spread, and the best run is never one from outside the region", async () => {
  const existing = [{ a: 2, b: 0.5, y: -9 }];
  const outside = await createExplorer({ variables: square, outputs: ["y"] }, { aim: "minimize:y", existing });
  expect(await outside.best()).toBeUndefined();

  const explorer = await createExplorer({ variables: square, outputs: ["y"] }, { aim: "minimize:y" });
  for (const size of [8, 4, 4]) {
    const batch = await explorer.ask(size);
    for (const [i, p] of batch.entries())
      for (const q of batch.slice(0, i)) expect(Math.hypot(p.a - q.a, p.b - q.b)).toBeGreaterThan(0.02);
    explorer.tell(batch.map((row) => ({ ...row, y: bowl(row) })));
  }
  expect((await explorer.best()).y).toBeLessThan(1e-3);
});

test.each(["maximize:y", "model"])("%s resumes from its journal, with the same rows", async (aim) => {
  const journal = join(folderWith(), "runs.jsonl");
  const study = (simulator) =>
    exploreInNode({ variables: square, outputs: ["y"] }, { n: 14, jobs: 2, aim, journal, simulator });
  const whole = await study((row) => ({ y: bowl(row) }));
  writeFileSync(journal, `${readFileSync(journal, "utf8").trimEnd().split("\n").slice(0, -4).join("\n")}\n`);
  const resumed = await study((row) => ({ y: bowl(row) }));
  expect(resumed.summary.runs).toMatchObject({ made: 4, resumed: 10 });
  expect(resumed.rows).toEqual(whole.rows);
});

test("an aim is checked, and options that it ignores are named", async () => {
  const problem = { variables: square, outputs: { cost: "a" } };
  await expect(explore(problem, { n: 4, aim: "minimize" })).rejects.toThrow("minimize:NAME");
  await expect(explore(problem, { n: 4, aim: "minimize:cots" })).rejects.toThrow('did you mean "cost"');
  const { summary } = await explore(problem, { n: 4, aim: "minimize:cost", gap: 1 });
  expect(summary.warnings).toEqual([expect.stringContaining("`gap` plays no part")]);
});

test("with digits, each run is rounded before it is made, and is feasible and new", async () => {
  const variables = { a: [0, 1], b: [0, 1], c: [0, 1], t: { min: 1, max: 9, when: "a > 0.3" } };
  const problem = { variables, constraints: ["a + b + c == 1", "a * b <= 0.1"], outputs: { y: "a + 2*b + t/9" } };
  const { rows } = await explore(problem, { n: 14, aim: "maximize:y", digits: 2 });
  expect(new Set(rows.map((row) => JSON.stringify(row))).size).toBe(14);
  for (const { a, b, c, t, y } of rows) {
    for (const value of [a, b, c, t ?? 0]) expect(Number(value.toPrecision(2))).toBe(value);
    expect([a * b <= 0.1, t !== null]).toEqual([true, a > 0.3]);
    expect(a + b + c).toBeCloseTo(1, 12);
    expect(y).toBeCloseTo(a + 2 * b + t / 9, 12);
  }
});
