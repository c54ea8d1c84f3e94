import { spawnSync } from "node:child_process";
import { ImpossibleError } from "../../src/base/errors.js";
import { runJob } from "../../src/base/job.js";
import { sum } from "../../src/base/points.js";
import { CompiledProblem } from "../../src/problem/compiled.js";
import { disagreement, type Extents, linearProblem } from "../support/linear-problems.js";
import { withScipy } from "../support/outside.js";
import type { Suite } from "../support/report.js";

const PROBLEMS = 300;
const TITLE = "Linear regions, beside scipy.optimize.linprog";

export const suite: Suite = async function* () {
  const [python, script] = withScipy("with_linprog.py") ?? [];
  if (!python) return yield { title: TITLE, method: "Skipped: no Python with SciPy was found.", rows: [] };
  const problems = Array.from({ length: PROBLEMS }, (_, i) => linearProblem(i + 1));
  const input = problems.map(({ model }) => JSON.stringify(model)).join("\n");
  const { status, stdout, stderr } = spawnSync(python, [script], { input, encoding: "utf8", maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Error(`linprog failed: ${stderr}`);
  const answers = stdout
    .trim()
    .split("\n")
    .map((line): Extents => JSON.parse(line));

  const results: { group: string; isEmpty: boolean; error: number; doubts: number; seconds: number }[] = [];
  for (const [i, { kind, twist, units, problem }] of problems.entries()) {
    const before = process.cpuUsage();
    const linear = await runJob({}, (job) => CompiledProblem.of(job, problem)).then(
      (compiled) => compiled.linear,
      (error) => (error instanceof ImpossibleError ? undefined : Promise.reject(error)),
    );
    results.push({
      group: twist === "plain" || twist === "scaled" ? `${kind}, ${twist}` : twist,
      isEmpty: !linear,
      error: disagreement(linear?.box, answers[i], units),
      doubts: linear?.doubtful.size ?? 0,
      seconds: process.cpuUsage(before).user / 1e6,
    });
  }
  yield {
    title: TITLE,
    method:
      "Seeds 1 to 300, with 10 to 300 variables. A problem agrees if its verdict does, and both ends of each variable to 1e-6 " +
      "of that variable's extent. A scaled problem has units from 1e-6 to 1e6 in its rows and columns; linprog gets it unscaled.",
    rows: [...new Set(results.map(({ group }) => group))].sort().map((group) => {
      const own = results.filter((result) => result.group === group);
      return {
        problems: group,
        count: own.length,
        empty: own.filter(({ isEmpty }) => isEmpty).length,
        agree: own.filter(({ error }) => error <= 1e-6).length,
        "worst error": Math.max(...own.map(({ error }) => error)).toExponential(0),
        "bounds in doubt": sum(own.map(({ doubts }) => doubts)),
        "most CPU seconds": Math.max(...own.map(({ seconds }) => seconds)).toFixed(1),
      };
    }),
  };
};
