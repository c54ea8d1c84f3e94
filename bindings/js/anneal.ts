import { type Chain, type Cube, type Energy, EnergyKind, Field, type Restorer, type Trials } from "../records.js";
import { isAbsent, positionOf } from "./axes.js";
import { writePoint } from "./blocks.js";
import { pairTerms, sumOfTerms } from "./energy.js";
import { changeDiscrete, jump, moveAllAxes, moveAlongRegion, moveOneAxis, moveWithForce } from "./moves.js";
import { uniform } from "./random.js";
import { learn, restore } from "./restore.js";
import { copy, dot } from "./rows.js";

function locate(cube: Cube, { place, factors, discreteCount }: Chain, points: Float64Array, at: number): void {
  for (let j = 0; j < cube.dimension; j++) {
    place[j] = (discreteCount === 0 ? points[at + j] : positionOf(cube, j * Field.Count, points[at + j])) * factors[j];
  }
}

const chargeAt = ({ chargePower, topDensity }: Chain, logDensity: number): number =>
  chargePower === 0 ? 1 : Math.exp(Math.max(-100, Math.min(100, chargePower * (logDensity - topDensity))));

/** The energy that point i would have at `place`. */
function energyAtPlace(energy: Energy, chain: Chain, i: number, logDensity: number, terms: Float64Array): number {
  pairTerms(energy, chain.blocks, chain.count, chain.charges, chain.place, chargeAt(chain, logDensity), terms);
  terms[i] = 0;
  chain.work[0]++;
  return sumOfTerms(terms, chain.count);
}

/** In units of the typical energy. */
function penalty(
  { dimension, axes, reach }: Restorer,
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
    pull += (after * after - before * before) / (reach[j] * reach[j]);
  }
  return tieCost * ties + tether * pull;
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
  typical: number,
  temperature: number,
  tieCost: number,
  jumpShare: number,
): number {
  const { dimension, rules } = restorer;
  const { points, margins, slopes, current, candidate, random } = chain;
  const width = rules + 1;
  const heat = temperature * typical;
  const hasForce = energy.kind === EnergyKind.Power;
  const [leapShare, oneAxisShare, alongShare] = hasForce ? [0.02, 0.3, 0.4] : [0.2, 0.8, 0.9];
  const changeShare = chain.discreteCount === 0 ? 0 : chain.movableCount === 0 ? 1 : 0.4;
  let listed = 0;
  for (let i = first; i < end; i++) {
    if (uniform(random) > 0.25 + chain.energies[i] / typical) continue;
    const homeDensity = margins[i * width + rules];
    let { terms, candidateTerms } = chain;
    copy(current, 0, points, i * dimension, dimension);
    locate(cube, chain, current, 0);
    let now = energyAtPlace(energy, chain, i, homeDensity, terms);
    let reachedDensity = homeDensity;
    let risen = 0;
    let moved = false;
    let step = chain.steps[i];
    chain.energies[i] = now;

    const jumps = uniform(random) < jumpShare;
    const changes = !jumps && uniform(random) < changeShare;
    for (let move = 0; move < moves && !(changes && moved); move++) {
      copy(candidate, 0, current, 0, dimension);
      let density: number;
      let adapts = !jumps && !changes;
      let aimed = true;
      if (jumps) density = jump(restorer, chain);
      else {
        const draw = uniform(random);
        if (changes) changeDiscrete(restorer, chain);
        else if (draw < oneAxisShare) {
          adapts = draw >= leapShare;
          moveOneAxis(restorer, chain, adapts ? step : 0.5);
        } else if (draw < alongShare) moveAlongRegion(restorer, chain, step);
        else if (draw < 0.6 || !hasForce) moveAllAxes(restorer, chain, step);
        else {
          locate(cube, chain, current, 0);
          moveWithForce(restorer, chain, terms, step);
        }
        chain.work[1]++;
        aimed = restore(restorer, candidate, 0, points, margins, slopes, i, 0) || changes;
        density = homeDensity + dot(slopes, (i * width + rules) * dimension, restorer.delta, 0, dimension);
      }
      let differs = false;
      for (let j = 0; j < dimension; j++) if (Math.abs(candidate[j] - current[j]) > 1e-13) differs = true;

      let accepted = false;
      if (aimed && differs) {
        locate(cube, chain, candidate, 0);
        const next = energyAtPlace(energy, chain, i, density, candidateTerms);
        const rise = next - now + typical * penalty(restorer, chain, i, current, 0, candidate, 0, tieCost);
        accepted = rise <= 0 || (rise < 12 * heat && rise < -heat * Math.log(uniform(random)));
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
      if (adapts && (differs || !aimed)) step = accepted ? Math.min(step * 1.1, 1) : Math.max(step * 0.95, 1e-6);
    }
    chain.steps[i] = step;
    if (!moved) continue;

    copy(trials.points, listed * dimension, current, 0, dimension);
    copy(trials.bases, listed * dimension, points, i * dimension, dimension);
    copy(trials.baseMargins, listed * width, margins, i * width, width);
    copy(trials.slopes, listed * width * dimension, slopes, i * width * dimension, width * dimension);
    trials.margins[listed * width + rules] = reachedDensity;
    trials.owners[listed] = i;
    trials.limits[listed++] = Math.max(risen, 0) + heat;
  }
  return listed;
}

function isTaken({ points, count }: Chain, dimension: number, rows: Float64Array, at: number): boolean {
  for (let other = 0; other < count * dimension; other += dimension) {
    let j = 0;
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
    if (trials.verdicts[t] !== 1) {
      chain.steps[i] = Math.max(chain.steps[i] * 0.95, 1e-6);
      continue;
    }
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
    learn(restorer, trials, t);
    copy(points, i * dimension, trials.points, t * dimension, dimension);
    copy(margins, i * width, trials.margins, t * width, width);
    copy(chain.slopes, i * width * dimension, trials.slopes, t * width * dimension, width * dimension);
    writePoint(chain.blocks, dimension, i, chain.place);
    chain.charges[i] = chargeAt(chain, density);
    chain.energies[i] = after;
  }
}
