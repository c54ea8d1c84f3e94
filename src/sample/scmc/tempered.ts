// SCMC as the default sampler runs it: the particles start uniform on the linear rules' polytope, and never leave it.
import type { Job } from "../../base/job.js";
import type { Random } from "../../base/random.js";
import type { CompiledProblem } from "../../problem/compiled.js";
import { Evaluated, isOfPolytope } from "../../problem/region.js";
import type { Subspace } from "../../problem/subspace.js";
import { effectiveSampleSize, nextRigidity, ruleScales } from "../relaxation.js";
import type { SampleRequest } from "../search.js";
import type { Polytope } from "../walks/polytope.js";
import { MetropolisMoves } from "./moves.js";
import { Population, type Target } from "./population.js";
import { MOST_STAGES } from "./scmc.js";
import { Surface } from "./surface.js";

/** Well past the papers' 1e6, for regions that are thinner than a millionth of the box. */
const GREATEST_RIGIDITY = 1e14;
/** Tempering ends once this share of the particles is feasible, which leaves enough distinct ones to move on from. */
const SURVIVING = 0.3;
/** So many particles tell well enough at which rigidity half of them are left. */
const JUDGING_RIGIDITY = 256;
/** Points this near a surface, as a share of the typical margin, are projected without much bias. */
const SURFACE_RIGIDITY = 30;

export class TemperedSampler {
  private readonly population: Population;
  private readonly moves: MetropolisMoves;
  private readonly scales: number[];
  private readonly steps: number;

  constructor(
    private readonly job: Job,
    private readonly compiled: CompiledProblem,
    private readonly space: Subspace,
    private readonly random: Random,
    private readonly request: SampleRequest,
    polytope: Polytope,
    start: Evaluated,
  ) {
    this.population = new Population(job, space, random, start);
    this.moves = new MetropolisMoves(job, space, polytope, random);
    // The moves see to the linear rules, and a slope of 0 leaves them out of the likelihood.
    this.scales = ruleScales(job.core, start.margins).map((scale, k) =>
      isOfPolytope(space.rules[k]) ? Infinity : scale,
    );
    this.steps = Math.ceil((6 + space.dimension / 4) * (request.independent ? 2 : 1));
  }

  private async advance(target: Target): Promise<void> {
    this.population.retarget(target);
    await this.moves.mix(this.population, this.steps);
  }

  /** Raises the rigidity until `isReached`, and returns the last target. */
  private async stiffen(isReached: (rigidity: number) => Promise<boolean> | boolean): Promise<Target> {
    const targetAt = (rigidity: number) => ({ slopes: this.scales.map((scale) => rigidity / scale), densityWeight: 0 });
    let rigidity = 0;
    for (let stage = 0; stage < MOST_STAGES && rigidity < GREATEST_RIGIDITY; stage++) {
      if (this.job.shouldStopSearching() || (await isReached(rigidity))) break;
      const weigh = this.population.weigher(JUDGING_RIGIDITY);
      rigidity = nextRigidity((tried) => weigh(targetAt(tried)), rigidity, GREATEST_RIGIDITY);
      await this.advance(targetAt(rigidity));
      await this.job.pause("search", stage / (stage + 20));
    }
    return targetAt(rigidity);
  }

  /** Brings in the problem's density by degrees, since a narrow peak would otherwise leave one survivor. */
  private async weighIn({ slopes }: Target): Promise<number> {
    if (!this.request.byDensity || !this.space.hasDensity) return 0;
    for (let densityWeight = 0, stage = 0; densityWeight < 1 && !this.job.shouldStopSearching(); stage++) {
      const weigh = this.population.weigher();
      // The search works on rigidities from 1e-6 up, so the weight is scaled to reach far lower than that.
      const next =
        nextRigidity((tried) => weigh({ slopes, densityWeight: tried / 1e12 }), 1e12 * densityWeight, 1e12) / 1e12;
      densityWeight = stage < MOST_STAGES ? next : 1;
      await this.advance({ slopes, densityWeight });
    }
    return 1;
  }

  /** Takes the population again and again, with moves in between, until there are enough points. */
  private async harvest(next: (isFirst: boolean) => Promise<Evaluated>): Promise<Evaluated> {
    const { count, takeMore } = this.request;
    const parts = [await next(true)];
    while (parts.length * parts[0].count < count && !this.job.shouldStopSearching()) parts.push(await next(false));
    while (takeMore && !this.job.shouldStopSearching() && takeMore((await next(false)).points));
    return parts[0].concat(...parts.slice(1)).first(count);
  }

  async inVolume(): Promise<Evaluated> {
    const { population, space, moves } = this;
    const region: Target = { densityWeight: 0 };
    const survivors = () => effectiveSampleSize(population.weigher()(region)) || 0;
    await this.stiffen(() => survivors() >= SURVIVING * population.size);
    if (survivors() === 0) return Evaluated.none(this.compiled.region);
    await this.advance(region);
    await this.weighIn(region);
    return this.harvest(async (isFirst) => {
      await moves.mix(population, this.steps * (isFirst ? 3 : 2) * (this.request.independent ? 2 : 1));
      return space.liftFeasible(population.current);
    });
  }

  async onSurface(): Promise<Evaluated> {
    const { job, compiled, space, population } = this;
    const surface = new Surface(job, compiled, this.random);
    const project = async (count: number) =>
      surface.project(await space.evaluateLifted(population.current.points.slice(0, count)));
    const shell = await this.stiffen(
      async (rigidity) =>
        rigidity >= SURFACE_RIGIDITY * (this.request.independent ? 30 : 1) &&
        (await project(64)).count >= Math.min(32, population.size / 2),
    );
    const densityWeight = await this.weighIn(shell);
    const projected = await project(population.size);
    if (projected.count === 0) return projected;
    const groups = await surface.resample(projected, Math.min(population.size, this.request.count));
    return this.harvest(async (isFirst) => {
      const steps = (this.request.independent ? 16 : 3) * (isFirst ? 2 : 1);
      for (let step = 0; step < steps && !job.shouldStopSearching(); step++) {
        for (const g of groups.keys()) groups[g] = await surface.walk(groups[g], densityWeight);
      }
      return Evaluated.none(compiled.region).concat(...groups.map(({ at }) => at));
    });
  }
}
