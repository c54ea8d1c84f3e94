import type { Job } from "../base/job.js";
import { Points } from "../base/points.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { regionSample } from "../sample/branches/branches.js";
import { gridSize } from "../sample/grid.js";
import type { SampleRequest } from "../sample/search.js";
import { type Sample, uniformSample } from "../sample/uniform.js";
import { findCandidates, notFoundError } from "./search.js";

/**
 * Samplers hold several copies of their points and margins, so a large sample is drawn in lots of about so many
 * numbers. A lot has at least so many rows, to be worth a sampler's preparation.
 */
const LOT = { numbers: 1e6, leastRows: 50_000 };

async function drawLot(
  job: Job,
  compiled: CompiledProblem,
  count: number,
  takeMore?: SampleRequest["takeMore"],
): Promise<Sample> {
  const request = { count, byDensity: true, independent: true };
  const { structure, areRuled } = compiled.branches;
  // Where branches differ in their variables, volume cannot compare them.
  const byVolume = structure?.isUneven ? undefined : await uniformSample(job, compiled, { ...request, takeMore });
  const isMissed = byVolume?.found.count === 0 && areRuled;
  const sample = byVolume && !isMissed ? byVolume : await regionSample(job, compiled, request);
  if (isMissed && sample.found.count > 0)
    job.warn("the branches are too thin to be compared by volume, so they got equal shares");
  return sample;
}

/** The values of n random feasible points, or an error that says why not. */
export async function drawSample(
  job: Job,
  compiled: CompiledProblem,
  n: number,
): Promise<{ values: Points; method: Sample["method"] }> {
  await job.pause("search", 0);
  const { cube, region } = compiled;
  const lots = Math.ceil(n / Math.max(LOT.numbers / (cube.dimension + region.rules.length + 2), LOT.leastRows));
  const values = new Points(cube.dimension, n);
  let method: Sample["method"] = "rejection";
  let filled = 0;
  const keep = (points: Points) => {
    const kept = cube.values(points.slice(0, n - filled));
    values.data.set(kept.data, filled * cube.dimension);
    filled += kept.count;
  };
  while (filled < n) {
    const count = Math.min(Math.ceil(n / lots), n - filled);
    const takeMore = (points: Points) => {
      keep(points);
      return filled + count < n;
    };
    const draw = () => drawLot(job, compiled, count, filled + count < n ? takeMore : undefined);
    const drawn = await job.between(filled / n, (filled + count) / n, draw);
    keep(drawn.found.points);
    if (drawn.method !== "rejection") method = drawn.method;
    if (drawn.found.count >= count || filled === n) continue;
    // Listing a grid can prove it empty, which is the better message.
    if (filled === 0 && gridSize(compiled) < Infinity)
      await findCandidates(job, compiled, { n: 1, wanted: 1, spare: 0 });
    throw notFoundError(job, compiled, filled, n);
  }
  return { values, method };
}
