import { appendFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Random } from "../../src/base/random.js";
import { randomPoints } from "../../src/sample/rejection.js";
import { problemFile } from "../support/problems.js";
import { node, scratchFolder, watched } from "../support/processes.js";
import type { Suite } from "../support/report.js";
import { inTurn } from "../support/statistics.js";

async function growthOf(name: string) {
  const results = await inTurn([100, 1000, 10_000], async (n) => ({
    n,
    ...(await watched("design", problemFile(name), "-n", n)),
  }));
  return results.map(({ n, seconds, mebibytes }) => ({
    problem: name,
    n,
    seconds: seconds.toFixed(1),
    "÷ that of n = 100": (seconds / results[0].seconds).toFixed(1),
    MiB: mebibytes,
  }));
}

function largeTable(): string {
  const file = join(scratchFolder(), "rows.csv");
  const random = new Random(1);
  writeFileSync(file, "a,b,c,d,e,f,g,h,i,j\n");
  for (let part = 0; part < 100; part++) {
    const points = randomPoints(random, 10, 10_000);
    appendFileSync(file, Array.from({ length: points.count }, (_, i) => `${points.row(i).join()}\n`).join(""));
  }
  return file;
}

export const suite: Suite = async function* () {
  yield {
    title: "Large designs in 10 variables",
    method: "The whole command at default options, run once. MiB is the peak resident memory.",
    rows: (await inTurn(["g07", "ball10"], growthOf)).flat(),
  };

  const file = largeTable();
  yield {
    title: "Choosing 500 of 1,000,000 rows",
    method: `\`select\` on a CSV file of 10 columns and ${Math.round(statSync(file).size / 2 ** 20)} MiB, run once.`,
    rows: await inTurn(["none", "standard"], async (effort) => {
      const { seconds, mebibytes } = await watched("select", file, "-n", 500, "--effort", effort);
      return { effort, seconds: seconds.toFixed(1), MiB: mebibytes };
    }),
  };

  const script = fileURLToPath(new URL("../support/many-designs.mjs", import.meta.url));
  yield {
    title: "A thousand designs in one process",
    method:
      "Quick designs of 20 runs, each with its own seed and limit in a constraint. MiB, after a garbage collection.",
    rows: JSON.parse((await node("--expose-gc", script)).stdout),
  };
};
