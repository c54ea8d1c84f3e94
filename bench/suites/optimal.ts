// Designs for a stated model, beside R's AlgDesign.
import { conversing, withR } from "../support/outside.js";
import { builtLibrary } from "../support/release.js";
import type { Suite } from "../support/report.js";
import { type ModelCase, reportedCases, tunedCases } from "../support/stated-models.js";
import { geometricMean, inTurn } from "../support/statistics.js";

const { design, sample } = await builtLibrary();
const SPACE = 20_000;
const title = "D- and I-efficiency beside AlgDesign";

async function compared(ask: (line: string) => Promise<string>, one: ModelCase, criterion: "D" | "I") {
  const { problem, model, n, formula, levels, grid } = one;
  const space = (await sample(problem, { n: SPACE, seed: 7 })).rows;
  const started = performance.now();
  const { rows } = await design(problem, { n, model, criterion: criterion === "D" ? "d-optimal" : "i-optimal" });
  const seconds = (performance.now() - started) / 1000;
  const theirs = JSON.parse(await ask(JSON.stringify({ formula, criterion, n, levels, grid, space, design: rows })));
  return { efficiency: theirs.efficiency as number, seconds, share: seconds / theirs.seconds };
}

export const suite: Suite = async function* () {
  const command = withR("optimal.R", "AlgDesign");
  if (!command) return yield { title, method: "Skipped: R's AlgDesign is not installed.", rows: [] };
  const cases = process.env.HALF === "tuned" ? tunedCases() : reportedCases();
  await design(cases[0].problem, { n: cases[0].n, model: cases[0].model });
  const results = await conversing(command, (ask) =>
    inTurn(cases, async (one) => ({ D: await compared(ask, one, "D"), I: await compared(ask, one, "I") })),
  );
  const cells = (some: typeof results) => {
    const meanOf = (criterion: "D" | "I", key: "efficiency" | "seconds" | "share") =>
      geometricMean(some.map((result) => result[criterion][key]));
    const [D, I] = (["D", "I"] as const).map((criterion) => ({
      [criterion]: meanOf(criterion, "efficiency").toFixed(3),
      [`${criterion}, seconds`]: meanOf(criterion, "seconds").toFixed(2),
      [`${criterion}, time / AlgDesign's`]: meanOf(criterion, "share").toFixed(2),
    }));
    return { ...D, ...I };
  };
  yield {
    title,
    method: `The efficiency of one design at standard effort, as a share of that of AlgDesign's best of 20 starts on a grid. R scores both. I is judged at ${SPACE} uniform points, which AlgDesign is given and we are not.`,
    rows: [
      ...cases.map(({ name, problem, model, n, grid }, k) => ({
        ...{ region: name, variables: Object.keys(problem.variables).length, model, n, grid: grid.length },
        ...cells([results[k]]),
      })),
      { region: "geometric mean", variables: "", model: "", n: "", grid: "", ...cells(results) },
    ],
  };
};
