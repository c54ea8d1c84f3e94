// Sequentially constrained Monte Carlo, in its two published forms.

import type { Job } from "../../base/job.js";
import { type Given, option, withDefaults } from "../../base/option.js";
import { clamp } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { flag } from "../../base/shape.js";
import { nearestNeighbours } from "../../measure/distances.js";
import { type Evaluated, evaluate, type Region } from "../../problem/region.js";
import { latinHypercube } from "../rejection.js";
import { FINAL_RIGIDITY, nextRigidity, RIGIDITY_OPTIONS, rigiditySchedule, ruleScales } from "../relaxation.js";
import { SAMPLE_SIZE_OPTION, type Sampler, type Search } from "../search.js";
import { Population, type Proposal } from "./population.js";
import { Surface } from "./surface.js";

const SCMC_OPTIONS = {
  /** Use the adaptive form of Huang, Joseph and Ray (2021) and not the original of Golchi and Loeppky (2015). */
  adaptive: option(flag(), "the adaptive form", { default: false }),
  ...RIGIDITY_OPTIONS,
  ...SAMPLE_SIZE_OPTION,
};

type ScmcOptions = Given<typeof SCMC_OPTIONS>;

/** Each stage halves the mass, so this reaches regions of 1e-60 of the box. */
export const MOST_STAGES = 200;
/** The share of moves along one axis that their length is tuned to let through: near the best for one dimension. */
const ACCEPTED = 0.4;

function normalSteps(job: Job, random: Random, dimension: number, scale: number, onlyAxis?: number): Proposal {
  return (points, count) => {
    const { data } = points;
    const stride = onlyAxis === undefined ? 1 : dimension;
    for (let at = onlyAxis ?? 0; at < count * dimension; at += stride) data[at] += scale * random.normal(job.core);
  };
}

/** Equation 3 of the CoMinED paper: the upper quartile of the distances to the nearest neighbour, over √p. */
function neighbourScale({ core }: Job, population: Evaluated): number {
  // Copies that no move has parted count as one point. They are 0 apart, and a scale of 0 would never part them.
  const { points } = population.distinct();
  if (points.count < 2) return 0.1;
  const nearest = nearestNeighbours(core, points, points, 2)
    .squaredDistances.filter((_, i) => i % 2 === 1)
    .sort();
  return Math.sqrt(nearest[Math.floor(0.75 * (nearest.length - 1))] / points.dimension);
}

/**
 * The original form (Golchi and Loeppky 2015, Algorithm 1) chooses each rigidity by effective sample size,
 * moves one coordinate at a time, and returns its last population. The adaptive form (Huang, Joseph and Ray
 * 2021, Algorithm 1) has a fixed schedule and one move a stage, and returns every point that it evaluated.
 */
function runScmc(job: Job, region: Region, size: number, options: ScmcOptions): Promise<Evaluated> {
  const { core } = job;
  const { dimension, rules } = region;
  const { adaptive, normalise } = withDefaults(SCMC_OPTIONS, options);
  const rigidity = options.rigidity ?? (adaptive || options.stages ? rigiditySchedule(core, options.stages) : "ess");
  const random = job.random.fork();

  return core.scopeAsync(async () => {
    let seen = await evaluate(core, region, latinHypercube(random, dimension, size));
    const population = new Population(job, region, random, seen);
    const axisScales = new Float64Array(dimension).fill(0.25);
    for (let stage = 0, tau = 0; !job.shouldStopSearching(); stage++) {
      if (rigidity === "ess" ? tau === FINAL_RIGIDITY : stage === rigidity.length) break;
      const scales = normalise ? ruleScales(core, seen.margins) : rules.map(() => 1);
      const targetAt = (tried: number) => ({ slopes: scales.map((scale) => tried / scale), densityWeight: 1 });
      if (rigidity !== "ess") tau = rigidity[stage];
      else {
        const weigh = population.weigher();
        tau =
          stage === MOST_STAGES ? FINAL_RIGIDITY : nextRigidity((tried) => weigh(targetAt(tried)), tau, FINAL_RIGIDITY);
      }
      const scale = adaptive ? neighbourScale(job, population.current) : 0;
      population.retarget(targetAt(tau));
      if (adaptive) {
        await population.move(normalSteps(job, random, dimension, scale));
        seen = seen.concat(population.proposed);
      }
      for (let axis = 0; !adaptive && axis < dimension; axis++) {
        for (let repeat = 0; repeat < 2; repeat++) {
          const rate = await population.move(normalSteps(job, random, dimension, axisScales[axis], axis));
          axisScales[axis] = Math.min(0.5, axisScales[axis] * clamp(rate / ACCEPTED, 0.3, 2));
        }
      }
      await job.pause("search", core.log(1 + tau) / core.log(1 + FINAL_RIGIDITY));
    }
    return adaptive ? seen : population.current;
  });
}

async function scmcCandidates({ job, compiled, space, n }: Search, options: ScmcOptions): Promise<Evaluated> {
  const size = options.sampleSize ?? Math.max(20 * n, 2000);
  const movesEach = options.adaptive ? 9 : 40 * space.dimension;
  const particles = await runScmc(job, space, Math.min(size, Math.ceil(job.evaluationsLeft / movesEach) + 10), options);
  if (!space.isSurface) return space.liftFeasible(particles.feasible());
  const near = await space.evaluateLifted(particles.points);
  return new Surface(job, compiled, job.random.fork()).project(near);
}

export const scmc: Sampler<"scmc", typeof SCMC_OPTIONS> = {
  name: "scmc",
  label: "SCMC",
  options: SCMC_OPTIONS,
  async draw(search, options) {
    search.add(this.name, await search.job.spending(search.share, () => scmcCandidates(search, options)));
  },
};
