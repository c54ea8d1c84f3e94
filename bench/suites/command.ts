import { cpSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { problemFile } from "../support/problems.js";
import { CLI, node, released, scratchFolder, spacefill } from "../support/processes.js";
import type { Suite } from "../support/report.js";
import { geometricMean, inTurn, median, withSpread } from "../support/statistics.js";
import { race, ratios } from "../support/timing.js";

const PROBLEMS = ["mot", "wbd", "g09", "g07", "g01", "coating"];
const ROUNDS = 3;
const OTHERS = ["release 0.1", "--backend js", "--threads 1"];
const THREADED = [
  "wbd -n 109 --effort thorough --criterion maxpro",
  "g07 -n 109 --effort thorough --criterion minimaxpro",
  "g07 -n 50 --effort thorough --criterion minimaxpro",
  "mot -n 25 --effort thorough --criterion maximin",
  "g04 -n 109 --effort thorough --criterion minimax",
  "wbd -n 20 --effort quick --criterion maxpro",
];

const named = (cells: string[]) => Object.fromEntries(OTHERS.map((name, k) => [name, cells[k]]));
const seconds = (times: number[]): string => (median(times) / 1000).toFixed(2);

async function besideOthers(n: number) {
  const gains: number[][] = [];
  const rows = await inTurn(PROBLEMS, async (problem) => {
    const words = ["design", problemFile(problem), "-n", n];
    const flagged =
      (...flags: string[]) =>
      () =>
        spacefill(...words, ...flags);
    const [own, ...others] = await race(
      [flagged(), () => released(...words), flagged("--backend", "js"), flagged("--threads", "1")],
      ROUNDS,
    );
    gains.push(others.map((times) => median(ratios(times, own))));
    return { problem, seconds: seconds(own), ...named(others.map((times) => withSpread(ratios(times, own)))) };
  });
  const means = OTHERS.map((_, k) => geometricMean(gains.map((own) => own[k])).toFixed(2));
  return {
    title: `A default design of ${n} runs`,
    method: `The whole command, from start to exit, and how many times as long the others take; the median and range of ${ROUNDS} rounds.`,
    rows: [...rows, { problem: "geometric mean", ...named(means) }],
  };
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

async function withoutCache(words: (string | number)[]) {
  const copy = join(scratchFolder(), "dist");
  cpSync(dirname(CLI), copy, { recursive: true, filter: (file) => !file.endsWith(".cache") });
  writeFileSync(join(copy, "package.json"), '{ "type": "module" }');
  const [own, bare] = await race([() => spacefill(...words), () => node(join(copy, "cli.js"), ...words)], 21);
  const command = words.join(" ").replace(/\S*coating\S*/, "coating");
  return { command, seconds: seconds(own), "without the cache": withSpread(ratios(bare, own)) };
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
    title: "The code cache",
    method: "How many times as long the command takes without it; the median and range of 21 rounds.",
    rows: await inTurn([["--help"], ["design", problemFile("coating"), "-n", 50]], withoutCache),
  };

  for (const n of [50, 109]) yield await besideOthers(n);

  yield {
    title: "Two threads",
    method:
      "The whole command, with identical rows; the median and range of 3 rounds. Two processes each do the whole job, " +
      "which shows what this machine's second core is worth. The last job is too small for a worker to be started.",
    rows: await inTurn(THREADED, onThreads),
  };
};
