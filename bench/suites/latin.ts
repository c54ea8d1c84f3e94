import { runJob } from "../../src/base/job.js";
import { Points } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { design, type Problem, type Row } from "../../src/index.js";
import { CompiledProblem } from "../../src/problem/compiled.js";
import { latinHypercube } from "../../src/sample/rejection.js";
import { errorOf, FUNCTIONS, functionNamed, resultsOf } from "../support/functions.js";
import { boxDesigns } from "../support/outside.js";
import type { Suite } from "../support/report.js";
import { inTurn, mean, seeds } from "../support/statistics.js";

/** Runs, variables, and the best known least squared distance on 1..n, from the tables of spacefillingdesigns.nl. */
const BEST_KNOWN = [
  [20, 2, 18],
  [50, 2, 52],
  [30, 3, 109],
  [50, 5, 834],
  [80, 8, 4695],
  [100, 10, 10_233],
];
const [RUNS, SEEDS, RUNS_FOR_TRUTH] = [100, 10, 200_000];

const boxOf = (dimension: number, spec: Problem["variables"][string]): Problem => ({
  variables: Object.fromEntries(seeds(dimension).map((j) => [`x${j}`, spec])),
});

async function leastSquare(problem: Problem, n: number, latin: boolean): Promise<number> {
  const { rows } = await design(problem, { n, latin, criterion: "maximin" });
  const squared = (a: Row, b: Row) =>
    Object.keys(a).reduce((total, x) => total + (Number(a[x]) - Number(b[x])) ** 2, 0);
  return Math.round(Math.min(...rows.flatMap((a, i) => rows.slice(0, i).map((b) => squared(a, b)))));
}

/** The rows at the first coordinates of points of the unit cube. */
const rowsAt = (problem: Problem, points: Points): Promise<Row[]> =>
  runJob({}, async (job) => {
    const compiled = await CompiledProblem.of(job, problem);
    return compiled.rows(points.columns([...compiled.declared.keys()]));
  });

const meanOf = (rows: Row[]): number => mean(resultsOf(rows));
const deviationOf = (rows: Row[]): number => errorOf(resultsOf(rows), Array(rows.length).fill(meanOf(rows)));

export const suite: Suite = async function* () {
  yield {
    title: "Maximin Latin hypercubes beside the best known",
    method:
      "The least squared distance on 1..n at standard effort, seed 1: on integer variables, and with `--latin` on ranges. The best known are those of spacefillingdesigns.nl.",
    rows: await inTurn(BEST_KNOWN, async ([n, p, best]) => {
      const integers = await leastSquare(boxOf(p, { min: 1, max: n, integer: true }), n, false);
      const ranges = await leastSquare(boxOf(p, [0, n]), n, true);
      return {
        n,
        p,
        "best known": best,
        integers,
        "--latin": ranges,
        "lesser ÷ best": Math.min(integers, ranges) / best,
      };
    }),
  };

  const title = "Errors of means beside SciPy";
  const drawn = (kind: "sobol" | "hypercube") =>
    inTurn(seeds(SEEDS), async (seed) => {
      const rows = await boxDesigns(kind, boxOf(10, [0, 1]), RUNS, seed);
      return rows
        ? [
            Points.of(
              10,
              rows.map((row) => Object.values(row).map(Number)),
            ),
          ]
        : [];
    });
  const [sobol, hypercubes] = [(await drawn("sobol")).flat(), (await drawn("hypercube")).flat()];
  if (sobol.length === 0) return yield { title, method: "Skipped: it needs Python with SciPy.", rows: [] };
  const normal: Problem = { variables: { y: { distribution: "normal", mean: 0, sd: 1 } } };
  const cases = [
    { name: "a normal's mean", problem: normal, statistic: meanOf, known: 0 },
    { name: "a normal's deviation", problem: normal, statistic: deviationOf, known: 1 },
    ...FUNCTIONS.map((name) => ({ name, problem: functionNamed(name), statistic: meanOf, known: undefined })),
  ];
  yield {
    title,
    method: `The RMS error over ${SEEDS} seeds of ${RUNS} runs, beside scrambled Sobol points and SciPy's optimised Latin hypercube.`,
    rows: await inTurn(cases, async ({ name, problem, statistic, known }) => {
      const truth = known ?? statistic(await rowsAt(problem, latinHypercube(new Random(1), 10, RUNS_FOR_TRUTH)));
      const error = (designs: Row[][]) => errorOf(designs.map(statistic), Array(SEEDS).fill(truth));
      const errorAt = async (sets: Points[]) => error(await inTurn(sets, (points) => rowsAt(problem, points)));
      const ours = await inTurn(
        seeds(SEEDS),
        async (seed) => (await design(problem, { n: RUNS, latin: true, seed })).rows,
      );
      return {
        estimate: name,
        "--latin": Number(error(ours).toFixed(8)),
        Sobol: await errorAt(sobol),
        hypercube: await errorAt(hypercubes),
      };
    }),
  };
};
