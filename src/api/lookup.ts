import * as z from "zod/mini";
import { InputError } from "../base/errors.js";
import { type JobOptions, runJob } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { expecting, whole } from "../base/shape.js";
import { quoted, shown, suggestion } from "../base/words.js";
import { nearestRuns } from "../explore/lookup.js";
import type { OutputScale } from "../explore/scaling.js";
import { checkOptions } from "./options.js";
import { type Summary, summaryOf } from "./summary.js";

type Target = Readonly<Record<string, number>>;

export interface LookupOptions extends JobOptions {
  /** The outputs that are wanted, by name; or a list of such, which must all name the same outputs. */
  target: Target | readonly Target[];
  /** How many runs to give for each target. The default is 1. */
  n?: number;
  /** What counts as a distance of 1 in each output. The default is `range`. */
  outputScale?: OutputScale;
}

export interface LookupResult<Run extends object = object> {
  /** For each target in turn, its nearest runs, nearest first. */
  rows: Run[];
  /** For each of `rows`: the index of its target, its own among the runs, and the distance between the two. */
  matches: { target: number; index: number; distance: number }[];
  summary: Summary & { outputs: string[]; outputScale: OutputScale };
}

const OWN_CHECKS = {
  n: z.optional(whole(1, LIMITS.designRows)),
  target: z.custom(
    (value) => [value].flat().length > 0 && [value].flat().every((one) => typeof one === "object" && one !== null),
    expecting("outputs with their values, such as u=1,v=2"),
  ),
};

/**
 * Inverse design: finds the runs whose outputs are nearest to a target. Runs with no result are passed over.
 *
 * @example const { rows: [best] } = await lookup(runs, { target: { u: 1, v: 2 } });
 */
export async function lookup<Run extends object>(
  runs: readonly Run[],
  options: LookupOptions,
): Promise<LookupResult<Run>> {
  checkOptions(options, ["outputScale"], undefined, OWN_CHECKS);
  if (!Array.isArray(runs) || runs.length === 0)
    throw new InputError(`the runs must be a list of at least one row, got ${shown(runs)}`);
  const { n = 1, outputScale = "range" } = options;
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
