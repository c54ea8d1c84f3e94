import type { Floats, Ints } from "../../bindings/kernels.js";
import type { Job } from "../base/job.js";
import { Points, sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import { type Batch, Evaluated, type Region } from "../problem/region.js";
import { logLikelihoods, weightsBetween } from "./relaxation.js";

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
  /** A particle's row is its coordinates, its margins, its verdict and its log-likelihood. */
  private readonly stride: number;
  private readonly particles: Floats;
  private readonly batch: Batch;
  private readonly owners: Ints;
  private readonly likelihoods: Floats;
  private readonly slopes: Floats;
  private readonly kinds: Ints;
  private readonly state: Ints;
  private target: Target;
  private proposals = 0;

  /** The start must be uniform on the cube, or on the part of it that the proposals keep to. */
  constructor(
    private readonly job: Job,
    private readonly region: Region,
    private readonly random: Random,
    start: Evaluated,
  ) {
    const { core } = job;
    this.size = start.count;
    this.stride = region.dimension + region.rules.length + 3;
    this.particles = core.floats(this.size * this.stride);
    this.batch = region.batch(this.size);
    this.owners = core.ints(this.size);
    this.likelihoods = core.floats(this.size + 1);
    this.slopes = core.floats(region.rules.length);
    this.kinds = core.ints(region.rules.map(({ kind }) => kind));
    this.state = core.ints(random.fork().state);
    this.target = { slopes: region.rules.map(() => 0), densityWeight: 0 };
    this.store(start, new Float64Array(this.size));
  }

  private columns(first: number, width: number): Points {
    const { size, stride } = this;
    const [from, to] = [this.particles.data, new Float64Array(size * width)];
    for (let i = 0; i < size; i++) for (let j = 0; j < width; j++) to[i * width + j] = from[i * stride + first + j];
    return new Points(width, size, to);
  }

  private store({ points, margins, verdicts }: Evaluated, likelihoods: Float64Array): void {
    const to = this.particles.data;
    let first = 0;
    for (const { dimension: width, data } of [points, margins, verdicts, new Points(1, this.size, likelihoods)]) {
      for (let i = 0; i < this.size; i++)
        for (let j = 0; j < width; j++) to[i * this.stride + first + j] = data[i * width + j];
      first += width;
    }
  }

  get current(): Evaluated {
    const { dimension, rules } = this.region;
    return new Evaluated(
      this.columns(0, dimension),
      this.columns(dimension, rules.length + 1),
      this.columns(this.stride - 2, 1),
    );
  }

  /** The points that the last move evaluated, whether or not they were accepted. */
  get proposed(): Evaluated {
    const { points, margins, verdicts } = this.batch;
    const copy = (array: Floats, width: number) => Points.copied(width, this.proposals, array.data);
    return new Evaluated(
      copy(points, this.region.dimension),
      copy(margins, this.region.rules.length + 1),
      copy(verdicts, 1),
    );
  }

  private likelihoodsUnder({ slopes, densityWeight }: Target, particles: Evaluated): Float64Array {
    if (slopes) return logLikelihoods(this.job.core, this.region, particles.margins, slopes, densityWeight);
    return particles.verdicts.data.map((verdict, i) =>
      verdict === 1 ? densityWeight * particles.logDensity(i) : -Infinity,
    );
  }

  /** A function that gives the particles' importance weights for another target. They are NaN if none has any. */
  weigher(): (target: Target) => Float64Array {
    const [particles, before] = [this.current, this.columns(this.stride - 1, 1).data];
    return (target) => weightsBetween(this.job.core, before, this.likelihoodsUnder(target, particles));
  }

  /** Resamples by importance, so that the particles follow `target`, and the moves that come keep them there. */
  retarget(target: Target): void {
    const survivors = this.current.take(resampled(this.random, this.weigher()(target), this.size));
    this.store(survivors, this.likelihoodsUnder(target, survivors));
    this.target = target;
    this.slopes.data.set(target.slopes ?? []);
  }

  /** One Metropolis step for every particle. Returns the share that moved. */
  async move(propose: Proposal): Promise<number> {
    const { job, batch, size, stride, likelihoods, target } = this;
    const { dimension, rules } = this.region;
    const { kernels } = job.core;
    kernels.startProposals(this.particles, stride, dimension, size, batch.points);
    propose(batch.points, size);
    const count = kernels.siftProposals(this.particles, stride, dimension, size, batch.points, this.owners);
    this.proposals = count;
    await batch.evaluate(count);

    const width = rules.length + 1;
    if (target.slopes)
      kernels.probitLogLikelihood(
        batch.margins,
        count,
        rules.length,
        this.kinds,
        this.slopes,
        target.densityWeight,
        likelihoods,
      );
    else {
      const [to, margins] = [likelihoods.data, batch.margins.data];
      for (let t = 0; t < count; t++) to[t] = target.densityWeight * margins[(t + 1) * width - 1];
    }
    const strict = Number(!target.slopes);
    const accepted = kernels.acceptMoves(
      this.particles,
      dimension,
      width,
      this.owners,
      count,
      batch.points,
      batch.margins,
      batch.verdicts,
      likelihoods,
      strict,
      this.state,
    );
    await job.pause();
    return accepted / size;
  }
}
