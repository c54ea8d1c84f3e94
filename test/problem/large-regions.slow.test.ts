import { spawn } from "node:child_process";
import { once } from "node:events";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { linearProblem } from "../../bench/support/linear-problems.js";
import { Random } from "../../src/base/random.js";
import { sample } from "../../src/index.js";
import { CLI, checkedDesign, column, folderWith, spacefill } from "../support/helpers.js";
import { expectFeasible } from "../support/promises.js";

test.each([
  ["a network", 35, undefined],
  ["a network too large to project onto", 14, 200],
  ["a badly scaled blend", 18, undefined],
  ["a transport plan with tight rules", 52, undefined],
])("%s gets a design", async (_, seed, size) => {
  const { summary } = await checkedDesign(linearProblem(seed, size).problem, { n: 12 }, { tight: true });
  expect(summary.measures.maximin).toBeGreaterThan(0.2);
});

test("flux through 40 pathways in unlike units splits as Dirichlet's distribution says, and walkers forget", async () => {
  const paths = Array.from({ length: 40 }, (_, i) => ({ a: `a${i}`, b: `b${i}`, gain: 10 ** ((i % 7) - 3) }));
  const problem = {
    variables: Object.fromEntries(
      paths.flatMap(({ a, b }) => [
        [a, [-1e6, 1e6]],
        [b, [0, 1e6]],
      ]),
    ),
    constraints: [
      `${paths.map(({ a }) => a).join(" + ")} == 1`,
      ...paths.map(({ a, b, gain }) => `${gain}*${a} == ${b}`),
    ],
  };
  const { rows, summary } = await sample(problem, { n: 2048 });
  expect([rows.length, summary.warnings]).toEqual([2048, []]);
  expectFeasible(problem, rows.slice(0, 50));
  for (const { a } of paths) {
    const ranks = column(rows, a).map((share) => 1 - (1 - share) ** 39);
    const gap = Math.max(...ranks.toSorted((x, y) => x - y).map((rank, i) => Math.abs(rank - (i + 0.5) / 2048)));
    // Kolmogorov's bound, and that on a correlation, are exceeded once in 10,000 by independent draws.
    expect(gap * Math.sqrt(2048)).toBeLessThan(2.23);
    const products = ranks.slice(256).map((rank, i) => 12 * (rank - 0.5) * (ranks[i] - 0.5));
    expect(Math.abs(products.reduce((x, y) => x + y)) / Math.sqrt(products.length)).toBeLessThan(3.9);
  }
});

/** Its linear analysis takes minutes. */
function tangle() {
  const random = new Random(1);
  const term = () => `${random.below(19) - 9}*x${random.below(400)}`;
  return JSON.stringify({
    variables: Object.fromEntries(Array.from({ length: 400 }, (_, j) => [`x${j}`, [-1000, 1000]])),
    constraints: Array.from({ length: 1500 }, () => `${Array.from({ length: 6 }, term).join(" + ")} <= 1`),
  });
}

test("a time limit that passes before there is a design ends with 3, and says so", () => {
  const { status, stdout, stderr } = spacefill(
    "design p.json -n 5 --time-limit 0.1".split(" "),
    folderWith({ "p.json": tangle() }),
  );
  expect([status, stdout]).toEqual([3, ""]);
  expect(stderr).toMatch(
    /time limit of 0.1 s passed while analysing the constraints, before there was a design.*--time-limit/,
  );
});

test.each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
])("%s is heard during the linear analysis", async (signal, code) => {
  const folder = folderWith();
  await once(spawn("mkfifo", ["p.json"], { cwd: folder }), "exit");
  const child = spawn(process.execPath, [CLI, "sample", "p.json", "-n", "5"], { cwd: folder });
  // The pipe opens only once the command is running.
  const pipe = await open(join(folder, "p.json"), "w");
  await pipe.writeFile(tangle());
  await pipe.close();
  await setTimeout(1500);
  child.kill(signal);
  const [status, cause] = await once(child, "exit");
  expect(cause === signal ? code : status).toBe(code);
});
