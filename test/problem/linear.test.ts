import { expect, test } from "vitest";
import { design } from "../../src/index.js";
import { checkedDesign, column, load } from "../support/helpers.js";

const names = (count) => Array.from({ length: count }, (_, j) => `x${j + 1}`);
const cube = (count, spec = [0, 1]) => Object.fromEntries(names(count).map((name) => [name, spec]));
const extent = (rows, name) => [Math.min(...column(rows, name)), Math.max(...column(rows, name))];
const failure = (problem) => design(problem, { n: 5, effort: "none" }).catch((error) => error);

test("missing bounds are derived: the elbow's diamond has the corners ±2 and ±5", async () => {
  const { variables, constraints } = load("elbow");
  const { rows } = await checkedDesign(
    { variables: { x2: variables.x2, x3: variables.x3 }, constraints },
    { n: 5, criterion: "maximin" },
  );
  expect([...extent(rows, "x2"), ...extent(rows, "x3")]).toEqual([-2, 2, -5, 5].map((x) => expect.closeTo(x, 3)));
});

test("an unbounded variable is named, with the side that is open", async () => {
  const error = await failure({ variables: { x: [0, 1], y: {} }, constraints: ["y >= 2*x"] });
  expect([error.code, error.message]).toEqual([
    "invalid-input",
    expect.stringMatching(/y is unbounded.*give it a max$/),
  ]);
});

test("the conflict that is named is a smallest one, and not just one with nothing to spare", async () => {
  const { code, message } = await failure({
    variables: cube(5, [0, 10]),
    constraints: ["x1 + x2 >= 12", "x5 <= x4", "x1 <= x3", "x3 <= x4", "x2 + x4 <= 5", "x1 + x2 <= 11"].reverse(),
  });
  expect(code).toBe("impossible");
  expect(message).toBe(
    "the region is empty: x1 + x2 <= 11 (constraints[0]) and x1 + x2 >= 12 (constraints[5]) cannot hold together",
  );
});

test.each([
  [["x1 + x2 <= 1", "x1 + x2 > 1"], /strict comparison/],
  [["x1 >= 2"], /x1 >= 2 .* x1 <= 1/],
  [["1 > 2"], /1 > 2/],
  [["x1 + x2 == 1", "x1 - x2 == 0", "x1 == 0.6"], /cannot hold together/],
])("%j is proved empty", async (constraints, message) => {
  expect(await failure({ variables: cube(2), constraints })).toMatchObject({
    code: "impossible",
    message: expect.stringMatching(message),
  });
});

test("an empty region that is not linear is only not found, and the hardest rule is named first", async () => {
  const error = await failure({ variables: cube(2), constraints: ["x1 <= x2", "x1^2 + x2^2 >= 3"] });
  expect([error.code, error.message]).toEqual([
    "not-found",
    expect.stringMatching(/Hardest to meet: x1\^2 \+ x2\^2 >= 3/),
  ]);
});

test("redundant rules are noted, and repeated equalities do no harm", async () => {
  const constraints = ["x1 + x2 + x3 == 1", "2*x1 + 2*x2 == 2 - 2*x3", "x1 + x2 <= 1.5", "x1 <= x2"];
  const { summary } = await checkedDesign({ variables: cube(3), constraints }, { n: 10 });
  expect(summary.notes).toEqual(["x1 + x2 <= 1.5 (constraints[2]) follows from the other constraints and the bounds"]);
});

test.each([
  ["two inequalities that meet", ["x1 + x2 <= 0.3", "x1 + x2 >= 0.1 + 0.2"], ["x1", "x2", "x3"]],
  ["a cycle", ["x1 <= x2", "x2 <= x3", "x3 <= x1"], ["x1", "x2", "x3"]],
  ["a corner", ["x1 + x2 <= 0"], ["x3"]],
  ["equalities that pin two variables", ["x1 + x2 == 1", "x1 - x2 == 0.2"], ["x3"]],
])("%s leave room in the other directions", async (_, constraints, varying) => {
  const { rows, summary } = await checkedDesign({ variables: cube(3), constraints }, { n: 8 }, { tight: true });
  const width = (name) => extent(rows, name).reduce((low, high) => high - low);
  expect(names(3).filter((name) => width(name) > 0.25)).toEqual(varying);
  expect(summary.measures.maxpro).toBeLessThan(100);
});

test("a single feasible point is one row, and no more", async () => {
  const problem = { variables: cube(2), constraints: ["x1 + x2 >= 2"] };
  expect((await design(problem, { n: 1 })).rows).toEqual([{ x1: 1, x2: 1 }]);
  expect((await failure(problem)).message).toMatch(/only 1 feasible row exists/);
});

test.each([
  ["a simplex in 50 variables, 3e-65 of the box", cube(50), [`${names(50).join(" + ")} <= 1`]],
  ["an order on 30 variables", cube(30), [names(30).join(" <= ")]],
  [
    "three oblique slabs, 1e-30 of the box",
    cube(5),
    ["1 <= x1 + x2 <= 1 + 1e-10", "0 <= x2 - x3 <= 1e-10", "1 <= x3 + x4 + x5 <= 1 + 1e-10"],
  ],
  ["bounds that are far too loose", cube(4, [0, 1e15]), ["x1 + x2 + x3 + x4 == 1"]],
  ["a simplex in 50 variables with a curved rule", cube(50), [`${names(50).join(" + ")} <= 1`, "x1*x2 >= 0.01"]],
])("%s is filled", async (_, variables, constraints) => {
  const { summary } = await checkedDesign({ variables, constraints }, { n: 20, criterion: "maximin" });
  expect(summary.measures.maximin).toBeGreaterThan(0.25);
});
