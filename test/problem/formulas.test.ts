import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Job } from "../../src/base/job.js";
import { Points } from "../../src/base/points.js";
import { InputError, SpacefillError } from "../../src/index.js";
import { CompiledProblem } from "../../src/problem/compiled.js";
import { cores } from "../support/cores.js";

const variables = {
  x: [-5, 5],
  y: [-5, 5],
  "oven temp": [0, 9],
  k: { levels: ["a", "b", "1"] },
  m: { levels: ["b", "c"] },
};

const compile = (core, problem) => CompiledProblem.of(new Job(core, {}), { variables, ...problem }, { narrow: false });

describe.each(cores)("on $name", (core) => {
  test.each([
    ["-x^2", -9],
    ["-x**2", -9],
    ["2^3^2", 512],
    ["2^-y", 4],
    ["x - y - 1", 4],
    ["x / y / 2", -0.75],
    ["1 + 2*x^2", 19],
    ["x^0.5 + x^1.5 + x^-2 + x^17", Math.sqrt(3) + 3 ** 1.5 + 1 / 9 + 3 ** 17],
    ["sqrt(x) + abs(y) + floor(-1.5*x) + ceil(x/2)", Math.sqrt(3) + 2 - 5 + 2],
    ["exp(x) + log(x) + log10(x) + tanh(y)", Math.exp(3) + Math.log(3) + Math.log10(3) + Math.tanh(-2)],
    [
      "sin(x) + cos(y) + tan(x) + atan(y) + atan2(y, x) + pi",
      Math.sin(3) + Math.cos(2) + Math.tan(3) + Math.atan(-2) + Math.atan2(-2, 3) + Math.PI,
    ],
    ["min(x, y, 0) + max(x, y) + sum(x, y, 1)", 3],
    ["count(x + 0, y + 2, 0.001, x > y)", 3],
    ["if(x > y and not y > 0, 10, 20) + if(k == 'b', 1, 2) + if(k == m, 100, 0)", 111],
    ["7 % x + 10 * (y % x) + 100 * (x % (y)) + 2 * 5 % 4", 1 + 10 - 100 + 2],
    ["1 + 0.1*x % 0.1 * 1e15", 1],
    ["round(x/2) + 10*round(-x/2) + 100*round(0.49) + round(1.005, 2) + round(1250, y)", 2 - 20 + 1.01 + 1300],
    ["IF(x > 0 AND NOT y > 0 Or x < 0, SQRT(x + 1), 0)", 2],
    ["`oven temp` * .5e1", 20],
    ["x² − 2×y ÷ 4 + 1e−1 + y⁻¹", 9.6],
  ])("%s", async (formula, expected) => {
    const compiled = await compile(core, { outputs: { result: formula } });
    const [row] = await compiled.rows(compiled.cube.pointsOfValues(Points.of(5, [[3, -2, 4, 1, 0]])));
    expect(row.result / expected).toBeCloseTo(1, 12);
  });

  test.each([
    ["x < 3", false],
    ["x <= 3", true],
    ["x = 3", true],
    ["y ≤ 0 ≤ x ≥ 2", true],
    ["y < x < 2", false],
    ["x > 4 or y < 0 and x > 0", true],
    ["not x > 4 and not y > 0", true],
    ["sqrt(y) <= 9", false],
    ["not sqrt(y) <= 9", false],
    ["sqrt(y) != 1", false],
    ["y < 0 or sqrt(y) < 1", true],
    ["1/(x - 3) == 7", false],
    ["if(y < 0, x > 2, x < 2)", true],
    ["k != “a” and k != 1", true],
  ])("the verdict on %s is %s", async (constraint, holds) => {
    const compiled = await compile(core, { constraints: [constraint] });
    const [{ broken }] = await compiled.check(Points.of(5, [[3, -2, 4, 1, 0]]));
    expect(broken.length === 0).toBe(holds);
  });
});

test.each([
  ["x + yy <= 1", 'character 5: unknown name "yy"; did you mean "y"?'],
  ["x + y", "character 1: a constraint must be a comparison"],
  ["2x <= 1", "write * to multiply"],
  ["x <= 0,5", "decimals are written with a point"],
  ["oven temp <= 1", "a name with spaces goes in backticks"],
  ["(x <= 1", 'character 8: expected ")"'],
  ["sqr(x) <= 1", 'did you mean "sqrt"?'],
  ["atan2(x) <= 1", "atan2 takes 2 arguments, got 1"],
  ["k == a", "a level goes in quotes"],
  ['k == "z"', 'k has no level "z"'],
  ['k < "a"', "have no order"],
  ["k + 1 <= 2", "k has levels, not numbers"],
  ["x <= 1; process.exit()", 'unexpected character ";"'],
  ["constructor(x) <= toString", 'unknown function "constructor"'],
  [`${"(".repeat(200)}x${")".repeat(200)} <= 1`, "nested more than 100 deep"],
  [`${"x+".repeat(20_000)}x <= 1`, "at most 20000 characters"],
])("a mistake is explained: %#", async (constraint, message) => {
  await expect(compile(cores[0], { constraints: [constraint] })).rejects.toThrow(message);
});

test("a long sum and a long run of named values need no deep recursion", async () => {
  const names = Object.fromEntries(
    Array.from({ length: 1500 }, (_, i) => [`v${i}`, i === 0 ? "x" : `v${i - 1} + v${i - 1}/1000`]),
  );
  const compiled = await compile(cores[0], { let: names, constraints: [`${"y+".repeat(9000)}v1499 <= 1`] });
  expect(compiled.linear.rows[0].coefficients.get(0)).toBeCloseTo(1.001 ** 1499, 9);
  expect(compiled.linear.rows[0].coefficients.get(1)).toBe(9000);
});

test("any text gives a result or an error that points into it", async () => {
  const pieces = [
    ..."xyk()+-*/^,<>=!\"'`.0123e ",
    "<=",
    "==",
    " and ",
    " or ",
    "not ",
    "if(",
    "count(",
    "sqrt(",
    "'a'",
    "≤",
    "²",
    "1e999",
    "\n",
  ];
  const leaf = fc.constantFrom("x", "y", "k", "0", "2", "'a'", "pi");
  const { formula } = fc.letrec((tie) => ({
    formula: fc.oneof(
      { depthSize: "small" },
      leaf,
      fc
        .tuple(
          tie("formula"),
          fc.constantFrom("+", "*", "/", "^", "<", "<=", "==", "!=", " and ", " or "),
          tie("formula"),
        )
        .map((parts) => `(${parts.join("")})`),
      fc
        .tuple(fc.constantFrom("count", "if", "log", "min"), fc.array(tie("formula"), { minLength: 1, maxLength: 3 }))
        .map(([name, parts]) => `${name}(${parts})`),
    ),
  }));
  const text = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.array(fc.constantFrom(...pieces)).map((parts) => parts.join("")),
    formula,
  );
  const outcomes = new Set();
  const property = fc.asyncProperty(text, async (constraint) => {
    const outcome = await cores[0]
      .scopeAsync(() => compile(cores[0], { constraints: [constraint] }))
      .catch((error) => error);
    outcomes.add(outcome.constructor);
    if (outcome instanceof CompiledProblem) return;
    expect(outcome).toBeInstanceOf(SpacefillError);
    if (outcome instanceof InputError)
      expect(Number(/character (\d+)/.exec(outcome.message)[1])).toBeLessThanOrEqual(constraint.length + 1);
  });
  await fc.assert(property, { seed: 1, numRuns: 4000 });
  expect(outcomes).toContain(CompiledProblem);
});

test("a variable named like a keyword in capitals stays a variable, and a percentage is no remainder", async () => {
  const compiled = await compile(cores[0], { variables: { OR: 2 }, outputs: { y: "if(OR > 1 AND OR < 3, OR, 0)" } });
  expect(await compiled.rows(new Points(1, 1))).toEqual([{ OR: 2, y: 2 }]);
  for (const formula of ["x <= 5%", "x <= 5% + y"])
    await expect(compile(cores[0], { constraints: [formula] })).rejects.toThrow("write 5% as 0.05");
});
