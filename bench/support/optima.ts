// Problems whose least value of y is known: Branin's and Hartmann's functions, and three of the CEC 2006 set.
import { explore, type Problem, type Row, run, sample } from "../../src/index.js";
import { resultsOf } from "./functions.js";
import { problemNamed } from "./problems.js";
import { median } from "./statistics.js";

export interface Optimum {
  name: string;
  problem: Problem;
  least: number;
}

const HARTMANN = [
  { depth: 1, widths: [10, 3, 17, 3.5, 1.7, 8], centre: [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886] },
  { depth: 1.2, widths: [0.05, 10, 17, 0.1, 8, 14], centre: [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991] },
  { depth: 3, widths: [3, 3.5, 1.7, 10, 17, 8], centre: [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665] },
  { depth: 3.2, widths: [17, 8, 0.05, 10, 0.1, 14], centre: [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381] },
];

const over = (name: string, y: string, least: number, region = problemNamed(name)): Optimum => ({
  name,
  least,
  problem: { ...region, outputs: { y } },
});

export const OPTIMA: Optimum[] = [
  over("branin", "(b - 5.1*a^2/(4*pi^2) + 5*a/pi - 6)^2 + 10*(1 - 1/(8*pi))*cos(a) + 10", 0.397887, {
    variables: { a: [-5, 10], b: [0, 15] },
  }),
  over("g04", "5.3578547*x3^2 + 0.8356891*x1*x5 + 37.293239*x1 - 40792.141", -30665.539),
  over(
    "g07",
    "x1^2 + x2^2 + x1*x2 - 14*x1 - 16*x2 + (x3 - 10)^2 + 4*(x4 - 5)^2 + (x5 - 3)^2 + 2*(x6 - 1)^2 + 5*x7^2" +
      " + 7*(x8 - 11)^2 + 2*(x9 - 10)^2 + (x10 - 7)^2 + 45",
    24.306209,
  ),
  over(
    "g09",
    "(x1 - 10)^2 + 5*(x2 - 12)^2 + x3^4 + 3*(x4 - 11)^2 + 10*x5^6 + 7*x6^2 + x7^4 - 4*x6*x7 - 10*x6 - 8*x7",
    680.630057,
  ),
  over(
    "hartmann6",
    HARTMANN.map(({ depth, widths, centre }) => {
      const terms = widths.map((width, j) => `${width}*(x${j + 1} - ${centre[j]})^2`);
      return `- ${depth}*exp(-(${terms.join(" + ")}))`;
    }).join(" "),
    -3.322368,
    { variables: Object.fromEntries([1, 2, 3, 4, 5, 6].map((j) => [`x${j}`, [0, 1]])) },
  ),
];

/** The same problem, but only a run tells whether its constraints hold. */
function hidden(problem: Problem) {
  const parts = (problem.constraints as string[]).map((text, k) => {
    const [left, operator, middle, , right] = text.split(/(<=|>=)/);
    return right === undefined
      ? { formula: `(${left}) - (${middle})`, rule: `c${k} ${operator} 0` }
      : { formula: middle, rule: `${left} ${operator} c${k} ${operator} ${right}` };
  });
  const outputs = { ...problem.outputs, ...Object.fromEntries(parts.map(({ formula }, k) => [`c${k}`, formula])) };
  const simulator = async (row: Row) => (await run({ ...problem, constraints: [], outputs } as Problem, [row])).rows[0];
  const constraints = parts.map(({ rule }) => rule);
  return { problem: { variables: problem.variables, outputs: Object.keys(outputs), constraints }, simulator };
}

/** The shares of the gap from the region's median to the optimum that `explore` and random feasible runs close. */
export async function gapsClosed({ problem, least }: Optimum, seed: number, isHidden: boolean) {
  const n = 15 * Object.keys(problem.variables).length;
  const typical = median(resultsOf((await sample(problem, { n: 2000 })).rows));
  const closed = (y: number) => (100 * (typical - y)) / (typical - least);
  const { problem: posed, simulator } = isHidden ? hidden(problem) : { problem, simulator: undefined };
  const before = process.cpuUsage();
  const { summary } = await explore(posed, { n, seed, simulator, aim: "minimize:y" });
  const seconds = process.cpuUsage(before).user / 1e6;
  const random = Math.min(...resultsOf((await sample(problem, { n, seed })).rows));
  return { n, ours: closed(Number(summary.best?.y)), random: closed(random), seconds };
}
