// How whole commands grow with the rows, the variables and the runs, beside the first release.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { measure, type Problem, type Row } from "../../src/index.js";
import { fillOf, outputProblem, outputsOf, referenceFor } from "../support/outputs.js";
import { problemFile } from "../support/problems.js";
import { scratchFolder, watched, watchedRelease } from "../support/processes.js";
import type { ResultTable, Suite } from "../support/report.js";
import { inTurn, median, seeds } from "../support/statistics.js";

const BOTH = [watchedRelease, watched];

const scratch = (name: string): string => join(scratchFolder(), name);
const outputFile = (name: string): string => fileURLToPath(new URL(`../outputs/${name}.json`, import.meta.url));
const rowsIn = (file: string): Row[] => JSON.parse(readFileSync(file, "utf8"));

function saved(problem: Problem): string {
  writeFileSync(scratch("problem.json"), JSON.stringify(problem));
  return scratch("problem.json");
}

async function sampleTable(): Promise<ResultTable> {
  const box = saved({ variables: Object.fromEntries([..."abcde"].map((name) => [name, [0, 1]])) });
  const cases = [
    ["a box", box, "csv"],
    ["g04", problemFile("g04"), "json"],
  ];
  const rows = await inTurn(cases, async ([region, file, format]) => {
    const [before, now] = await inTurn(BOTH, (run) => run("sample", file, "-n", 1e6, "-o", scratch(`rows.${format}`)));
    const memory = { "release, MiB": before.mebibytes, MiB: now.mebibytes };
    return { region, format, ...memory, "release, s": before.seconds, seconds: now.seconds };
  });
  const method = "`sample -n 1000000` of 5 variables, run once. MiB is the peak resident memory.";
  return { title: "A million rows", method, rows };
}

/** Integers from 0 to 10, whose mean may be at most 1.5. */
function cappedIntegers(count: number): Problem {
  const names = Array.from({ length: count }, (_, j) => `x${j}`);
  return {
    variables: Object.fromEntries(names.map((name) => [name, { min: 0, max: 10, integer: true }])),
    constraints: [`${names.join(" + ")} <= ${1.5 * count}`],
  };
}

/** The release would take minutes with more variables. */
const MOST_INTEGERS_FOR_RELEASE = 200;

async function integersTable(): Promise<ResultTable> {
  const rows = await inTurn([50, 100, 200, 400], async (variables) => {
    const problem = cappedIntegers(variables);
    const args = ["design", saved(problem), "-n", 20, "-o", scratch("design.json")];
    const isCompared = variables <= MOST_INTEGERS_FOR_RELEASE;
    const quickly = async (run: typeof watched, times: number) => {
      const runs = await inTurn(seeds(times), () => run(...args, "--effort", "quick"));
      const { maximin, imse } = isCompared
        ? (await measure(problem, rowsIn(scratch("design.json")))).measures
        : { maximin: NaN, imse: NaN };
      return { seconds: median(runs.map(({ seconds }) => seconds)), maximin: Number(maximin), imse: Number(imse) };
    };
    const before = isCompared ? await quickly(watchedRelease, 1) : undefined;
    const now = await quickly(watched, 3);
    return {
      variables,
      "release, s": before?.seconds ?? NaN,
      seconds: now.seconds,
      "times as fast": (before?.seconds ?? NaN) / now.seconds,
      "maximin ÷ release's": now.maximin / (before?.maximin ?? NaN),
      "imse ÷ release's": now.imse / (before?.imse ?? NaN),
      "standard effort, s": (await watched(...args)).seconds,
    };
  });
  const method =
    "`design -n 20 --effort quick` of integers from 0 to 10 whose mean is at most 1.5: the median of 3 runs, and one of the release.";
  return { title: "Many integers under a cap", method, rows };
}

async function armTable(): Promise<ResultTable> {
  const [problem, reference] = [outputProblem("robot-arm"), await referenceFor("robot-arm")];
  const studies = await inTurn(seeds(7), (seed) =>
    inTurn(BOTH, async (run) => {
      const { seconds } = await run(
        "explore",
        outputFile("robot-arm"),
        "-n",
        300,
        "--seed",
        seed,
        "-o",
        scratch("runs.json"),
      );
      return { seconds, fill: fillOf(reference, outputsOf(problem, rowsIn(scratch("runs.json")))) };
    }),
  );
  const row = {
    "release, s": median(studies.map(([before]) => before.seconds)),
    seconds: median(studies.map(([, now]) => now.seconds)),
    "times as fast": median(studies.map(([before, now]) => before.seconds / now.seconds)),
    "release's fill distance": median(studies.map(([before]) => before.fill)),
    "fill distance": median(studies.map(([, now]) => now.fill)),
  };
  return { title: "The robot arm's 300 runs", method: "`explore` at default options, median of 7 seeds.", rows: [row] };
}

async function tenfoldTable(): Promise<ResultTable> {
  const cases = [
    ["inverse-radius", 150],
    ["robot-arm", 300],
  ] as const;
  const rows = await inTurn(cases, async ([name, n]) => {
    const [before, now] = await inTurn(BOTH, async (run) => {
      const secondsFor = async (size: number) => (await run("explore", outputFile(name), "-n", size)).seconds;
      return { few: median(await inTurn([n, n, n], secondsFor)), many: await secondsFor(10 * n) };
    });
    return {
      function: name,
      n,
      "release, s": before.few,
      "release at 10 n, s": before.many,
      "release's ratio": before.many / before.few,
      seconds: now.few,
      "at 10 n, s": now.many,
      ratio: now.many / now.few,
    };
  });
  const method = "`explore` at default options: the median of 3 runs at n, and one run at 10 n.";
  return { title: "Ten times the runs", method, rows };
}

export const suite: Suite = async function* () {
  yield await sampleTable();
  yield await integersTable();
  yield await armTable();
  yield await tenfoldTable();
};
