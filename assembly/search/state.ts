// What annealing works on.
import { Floats, Ints } from "../base/memory";
import { Energy, Scoring } from "../distances/energy";
import { Cube } from "../region/axes";
import { Projection } from "../region/project";
import { Trials } from "../region/trials";

/** A chain's points in single precision, each number in an integer's place. The twin reads only `inUse`. */
@unmanaged export class Singles {
  inUse: i32;
  origin: Floats;
  /** Coordinates and weights, for whole blocks of sixteen points. */
  blocks: Ints;
  weights: Ints;
  /** Each axis's cap and offset. */
  gaps: Ints;
  place: Ints;
}

/** A design that is being annealed. */
@unmanaged export class Chain {
  count: i32;
  /** The first points are existing runs, which never move. */
  fixed: i32;
  points: Floats;
  margins: Floats;
  logDensities: Floats;
  /** As in `Trials`. */
  slopes: Floats;
  densitySlopes: Floats;
  /** The points in the energy's coordinates, which are positions times `factors`. */
  blocks: Floats;
  factors: Floats;
  /** A point's charge is exp(chargePower·(log density − topDensity)). */
  charges: Floats;
  chargePower: f64;
  topDensity: f64;
  /** Each point's step length, in units of extent, and its energy when it was last looked at. */
  steps: Floats;
  energies: Floats;
  /** How far each point's linearisation is trusted, in units of extent. */
  trusts: Floats;
  /** Feasible points to jump to, and their log densities. */
  pool: Floats;
  poolDensities: Floats;
  /** For each point, where its branch's part of the pool starts, and how many points that has. */
  poolParts: Ints;
  /** If `hasPins`: for each point and axis, 1 where its branch holds it at one value. */
  pins: Ints;
  hasPins: i32;
  /** The axes with an extent. */
  movable: Ints;
  movableCount: i32;
  /** Those of them that a point can slide along: continuous, in no equality, and with a plain gap. */
  straight: Ints;
  straightCount: i32;
  /** The axes that have cells or can be absent. */
  discrete: Ints;
  discreteCount: i32;
  /** Those of them on which a run may take another value. On the first `evenCount` ties cost, and a variable may come and go. */
  changeable: Ints;
  changeableCount: i32;
  evenCount: i32;
  /** If `tether` is above 0, a point pays that times its squared distance, in units of extent, from its anchor. */
  anchors: Floats;
  tether: f64;
  random: Ints;
  /** Counts of energy evaluations, steps aimed and moves of slides, for the schedule. */
  work: Floats;
  /** Scratch: two points of an even length, and two arrays of terms. */
  current: Floats;
  place: Floats;
  terms: Floats;
  candidateTerms: Floats;
  /** `blocks`, `charges`, `energies`, `terms` and `place` again, as `designEnergy` takes them. */
  scoring: Scoring;
  singles: Singles;
}

/** A chain with all that its moves depend on, during one stage of the schedule. */
@unmanaged export class Stage {
  cube: Cube;
  projection: Projection;
  energy: Energy;
  chain: Chain;
  trials: Trials;
  /** How many moves and slides a visit to a point tries. */
  moves: i32;
  slides: i32;
  /** A point's usual energy, which is the unit of the next two. */
  typical: f64;
  temperature: f64;
  tieCost: f64;
  /** The shares of visits that jump to the pool, and that move a crowded point in beside a host. */
  jumpShare: f64;
  hostShare: f64;
}
