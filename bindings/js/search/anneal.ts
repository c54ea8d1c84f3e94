import { type Chain, EnergyKind, Field, type Projection, type Stage } from "../../records.js";
import { accepts, below, uniform } from "../base/random.js";
import { copy, dot } from "../base/rows.js";
import { square, writePoint } from "../distances/blocks.js";
import { isAbsent } from "../region/axes.js";
import { loadLinearisation, project } from "../region/project.js";
import { learn } from "../region/trials.js";
import { chargeAt, energyAtPlace, locate, show } from "./chain.js";
import { changeDiscrete, jump, moveAllAxes, moveAlongRegion, moveOneAxis, moveWithForce } from "./moves.js";
import { slide } from "./slide.js";

/** In units of the typical energy. */
function penalty(
  { projection, chain, tieCost }: Stage,
  i: number,
  from: Float64Array,
  fromAt: number,
  to: Float64Array,
  toAt: number,
): number {
  const { dimension, axes, inverseExtent } = projection;
  const { points, count, anchors, tether } = chain;
  let ties = 0;
  for (let d = 0; d < chain.evenCount; d++) {
    const j = chain.changeable[d];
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

function squaredStep({ dimension, delta, inverseExtent }: Projection): number {
  let sum = 0;
  for (let j = 0; j < dimension; j++) sum += square(delta[j] * inverseExtent[j]);
  return sum;
}

function pickHost({ random, count, fixed, energies, poolParts }: Chain, i: number): number {
  const a = fixed + below(random, count - fixed);
  const b = fixed + below(random, count - fixed);
  const host = energies[a] < energies[b] ? a : b;
  return poolParts[2 * host] === poolParts[2 * i] ? host : i;
}

export function proposeMoves(stage: Stage, first: number, end: number): number {
  const { cube, projection, energy, chain, trials, moves, slides } = stage;
  const { typical, temperature, jumpShare, hostShare } = stage;
  const { dimension, rules, point: candidate } = projection;
  const { points, margins, logDensities, slopes, densitySlopes, current, random } = chain;
  const hasForce = energy.kind === EnergyKind.Power;
  const [leapShare, oneAxisShare, alongShare] = hasForce ? [0.08, 0.3, 0.4] : [0.3, 0.9, 0.95];
  const changeShare = chain.changeableCount === 0 ? 0 : chain.movableCount === 0 ? 1 : 0.4;
  const ordinary = chain.singles.inUse ? moves : moves + slides + (slides >> 1);
  let listed = 0;
  for (let i = first; i < end; i++) {
    if (uniform(random) > 0.03 + (0.4 * chain.energies[i]) / typical) continue;
    copy(current, 0, points, i * dimension, dimension);
    locate(cube, chain, current, 0);
    let { terms, candidateTerms } = chain;
    let reachedDensity = logDensities[i];
    let now = energyAtPlace(energy, chain, i, reachedDensity, terms);
    let risen = 0;
    let moved = false;
    chain.energies[i] = now;
    const heat = temperature * Math.min(typical, 3 * now);

    const jumps = uniform(random) < jumpShare || chain.movableCount + chain.changeableCount === 0;
    const changes = !jumps && uniform(random) < changeShare;
    const host = !jumps && !changes && now > typical && uniform(random) < hostShare ? pickHost(chain, i) : i;
    const trust = chain.trusts[host];
    let step = chain.steps[i];
    if (!jumps) loadLinearisation(projection, points, margins, slopes, host, 0);
    if (chain.singles.inUse && slides > 0 && !jumps && !changes && host === i) {
      const next = slide(stage, i, now, heat);
      for (let j = 0; j < dimension; j++) moved ||= current[j] !== points[i * dimension + j];
      risen = next - now + typical * penalty(stage, i, points, i * dimension, current, 0);
      now = next;
    }
    for (let move = 0; move < ordinary && !(changes && moved); move++) {
      const arrives = host !== i && !moved;
      copy(candidate, 0, arrives ? points : current, arrives ? host * dimension : 0, dimension);
      let density = 0;
      let adapts = false;
      let aimed = true;
      if (jumps) density = jump(projection, chain, i);
      else {
        const draw = uniform(random);
        adapts = !changes && !arrives && draw >= leapShare;
        if (changes) changeDiscrete(projection, chain);
        else if (arrives) moveAllAxes(projection, chain, 1.5 * Math.min(trust, 1) * draw);
        else if (draw < oneAxisShare) moveOneAxis(projection, chain, adapts ? step : Math.min(trust, 0.5));
        else if (draw < alongShare) moveAlongRegion(projection, chain, step);
        else if (draw < 0.55 || !hasForce) moveAllAxes(projection, chain, step);
        else {
          locate(cube, chain, current, 0);
          moveWithForce(projection, chain, terms, step);
        }
        chain.work[1]++;
        for (let j = 0; chain.hasPins && j < dimension; j++) {
          if (!chain.pins[i * dimension + j]) continue;
          candidate[j] = points[i * dimension + j];
          projection.freeExtent[j] = 0;
        }
        const met = project(projection, slopes, host);
        aimed = changes || (met && squaredStep(projection) <= trust * trust);
        if (chain.chargePower !== 0)
          density = logDensities[host] + dot(densitySlopes, host * dimension, projection.delta, 0, dimension);
      }
      let gap = 0;
      for (let j = 0; j < dimension; j++) gap += Math.abs(candidate[j] - current[j]);
      const differs = gap > 1e-13;

      let accepted = false;
      if (aimed && differs) {
        locate(cube, chain, candidate, 0);
        const next = energyAtPlace(energy, chain, i, density, candidateTerms);
        const rise = next - now + typical * penalty(stage, i, current, 0, candidate, 0);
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
    copy(trials.baseMargins, listed * rules, margins, host * rules, rules);
    copy(trials.slopes, listed * rules * dimension, slopes, host * rules * dimension, rules * dimension);
    copy(trials.densitySlopes, listed * dimension, densitySlopes, host * dimension, dimension);
    trials.baseLogDensities[listed] = logDensities[host];
    trials.logDensities[listed] = reachedDensity;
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

export function commitMoves(stage: Stage, count: number): void {
  const { cube, projection, energy, chain, trials, typical } = stage;
  const { dimension, rules } = projection;
  const { points, margins, logDensities, terms } = chain;
  for (let t = 0; t < count; t++) {
    const i = trials.owners[t];
    if (trials.verdicts[t] !== 1) continue;
    const density = trials.logDensities[t];
    locate(cube, chain, points, i * dimension);
    const before = energyAtPlace(energy, chain, i, logDensities[i], terms);
    locate(cube, chain, trials.points, t * dimension);
    const after = energyAtPlace(energy, chain, i, density, terms);
    const rise = after - before + typical * penalty(stage, i, points, i * dimension, trials.points, t * dimension);
    if (!(rise <= trials.limits[t]) || isTaken(chain, dimension, trials.points, t * dimension)) continue;
    chain.trusts[i] = Math.min(chain.trusts[i] * 2.6, 3);
    learn(projection, trials, t);
    copy(points, i * dimension, trials.points, t * dimension, dimension);
    copy(margins, i * rules, trials.margins, t * rules, rules);
    copy(chain.slopes, i * rules * dimension, trials.slopes, t * rules * dimension, rules * dimension);
    copy(chain.densitySlopes, i * dimension, trials.densitySlopes, t * dimension, dimension);
    logDensities[i] = density;
    writePoint(chain.blocks, dimension, i, chain.place);
    chain.charges[i] = chargeAt(chain, density);
    chain.energies[i] = after;
  }
}
