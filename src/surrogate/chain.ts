// A Markov chain over the parameters, one at a time (Metropolis within Gibbs). Parts and variables are switched on and
// off too: a spike and a slab (Linkletter, Bingham, Hengartner, Higdon and Ye 2006).
import type { Random } from "../base/random.js";
import { drawLatent } from "./latent.js";
import type { Likelihood } from "./likelihood.js";
import { OFF, priorCost, priorDraw } from "./parameters.js";

/** So often, a move of a part that is on tries to switch it off. */
const SWITCHING = 0.35;
/** While the chain settles, a step grows or shrinks by these factors, which aim at about two moves taken in five. */
const [GROWTH, SHRINKING] = [1.35, 0.82];
/** The share of the variables that matter has a beta prior with these counts, so that of many, a handful are expected to. */
const [PRIOR_ON, PRIOR_OFF_EACH] = [2, 0.25];

/** The share of the sweeps in which a parameter moves that says little by itself. */
const DETAILS = 0.35;

export class Chain {
  private cost: number;
  private readonly steps: Float64Array;

  constructor(
    private readonly likelihood: Likelihood,
    public parameters: Float64Array,
    private readonly random: Random,
  ) {
    this.cost = likelihood.costAt(parameters);
    this.steps = Float64Array.from(likelihood.parametrisation.priors, ({ width }) => 2 * width);
  }

  /** Moves there, or not. `logOdds` is what the prior and the way of proposing say in favour. */
  private tryOut(parameters: Float64Array, logOdds: number): boolean {
    const cost = this.likelihood.costAt(parameters);
    if (!(this.likelihood.core.log(1 - this.random.next()) < this.cost - cost + logOdds)) return false;
    [this.parameters, this.cost] = [parameters, cost];
    return true;
  }

  /** The prior odds that a part is on, given the others. */
  private oddsOf(index: number): number {
    const { priors, weights } = this.likelihood.parametrisation;
    if (!weights.includes(index)) return priors[index].chance / (1 - priors[index].chance);
    const on = weights.filter((other) => other !== index && this.parameters[other] > OFF).length;
    return (PRIOR_ON + on) / (PRIOR_OFF_EACH * weights.length + weights.length - 1 - on);
  }

  private move(index: number, isSettling: boolean): void {
    const { random, parameters, steps } = this;
    const { core, parametrisation } = this.likelihood;
    const [prior, value] = [parametrisation.priors[index], parameters[index]];
    if (!parametrisation.isLive(parameters, index)) {
      this.parameters = parameters.with(index, random.next() < prior.chance ? priorDraw(core, prior, random) : OFF);
    } else if (value === OFF) {
      this.tryOut(parameters.with(index, priorDraw(core, prior, random)), core.log(this.oddsOf(index) * SWITCHING));
    } else if (prior.chance < 1 && random.next() < SWITCHING) {
      this.tryOut(parameters.with(index, OFF), -core.log(this.oddsOf(index) * SWITCHING));
    } else {
      const next = value + steps[index] * random.normal(core);
      const isTaken = this.tryOut(
        parameters.with(index, next),
        priorCost(core, prior, value) - priorCost(core, prior, next),
      );
      if (isSettling) steps[index] = Math.min(steps[index] * (isTaken ? GROWTH : SHRINKING), 8);
    }
  }

  /** Lets two variables change places, which single moves cannot do where the runs confuse them. */
  private swap(): void {
    const { weights } = this.likelihood.parametrisation;
    const [a, b] = [this.random.pick(weights), this.random.pick(weights)];
    const { parameters } = this;
    if (parameters[a] === parameters[b]) return;
    // Each takes its curvature along, which follows its weight.
    const swapped = parameters.slice();
    swapped.set(parameters.subarray(a, a + 2), b);
    swapped.set(parameters.subarray(b, b + 2), a);
    this.tryOut(swapped, 0);
  }

  /** While it `isSettling`, the steps adapt. */
  sweep(isSettling: boolean): void {
    const { parametrisation } = this.likelihood;
    for (const [index, { chance }] of parametrisation.priors.entries()) {
      if (chance === 0) continue;
      if (parametrisation.isDetail(index) && this.random.next() > DETAILS) continue;
      this.move(index, isSettling);
    }
    this.swap();
  }

  /** See `drawLatent`. */
  drawLatent(): Float64Array {
    const chances = drawLatent(this.likelihood, this.parameters, this.random);
    this.moveTo(this.parameters);
    return chances;
  }

  moveTo(parameters: Float64Array): void {
    [this.parameters, this.cost] = [parameters, this.likelihood.costAt(parameters)];
  }
}
