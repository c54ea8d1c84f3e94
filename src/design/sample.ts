import type { Job } from "../base/job.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { regionSample } from "../sample/branches.js";
import { gridSize } from "../sample/grid.js";
import { type Sample, uniformSample } from "../sample/uniform.js";
import { findCandidates, notFoundError } from "./search.js";

/** n random feasible points, or an error that says why not. */
export async function drawSample(job: Job, compiled: CompiledProblem, n: number): Promise<Sample> {
  await job.pause("search", 0);
  const request = { count: n, byDensity: true, independent: true };
  const { structure, areRuled } = compiled.branches;
  // Where branches differ in their variables, volume cannot compare them.
  const byVolume = structure?.isUneven ? undefined : await uniformSample(job, compiled, request);
  const isMissed = byVolume?.found.count === 0 && areRuled;
  const { found, method } = byVolume && !isMissed ? byVolume : await regionSample(job, compiled, request);
  if (isMissed && found.count > 0)
    job.warn("the branches are too thin to be compared by volume, so they got equal shares");
  if (found.count < n) {
    // Listing a grid can prove it empty, which is the better message.
    if (found.count === 0 && gridSize(compiled) < Infinity)
      await findCandidates(job, compiled, { n: 1, wanted: 1, spare: 0 });
    throw notFoundError(job, compiled, found.count, n);
  }
  return { found, method };
}
