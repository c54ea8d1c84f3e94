// Runs descend a smoothed maximum of their holes' radii, whose slopes come from Lagrange's multipliers at each hole.
import { clamp, Points, sum } from "../../../base/points.js";
import type { Random } from "../../../base/random.js";
import type { Evaluated } from "../../../problem/region.js";
import { geometric } from "../../pace.js";
import type { Task } from "../../task.js";
import { CoveringDesign } from "../covering-design.js";
import { type Holes, Surveyor } from "./survey.js";

/** Between two surveys: so many steps, none longer along an axis than this share of the radius, or unseen holes would open. */
const STEPS = { count: 10, longest: 0.02 };
/** A step is this many radii over the power: about Newton's. */
const STEP = 2;
const MOMENTUM = 0.8;
/** A run whose holes weigh less than this share of the usual is slowed down. */
const LIGHT = 0.3;
/** Fresh climbs for each run in a survey: to keep up with the holes, and to find those of a design that is new. */
const SEEDS = { following: 2, finding: 5 };
/** So many surveys leave hardly a hole unfound. */
const SURVEYS_TO_JUDGE = 4;

/** The power rises from one value to the other, with a survey after each round of steps. */
export interface Schedule {
  from: number;
  to: number;
  rounds: number;
}

/** A design, with what is known of its holes. */
export interface Surveyed {
  design: Evaluated;
  holes: Omit<Holes, "reach">;
}

/** It lasts as long as the scope that it was made in. */
export class Descent {
  private readonly surveyor: Surveyor;

  constructor(
    private readonly task: Task,
    reference: Points,
    { design, holes }: Surveyed,
    private readonly random: Random,
  ) {
    this.surveyor = new Surveyor(task, reference, design.count + task.existing.points.count, holes.radius);
  }

  get work(): number {
    return this.surveyor.work;
  }

  /** Moves the new runs towards places in the metric's coordinates. */
  private async move(design: CoveringDesign, places: Points): Promise<void> {
    await design.step(this.surveyor.pointsAt(places.slice(0, design.count)));
    this.surveyor.work += design.moveCost;
  }

  /** One step down Σ exp(power·(radius/largest)²/2), with momentum. Each run's step is scaled by the weight of its own holes. */
  private step(runs: Points, speeds: Points, { probes, radius, reach }: Holes, power: number): void {
    const { climber, climbCost } = this.surveyor;
    const { core } = this.task.job;
    const { dimension, count } = speeds;
    const [pulls, weights] = [new Float64Array(count * dimension), new Float64Array(count)];
    for (const probe of probes) {
      climber.climb(probe, runs, reach);
      const weight = core.exp(clamp((power / 2) * (climber.squaredRadius / (radius * radius) - 1), -600, 600));
      for (let k = 0; k < climber.holderCount; k++) {
        const run = climber.holders[k];
        if (run >= count) continue;
        weights[run] += weight * Math.abs(climber.shares[k]);
        for (let j = 0, at = run * dimension; j < dimension; j++, at++)
          pulls[at] += weight * climber.shares[k] * (climber.point[j] - runs.data[at]);
      }
    }
    const floor = (LIGHT * sum(weights)) / count;
    const most = STEPS.longest * radius;
    for (let at = 0; at < pulls.length; at++) {
      const push = (STEP * pulls[at]) / (power * (weights[Math.floor(at / dimension)] + floor) || 1);
      speeds.data[at] = clamp(MOMENTUM * speeds.data[at] + push, -most, most);
      runs.data[at] += speeds.data[at];
    }
    this.surveyor.work += 1000 + probes.length * climbCost;
  }

  private async survey(runs: Points, holes: Surveyed["holes"], seedsPerRun: number): Promise<Holes> {
    await this.task.job.pause();
    return this.surveyor.survey(runs, holes, this.surveyor.someSeeds(seedsPerRun * runs.count, this.random));
  }

  /** The same design, with its holes searched for thoroughly. */
  async judged({ design, holes }: Surveyed): Promise<Surveyed> {
    const runs = new CoveringDesign(this.task, design).embedded();
    let found = await this.surveyor.survey(runs, holes, this.surveyor.farthestSeeds(runs));
    for (let k = 0; k < SURVEYS_TO_JUDGE; k++) found = await this.survey(runs, found, SEEDS.finding);
    return { design, holes: found };
  }

  /** `kick` first shifts the runs, in the metric's coordinates. */
  async from(start: Surveyed, { from, to, rounds }: Schedule, kick?: (runs: Points) => void): Promise<Surveyed> {
    const { job } = this.task;
    const design = new CoveringDesign(this.task, start.design);
    let runs = design.embedded();
    if (kick) {
      kick(runs);
      await this.move(design, runs);
      runs = design.embedded();
    }
    const speeds = new Points(runs.dimension, start.design.count);
    let holes = await this.survey(runs, start.holes, SEEDS.finding);
    for (let round = 0; round < rounds && !job.outOfTime(); round++) {
      for (let k = 1; k <= STEPS.count; k++)
        this.step(runs, speeds, holes, geometric(job, [from, to], (round + k / STEPS.count) / rounds));
      await this.move(design, runs);
      runs = design.embedded();
      holes = await this.survey(runs, holes, SEEDS.following);
    }
    return { design: design.runs, holes };
  }
}
