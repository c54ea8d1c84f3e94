import { expect, test } from "vitest";
import { namesOf } from "../../src/base/option.js";
import { CRITERIA } from "../../src/criteria/list.js";
import { allMethods } from "../../src/design/methods.js";
import { design, measure } from "../../src/index.js";
import { checkedDesign, column, load } from "../support/helpers.js";

const METHODS = ["auto", ...namesOf(allMethods())];
/** Those that spread the runs. A model's may repeat them, and have a test of their own. */
const NAMES = namesOf(CRITERIA.filter(({ optimality }) => !optimality));
const triangle = { variables: { x: [0, 1], y: [0, 1] }, constraints: ["x + y <= 1"] };
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const briefly = (method) => ({ fff: { sampleSize: 400 }, scmc: { sampleSize: 400 }, concad: { restarts: 2 } })[method];

test.each(METHODS.flatMap((method) => ["none", "quick"].map((effort) => [method, effort])))(
  "%s at effort %s follows each criterion and the density, or says that it does not",
  async (method, effort) => {
    const problem = { ...triangle, logDensity: "-40*x" };
    const byRows = new Map();
    for (const criterion of ["auto", ...NAMES]) {
      const { rows, summary } = await checkedDesign(problem, { n: 8, method, effort, criterion, ...briefly(method) });
      const said = summary.warnings.join("\n");
      expect([...NAMES, "none"]).toContain(summary.criterion);
      expect(said.includes(`not by ${criterion}`)).toBe(criterion !== "auto" && summary.criterion !== criterion);
      if (!said.includes("logDensity")) expect(mean(column(rows, "x")), criterion).toBeLessThan(0.15);
      // Two criteria that are said to have been followed cannot have led to the same rows.
      const key = JSON.stringify(rows);
      expect(byRows.get(key) ?? summary.criterion).toBe(summary.criterion);
      byRows.set(key, summary.criterion);
    }
  },
);

test("i-optimal follows the density, and d-optimal says that it does not", async () => {
  const problem = { ...triangle, logDensity: "-40*x" };
  const [i, d] = await Promise.all(
    ["i-optimal", "d-optimal"].map((criterion) => design(problem, { n: 12, model: "quadratic", criterion })),
  );
  expect(column(i.rows, "x").filter((x) => x < 0.15).length).toBeGreaterThan(8);
  expect(i.summary.warnings.join()).not.toContain("logDensity");
  expect(d.summary.warnings.join()).toContain("logDensity");
});

test.each(["quick", "standard", "thorough"])(
  "at effort %s, each criterion that can be measured is the best by its own measure",
  async (effort) => {
    // A short time limit stands in for the longer efforts, whose path is the same.
    const options = { n: 9, effort, ...(effort !== "quick" && { timeLimit: 0.2 }) };
    const measured = CRITERIA.map((one) => (one.name === "imse" ? { ...one, measure: { key: "imse" } } : one)).filter(
      (one) => one.measure,
    );
    const scores = {};
    for (const { name } of measured) {
      const { rows, summary } = await design(triangle, { ...options, criterion: name });
      expect(summary).toMatchObject({ criterion: name, effort });
      if (effort === "quick") scores[name] = (await measure(triangle, rows)).measures;
    }
    for (const {
      name,
      measure: { key, isLargerBetter },
    } of effort === "quick" ? measured : []) {
      const all = Object.values(scores).map((score) => score[key]);
      expect(scores[name][key], name).toBe(isLargerBetter ? Math.max(...all) : Math.min(...all));
    }
  },
);

test.each([
  ["wasm", [0, 1, 2, 6]],
  ["js", [0, 2]],
])("refinement keeps to the power of the distance (%s)", async (backend, powers) => {
  const options = { n: 8, criterion: "mined", scale: "bounds", backend };
  const leastOf = (rows, s) => {
    const between = (a, b) => {
      const gaps = [Math.abs(a.x1 - b.x1), Math.abs(a.x2 - b.x2)];
      return s === 0 ? Math.sqrt(gaps[0] * gaps[1]) : mean(gaps.map((gap) => gap ** s)) ** (1 / s);
    };
    return Math.min(...rows.flatMap((a, i) => rows.slice(0, i).map((b) => between(a, b))));
  };
  const designs = [];
  for (const distancePower of powers) designs.push(await checkedDesign(load("ball2"), { ...options, distancePower }));
  expect(designs[0].summary.measures.maxpro).toBeLessThan(100);
  for (const [k, s] of powers.entries()) {
    const least = designs.map(({ rows }) => leastOf(rows, s));
    expect(least[k], `s = ${s}`).toBeGreaterThan(0.98 * Math.max(...least));
  }
});
