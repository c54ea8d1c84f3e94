import { expect, test } from "vitest";
import { design, InputError, parseProblem } from "../../src/index.js";
import { faultOf } from "../../src/web/fault.js";

const faultFor = async (rules, options = {}) => {
  const text = `variables:\n  x: [0, 1]\n  y: [0, 1]\nconstraints:\n${rules.map((rule) => `  - ${rule}\n`).join("")}`;
  try {
    await design(parseProblem(text), { n: 4, effort: "none", ...options });
  } catch (error) {
    return faultOf(error);
  }
};

test.each([
  ["a mistake in a formula", ["x <= 1", "x + z <= 1"], {}, { lines: [6], column: 9 }],
  ["linear rules in conflict", ["x + y >= 1.5", "x <= 2", "x + y <= 1"], {}, { lines: [5, 7] }],
  ["a strict rule that only ties", ["x + y < 0"], {}, { lines: [5] }],
  ["a search that finds nothing", ["sin(x * y) > 0.99"], { maxEvaluations: 40 }, { lines: [5] }],
  ["a bad option", ["x <= y"], { seed: -1 }, { lines: [], option: "seed" }],
  ["too few digits", ["x + y == 1.234"], { digits: 1 }, { lines: [5], option: "digits" }],
])("the page knows what to mark for %s", async (_, rules, options, expected) => {
  const fault = await faultFor(rules, options);
  expect(fault).toMatchObject(expected);
  expect(fault.message).not.toMatch(/^line \d/);
});

test("it marks a constraint on outputs that holding cannot meet", async () => {
  const problem = parseProblem("variables:\n  x: [0, 1]\n  z: [0, 1]\noutputs: [y]\nconstraints:\n  - y <= 1\n");
  expect((await design(problem, { n: 4, blocks: 2, hold: ["x"], simulator: () => ({}) }).catch(faultOf)).lines).toEqual(
    [6],
  );
});

test("the words of a message mark nothing", () => {
  const fault = faultOf(new InputError("the level `seed` (line 3) is unknown"));
  expect(fault).toMatchObject({ lines: [], option: undefined });
});
