// One sweep of simulated annealing, in two halves. `proposeMoves` lets each point make several moves that are
// judged by the energy and a linear model of the rules. The region then evaluates only where the points
// ended up, all in one batch, and `commitMoves` takes the feasible ones.
import { Field, isAbsent, positionOf } from "./axes";
import { writePoint } from "./blocks";
import { pairTerms, sumOfTerms } from "./energy";
import { copy, f64At, i32At, setF64, setI32, skip } from "./memory";
import { changeDiscrete, jump, moveAllAxes, moveAlongRegion, moveOneAxis, moveWithForce } from "./moves";
import { uniform } from "./random";
import { Chain, Cube, Energy, EnergyKind, Restorer, Trials } from "./records";
import { axisOf, dot, learn, restore } from "./restore";

@inline function tally(chain: Chain, counter: i32): void {
  setF64(chain.work, counter, f64At(chain.work, counter) + 1);
}

function locate(cube: Cube, chain: Chain, point: usize): void {
  for (let j = 0; j < cube.dimension; j++) {
    const u = f64At(point, j);
    const position = chain.discreteCount == 0 ? u : positionOf(cube, skip(cube.axes, j * Field.Count), u);
    setF64(chain.place, j, position * f64At(chain.factors, j));
  }
}

@inline function chargeAt(chain: Chain, logDensity: f64): f64 {
  return chain.chargePower == 0 ? 1 : Math.exp(max(-100.0, min(100.0, chain.chargePower * (logDensity - chain.topDensity))));
}

/** The energy that point i would have at `point`. Leaves its coordinates in `place`. */
function energyAt(cube: Cube, energy: Energy, chain: Chain, i: i32, point: usize, logDensity: f64, terms: usize): f64 {
  locate(cube, chain, point);
  pairTerms(energy, chain.blocks, chain.count, chain.charges, chain.place, chargeAt(chain, logDensity), terms);
  setF64(terms, i, 0);
  tally(chain, 0);
  return sumOfTerms(terms, chain.count);
}

/** What point i's move costs besides energy: each further tie in a discrete variable, and a pull on its tether. */
function penalty(restorer: Restorer, chain: Chain, i: i32, from: usize, to: usize, typical: f64, tieCost: f64): f64 {
  const dimension = restorer.dimension;
  let ties = 0, pull = 0.0;
  for (let d = 0; d < chain.discreteCount; d++) {
    const j = i32At(chain.discrete, d), axis = axisOf(restorer, j), before = f64At(from, j), after = f64At(to, j);
    const byCell = f64At(axis, Field.Cells) > 0;
    if (byCell ? before == after : isAbsent(axis, before) == isAbsent(axis, after)) continue;
    for (let other = 0; other < chain.count; other++) {
      const u = f64At(chain.points, other * dimension + j);
      if (other == i) continue;
      if (byCell) ties += i32(u == after) - i32(u == before);
      else ties += isAbsent(axis, u) == isAbsent(axis, after) ? 1 : -1;
    }
  }
  for (let m = 0; chain.tether > 0 && m < chain.movableCount; m++) {
    const j = i32At(chain.movable, m), anchor = f64At(chain.anchors, i * dimension + j), reach = f64At(restorer.reach, j);
    const before = f64At(from, j) - anchor, after = f64At(to, j) - anchor;
    pull += (after * after - before * before) / (reach * reach);
  }
  return typical * (tieCost * ties + chain.tether * pull);
}

/** Metropolis's rule, with no logarithm for a move that is clearly good or clearly bad. */
@inline function accepts(chain: Chain, rise: f64, heat: f64): bool {
  return rise <= 0 || (rise < 12 * heat && rise < -heat * Math.log(uniform(chain.random)));
}

/**
 * Visits the points from `first` up to `end`, tries `moves` moves on each, and lists those that got somewhere
 * as trials; returns their number. `temperature` and `tieCost` are in units of `typical`, a point's usual energy.
 */
export function proposeMoves(
  cube: Cube, restorer: Restorer, energy: Energy, chain: Chain, trials: Trials,
  first: i32, end: i32, moves: i32, typical: f64, temperature: f64, tieCost: f64, jumpShare: f64,
): i32 {
  const dimension = cube.dimension, rules = restorer.rules, width = rules + 1, random = chain.random;
  const current = chain.current, candidate = chain.candidate, heat = temperature * typical;
  const hasForce = energy.kind == EnergyKind.Power;
  const leapShare = hasForce ? T_LEAP_P : T_LEAP, oneAxisShare = hasForce ? T_ONE_P : T_ONE, alongShare = hasForce ? T_ALONG_P : T_ALONG;
  const changeShare = chain.discreteCount == 0 ? 0.0 : chain.movableCount == 0 ? 1.0 : 0.4;
  let listed = 0;
  for (let i = first; i < end; i++) {
    // Crowded points are visited more often.
    if (uniform(random) > 0.25 + f64At(chain.energies, i) / typical) continue;
    const home = skip(chain.points, i * dimension), margins = skip(chain.margins, i * width);
    const slopes = skip(chain.slopes, i * width * dimension), homeDensity = f64At(margins, rules);
    let terms = chain.terms, candidateTerms = chain.candidateTerms;
    let now = energyAt(cube, energy, chain, i, home, homeDensity, terms), risen = 0.0, moved = false, reachedDensity = homeDensity;
    let step = f64At(chain.steps, i);
    setF64(chain.energies, i, now);
    copy(current, home, dimension);

    // The linear model knows nothing of jumps and discrete changes, so a visit makes those alone.
    const jumps = uniform(random) < jumpShare, changes = !jumps && uniform(random) < changeShare;
    for (let move = 0; move < moves && !(changes && moved); move++) {
      copy(candidate, current, dimension);
      let density = 0.0, adapts = !jumps && !changes, aimed = true;
      if (jumps) density = jump(restorer, chain);
      else {
        const draw = uniform(random);
        if (changes) changeDiscrete(restorer, chain);
        else if (draw < leapShare) moveOneAxis(restorer, chain, T_LEAPSIZE), adapts = false;
        else if (draw < oneAxisShare) moveOneAxis(restorer, chain, step);
        else if (draw < alongShare) moveAlongRegion(restorer, chain, step);
        else if (draw < T_ALL_P || !hasForce) moveAllAxes(restorer, chain, step);
        else locate(cube, chain, current), moveWithForce(restorer, chain, terms, step);
        tally(chain, 1);
        // After a discrete change the model may be wrong, so the region gets to judge.
        aimed = restore(restorer, candidate, home, margins, slopes, 0) || changes;
        density = homeDensity + dot(skip(slopes, rules * dimension), restorer.delta, dimension);
      }
      let differs = false;
      for (let j = 0; j < dimension; j++) if (abs(f64At(candidate, j) - f64At(current, j)) > 1e-13) differs = true;

      let accepted = false;
      if (aimed && differs) {
        const next = energyAt(cube, energy, chain, i, candidate, density, candidateTerms);
        const rise = next - now + penalty(restorer, chain, i, current, candidate, typical, tieCost);
        accepted = accepts(chain, rise, heat);
        if (accepted) {
          const spare = terms;
          terms = candidateTerms, candidateTerms = spare;
          copy(current, candidate, dimension);
          now = next, risen += rise, moved = true, reachedDensity = density;
        }
      }
      if (adapts && (differs || !aimed)) step = accepted ? min(step * T_GROW, 1) : max(step * T_SHRINK, 1e-6);
    }
    setF64(chain.steps, i, step);
    if (!moved) continue;

    copy(skip(trials.points, listed * dimension), current, dimension);
    copy(skip(trials.bases, listed * dimension), home, dimension);
    copy(skip(trials.baseMargins, listed * width), margins, width);
    copy(skip(trials.slopes, listed * width * dimension), slopes, width * dimension);
    setF64(trials.margins, listed * width + rules, reachedDensity);
    setI32(trials.owners, listed, i);
    setF64(trials.limits, listed++, max(risen, 0) + heat);
  }
  return listed;
}

function isTaken(chain: Chain, dimension: i32, point: usize): bool {
  for (let other = 0; other < chain.count; other++) {
    const row = skip(chain.points, other * dimension);
    let j = 0;
    while (j < dimension && f64At(row, j) == f64At(point, j)) j++;
    if (j == dimension) return true;
  }
  return false;
}

/** Makes the feasible trials' moves. Each is judged again, since other points have moved and it may have been corrected. */
export function commitMoves(
  cube: Cube, restorer: Restorer, energy: Energy, chain: Chain, trials: Trials, count: i32, typical: f64, tieCost: f64,
): void {
  const dimension = cube.dimension, rules = restorer.rules, width = rules + 1;
  for (let t = 0; t < count; t++) {
    const i = i32At(trials.owners, t);
    if (f64At(trials.verdicts, t) != 1) {
      setF64(chain.steps, i, max(f64At(chain.steps, i) * T_FAIL, 1e-6));
      continue;
    }
    const home = skip(chain.points, i * dimension), point = skip(trials.points, t * dimension);
    const margins = skip(trials.margins, t * width), density = f64At(margins, rules);
    const before = energyAt(cube, energy, chain, i, home, f64At(chain.margins, i * width + rules), chain.terms);
    const after = energyAt(cube, energy, chain, i, point, density, chain.terms);
    const rise = after - before + penalty(restorer, chain, i, home, point, typical, tieCost);
    if (!(rise <= f64At(trials.limits, t)) || isTaken(chain, dimension, point)) continue;
    learn(restorer, trials, t);
    copy(home, point, dimension);
    copy(skip(chain.margins, i * width), margins, width);
    copy(skip(chain.slopes, i * width * dimension), skip(trials.slopes, t * width * dimension), width * dimension);
    writePoint(chain.blocks, dimension, i, chain.place);
    setF64(chain.charges, i, chargeAt(chain, density));
    setF64(chain.energies, i, after);
  }
}
let T_LEAP_P=0.02,T_LEAP=0.2,T_LEAPSIZE=0.5,T_ONE_P=0.3,T_ONE=0.8,T_ALONG_P=0.4,T_ALONG=0.9,T_ALL_P=0.6,T_GROW=1.1,T_SHRINK=0.95,T_FAIL=0.95;
export function tune(k:i32,v:f64):void{ switch(k){case 0:T_LEAP_P=v;break;case 1:T_LEAP=v;break;case 2:T_LEAPSIZE=v;break;case 3:T_ONE_P=v;break;case 4:T_ONE=v;break;case 5:T_ALONG_P=v;break;case 6:T_ALONG=v;break;case 7:T_ALL_P=v;break;case 8:T_GROW=v;break;case 9:T_SHRINK=v;break;case 10:T_FAIL=v;break;} }
