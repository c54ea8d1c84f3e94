import { execFileSync } from "node:child_process";
import { type FitCase, inUnitCube } from "./fit-cases.js";
import { errorOf, resultsOf } from "./functions.js";
import { builtLibrary, RELEASES, releasedLibrary } from "./release.js";
import { mean } from "./statistics.js";
import { onProcessor } from "./timing.js";

const { fit } = await builtLibrary();
export const release = await releasedLibrary(RELEASES.second);

/** By this version's `fit`, or by another's. The time is the processor's. */
export async function trialOf({ problem, runs, tests, truth }: FitCase, by = fit) {
  const { result, seconds } = await onProcessor(() => by(problem, runs));
  const predicted = result.predict(tests);
  const isCovered = predicted.map(({ y, y_sd }, i) => Math.abs(Number(y) - Number(tests[i].y)) <= 1.96 * Number(y_sd));
  return {
    error: errorOf(resultsOf(predicted), truth),
    covered: 100 * mean(isCovered.map(Number)),
    seconds,
  };
}

/** The error of each case by a peer's command, which reads and prints JSON as baselines/fit_peers.py does. */
export function errorsBy([command, ...args]: string[], cases: readonly FitCase[]): number[] {
  const input = cases.map(({ problem, runs, tests }) => ({
    runs: inUnitCube(problem, runs),
    results: resultsOf(runs),
    tests: inUnitCube(problem, tests),
  }));
  const printed = execFileSync(command, args, { input: JSON.stringify(input), encoding: "utf8", maxBuffer: 2 ** 28 });
  return (JSON.parse(printed) as number[][]).map((predicted, k) => errorOf(predicted, cases[k].truth));
}
