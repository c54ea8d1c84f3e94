// Runs to fit, each with other settings to test the fit at.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { openCore } from "../../bindings/core.js";
import { groupedBy } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { design, type Problem, parseProblem, type Row, sample } from "../../src/index.js";
import { errorOf, functionNamed, resultsOf } from "./functions.js";
import { mean } from "./statistics.js";

/** The output is `y`, and is measured. */
export interface FitCase {
  problem: Problem;
  runs: Row[];
  /** With what a new run gave there. */
  tests: Row[];
  /** What predictions at the tests are judged against. */
  truth: number[];
}

const core = await openCore();

/** A random quadratic in 3 to 6 of so many variables. About a third of its second-order terms are there. With an even seed, no variable is negative. */
export function sparseQuadratic(dimension: number, seed: number): Problem {
  const random = new Random(seed, 11);
  const names = Array.from({ length: dimension }, (_, j) => `x${j + 1}`);
  const order = [...random.permutation(dimension)].map((j) => names[j]);
  const centre = 1 - (seed % 2);
  const active = order.slice(0, Math.min(3 + random.below(4), dimension - 1)).map((name) => `(${name} - ${centre})`);
  const pairs = active.flatMap((a, i) => active.slice(i).map((b) => `${a}*${b}`));
  const terms = [...active, ...pairs.filter(() => random.next() < 1 / 3)];
  return {
    variables: Object.fromEntries(names.map((name) => [name, [centre - 1, centre + 1]])),
    outputs: { y: terms.map((term) => `${random.normal(core).toFixed(3)}*${term}`).join(" + ") },
  };
}

/** A function of functions/ with inert variables up to this number, or a sparse quadratic. Undefined if it has more. */
export function functionIn(name: string, dimension: number, seed: number): Problem | undefined {
  if (name === "quadratic") return sparseQuadratic(dimension, seed);
  const inert = dimension - Object.keys(functionNamed(name).variables).length;
  return inert < 0 ? undefined : functionNamed(name, inert);
}

/** The runs are a default design, or random past 200. `noise` is a share of the output's deviation. */
export async function functionCase(problem: Problem, n: number, noise: number, seed: number): Promise<FitCase> {
  const { rows } = n > 200 ? await sample(problem, { n, seed }) : await design(problem, { n, seed, effort: "quick" });
  const tests = (await sample(problem, { n: 500, seed: 100 + seed })).rows;
  const truth = resultsOf(tests);
  const deviation = errorOf(Array(truth.length).fill(mean(truth)), truth);
  const random = new Random(seed, 12);
  const measured = (row: Row) => ({ ...row, y: Number(row.y) + noise * deviation * random.normal(core) });
  return { problem: { ...problem, outputs: ["y"] }, runs: rows.map(measured), tests: tests.map(measured), truth };
}

/** The sets of a folder that has NAME.json and NAME.csv for each. */
export const setsIn = (folder: string): string[] =>
  readdirSync(folder).flatMap((file) => (file.endsWith(".csv") ? file.slice(0, -4) : []));

/** A real set, with the measurements of each of its settings. The output is the problem's last. */
export function measuredSet(folder: string, name: string): { problem: Problem; output: string; settings: Row[][] } {
  const problem = parseProblem(readFileSync(join(folder, `${name}.json`), "utf8"));
  const output = (problem.outputs as string[]).at(-1) ?? "";
  const [header, ...lines] = readFileSync(join(folder, `${name}.csv`), "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const rows = lines.map((cells): Row => {
    const cell = (column: string) => cells[header.indexOf(column)];
    const settings = Object.entries(problem.variables).map(([key, spec]) => [
      key,
      "levels" in Object(spec) ? cell(key) : Number(cell(key)),
    ]);
    return { ...Object.fromEntries(settings), y: Number(cell(output)) };
  });
  const groups = groupedBy(rows.length, (i) => JSON.stringify({ ...rows[i], y: 0 })).values();
  const settings = Array.from(groups, (group) => group.map((i) => rows[i]));
  return { problem: { ...problem, outputs: ["y"] }, output, settings };
}

/** n random settings of a real set and up to 300 others, with one measurement of each. */
export function measuredCase(folder: string, name: string, n: number, seed: number): FitCase {
  const { problem, settings } = measuredSet(folder, name);
  const random = new Random(seed, n);
  const drawn = Array.from(random.permutation(settings.length), (k) => random.pick(settings[k]));
  const tests = drawn.slice(n, n + 300);
  return { problem, runs: drawn.slice(0, n), tests, truth: resultsOf(tests) };
}

/** The rows in the unit cube, with a column for each level. */
export function inUnitCube({ variables }: Problem, rows: readonly Row[]): number[][] {
  return rows.map((row) =>
    Object.entries(variables).flatMap(([name, spec]) => {
      const { levels, values = spec as number[] } = Array.isArray(spec) ? { levels: undefined } : Object(spec);
      if (levels) return levels.map((level: string) => Number(row[name] === level));
      return (Number(row[name]) - values[0]) / (values.at(-1) - values[0]);
    }),
  );
}
