// What the runs teach: the error of a model fitted to them, beside the first release's default and the usual baselines.
import { type DesignOptions, design, type Row, sample } from "../../src/index.js";
import { type Errors, modelJudge } from "../support/model-error.js";
import { boxDesigns } from "../support/outside.js";
import { type Case, HALVES } from "../support/regions.js";
import { releasedLibrary } from "../support/release.js";
import type { Suite } from "../support/report.js";
import { geometricMean, inTurn, seeds } from "../support/statistics.js";

const SEEDS = { designs: 2, random: 4 };
const GROUPS = [
  [2, 4],
  [5, 7],
  [8, 12],
  [15, 30],
  [5, 30],
  [2, 30],
];

const overall = ({ waves, functions }: Errors): number => Math.sqrt(waves * functions);
const sizeOf = ({ problem }: Case): number => Object.keys(problem.variables).length;

async function judged(one: Case, trial: (typeof HALVES)["unseen"]["trial"]) {
  const { problem, n, name } = one;
  const judge = await modelJudge(problem, (await sample(problem, { n: 600, seed: 1234 })).rows, trial);
  const errorsOf = async (count: number, rowsFor: (seed: number) => Promise<Row[] | undefined>): Promise<Errors> => {
    const all = await inTurn(seeds(count), async (seed) => {
      const rows = await rowsFor(seed);
      return rows ? judge(rows) : { waves: NaN, functions: NaN };
    });
    return {
      waves: geometricMean(all.map(({ waves }) => waves)),
      functions: geometricMean(all.map(({ functions }) => functions)),
    };
  };
  const by = (make: typeof design | undefined, options: Partial<DesignOptions> = {}) =>
    errorsOf(SEEDS.designs, async (seed) => (await make?.(problem, { n, seed, ...options }))?.rows);
  const own = await by(design);
  const released = await by((await releasedLibrary())?.design);
  const random = await errorsOf(SEEDS.random, async (seed) => (await sample(problem, { n, seed })).rows);
  const isBox = name.startsWith("box");
  const against = async (errors: () => Promise<Errors>) => (isBox ? overall(own) / overall(await errors()) : NaN);
  const fromSciPy = (kind: "sobol" | "hypercube") => () =>
    errorsOf(SEEDS.designs, (seed) => boxDesigns(kind, problem, n, seed));
  return {
    "release 0.1": overall(own) / overall(released),
    "its waves": own.waves / released.waves,
    "its functions": own.functions / released.functions,
    random: overall(own) / overall(random),
    Sobol: await against(fromSciPy("sobol")),
    hypercube: await against(fromSciPy("hypercube")),
    maxpro: await against(() => by(design, { criterion: "maxpro" })),
  };
}

const cells = (ratios: Record<string, number>) =>
  Object.fromEntries(Object.entries(ratios).map(([key, ratio]) => [key, Number.isNaN(ratio) ? "" : ratio.toFixed(2)]));

export const suite: Suite = async function* () {
  const { cases, trial } = HALVES[process.env.HALF === "tuned" ? "tuned" : "unseen"];
  const results = await inTurn(cases, (one) => judged(one, trial));
  yield {
    title: "The default design's model error, as a share of that of others (smaller is better)",
    method:
      `The RMS error of a Matérn 5/2 Gaussian process with fitted lengths, at 600 feasible points: the geometric mean over ${trial.waves.length} ` +
      `random waves and over ${trial.functions.join(", ")}, each shuffled ${trial.shuffles} times, with the two families weighed alike. ` +
      `${SEEDS.designs} designs of each kind, and ${SEEDS.random} random ones. Sobol points (scrambled) and the hypercube (optimised for discrepancy) are SciPy's.`,
    rows: cases.map((one, i) => ({ region: one.name, variables: sizeOf(one), n: one.n, ...cells(results[i]) })),
  };
  yield {
    title: "The same by the number of variables",
    method: "Geometric means over the regions.",
    rows: GROUPS.map(([least, most]) => {
      const members = results.filter((_, i) => sizeOf(cases[i]) >= least && sizeOf(cases[i]) <= most);
      const means = (["release 0.1", "random"] as const).map((key) => [
        key,
        geometricMean(members.map((ratios) => ratios[key])),
      ]);
      return { variables: `${least} to ${most}`, regions: members.length, ...cells(Object.fromEntries(means)) };
    }),
  };
};
