import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../src/base/random.js";
import { released, scratchFolder, spacefill } from "../support/processes.js";
import type { Suite } from "../support/report.js";
import { inTurn } from "../support/statistics.js";

/** Ranges, and variables with three levels. */
const SHAPES = [
  [2, 0],
  [5, 0],
  [4, 2],
  [10, 0],
];
const LEVELS = ["a", "b", "c"];

/** A box, and a table of random rows in it. */
function filesFor(ranges: number, categories: number, count: number): string[] {
  const random = new Random(1);
  const names = Array.from({ length: ranges + categories }, (_, j) => `x${j}`);
  const variables = Object.fromEntries(names.map((name, j) => [name, j < ranges ? [0, 1] : { levels: LEVELS }]));
  const row = () => names.map((_, j) => (j < ranges ? random.next() : LEVELS[random.below(LEVELS.length)]));
  const [problem, table] = ["box.json", "rows.csv"].map((name) => join(scratchFolder(), name));
  writeFileSync(problem, JSON.stringify({ variables }));
  writeFileSync(table, [names, ...Array.from({ length: count }, row)].join("\n"));
  return [problem, table];
}

async function timed(command: typeof spacefill, files: string[]) {
  const start = performance.now();
  const printed = await command("measure", ...files);
  // The others are taken at a sample of the region, which differs between versions.
  const scores = [...printed.matchAll(/^(?:maximin|maxpro|ard|Mm_\d+) +(\S+)/gm)].map(([, score]) => Number(score));
  return { seconds: (performance.now() - start) / 1000, scores };
}

export const suite: Suite = async function* () {
  yield {
    title: "Measuring 10,000 rows, beside the first release",
    method:
      "The whole command on random rows in a box, run once. Both print the same maximin, MaxPro, ARD and Mm. " +
      "The release does not work out the expected error.",
    rows: await inTurn(SHAPES, async ([ranges, categories]) => {
      const small = await timed(spacefill, filesFor(ranges, categories, 1000));
      const files = filesFor(ranges, categories, 10_000);
      const [now, then] = await inTurn([spacefill, released], (command) => timed(command, files));
      if (!then.scores.every((score, k) => Math.abs(now.scores[k] - score) <= 1e-5 * score))
        throw new Error(`the release measured ${then.scores}, and we measured ${now.scores}`);
      return {
        ranges,
        categories,
        "release s": then.seconds.toFixed(1),
        "now s": now.seconds.toFixed(1),
        "release ÷ now": (then.seconds / now.seconds).toFixed(1),
        "now ÷ that of 1,000 rows": (now.seconds / small.seconds).toFixed(1),
      };
    }),
  };
};
