import type { Floats, Ints, Shared } from "../../../bindings/kernels.js";
import type { Particles, Relaxation } from "../../../bindings/records.js";
import type { Job } from "../../base/job.js";
import { sum } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { type Batch, Evaluated, type Region } from "../../problem/region.js";
import { loadRelaxation, logLikelihoods, weightsBetween } from "../relaxation.js";

/** A density to sample: the region relaxed with the slopes τ/σ_k, or with none, the region itself. */
export interface Target {
  slopes?: readonly number[];
  /** The power to which the problem's own density is raised. */
  densityWeight: number;
}

/** Changes the first `count` points in place, by a symmetric random step. */
export type Proposal = (points: Floats, count: number) => void;

/** Systematic resampling: `count` indices, each about as often as its weight asks. */
export function resampled(random: Random, weights: Float64Array, count: number): Int32Array {
  const stride = sum(weights) / count;
  const indices = new Int32Array(count);
  const last = weights.findLastIndex((weight) => weight > 0);
  for (let i = 0, index = 0, left = weights[0] - random.next() * stride; i < count; i++, left -= stride) {
    while (left <= 0 && index < last) left += weights[++index];
    indices[i] = index;
  }
  // Copies of one particle should not stand together, or the first rows of a sample would all be related.
  return random.permutation(count).map((at) => indices[at]);
}

/** The particles of a sequential Monte Carlo sampler. It lasts as long as the scope that it was made in. */
export class Population {
  readonly size: number;
  private readonly particles: Shared<Particles>;
  /** The batch, with its likelihoods. */
  private readonly proposals: Shared<Particles>;
  private readonly batch: Batch;
  private readonly owners: Ints;
  private readonly likelihoods: Floats;
  private readonly relaxation: Shared<Relaxation>;
  private readonly state: Ints;
  private target: Target;
  private proposalCount = 0;

  /** The start must be uniform on the cube, or on the part of it that the proposals keep to. */
  constructor(
    private readonly job: Job,
    private readonly region: Region,
    private readonly random: Random,
    start: Evaluated,
  ) {
    const { core } = job;
    const { count } = start;
    const sizes = { count, dimension: region.dimension, rules: region.rules.length };
    this.size = count;
    this.particles = core.record("Particles", {
      ...sizes,
      points: core.floats(start.points.data),
      margins: core.floats(start.margins.data),
      logDensities: core.floats(start.logDensities),
      verdicts: core.floats(start.verdicts.data),
      likelihoods: core.floats(count),
    });
    this.batch = region.batch(count);
    this.owners = core.ints(count);
    this.likelihoods = core.floats(count + 1);
    const { evaluate: _, ...arrays } = this.batch;
    this.proposals = core.record("Particles", { ...sizes, ...arrays, likelihoods: this.likelihoods });
    const slopes = region.rules.map(() => 0);
    this.relaxation = loadRelaxation(core, region, slopes);
    this.state = core.ints(random.fork().state);
    this.target = { slopes, densityWeight: 0 };
  }

  get current(): Evaluated {
    return Evaluated.copied(this.region, this.size, this.particles.data);
  }

  /** The points that the last move evaluated, whether or not they were accepted. */
  get proposed(): Evaluated {
    return Evaluated.copied(this.region, this.proposalCount, this.proposals.data);
  }

  private likelihoodsUnder({ slopes, densityWeight }: Target, particles: Evaluated): Float64Array {
    if (slopes) return logLikelihoods(this.job.core, this.region, particles, slopes, densityWeight);
    return particles.verdicts.data.map((verdict, i) =>
      verdict === 1 ? densityWeight * particles.logDensities[i] : -Infinity,
    );
  }

  /** A function that gives the first particles' importance weights for another target. They are NaN if none has any. */
  weigher(most = this.size): (target: Target) => Float64Array {
    const count = Math.min(most, this.size);
    const particles = Evaluated.copied(this.region, count, this.particles.data);
    const before = this.particles.data.likelihoods.slice(0, count);
    return (target) => weightsBetween(this.job.core, before, this.likelihoodsUnder(target, particles));
  }

  /** Resamples by importance, so that the particles follow `target`, and the moves that come keep them there. */
  retarget(target: Target): void {
    const survivors = this.current.take(resampled(this.random, this.weigher()(target), this.size));
    const likelihoods = this.likelihoodsUnder(target, survivors);
    const to = this.particles.data;
    to.points.set(survivors.points.data);
    to.margins.set(survivors.margins.data);
    to.logDensities.set(survivors.logDensities);
    to.verdicts.set(survivors.verdicts.data);
    to.likelihoods.set(likelihoods);
    this.target = target;
    this.relaxation.data.slopes.set(target.slopes ?? []);
  }

  /** One Metropolis step for every particle. Returns the share that moved. */
  async move(propose: Proposal): Promise<number> {
    const { job, batch, size, particles, owners, likelihoods, target } = this;
    const { kernels } = job.core;
    batch.points.data.set(particles.data.points);
    propose(batch.points, size);
    const count = kernels.siftProposals(particles, batch.points, owners);
    this.proposalCount = count;
    await batch.evaluate(count);

    const { margins, logDensities } = batch;
    const { slopes, densityWeight } = target;
    if (slopes) kernels.probitLogLikelihood(this.relaxation, margins, logDensities, count, densityWeight, likelihoods);
    else {
      const [to, from] = [likelihoods.data, logDensities.data];
      for (let t = 0; t < count; t++) to[t] = densityWeight * from[t];
    }
    const accepted = kernels.acceptMoves(particles, this.proposals, owners, count, Number(!slopes), this.state);
    await job.pause();
    return accepted / size;
  }
}
