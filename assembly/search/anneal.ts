// One sweep of simulated annealing, in two halves. `proposeMoves` lets each point make several moves that are
// judged by the energy and a linearisation of the rules. The region then evaluates only where the points
// ended up, all in one batch, and `commitMoves` takes the feasible ones.
import { sumOfLanes } from "../base/lanes";
import { copy, f64At, i32At, setF64, setI32, skip } from "../base/memory";
import { bytesOfPairs, copyPairs, dot } from "../base/pairs";
import { accepts, below, uniform } from "../base/random";
import { EnergyKind } from "../distances/energy";
import { Field, isAbsent } from "../region/axes";
import { axisOf, loadLinearisation, project, Projection } from "../region/project";
import { learn } from "../region/trials";
import { chargeAt, energyAt, locate, show, showPlace } from "./chain";
import { changeDiscrete, jump, moveAllAxes, moveAlongRegion, moveOneAxis, moveWithForce } from "./moves";
import { slide } from "./slide";
import { Chain, Stage } from "./state";

/** How many more ties in discrete variables point i has after a move. */
function addedTies(projection: Projection, chain: Chain, i: i32, from: usize, to: usize): i32 {
  const dimension = projection.dimension;
  let ties = 0;
  for (let d = 0; d < chain.evenCount; d++) {
    const j = i32At(chain.changeable, d), axis = axisOf(projection, j), before = f64At(from, j), after = f64At(to, j);
    const byCell = f64At(axis, Field.Cells) > 0;
    if (byCell ? before == after : isAbsent(axis, before) == isAbsent(axis, after)) continue;
    for (let other = 0; other < chain.count; other++) {
      const u = f64At(chain.points, other * dimension + j);
      if (other == i) continue;
      if (byCell) ties += i32(u == after) - i32(u == before);
      else ties += isAbsent(axis, u) == isAbsent(axis, after) ? 1 : -1;
    }
  }
  return ties;
}

/** How much further a move takes point i from its anchor, in squared units of extent. */
@inline function addedStretch(projection: Projection, chain: Chain, i: i32, from: usize, to: usize): f64 {
  const anchor = skip(chain.anchors, i * projection.dimension);
  let sum = f64x2.splat(0);
  for (let at: usize = 0, bytes = bytesOfPairs(projection.dimension); at < bytes; at += 16) {
    const unit = v128.load(projection.inverseExtent + at), home = v128.load(anchor + at);
    const before = f64x2.mul(f64x2.sub(v128.load(from + at), home), unit), after = f64x2.mul(f64x2.sub(v128.load(to + at), home), unit);
    // What lies past the end of an odd row may be NaN.
    sum = f64x2.add(sum, v128.and(f64x2.sub(f64x2.mul(after, after), f64x2.mul(before, before)), f64x2.ne(unit, f64x2.splat(0))));
  }
  return sumOfLanes(sum);
}

/** What point i's move costs besides energy, in units of the typical energy. */
@inline function penalty(projection: Projection, chain: Chain, i: i32, from: usize, to: usize, tieCost: f64): f64 {
  const forTies = chain.evenCount > 0 ? tieCost * addedTies(projection, chain, i, from, to) : 0;
  return chain.tether > 0 ? forTies + chain.tether * addedStretch(projection, chain, i, from, to) : forTies;
}

/** The squared length, in units of extent, of the step that was last projected. */
@inline function squaredStep(projection: Projection, bytes: usize): f64 {
  let sum = f64x2.splat(0), at: usize = 0;
  do {
    const part = f64x2.mul(v128.load(projection.delta + at), v128.load(projection.inverseExtent + at));
    sum = f64x2.add(sum, f64x2.mul(part, part));
  } while ((at += 16) < bytes);
  return sumOfLanes(sum);
}

@inline function differ(a: usize, b: usize, bytes: usize): bool {
  let gap = f64x2.splat(0), at: usize = 0;
  do gap = f64x2.add(gap, f64x2.abs(f64x2.sub(v128.load(a + at), v128.load(b + at))));
  while ((at += 16) < bytes);
  return sumOfLanes(gap) > 1e-13;
}

/** Takes back a step's part along the axes that point i's branch holds. */
function holdPinned(projection: Projection, chain: Chain, i: i32): void {
  for (let j = 0, at = i * projection.dimension; j < projection.dimension; j++, at++) {
    if (!i32At(chain.pins, at)) continue;
    setF64(projection.point, j, f64At(chain.points, at));
    setF64(projection.freeExtent, j, 0);
  }
}

/** The less crowded of two random points, or point i itself if that one is in another branch. */
function pickHost(chain: Chain, i: i32): i32 {
  const free = chain.count - chain.fixed;
  const a = chain.fixed + below(chain.random, free), b = chain.fixed + below(chain.random, free);
  const host = f64At(chain.energies, a) < f64At(chain.energies, b) ? a : b;
  return i32At(chain.poolParts, 2 * host) == i32At(chain.poolParts, 2 * i) ? host : i;
}

/** Visits the points from `first` up to `end`, and lists those that got somewhere as trials; returns their number. */
export function proposeMoves(stage: Stage, first: i32, end: i32): i32 {
  const cube = stage.cube, projection = stage.projection, energy = stage.energy, chain = stage.chain, trials = stage.trials;
  const slides = stage.slides, typical = stage.typical, temperature = stage.temperature, tieCost = stage.tieCost;
  const dimension = cube.dimension, rules = projection.rules, random = chain.random;
  const current = chain.current, candidate = projection.point, bytes = bytesOfPairs(dimension);
  const hasForce = energy.kind == EnergyKind.Power;
  // Projection criteria are rugged, and gain most from moves of one coordinate. The shares are cumulative.
  const leapShare = hasForce ? 0.08 : 0.3, oneAxisShare = hasForce ? 0.3 : 0.9, alongShare = hasForce ? 0.4 : 0.95;
  const changeShare = chain.changeableCount == 0 ? 0.0 : chain.movableCount == 0 ? 1.0 : 0.4;
  // Only single precision has slides, so without it ordinary moves take their place again.
  const moves = chain.singles.inUse ? stage.moves : stage.moves + slides + (slides >> 1);
  let listed = 0, steps = 0;
  for (let i = first; i < end; i++) {
    // Crowded points are visited more often.
    if (uniform(random) > 0.03 + 0.4 * f64At(chain.energies, i) / typical) continue;
    copy(current, skip(chain.points, i * dimension), dimension);
    let terms = chain.terms, candidateTerms = chain.candidateTerms, reachedDensity = f64At(chain.logDensities, i);
    let now = energyAt(cube, energy, chain, i, current, reachedDensity, terms), risen = 0.0, moved = false;
    setF64(chain.energies, i, now);
    // A point far from all others would wander at the temperature of the crowded ones, and waste evaluations.
    const heat = temperature * min(typical, 3 * now);

    // The linearisation knows nothing of jumps and discrete changes, so a visit makes those alone. A crowded
    // point may also move in beside a host that is less so, and go by the host's linearisation.
    const jumps = uniform(random) < stage.jumpShare || chain.movableCount + chain.changeableCount == 0, changes = !jumps && uniform(random) < changeShare;
    const host = !jumps && !changes && now > typical && uniform(random) < stage.hostShare ? pickHost(chain, i) : i;
    const base = skip(chain.points, host * dimension), margins = skip(chain.margins, host * rules);
    const slopes = skip(chain.slopes, host * rules * dimension), trust = f64At(chain.trusts, host);
    const densitySlopes = skip(chain.densitySlopes, host * dimension);
    let step = f64At(chain.steps, i);
    if (!jumps) loadLinearisation(projection, base, margins, slopes, 0);
    if (chain.singles.inUse && slides > 0 && !jumps && !changes && host == i) {
      const next = slide(stage, i, now, heat);
      for (let j = 0; j < dimension; j++) moved = moved || f64At(current, j) != f64At(base, j);
      risen = next - now + typical * penalty(projection, chain, i, base, current, 0);
      now = next;
    }
    for (let move = 0; move < moves && !(changes && moved); move++) {
      const arrives = host != i && !moved;
      if (arrives) copy(candidate, base, dimension);
      else copyPairs(candidate, current, bytes);
      let density = 0.0, adapts = false, aimed = true;
      if (jumps) density = jump(projection, chain, i);
      else {
        const draw = uniform(random);
        adapts = !changes && !arrives && draw >= leapShare;
        if (changes) changeDiscrete(projection, chain);
        else if (arrives) moveAllAxes(projection, chain, 1.5 * min(trust, 1) * draw);
        else if (draw < oneAxisShare) moveOneAxis(projection, chain, adapts ? step : min(trust, 0.5));
        else if (draw < alongShare) moveAlongRegion(projection, chain, step);
        else if (draw < 0.55 || !hasForce) moveAllAxes(projection, chain, step);
        else locate(cube, chain, current), moveWithForce(projection, chain, terms, step);
        steps++;
        // After a discrete change the linearisation may be wrong, so the region gets to judge.
        if (chain.hasPins) holdPinned(projection, chain, i);
        const met = project(projection, slopes);
        aimed = changes || (met && squaredStep(projection, bytes) <= trust * trust);
        if (chain.chargePower != 0) density = f64At(chain.logDensities, host) + dot(densitySlopes, projection.delta, dimension);
      }
      const differs = differ(candidate, current, bytes);

      let accepted = false;
      if (aimed && differs) {
        const next = energyAt(cube, energy, chain, i, candidate, density, candidateTerms);
        const rise = next - now + typical * penalty(projection, chain, i, current, candidate, tieCost);
        accepted = accepts(random, rise, heat);
        if (accepted) {
          const spare = terms;
          terms = candidateTerms, candidateTerms = spare;
          copyPairs(current, candidate, bytes);
          now = next, risen += rise, moved = true, reachedDensity = density;
        }
      }
      // A smooth energy does best when about a third of the steps succeed, and a rugged one with a tenth.
      if (adapts && (differs || !aimed)) step = accepted ? min(step * 1.1, 1) : max(step * (hasForce ? 0.95 : 0.99), 1e-6);
    }
    setF64(chain.steps, i, step);
    if (!moved) continue;

    // The trial counts as failed until it is committed.
    if (!jumps && !changes) setF64(chain.trusts, i, max(trust * 0.5, 1e-5));
    copy(skip(trials.points, listed * dimension), current, dimension);
    copy(skip(trials.bases, listed * dimension), base, dimension);
    copy(skip(trials.baseMargins, listed * rules), margins, rules);
    copy(skip(trials.slopes, listed * rules * dimension), slopes, rules * dimension);
    copy(skip(trials.densitySlopes, listed * dimension), densitySlopes, dimension);
    setF64(trials.baseLogDensities, listed, f64At(chain.logDensities, host));
    setF64(trials.logDensities, listed, reachedDensity);
    setI32(trials.owners, listed, i);
    setF64(trials.limits, listed++, max(risen, 0) + heat);
    // The points that follow see this one where it means to go, so that they do not all make for the same gap.
    show(cube, chain, i, current);
  }
  for (let t = 0; t < listed; t++) {
    const owner = i32At(trials.owners, t);
    show(cube, chain, owner, skip(chain.points, owner * dimension));
  }
  setF64(chain.work, 1, f64At(chain.work, 1) + steps);
  return listed;
}

function isTaken(chain: Chain, dimension: i32, point: usize): bool {
  const first = f64At(point, 0), end = skip(chain.points, chain.count * dimension);
  for (let row = chain.points; row < end; row = skip(row, dimension)) {
    if (f64At(row, 0) != first) continue;
    let j = 1;
    while (j < dimension && f64At(row, j) == f64At(point, j)) j++;
    if (j == dimension) return true;
  }
  return false;
}

/** Makes the feasible trials' moves. Each is judged again, since other points have moved and it may have been corrected. */
export function commitMoves(stage: Stage, count: i32): void {
  const cube = stage.cube, projection = stage.projection, energy = stage.energy, chain = stage.chain, trials = stage.trials;
  const typical = stage.typical, tieCost = stage.tieCost;
  const dimension = cube.dimension, rules = projection.rules;
  for (let t = 0; t < count; t++) {
    const i = i32At(trials.owners, t);
    if (f64At(trials.verdicts, t) != 1) continue;
    const home = skip(chain.points, i * dimension), point = skip(trials.points, t * dimension);
    const margins = skip(trials.margins, t * rules), density = f64At(trials.logDensities, t);
    const before = energyAt(cube, energy, chain, i, home, f64At(chain.logDensities, i), chain.terms);
    const after = energyAt(cube, energy, chain, i, point, density, chain.terms);
    const rise = after - before + typical * penalty(projection, chain, i, home, point, tieCost);
    if (!(rise <= f64At(trials.limits, t)) || isTaken(chain, dimension, point)) continue;
    setF64(chain.trusts, i, min(f64At(chain.trusts, i) * 2.6, 3));
    learn(projection, trials, t);
    copy(home, point, dimension);
    copy(skip(chain.margins, i * rules), margins, rules);
    copy(skip(chain.slopes, i * rules * dimension), skip(trials.slopes, t * rules * dimension), rules * dimension);
    copy(skip(chain.densitySlopes, i * dimension), skip(trials.densitySlopes, t * dimension), dimension);
    setF64(chain.logDensities, i, density);
    showPlace(chain, dimension, i);
    setF64(chain.charges, i, chargeAt(chain, density));
    setF64(chain.energies, i, after);
  }
}
