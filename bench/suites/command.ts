import { problemFile } from "../support/problems.js";
import { node, spacefill } from "../support/processes.js";
import type { Suite } from "../support/report.js";
import { geometricMean, inTurn, median, withSpread } from "../support/statistics.js";
import { race, ratios } from "../support/timing.js";

const PROBLEMS = ["mot", "wbd", "g09", "g07", "g01", "coating"];
const THREADED = [
  "wbd -n 109 --effort thorough --criterion maxpro",
  "g07 -n 109 --effort thorough --criterion minimaxpro",
  "g07 -n 50 --effort thorough --criterion minimaxpro",
  "mot -n 25 --effort thorough --criterion maximin",
  "g04 -n 109 --effort thorough --criterion minimax",
  "wbd -n 20 --effort quick --criterion maxpro",
];

const seconds = (times: number[]): string => (median(times) / 1000).toFixed(2);

async function besideTwin(n: number) {
  const gains: number[] = [];
  const rows = await inTurn(PROBLEMS, async (problem) => {
    const run = (backend: string) => () => spacefill("design", problemFile(problem), "-n", n, "--backend", backend);
    const [wasm, js] = await race([run("wasm"), run("js")], 3);
    gains.push(median(ratios(js, wasm)));
    return { problem, n, "WASM s": seconds(wasm), "JS s": seconds(js), "JS ÷ WASM": withSpread(ratios(js, wasm)) };
  });
  return [...rows, { problem: "geometric mean", n, "JS ÷ WASM": geometricMean(gains).toFixed(2) }];
}

async function onThreads(job: string) {
  const [name, ...flags] = job.split(" ");
  const outputs = new Set<string>();
  const run = async (threads: number) =>
    outputs.add(await spacefill("design", problemFile(name), ...flags, "--threads", threads));
  const [one, two, pair] = await race([() => run(1), () => run(2), () => Promise.all([run(1), run(1)])], 3);
  if (outputs.size > 1) throw new Error(`the rows for ${name} depend on the threads`);
  return {
    job,
    "one thread, s": seconds(one),
    "gain of two threads": withSpread(ratios(one, two)),
    "gain of two processes": withSpread(ratios(one, pair).map((ratio) => 2 * ratio)),
  };
}

export const suite: Suite = async function* () {
  const [bare, help] = await race([() => node("-e", 0), () => spacefill("--help")], 21);
  yield {
    title: "Start-up",
    method: "The median and range of 21 rounds.",
    rows: [
      { "node -e 0, ms": median(bare), "spacefill --help, ms": median(help), ratio: withSpread(ratios(help, bare)) },
    ],
  };

  yield {
    title: "A default design beside the twin",
    method: "The whole command, from start to exit; the median and range of 3 rounds.",
    rows: (await inTurn([109, 50], besideTwin)).flat(),
  };

  yield {
    title: "Two threads",
    method:
      "The whole command, with identical rows; the median and range of 3 rounds. Two processes each do the whole job, " +
      "which shows what this machine's second core is worth. The last job is too small for a worker to be started.",
    rows: await inTurn(THREADED, onThreads),
  };
};
