import { Evaluated } from "../problem/region.js";
import { latinHypercube } from "./rejection.js";
import { SAMPLE_SIZE_OPTION, type Sampler, type Search } from "./search.js";

/** Also the most coordinates in one hypercube, which are then 32 MiB. */
const MOST_HYPERCUBE_POINTS = 2 ** 22;

/** Acceptance and rejection of Latin hypercubes: one of the given size, or ever larger ones until `wanted` points are feasible. */
async function hypercubeCandidates({ job, space, wanted }: Search, size?: number): Promise<Evaluated> {
  const random = job.random.fork();
  const largest = Math.ceil(MOST_HYPERCUBE_POINTS / space.dimension);
  let found = Evaluated.none(space);
  for (let drawn = 0; found.count < wanted && drawn < MOST_HYPERCUBE_POINTS && !job.shouldStopSearching(); ) {
    const count = Math.min(size ?? Math.max(wanted, drawn), job.evaluationsLeft, largest);
    found = found.concat((await space.evaluate(latinHypercube(random, space.dimension, count))).feasible());
    drawn += count;
    await job.pause("search", found.count / wanted);
    if (size) break;
  }
  return space.liftFeasible(found);
}

export const lhs: Sampler<"lhs", typeof SAMPLE_SIZE_OPTION> = {
  name: "lhs",
  label: "Latin hypercube",
  options: SAMPLE_SIZE_OPTION,
  refusal: ({ isSurface }) =>
    isSurface
      ? "cannot keep points on an equality that is not linear in plain ranges alone; the methods auto, scmc and fff can"
      : undefined,
  async draw(search, { sampleSize }) {
    search.add(this.name, await search.job.spending(search.share, () => hypercubeCandidates(search, sampleSize)));
  },
};
