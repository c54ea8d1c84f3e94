// What blocks cost, and what the order of the runs gains.
import { readFileSync } from "node:fs";
import { design, measure, type Problem, parseProblem, type Row, sample } from "../../src/index.js";
import { problemNamed } from "../support/problems.js";
import type { Suite } from "../support/report.js";
import { median } from "../support/statistics.js";

const box = (size: number): Problem => ({
  variables: Object.fromEntries(Array.from({ length: size }, (_, j) => [`x${j}`, [0, 1]])),
});
const example = (name: string): Problem =>
  parseProblem(readFileSync(new URL(`../../examples/${name}.yaml`, import.meta.url), "utf8"));

const PROBLEMS: Record<string, Problem> = {
  "box, 2": box(2),
  "box, 4": box(4),
  "box, 8": box(8),
  glaze: example("glaze"),
  coating: example("coating"),
  ibd: problemNamed("ibd"),
};
const RANDOM_SEEDS = [1, 2, 3, 4, 5, 6, 7];

export const suite: Suite = async function* () {
  const blocked: Record<string, string>[] = [];
  const ordered: Record<string, string>[] = [];
  for (const [name, problem] of Object.entries(PROBLEMS)) {
    const errorOf = async (rows: Row[]) =>
      (await measure(problem, rows, { sampleSize: 1000, projections: [1] })).measures.imse ?? NaN;
    const [alone, whole] = [(await design(problem, { n: 12 })).rows, (await design(problem, { n: 48 })).rows];
    const { rows } = await design(problem, { n: 48, blocks: 4 });
    const errors: number[] = [];
    for (const number of [1, 2, 3, 4]) errors.push(await errorOf(rows.filter(({ block }) => block === number)));
    blocked.push({
      problem: name,
      "worst block": (Math.max(...errors) / (await errorOf(alone))).toFixed(2),
      whole: ((await errorOf(rows)) / (await errorOf(whole))).toFixed(2),
    });

    const beginning = async (n: number) => {
      const random: number[] = [];
      for (const seed of RANDOM_SEEDS) random.push(await errorOf((await sample(problem, { n, seed })).rows));
      return ((await errorOf(whole.slice(0, n))) / median(random)).toFixed(2);
    };
    ordered.push({ problem: name, "first 12": await beginning(12), "first 24": await beginning(24) });
  }
  yield {
    title: "Expected error in four blocks of 12",
    method: "Relative to a design of 12 runs, and to one of 48 without blocks.",
    rows: blocked,
  };
  yield {
    title: "Expected error of the first of 48 runs",
    method: `Relative to the median of ${RANDOM_SEEDS.length} random designs of that size.`,
    rows: ordered,
  };
};
