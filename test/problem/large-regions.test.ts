import { readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { disagreement, linearProblem } from "../../bench/support/linear-problems.js";
import { runJob } from "../../src/base/job.js";
import { Random } from "../../src/base/random.js";
import { design } from "../../src/index.js";
import { isFeasible, prove } from "../../src/numeric/certificates.js";
import { LinearProgram } from "../../src/numeric/linear-program.js";
import { Simplex } from "../../src/numeric/simplex.js";
import { CompiledProblem } from "../../src/problem/compiled.js";
import { column } from "../support/helpers.js";

const EXTENTS = JSON.parse(readFileSync("test/cases/linear-extents.json", "utf8"));

const analysed = (problem, options) =>
  runJob({}, (job) => CompiledProblem.of(job, problem, options)).then(
    ({ linear }) => linear,
    (error) => error,
  );

test.each(Object.keys(EXTENTS).map((seed) => ({ seed, ...linearProblem(Number(seed)) })))(
  "the verdict and extents are linprog's: $kind, $twist, seed $seed",
  async ({ seed, problem, units }) => {
    const { box, doubtful, code } = await analysed(problem);
    expect(disagreement(box, EXTENTS[seed], units)).toBeLessThan(1e-8);
    expect(box ? doubtful.size : code).toBe(box ? 0 : "impossible");
  },
);

/** Beale's example, on which the textbook method cycles. The last row is the objective, and reaches 1/20. */
const BEALE = {
  variables: 4,
  rows: [
    [0.25, -60, -0.04, 9],
    [0.5, -90, -0.02, 3],
    [0.75, -150, 0.02, -6],
  ].map((values) => ({ columns: [0, 1, 2, 3], values })),
  lower: Float64Array.of(0, 0, 0, 0, -Infinity, -Infinity, -Infinity),
  upper: Float64Array.of(10, 10, 1, 10, 0, 0, Infinity),
};

test("a degenerate program is solved, and no multipliers prove more than is true", async () => {
  const { bound, point, isSettled } = await new LinearProgram(BEALE, async () => {}).maximise(6, 1);
  expect([bound, point[0], isSettled]).toEqual([expect.closeTo(0.05, 14), expect.closeTo(0.04, 14), true]);
  const random = new Random(1);
  for (let i = 0; i < 200; i++) {
    const multipliers = Float64Array.of(0.02 * random.next() - 0.01, 1.45 + 0.1 * random.next(), 0);
    expect(prove(BEALE, 6, 1, multipliers).bound).toBeGreaterThan(0.05);
  }
  const moved = Float64Array.of(0.0400001, 0, 1, 0);
  expect([isFeasible(BEALE, point, point), isFeasible(BEALE, moved, moved)]).toEqual([true, false]);
});

test.each([
  ["at once", 0],
  ["after a feasible point", 40],
])("a solver that stops short %s costs no value, and proves nothing empty", async (_, sound) => {
  const { climb } = Simplex.prototype;
  let calls = 0;
  const spy = vi.spyOn(Simplex.prototype, "climb").mockImplementation(async function (...args) {
    return calls++ < sound ? climb.apply(this, args) : "top";
  });
  const { problem } = linearProblem(21);
  const { box, doubtful } = await analysed(problem).finally(() => spy.mockRestore());
  expect(doubtful.size).toBeGreaterThan(0);
  for (const [j, [least, greatest]] of EXTENTS[21].entries())
    expect([box.lower[j] <= least + 1e-12, box.upper[j] >= greatest - 1e-12]).toEqual([true, true]);
});

test("loose bounds cost no precision, and thirds may be typed", async () => {
  const loose = [-1e15, 1e15];
  const diamond = await analysed({
    variables: { x: loose, y: loose },
    constraints: ["-1e-6 <= x + y <= 1e-6", "-1e-6 <= x - y <= 3e-6"],
  });
  expect(diamond.box).toEqual({ lower: [-1e-6, -2e-6], upper: [2e-6, 1e-6] });
  const third = "0.333333333333";
  const { rows } = await design(
    { variables: { x: [0, 1], y: [0, 1], z: [0, 1] }, constraints: ["x + 2*y == 1", `x == ${third}`, `y == ${third}`] },
    { n: 3, effort: "none" },
  );
  expect(column(rows, "x")).toEqual(Array(3).fill(expect.closeTo(1 / 3, 10)));
});

test("a large conflict has a short message, and in the error a whole set with nothing to spare", async () => {
  const names = Array.from({ length: 24 }, (_, j) => `x${j}`);
  // Six floors on separate pairs cannot be met, but with eight, fewer bounds are needed to show it.
  const floors = names.slice(0, 16).map((name, j) => `${name} + ${names[j + 8]} >= 0.17`);
  const constraints = [`${names.join(" + ")} == 1`, ...floors];
  const variables = Object.fromEntries(names.map((name) => [name, [0, 1]]));
  const { message, conflict } = await analysed({ variables, constraints });
  expect(message).toMatch(
    /^the region is empty: 9 constraints \(constraints\[0\], .* cannot hold together with .* and 2 more$/,
  );
  expect(message.length).toBeLessThan(400);

  const members = [...conflict.constraints.map((i) => constraints[i]), ...conflict.bounds];
  const verdictOn = async (some) => {
    const open = Object.fromEntries(names.map((name) => [name, { min: -1e3, max: 1e3 }]));
    for (const { variable, side, value } of some.filter((member) => member.variable)) open[variable][side] = value;
    return (
      await analysed({ variables: open, constraints: some.filter((member) => !member.variable) }, { explain: false })
    ).code;
  };
  expect(await verdictOn(members)).toBe("impossible");
  for (const member of members) expect(await verdictOn(members.filter((other) => other !== member))).toBeUndefined();
});

test("a worker's copy of a problem solves no linear program, and has the same rules", () =>
  runJob({}, async (job) => {
    const compiled = await CompiledProblem.of(job, linearProblem(52).problem);
    const spy = vi.spyOn(Simplex.prototype, "refresh");
    const copy = await CompiledProblem.from(job, structuredClone(compiled.blueprint));
    expect(spy).not.toHaveBeenCalled();
    spy.mockRestore();
    expect(compiled.notes).not.toEqual([]);
    expect([copy.region.rules, copy.notes]).toEqual([compiled.region.rules, compiled.notes]);
  }));

test("a long selection can be cancelled part of the way", async () => {
  const controller = new AbortController();
  const onProgress = ({ phase, fraction }) => phase === "select" && fraction > 0 && fraction < 1 && controller.abort();
  const variables = Object.fromEntries(Array.from({ length: 10 }, (_, j) => [`x${j}`, [0, 1]]));
  const options = { n: 10_000, effort: "none", restarts: 1, signal: controller.signal, onProgress };
  await expect(design({ variables }, options)).rejects.toMatchObject({ code: "cancelled" });
});
