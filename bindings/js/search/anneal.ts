import { type Chain, type Cube, type Energy, EnergyKind, Field, type Restorer, type Trials } from "../../records.js";
import { accepts, below, uniform } from "../base/random.js";
import { copy, dot } from "../base/rows.js";
import { square, writePoint } from "../distances/blocks.js";
import { isAbsent } from "../region/axes.js";
import { loadLinearisation, restore } from "../region/project.js";
import { learn } from "../region/trials.js";
import { chargeAt, energyAtPlace, locate, show } from "./chain.js";
import { changeDiscrete, jump, moveAllAxes, moveAlongRegion, moveOneAxis, moveWithForce } from "./moves.js";
import { slide } from "./slide.js";

/** In units of the typical energy. */
function penalty(
  { dimension, axes, inverseExtent }: Restorer,
  chain: Chain,
  i: number,
  from: Float64Array,
  fromAt: number,
  to: Float64Array,
  toAt: number,
  tieCost: number,
): number {
  const { points, count, anchors, tether } = chain;
  let ties = 0;
  for (let d = 0; d < chain.discreteCount; d++) {
    const j = chain.discrete[d];
    const axis = j * Field.Count;
    const before = from[fromAt + j];
    const after = to[toAt + j];
    const byCell = axes[axis + Field.Cells] > 0;
    if (byCell ? before === after : isAbsent(axes, axis, before) === isAbsent(axes, axis, after)) continue;
    for (let other = 0; other < count; other++) {
      const u = points[other * dimension + j];
      if (other === i) continue;
      if (byCell) ties += +(u === after) - +(u === before);
      else ties += isAbsent(axes, axis, u) === isAbsent(axes, axis, after) ? 1 : -1;
    }
  }
  let pull = 0;
  for (let m = 0; tether > 0 && m < chain.movableCount; m++) {
    const j = chain.movable[m];
    const before = from[fromAt + j] - anchors[i * dimension + j];
    const after = to[toAt + j] - anchors[i * dimension + j];
    pull += (after * after - before * before) * square(inverseExtent[j]);
  }
  return tieCost * ties + tether * pull;
}

function squaredStep({ dimension, delta, inverseExtent }: Restorer): number {
  let sum = 0;
  for (let j = 0; j < dimension; j++) sum += square(delta[j] * inverseExtent[j]);
  return sum;
}

function pickHost({ random, count, fixed, energies }: Chain): number {
  const a = fixed + below(random, count - fixed);
  const b = fixed + below(random, count - fixed);
  return energies[a] < energies[b] ? a : b;
}

export function proposeMoves(
  cube: Cube,
  restorer: Restorer,
  energy: Energy,
  chain: Chain,
  trials: Trials,
  first: number,
  end: number,
  moves: number,
  slides: number,
  typical: number,
  temperature: number,
  tieCost: number,
  jumpShare: number,
  hostShare: number,
): number {
  const { dimension, rules, point: candidate } = restorer;
  const { points, margins, slopes, current, random } = chain;
  const width = rules + 1;
  const hasForce = energy.kind === EnergyKind.Power;
  const [leapShare, oneAxisShare, alongShare] = hasForce ? [0.08, 0.3, 0.4] : [0.3, 0.9, 0.95];
  const changeShare = chain.discreteCount === 0 ? 0 : chain.movableCount === 0 ? 1 : 0.4;
  const ordinary = chain.rough.inUse ? moves : moves + slides + (slides >> 1);
  let listed = 0;
  for (let i = first; i < end; i++) {
    if (uniform(random) > 0.03 + (0.4 * chain.energies[i]) / typical) continue;
    copy(current, 0, points, i * dimension, dimension);
    locate(cube, chain, current, 0);
    let { terms, candidateTerms } = chain;
    let reachedDensity = margins[i * width + rules];
    let now = energyAtPlace(energy, chain, i, reachedDensity, terms);
    let risen = 0;
    let moved = false;
    chain.energies[i] = now;
    const heat = temperature * Math.min(typical, 3 * now);

    const jumps = uniform(random) < jumpShare;
    const changes = !jumps && uniform(random) < changeShare;
    const host = !jumps && !changes && now > typical && uniform(random) < hostShare ? pickHost(chain) : i;
    const trust = chain.trusts[host];
    let step = chain.steps[i];
    if (!jumps) loadLinearisation(restorer, points, margins, slopes, host, 0);
    if (chain.rough.inUse && slides > 0 && !jumps && !changes && host === i) {
      const next = slide(cube, restorer, energy, chain, i, slides, now, heat, typical * chain.tether);
      for (let j = 0; j < dimension; j++) moved ||= current[j] !== points[i * dimension + j];
      risen = next - now + typical * penalty(restorer, chain, i, points, i * dimension, current, 0, 0);
      now = next;
    }
    for (let move = 0; move < ordinary && !(changes && moved); move++) {
      const arrives = host !== i && !moved;
      copy(candidate, 0, arrives ? points : current, arrives ? host * dimension : 0, dimension);
      let density = 0;
      let adapts = false;
      let aimed = true;
      if (jumps) density = jump(restorer, chain);
      else {
        const draw = uniform(random);
        adapts = !changes && !arrives && draw >= leapShare;
        if (changes) changeDiscrete(restorer, chain);
        else if (arrives) moveAllAxes(restorer, chain, 1.5 * Math.min(trust, 1) * draw);
        else if (draw < oneAxisShare) moveOneAxis(restorer, chain, adapts ? step : Math.min(trust, 0.5));
        else if (draw < alongShare) moveAlongRegion(restorer, chain, step);
        else if (draw < 0.55 || !hasForce) moveAllAxes(restorer, chain, step);
        else {
          locate(cube, chain, current, 0);
          moveWithForce(restorer, chain, terms, step);
        }
        chain.work[1]++;
        const met = restore(restorer, slopes, host);
        aimed = changes || (met && squaredStep(restorer) <= trust * trust);
        if (chain.chargePower !== 0)
          density =
            margins[host * width + rules] +
            dot(slopes, (host * width + rules) * dimension, restorer.delta, 0, dimension);
      }
      let gap = 0;
      for (let j = 0; j < dimension; j++) gap += Math.abs(candidate[j] - current[j]);
      const differs = gap > 1e-13;

      let accepted = false;
      if (aimed && differs) {
        locate(cube, chain, candidate, 0);
        const next = energyAtPlace(energy, chain, i, density, candidateTerms);
        const rise = next - now + typical * penalty(restorer, chain, i, current, 0, candidate, 0, tieCost);
        accepted = accepts(random, rise, heat);
        if (accepted) {
          const spare = terms;
          terms = candidateTerms;
          candidateTerms = spare;
          copy(current, 0, candidate, 0, dimension);
          now = next;
          reachedDensity = density;
          risen += rise;
          moved = true;
        }
      }
      if (adapts && (differs || !aimed))
        step = accepted ? Math.min(step * 1.1, 1) : Math.max(step * (hasForce ? 0.95 : 0.99), 1e-6);
    }
    chain.steps[i] = step;
    if (!moved) continue;

    if (!jumps && !changes) chain.trusts[i] = Math.max(trust * 0.5, 1e-5);
    copy(trials.points, listed * dimension, current, 0, dimension);
    copy(trials.bases, listed * dimension, points, host * dimension, dimension);
    copy(trials.baseMargins, listed * width, margins, host * width, width);
    copy(trials.slopes, listed * width * dimension, slopes, host * width * dimension, width * dimension);
    trials.margins[listed * width + rules] = reachedDensity;
    trials.owners[listed] = i;
    trials.limits[listed++] = Math.max(risen, 0) + heat;
    show(cube, chain, i, current, 0);
  }
  for (let t = 0; t < listed; t++) show(cube, chain, trials.owners[t], points, trials.owners[t] * dimension);
  return listed;
}

function isTaken({ points, count }: Chain, dimension: number, rows: Float64Array, at: number): boolean {
  const first = rows[at];
  for (let other = 0; other < count * dimension; other += dimension) {
    if (points[other] !== first) continue;
    let j = 1;
    while (j < dimension && points[other + j] === rows[at + j]) j++;
    if (j === dimension) return true;
  }
  return false;
}

export function commitMoves(
  cube: Cube,
  restorer: Restorer,
  energy: Energy,
  chain: Chain,
  trials: Trials,
  count: number,
  typical: number,
  tieCost: number,
): void {
  const { dimension, rules } = restorer;
  const { points, margins, terms } = chain;
  const width = rules + 1;
  for (let t = 0; t < count; t++) {
    const i = trials.owners[t];
    if (trials.verdicts[t] !== 1) continue;
    const density = trials.margins[t * width + rules];
    locate(cube, chain, points, i * dimension);
    const before = energyAtPlace(energy, chain, i, margins[i * width + rules], terms);
    locate(cube, chain, trials.points, t * dimension);
    const after = energyAtPlace(energy, chain, i, density, terms);
    const rise =
      after -
      before +
      typical * penalty(restorer, chain, i, points, i * dimension, trials.points, t * dimension, tieCost);
    if (!(rise <= trials.limits[t]) || isTaken(chain, dimension, trials.points, t * dimension)) continue;
    chain.trusts[i] = Math.min(chain.trusts[i] * 2.6, 3);
    learn(restorer, trials, t);
    copy(points, i * dimension, trials.points, t * dimension, dimension);
    copy(margins, i * width, trials.margins, t * width, width);
    copy(chain.slopes, i * width * dimension, trials.slopes, t * width * dimension, width * dimension);
    writePoint(chain.blocks, dimension, i, chain.place);
    chain.charges[i] = chargeAt(chain, density);
    chain.energies[i] = after;
  }
}
