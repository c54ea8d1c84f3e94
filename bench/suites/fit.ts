// `fit` beside scikit-learn's Gaussian process, on the same runs.
import { openCore } from "../../bindings/core.js";
import { asColumn, Points } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { design, fit, type Problem, type Row, sample } from "../../src/index.js";
import { errorOf, FUNCTIONS, functionNamed, resultsOf } from "../support/functions.js";
import { fileOf, withOutsider, withSklearn } from "../support/outside.js";
import type { Suite } from "../support/report.js";
import { geometricMean, inTurn, mean, seeds } from "../support/statistics.js";

const SEEDS = 3;
const TESTS = 1000;
const core = await openCore();

async function timed<T>(work: () => Promise<T>): Promise<[T, milliseconds: number]> {
  const before = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1000];
}

function inUnitCube({ variables }: Problem, rows: readonly Row[]): Points {
  const ranges = Object.entries(variables) as [string, number[]][];
  const shares = rows.map((row) => ranges.map(([name, [low, high]]) => ((row[name] as number) - low) / (high - low)));
  return Points.of(ranges.length, shares);
}

/** `noise` is a share of the output's deviation. */
async function trial(problem: Problem, rows: Row[], noise: number, seed: number) {
  const tests = (await sample(problem, { n: TESTS, seed: 100 + seed })).rows;
  const truth = resultsOf(tests);
  const random = new Random(seed);
  const deviation = errorOf(Array(TESTS).fill(mean(truth)), truth);
  const noisy = (y: number) => y + noise * deviation * random.normal(core);
  const runs = rows.map((row) => ({ ...row, y: noisy(row.y as number) }));
  const [{ outputs, predict }, milliseconds] = await timed(() => fit(problem, runs));
  const predicted = predict(tests);
  const covered = predicted.map(({ y, y_sd }, i) => Math.abs(Number(y) - noisy(truth[i])) <= 1.96 * Number(y_sd));
  const inert = Math.max(
    ...Object.entries(outputs.y.importances).map(([name, share]) => (/^inert/.test(name) ? share : 0)),
  );
  const error = errorOf(resultsOf(predicted), truth);
  return { runs, tests, truth, deviation, error, milliseconds, coverage: mean(covered.map(Number)), inert };
}

async function compared(python: string[], name: string, inert: number, noise: number) {
  const problem = functionNamed(name, inert);
  const dimension = Object.keys(problem.variables).length;
  const n = 10 * (dimension - inert);
  const trials = await inTurn(seeds(SEEDS), async (seed) => {
    const ours = await trial(problem, (await design(problem, { n, seed, effort: "quick" })).rows, noise, seed);
    const files = [
      fileOf("runs", inUnitCube(problem, ours.runs)),
      fileOf("results", asColumn(Float64Array.from(resultsOf(ours.runs)))),
      fileOf("tests", inUnitCube(problem, ours.tests)),
    ];
    return withOutsider([...python, dimension, ...files], async (theirs) => {
      const time = ours.milliseconds / (await theirs.sample(1));
      return { ...ours, time, ratio: ours.error / errorOf(theirs.result, ours.truth) };
    });
  });
  const all = (key: "ratio" | "time" | "coverage" | "inert") => trials.map((one) => one[key]);
  return {
    function: name,
    n,
    noise,
    "error / deviation": geometricMean(trials.map(({ error, deviation }) => error / deviation)),
    "error / theirs": geometricMean(all("ratio")),
    "time / theirs": geometricMean(all("time")),
    "covered, %": 100 * mean(all("coverage")),
    "largest inert share, %": Math.round(1e4 * Math.max(...all("inert"))) / 100,
  };
}

export const suite: Suite = async function* () {
  const python = withSklearn();
  const cases = [0, 0.1].flatMap((noise) => FUNCTIONS.map((name) => ({ name, noise })));
  yield {
    title: "fit beside scikit-learn",
    method: python
      ? `Each function has two inert variables added. Means of ${SEEDS} designs; errors are at ${TESTS} random points, and times are the processor's. Coverage is of new runs by the 95% intervals.`
      : "Skipped: no Python has scikit-learn.",
    rows: python ? await inTurn(cases, ({ name, noise }) => compared(python, name, 2, noise)) : [],
  };
  const wing = functionNamed("wing");
  yield {
    title: "fit with many runs",
    method: "Random runs of wing, which has 10 variables, with noise of 0.01.",
    rows: await inTurn([1000, 3000], async (n) => {
      const { milliseconds, error, deviation, coverage } = await trial(wing, (await sample(wing, { n })).rows, 0.01, 1);
      return { n, seconds: milliseconds / 1000, "error / deviation": error / deviation, "covered, %": 100 * coverage };
    }),
  };
};
