// What each correction of the default criterion gains. The library is built again with that one switched off.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { extremes, sum } from "../../src/base/points.js";
import { design, type Row, sample } from "../../src/index.js";
import { modelJudge } from "../support/model-error.js";
import { HALVES } from "../support/regions.js";
import type { Suite } from "../support/report.js";
import { geometricMean, inTurn, mean, median, seeds } from "../support/statistics.js";

const SEEDS = 2;

/** A file of src/optimise/, some of its text, and what takes the place of that. */
type Edit = readonly [file: string, text: string, replacement: string];

export const SWITCHED_OFF: Record<string, Edit> = {
  "keeping clear of caps": ["descent/relaxed-design.ts", "this.withClearance(margins)", "margins"],
  "parting near pairs": ["descent/descend.ts", "partTwins(task, relaxed, made)", ""],
  "breaking ties": ["descent/descend.ts", "TIE_BREAKS = 3", "TIE_BREAKS = 0"],
  "evening gaps": ["descent/descend.ts", "evenOutRanges(task, relaxed, spacing)", ""],
  "widening the reference": ["reference.ts", "MOST_WIDENING = 0.07", "MOST_WIDENING = 0"],
};

/** The text of the file once it is edited. */
export function edited([file, text, replacement]: Edit): string {
  const source = readFileSync(new URL(`../../src/optimise/${file}`, import.meta.url), "utf8");
  if (!source.includes(text)) throw new Error(`${file} no longer has the text ${text}`);
  return source.replace(text, replacement);
}

async function designWith(edit: Edit, label: number): Promise<typeof design> {
  const out = new URL(`../../build/switched-off-${label}.mjs`, import.meta.url);
  const filter = RegExp(`optimise/${edit[0]}$`.replaceAll("/", "."));
  const loaded = { contents: edited(edit), loader: "ts" as const };
  await build({
    entryPoints: [fileURLToPath(new URL("../../src/index.ts", import.meta.url))],
    outfile: fileURLToPath(out),
    bundle: true,
    format: "esm",
    packages: "external",
    plugins: [{ name: "edit", setup: (at) => at.onLoad({ filter }, () => loaded) }],
  });
  return (await import(out.href)).design;
}

/** Figures of the columns that have many values, each as a share of its extent. */
function geometryOf(rows: readonly Row[]) {
  const columns = Object.keys(rows[0])
    .map((name) => rows.map((row) => row[name]))
    .filter((cells): cells is number[] => cells.every((cell) => typeof cell === "number") && new Set(cells).size > 8);
  const shares = columns.map((column) => {
    const [low, high] = extremes(column);
    return column.map((value) => (value - low) / (high - low));
  });
  const gaps = shares.map((column) => column.toSorted((a, b) => a - b)).map((u) => u.slice(1).map((v, k) => v - u[k]));
  const distance = (i: number, k: number) => (i === k ? Infinity : Math.hypot(...shares.map((u) => u[i] - u[k])));
  const nearest = rows.map((_, i) => Math.min(...rows.map((_, k) => distance(i, k))));
  const totals = rows.map((_, i) => sum(columns.map((column) => column[i])));
  return {
    gap: mean(gaps.map((own) => Math.max(...own))),
    ties: gaps.flat().filter((gap) => gap < 1e-9).length,
    nearestPair: Math.min(...nearest) / median(nearest),
    atCap: totals.filter((total) => total > 0.99 * Math.max(...totals)).length / rows.length,
  };
}

export const suite: Suite = async function* () {
  const { cases, trial } = HALVES[process.env.HALF === "tuned" ? "tuned" : "unseen"];
  const makers = [design, ...(await Promise.all(Object.values(SWITCHED_OFF).map(designWith)))];
  const byCase = await inTurn(cases, async ({ name, problem, n }) => {
    const judge = await modelJudge(problem, (await sample(problem, { n: 600, seed: 1234 })).rows, trial);
    return inTurn(seeds(SEEDS), (seed) =>
      inTurn(makers, async (make) => {
        const { rows } = await make(problem, { n, seed });
        const { waves, functions } = await judge(rows);
        return { name, error: Math.sqrt(waves * functions), ...geometryOf(rows) };
      }),
    );
  });
  const designs = byCase.flat();
  const capped = cases.findLast(({ name }) => name.startsWith("capped"))?.name ?? "";
  yield {
    title: "The default design with one correction switched off",
    method:
      `${designs.length} designs, in the regions of \`usefulness\`. The model's error and the widest gap between the values of one variable ` +
      "are shares of the default's, as geometric means. The nearest pair is a share of the median distance between neighbours, in the worst " +
      "design. Ties are values of a range that two runs share, in all designs. The last column has the runs within 1% of a cap on the total " +
      `of ${capped.slice(6)} variables.`,
    rows: ["nothing", ...Object.keys(SWITCHED_OFF)].map((name, k) => {
      const own = designs.map((variants) => variants[k]);
      const share = (key: "error" | "gap") => geometricMean(own.map((one, i) => one[key] / designs[i][0][key]));
      const underCap = own.filter((one) => one.name === capped);
      return {
        "switched off": name,
        "model's error": share("error").toFixed(2),
        "widest gap": share("gap").toFixed(2),
        "nearest pair": Math.min(...own.map(({ nearestPair }) => nearestPair)).toFixed(2),
        "more ties": sum(own.map(({ ties }, i) => ties - designs[i][0].ties)),
        "at the cap": `${Math.round(100 * mean(underCap.map(({ atCap }) => atCap)))}%`,
      };
    }),
  };
};
