import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fillOf, outputProblem, outputsOf, PACKAGE_FIGURES, referenceFor } from "../../bench/support/outputs.js";
import { explore } from "../../src/index.js";
import { folderWith, load, spacefill } from "../support/helpers.js";
import { expectPromises } from "../support/promises.js";
import { fillOfRows, formulas, METHODS, named, simulator } from "./explore.support.js";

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
});

test.each(PACKAGE_FIGURES)("auto beats the authors' package on $name", async ({ name, n, greedy, ei }) => {
  const [problem, reference] = [outputProblem(name), await referenceFor(name, 80)];
  // One study in seven misses a corner of the robot arm's reach, so there the median of five is judged.
  const fills = [];
  for (const seed of name === "robot-arm" ? [1, 2, 3, 4, 5] : [1])
    fills.push(fillOf(reference, outputsOf(problem, (await explore(problem, { n, seed, outputScale: "none" })).rows)));
  expect(fills.sort((a, b) => a - b)[fills.length >> 1]).toBeLessThan(0.8 * Math.min(greedy, ei));
});

describe("ask and tell", () => {
  const measured = (rows) => rows.map((row) => ({ ...row, ...simulator(row) }));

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
