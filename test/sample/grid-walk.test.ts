// Linear rules on many integers, against shares that are counted exactly.
import { expect, test } from "vitest";
import { design, sample } from "../../src/index.js";
import { expectFeasible } from "../support/promises.js";

const N = 3000;
const names = (count) => Array.from({ length: count }, (_, j) => `x${j}`);
const integers = (count, min, max) =>
  Object.fromEntries(names(count).map((name) => [name, { min, max, integer: true }]));

/** For each total, the number of ways in which variables from 0 to `top` reach it with these weights. */
function waysTo(weights, top) {
  return weights.reduce(
    (ways, weight) => {
      const next = Array(ways.length + weight * top).fill(0);
      for (const [total, count] of ways.entries()) for (let x = 0; x <= top; x++) next[total + weight * x] += count;
      return next;
    },
    [1],
  );
}

/** Each value's count is within four standard errors. */
function expectShares(values, weights) {
  const total = weights.reduce((a, b) => a + b);
  for (const [value, weight] of weights.entries()) {
    const expected = (values.length * weight) / total;
    expect(Math.abs(values.filter((own) => own === value).length - expected)).toBeLessThan(4 * Math.sqrt(expected) + 2);
  }
}

async function drawn(problem) {
  // A cap keeps rejection from trying for long.
  const { rows, summary } = await sample(problem, { n: N, maxEvaluations: 10 * N });
  expect(summary.method).toBe("hit-and-run");
  expectFeasible(problem, rows.slice(0, 300));
  return rows;
}

test.each([
  ["<=", (total) => total <= 40],
  ["<", (total) => total < 40],
  ["==", (total) => total === 40],
])("a weighted sum %s its limit is uniform", async (operator, holds) => {
  const weights = names(16).map((_, j) => 2 + (j % 4));
  // The variables start at 3, so that the rule has an offset.
  const sum = weights.map((weight, j) => `${weight}*(x${j} - 3)`).join(" + ");
  const rows = await drawn({ variables: integers(16, 3, 9), constraints: [`${sum} ${operator} 40`] });
  for (const j of [0, 3]) {
    const ways = waysTo(weights.toSpliced(j, 1), 6);
    const counts = names(7).map((_, x) => ways.reduce((all, n, rest) => all + n * holds(rest + weights[j] * x), 0));
    expectShares(
      rows.map((row) => row[`x${j}`] - 3),
      counts,
    );
  }
});

test("tables with given sums of rows and columns are uniform", async () => {
  const line = (cell) =>
    names(5)
      .map((_, i) => `x${cell(i)}`)
      .join(" + ");
  const constraints = names(5).flatMap((_, k) => [`${line((i) => 5 * k + i)} == 2`, `${line((i) => 5 * i + k)} == 2`]);
  const rows = await drawn({ variables: integers(25, 0, 9), constraints });
  // There are 6,210 such tables. A 2 in a corner leaves one of the 282 of order 4, and the mean entry is 2/5.
  const ones = (6210 * 2) / 5 - 2 * 282;
  expectShares(
    rows.map(({ x0 }) => x0),
    [6210 - ones - 282, ones, 282],
  );
});

test("a continuous variable in the rule takes up the room that is left", async () => {
  const problem = {
    variables: { ...integers(14, 0, 9), y: [0, 20] },
    constraints: [`${names(14).join(" + ")} + y <= 10`],
  };
  const rows = await drawn(problem);
  expectShares(
    rows.map((row) => names(14).reduce((total, name) => total + row[name], 0)),
    waysTo(Array(14).fill(1), 9)
      .slice(0, 11)
      .map((ways, total) => ways * (10 - total)),
  );
});

test("a design of many integers takes few evaluations", async () => {
  const problem = { variables: integers(80, 0, 10), constraints: [`${names(80).join(" + ")} <= 120`] };
  const { rows, summary } = await design(problem, { n: 20, effort: "quick" });
  expectFeasible(problem, rows);
  expect(summary.evaluations).toBeLessThan(10_000);
});
