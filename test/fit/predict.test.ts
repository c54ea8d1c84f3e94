// Saved models, and what `predict` gives by them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createExplorer, design, fit, parseProblem, predict, run } from "../../src/index.js";
import { csvOf } from "../../src/report/recipe.js";
import { folderWith, spacefill } from "../support/helpers.js";
import { box, runsOf } from "./fit.support.js";

const problem = {
  variables: { ...box("a"), b: { min: 1, max: 100, log: true }, c: { levels: ["p", "q", "r"] } },
  outputs: { profit: { formula: "3*y - cost" }, y: { noise: 0.5 } },
  let: { cost: "2*a" },
  constraints: ["y <= 5.5"],
};
const runs = await runsOf({ variables: problem.variables }, 150, ({ a }) => 10 * a, { noise: 0.5 });
const result = await fit(problem, runs);

test("intervals, formulas and the probability are those of a normal result", async () => {
  const {
    rows: [row],
  } = await predict(result.model, [{ a: 0.5, b: 10, c: "q", id: 7 }]);
  const near = (value, within) => expect.closeTo(value, -Math.log10(2 * within));
  expect(Object.keys(result.outputs)).toEqual(["y"]);
  expect(row).toEqual({
    ...{ a: 0.5, b: 10, c: "q", id: 7 },
    ...{
      y: near(5, 0.15),
      y_sd: near(0.5, 0.07),
      y_low: near(row.y - 1.96 * row.y_sd, 0.1),
      y_high: near(row.y + 1.96 * row.y_sd, 0.1),
    },
    ...{ profit: near(3 * row.y - 1, 1e-9), profit_sd: near(3 * row.y_sd, 1e-9) },
    ...{ profit_low: near(3 * row.y_low - 1, 1e-9), profit_high: near(3 * row.y_high - 1, 1e-9) },
    // Φ(1) is 0.84, and Φ's slope there 0.24.
    probability: near(0.84 + 0.24 * ((5.5 - row.y) / row.y_sd - 1), 0.03),
  });
});

test("a model that has been through JSON predicts exactly as the fit does", async () => {
  const { rows } = await predict(JSON.parse(JSON.stringify(result.model)), runs.slice(0, 5));
  expect(rows).toMatchObject(result.predict(runs.slice(0, 5)));
  // With few runs, the models have unequal shares, and each has its own values for the bounds.
  for (const count of [12, 16, 20, 24]) {
    const few = await fit(
      { variables: problem.variables, outputs: ["y"] },
      runs.slice(0, count).map((run, i) => ({ ...run, y: run.y < 2.5 ? "<2.5" : run.y + Math.sin(i * i) })),
    );
    expect((await predict(JSON.parse(JSON.stringify(few.model)), runs.slice(0, 5))).rows).toMatchObject(
      few.predict(runs.slice(0, 5)),
    );
  }
});

test.each(["model-v1", "model-v1-warped"])("%s gives the predictions that it gave when it was saved", async (file) => {
  const [model, expected] = [`${file}.json`, `${file}-predictions.json`].map((name) =>
    JSON.parse(readFileSync(`test/fixtures/${name}`, "utf8")),
  );
  const settings = expected.map((row) =>
    Object.fromEntries(Object.keys(model.problem.variables).map((name) => [name, row[name]])),
  );
  const loosely = (row) =>
    Object.fromEntries(
      Object.entries(row).map(([key, cell]) => [key, typeof cell === "number" ? expect.closeTo(cell, 6) : cell]),
    );
  expect((await predict(model, settings)).rows).toEqual(expected.map(loosely));
});

test("what is no model, a later one and a damaged one are refused by their cause", async () => {
  const { model } = result;
  const damaged = (change) => ({ ...model, outputs: { y: { ...model.outputs.y, ...change } } });
  await expect(predict(problem, runs)).rejects.toThrow("no saved model");
  await expect(predict({ ...model, version: 2 }, runs)).rejects.toThrow("needs a later spacefill");
  await expect(predict(damaged({ scales: [1] }), runs)).rejects.toThrow("damaged at outputs.y.scales");
  await expect(predict(damaged({ error: "high" }), runs)).rejects.toThrow("damaged at outputs.y.error");
});

test("the commands read bounds, pending runs and blocks, save a model and predict by it", () => {
  const cells = ["< 0,5", "PENDING", "", "≥9"];
  const table = runs
    .slice(0, 30)
    .map((own, i) => `${[own.a, own.b, own.c, cells[i] ?? own.y, i % 2].join(";").replaceAll(".", ",")}\n`);
  const folder = folderWith({
    "p.json": JSON.stringify(problem),
    "runs.csv": `a;b;c;y;Day\n${table.join("")}`,
    "new.csv": csvOf([
      { id: "k", a: 0.1, b: 5, c: "p" },
      { id: "l", a: 2, b: 5, c: "p" },
    ]),
  });
  const fitted = spacefill("fit p.json runs.csv --block day --save m.json --summary s.json".split(" "), folder);
  expect(fitted.stderr).toContain('y is empty in row 4, so that run counts as failed; write "pending"');
  const { y } = JSON.parse(readFileSync(join(folder, "s.json"), "utf8")).outputs;
  expect(y).toMatchObject({ runs: 28, failed: 1, pending: 1, blocks: [{ block: "0" }, { block: "1" }] });
  expect(y.heldOut.slice(0, 2)).toMatchObject([
    { observed: 0.5, bound: "<" },
    { observed: 9, bound: ">" },
  ]);

  const { stdout, stderr } = spacefill("predict m.json new.csv".split(" "), folder);
  const [header, first, second] = stdout.split("\n");
  expect(header).toBe("a,b,c,profit,profit_sd,profit_low,profit_high,y,y_sd,y_low,y_high,probability,caution,id");
  expect([first, second]).toEqual([
    expect.stringMatching(/,1,,k$/),
    expect.stringMatching(/,0(\.[01]\d*)?,far from every run,l$/),
  ]);
  expect(stderr).toContain("row 3 of new.csv is far from every run");
  expect(spacefill("predict p.json new.csv".split(" "), folder).stderr).toContain("p.json: this is no saved model");
  expect(spacefill("fit p.json runs.csv --save runs.csv".split(" "), folder).status).toBe(2);
});

test("formulas stand beside measured outputs in a design and in runs", async () => {
  const mixed = {
    variables: box("a"),
    outputs: { y: {}, cost: { formula: "2*a" }, ratio: "y / cost" },
    constraints: ["cost >= 1", "ratio < 9"],
  };
  const { rows, summary } = await design(mixed, { n: 4, blocks: 2 });
  expect(rows).toEqual(rows.map(({ a, block }) => ({ a, cost: 2 * a, block })));
  expect([Math.min(...rows.map(({ a }) => a)) >= 0.5, summary.warnings]).toEqual([
    true,
    [expect.stringContaining("only the runs can tell")],
  ]);
  expect((await run(mixed, [{ a: 1 }], { simulator: () => ({ y: 3 }) })).rows).toEqual([
    { a: 1, y: 3, cost: 2, ratio: 1.5 },
  ]);
});

test.each([
  ["y: { range: [5, 1] }", "first end, 5, is not below its second, 1"],
  ["y: { range: [5] }", "[least, greatest]"],
  ["y: { noise: a }", "a is a variable"],
  ["y: { noise: -1 }", "at least 0"],
  ["y: { goal: maximize, target: 3 }", "both a goal and a target"],
  ["y: {}\n  z: { formula: 2*y, noise: 1 }", "takes no noise"],
])("the output %j is refused", (written, cause) => {
  expect(() => parseProblem(`variables: { a: [0, 1] }\noutputs:\n  ${written}\n`)).toThrow(cause);
});

test("explore keeps clear of a pending run, and takes its result later", async () => {
  const line = { variables: { x: { min: 0, max: 9, step: 1 } }, outputs: ["y"] };
  const existing = [0, 1, 2, 3].map((x) => ({ x, y: x === 3 ? "pending" : x }));
  const explorer = await createExplorer(line, { aim: "maximize:y", existing });
  expect((await explorer.ask(3)).filter(({ x }) => x > 3)).toHaveLength(3);
  expect(await explorer.best()).toEqual({ x: 2, y: 2 });
  explorer.tell([{ x: 3, y: 9 }]);
  expect(await explorer.best()).toEqual({ x: 3, y: 9 });
});
