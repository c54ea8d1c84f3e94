// `fit` on functions whose truth is known: its errors, its words and its time.
import { functionCase, functionIn } from "../support/fit-cases.js";
import { release, trialOf } from "../support/fit-trials.js";
import { FUNCTIONS, functionNamed } from "../support/functions.js";
import type { ResultTable, Suite } from "../support/report.js";
import { screening } from "../support/screening.js";
import { geometricMean, inTurn, mean, median, seeds } from "../support/statistics.js";

/** Each row has at least so many fits. */
const FITS = 24;
/** Variables and runs. */
const SIZES = [
  [4, 20],
  [4, 80],
  [6, 30],
  [8, 20],
  [8, 80],
  [12, 20],
  [12, 40],
  [20, 40],
  [20, 80],
];
/** Without noise, a quadratic is fitted exactly, and that one ratio would decide any mean. */
const LEAST_RATIO = 0.25;
const STUDIES = 100;
/** Variables, runs and effects. An effect of 6 from end to end is a coefficient of 3 where a variable runs from −1 to 1. */
const SCREENINGS: [number, number, number[]][] = [
  [8, 16, [6, 6]],
  [12, 20, [6, 6, 10]],
  [20, 30, [6, 6, 10, 10]],
  [8, 16, [3, 6]],
  [10, 24, [3, 6, 10]],
  [12, 30, [3, 3, 6]],
  [15, 40, [3, 3, 8]],
  [10, 20, []],
];

const SKIPPED = "Skipped: the release could not be built.";

async function errorsTable(): Promise<ResultTable> {
  const title = "Errors on functions, beside release 0.2";
  if (!release) return { title, method: SKIPPED, rows: [] };
  const settings = [0, 0.2].flatMap((noise) => SIZES.map(([variables, n]) => ({ variables, n, noise })));
  const results = await inTurn(settings, async ({ variables, n, noise }) => {
    const names = [...FUNCTIONS, "quadratic"].filter((name) => functionIn(name, variables, 1));
    const problems = seeds(Math.ceil(FITS / names.length)).flatMap((seed) =>
      names.flatMap((name) => functionIn(name, variables, seed) ?? []),
    );
    return inTurn([...problems.entries()], async ([k, problem]) => {
      const own = await functionCase(problem, n, noise, k + 1);
      const [ours, theirs] = [await trialOf(own), await trialOf(own, release?.fit)];
      return { ratio: Math.max(ours.error / theirs.error, LEAST_RATIO), covered: ours.covered };
    });
  });
  const cells = (trials: (typeof results)[number]) => ({
    "error / release's": geometricMean(trials.map(({ ratio }) => ratio)).toFixed(2),
    "worst fit": Math.max(...trials.map(({ ratio }) => ratio)).toFixed(2),
    "covered, %": mean(trials.map(({ covered }) => covered)).toFixed(1),
  });
  return {
    title,
    method: `Five engineering functions with inert variables added, where they fit, and random sparse quadratics: ${FITS} default designs or more in each row. Noise is a share of the output's deviation. Errors are geometric means at 500 random points, and a ratio below ${LEAST_RATIO} counts as that. Coverage is of new runs, by 1.96 deviations.`,
    rows: [
      ...settings.map((setting, k) => ({ ...setting, ...cells(results[k]) })),
      { variables: "all", n: "", noise: "", ...cells(results.flat()) },
    ],
  };
}

async function screeningTable(): Promise<ResultTable> {
  const rows = await inTurn(SCREENINGS, async ([variables, n, effects]) => {
    const studies = await inTurn(seeds(STUDIES), (seed) => screening(variables, n, effects, seed));
    const share = (key: keyof (typeof studies)[number]) =>
      Math.round(100 * mean(studies.map((own) => Number(own[key]))));
    return {
      variables,
      n,
      effects: effects.join(", ") || "none",
      "names an inert one": share("namesInert"),
      "finds the first": effects.length > 0 ? share("finds") : "",
      "dismisses the first": effects.length > 0 ? share("dismisses") : "",
      "names an outlier": share("namesOutlier"),
    };
  });
  const method = `The share of ${STUDIES} simulated studies, in %, in which the words do so. Each effect is linear, and is the change from one end of a variable to the other, in deviations of the noise. No run is an outlier.`;
  return { title: "Screening", method, rows };
}

async function timesTable(): Promise<ResultTable> {
  const title = "Time, beside release 0.2";
  if (!release) return { title, method: SKIPPED, rows: [] };
  const rows = await inTurn(
    [
      [50, 15],
      [200, 3],
      [1000, 1],
      [3000, 1],
    ],
    async ([n, count]) => {
      const pairs = await inTurn(seeds(count), async (seed) => {
        const own = await functionCase(functionNamed("wing"), n, 0.02, seed);
        return [await trialOf(own), await trialOf(own, release?.fit)];
      });
      return {
        n,
        seconds: median(pairs.map(([ours]) => ours.seconds)).toFixed(2),
        "time / release's": median(pairs.map(([ours, theirs]) => ours.seconds / theirs.seconds)).toFixed(2),
        "error / release's": geometricMean(pairs.map(([ours, theirs]) => ours.error / theirs.error)).toFixed(2),
      };
    },
  );
  return {
    title,
    method: "Runs of wing, which has 10 variables, with noise of 0.02: medians of the processor's time, warmed.",
    rows,
  };
}

export const suite: Suite = async function* () {
  yield await errorsTable();
  yield await screeningTable();
  yield await timesTable();
};
