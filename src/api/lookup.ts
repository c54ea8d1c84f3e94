import { InputError } from "../base/errors.js";
import { JOB_OPTIONS, runJob } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { checkOptions, type Given, option, withDefaults } from "../base/option.js";
import { suiting, whole } from "../base/shape.js";
import { quoted, shown, suggestion } from "../base/words.js";
import { nearestRuns } from "../explore/lookup.js";
import { EXPLORER_OPTIONS } from "../explore/options.js";
import type { OutputScale } from "../explore/scaling.js";
import { type Summary, summaryOf } from "./summary.js";

type Target = Readonly<Record<string, number>>;

const areTargets = (value: unknown): boolean =>
  [value].flat().length > 0 && [value].flat().every((one) => typeof one === "object" && one !== null);

export const LOOKUP_OPTIONS = {
  target: option(
    suiting("outputs with their values, such as u=1,v=2", areTargets),
    "the outputs wanted, as u=1,v=2, or a table of them",
    { isRequired: true, takes: "outputs", reads: "row" },
  ),
  /** How many runs to give for each target. The default is 1. */
  n: option(whole(1, LIMITS.designRows), "how many runs to give for each target", { default: 1, takes: "rows" }),
  /** What counts as a distance of 1 in each output. The default is `range`. */
  outputScale: EXPLORER_OPTIONS.outputScale,
  ...JOB_OPTIONS,
};

export interface LookupOptions extends Given<typeof LOOKUP_OPTIONS> {
  /** The outputs that are wanted, by name; or a list of such, which must all name the same outputs. */
  target: Target | readonly Target[];
}

export interface LookupResult<Run extends object = object> {
  /** For each target in turn, its nearest runs, nearest first. */
  rows: Run[];
  /** For each of `rows`: the index of its target, its own among the runs, and the distance between the two. */
  matches: { target: number; index: number; distance: number }[];
  summary: Summary & { outputs: string[]; outputScale: OutputScale };
}

/**
 * Inverse design: finds the runs whose outputs are nearest to a target. Runs with no result are passed over.
 *
 * @example const { rows: [best] } = await lookup(runs, { target: { u: 1, v: 2 } });
 */
export async function lookup<Run extends object>(
  runs: readonly Run[],
  options: LookupOptions,
): Promise<LookupResult<Run>> {
  checkOptions(LOOKUP_OPTIONS, options);
  if (!Array.isArray(runs) || runs.length === 0)
    throw new InputError(`the runs must be a list of at least one row, got ${shown(runs)}`);
  const { n, outputScale } = withDefaults(LOOKUP_OPTIONS, options);
  const targets = [options.target].flat();
  const outputs = [...new Set(targets.flatMap(Object.keys))];
  if (outputs.length === 0) throw new InputError("`target` must name at least one output");
  const unknown = outputs.find((name) => !runs.some((run) => name in Object(run)));
  if (unknown !== undefined)
    throw new InputError(`the runs have no ${quoted(unknown)}; ${suggestion(unknown, Object.keys(Object(runs[0])))}`);

  return runJob(options, async (job) => {
    const matches = nearestRuns(job, runs, targets, outputs, { n, outputScale });
    return {
      rows: matches.map(({ index }) => runs[index]),
      matches,
      summary: summaryOf(job, { outputs, outputScale }),
    };
  });
}
