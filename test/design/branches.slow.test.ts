import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../src/base/random.js";
import { design } from "../../src/index.js";
import { checkedDesign, column, load, tally } from "../support/helpers.js";

const uses = (values) => [...tally(values).values()].sort((a, b) => a - b);
const present = (row, stem) => Object.keys(row).filter((name) => name.startsWith(stem) && row[name] !== 0).length;
const levels = (...names) => ({ levels: names });

test.each([
  ["air-or-oven", 20, "cure", 2],
  ["five-layers", 30, "layers", 5],
  ["even-layers", 24, "T", 4],
  ["rare-level", 18, "m", 3],
  ["two-optimisers", 10, "opt", 2],
])("%s: %i runs use each value of %s equally often", async (name, n, variable, count) => {
  const { rows, summary } = await checkedDesign(load(name), { n });
  expect(uses(column(rows, variable))).toEqual(Array(count).fill(n / count));
  expect(summary.warnings).toEqual([]);
});

test("each allowed count of ingredients appears, and the one row with none appears once", async () => {
  const counts = tally((await checkedDesign(load("up-to-two"), { n: 20 })).rows.map((row) => present(row, "")));
  expect([counts.get(0), counts.get(1) >= 4, counts.get(2) >= 6]).toEqual([1, true, true]);
  const { rows } = await checkedDesign(load("ingredient-groups"), { n: 20, effort: "none" });
  for (const [stem, allowed] of Object.entries({ resin: [1, 2], solv: [1, 2], filler: [0, 1], additive: [2, 3] }))
    expect(new Set(rows.map((row) => present(row, stem)))).toEqual(new Set(allowed));
});

/** A tree of categories, written with `when` or with `if`, whose leaves are thin, small or impossible. */
function nestedProblem(seed) {
  const random = new Random(seed);
  const usesWhen = random.next() < 0.5;
  const [variables, constraints] = [{ x: [0, 1], y: [-0.3, 0.9], z: { min: 0, max: 200, step: 1 } }, []];
  const traits = [
    ["x == 0", true],
    ["y == 0 and z == 37", true],
    ["x >= 0.999 and y >= 0.899", true],
    ["x + y == 0.25", true],
    ["x^2 + y^2 <= 1e-6", true],
    ["x + y >= 2", false],
    ["z > 10 and z < 11", false],
    [undefined, true],
  ];
  const grow = (test, depth, share) => {
    if (depth > 0 && (depth === 3 || random.next() < 0.25 + 0.2 * depth)) {
      const [trait, isFeasible] = traits[random.below(traits.length)];
      if (trait) constraints.push(`not (${test}) or (${trait})`);
      return isFeasible ? [{ path: {}, share }] : [];
    }
    const name = `s${Object.keys(variables).length}`;
    const own = ["a", "b", "c"].slice(0, 2 + random.below(2));
    variables[name] = !test ? levels(...own) : usesWhen ? { levels: own, when: test } : levels(...own, "n/a");
    if (test && !usesWhen) constraints.push(`if(${test}, ${name} != "n/a", ${name} == "n/a")`);
    return own.flatMap((level) =>
      grow(`${name} == "${level}"`, depth + 1, share / own.length).map((leaf) => ({
        ...leaf,
        path: { [name]: level, ...leaf.path },
      })),
    );
  };
  return { problem: { variables, constraints }, leaves: grow(undefined, 0, 1) };
}

test("no feasible branch of a random nested problem is missed, and each impossible level is named", async () => {
  const branchOf = (row) =>
    JSON.stringify(Object.entries(row).filter(([name, value]) => name[0] === "s" && value && value !== "n/a"));
  const property = fc.asyncProperty(fc.nat(), async (seed) => {
    const { problem, leaves } = nestedProblem(seed);
    fc.pre(leaves.length > 0);
    const context = JSON.stringify(problem);
    const n = Math.ceil(1 / Math.min(...column(leaves, "share"))) + 2;
    const { rows, summary } = await checkedDesign(problem, { n, seed, effort: "none" });
    expect(new Set(rows.map(branchOf)), context).toEqual(new Set(leaves.map(({ path }) => branchOf(path))));
    const isMissing = problem.variables.s3.levels.some((level) => !leaves.some(({ path }) => path.s3 === level));
    expect(
      summary.warnings.some((warning) => /s3 = .*is proved/.test(warning)),
      context,
    ).toBe(isMissing);
    expect(summary.warnings.join(), context).not.toMatch(/not proved/);
  });
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.RUNS ?? 15),
    endOnFailure: true,
  });
}, 600_000);

test("thirty categories with rules between neighbours are all even, though their combinations are never listed", async () => {
  const names = Array.from({ length: 30 }, (_, j) => `k${j}`);
  const problem = {
    variables: Object.fromEntries(names.map((name) => [name, levels("a", "b", "c")])),
    constraints: names.slice(1).map((name, j) => `not (${name} == "a" and ${names[j]} == "a")`),
  };
  const { rows } = await checkedDesign(problem, { n: 12 });
  for (const name of names) expect(uses(column(rows, name))).toEqual([4, 4, 4]);
});

test("a function constraint keeps to a cap, and its levels are even", async () => {
  let calls = 0;
  const rule = ({ k, x, y }) => {
    calls++;
    return x + y - (k === "a" ? 1.5 : 0.3);
  };
  const problem = { variables: { k: levels("a", "b"), x: [0, 1], y: [0, 1] }, constraints: [rule] };
  const { rows } = await design(problem, { n: 10, maxEvaluations: 600 });
  expect([uses(column(rows, "k")), calls <= 600]).toEqual([[5, 5], true]);
});
