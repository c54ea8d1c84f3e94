import type { Job } from "../base/job.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { gridSize } from "../sample/grid.js";
import { type Sample, uniformSample } from "../sample/uniform.js";
import { findCandidates, notFoundError } from "./search.js";

/** n random feasible points, or an error that says why not. */
export async function drawSample(job: Job, compiled: CompiledProblem, n: number): Promise<Sample> {
  await job.pause("search", 0);
  const { found, method } = await uniformSample(job, compiled, { count: n, byDensity: true, independent: true });
  if (found.count < n) {
    // Listing a grid can prove it empty, which is the better message.
    if (found.count === 0 && gridSize(compiled) < Infinity)
      await findCandidates(job, compiled, { n: 1, wanted: 1, spare: 0 });
    throw notFoundError(job, compiled, found.count, n);
  }
  return { found, method };
}
