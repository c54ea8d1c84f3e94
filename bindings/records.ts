// What the kernels take besides numbers and arrays. assembly/records.ts has the same fields.

/** How a margin g is read. `Tight` is an inequality that may leave no room, so steps aim at g = 0 and not inside. */
export const RuleKind = { Inequality: 0, Equality: 1, Tight: 2, Ignored: 3 } as const;
export type RuleKind = (typeof RuleKind)[keyof typeof RuleKind];

export const EnergyKind = { Power: 0, Product: 1, Projections: 2 } as const;

/** The numbers that describe one axis of the cube, in this order. */
export const Field = {
  /** How many values a discrete variable has; 0 if it is continuous. */
  Cells: 0,
  /** Coordinates below this mean "absent"; 0 unless the variable is optional. */
  Absent: 1,
  /** log(max/min) on a logarithmic range or grid, otherwise 0. */
  LogSpan: 2,
  Min: 3,
  Max: 4,
  /** Cell i of a grid has the value (base + i·step)/divisor, which is exact for decimal steps. */
  Base: 5,
  Step: 6,
  Divisor: 7,
  /** Where `tables` lists the values and then their positions; −1 for a range or a grid. */
  Table: 8,
  /** 1 if the values are unordered levels. */
  Levels: 9,
  /** The least and greatest coordinate of a value that is present. */
  Lower: 10,
  Upper: 11,
  /** The coordinate at which the value would be 0 if the axis went on: what "absent" is to a linear model. */
  Zero: 12,
  Count: 13,
} as const;

export interface Cube {
  dimension: number;
  axes: Float64Array;
  tables: Float64Array;
}

/** Truth is 1 or 0. `either` is the smaller operand that is not NaN; `select` is b where a is 1, otherwise c. */
// biome-ignore format: one line for the SIMD operations, one for the scalar ones
export const OPERATIONS = [
  "add", "subtract", "multiply", "divide", "min", "max", "either", "less", "atMost", "select", "negate", "abs", "sqrt", "floor", "ceil",
  "pow", "exp", "log", "log10", "sin", "cos", "tan", "atan", "atan2", "tanh",
] as const;
export type Operation = (typeof OPERATIONS)[number];

/** The number of points that a register holds. */
export const REGISTER_WIDTH = 32;

export interface Program {
  /** Five numbers an instruction: the operation's index, and the registers of its result and three operands. */
  code: Int32Array;
  length: number;
  /** The inputs come first. Constants are filled in beforehand. */
  registers: Float64Array;
  inputs: number;
  /** The registers that are read out. */
  results: Int32Array;
  resultCount: number;
}

export interface Energy {
  kind: number;
  dimension: number;
  /** 1 if no axis has a cap, an offset or an exponent, which allows a shorter loop. */
  plain: number;
  /** On each axis, the gap between two points is min(|Δ|, cap) + offset. */
  caps: Float64Array;
  offsets: Float64Array;
  /** Product: each gap's exponent. */
  exponents: Float64Array;
  /** Power: a pair's term is (reference/d²)^(2^squarings). */
  reference: number;
  squarings: number;
  /** Projections: for each, its size and then its axes. */
  subsets: Int32Array;
  subsetsLength: number;
  /** Projections: z and μ of the average reciprocal distance. */
  order: number;
  power: number;
  /** Two numbers an axis. */
  scratch: Float64Array;
}

/** Steps that keep to the rules, going by a linear model of their margins. */
export interface Restorer {
  dimension: number;
  axes: Float64Array;
  rules: number;
  kinds: Int32Array;
  /** For each rule and then the density: 1 if its slopes are the same everywhere, so that they are never updated. */
  exact: Int32Array;
  /** The axes that have cells. */
  gridded: Int32Array;
  griddedCount: number;
  /**
   * The region's length along each axis, which is the unit of a step; 0, in both, for an axis that steps leave alone.
   * These and the other arrays of one number an axis are padded with 0 to an even length.
   */
  extent: Float64Array;
  inverseExtent: Float64Array;
  /** The axes' fields of these names. */
  lower: Float64Array;
  upper: Float64Array;
  absent: Float64Array;
  zero: Float64Array;
  /** The point that is being moved, the reach of the axes that may still move, and its step from `base`. */
  point: Float64Array;
  give: Float64Array;
  delta: Float64Array;
  /** The loaded model. For each rule, in whole fours: its margin at `base`, its slopes' length, and the most that passes. */
  base: Float64Array;
  starts: Float64Array;
  sizes: Float64Array;
  ceilings: Float64Array;
  /** Its slopes in blocks of four rules, axis by axis. */
  columns: Float64Array;
  /** Scratch: dimension + 1 orthogonal rows with their reciprocal squared lengths, and marks on the rules among them. */
  basis: Float64Array;
  inverseSquares: Float64Array;
  held: Int32Array;
  epoch: number;
}

/** Points on trial, each with the linear model that it was aimed by. */
export interface Trials {
  /** These three are a region's batch. */
  points: Float64Array;
  margins: Float64Array;
  verdicts: Float64Array;
  /** The last point evaluated on the way to each trial, and its margins. */
  bases: Float64Array;
  baseMargins: Float64Array;
  /** For each trial, a row of `dimension` for each margin. */
  slopes: Float64Array;
  /** Whose trial each one is. */
  owners: Int32Array;
  /** The rise in energy that each may cause and still be accepted. */
  limits: Float64Array;
}

/** Room for a chain's points in single precision, each number in an integer's place. The twin reads only `inUse`. */
export interface Rough {
  inUse: number;
  origin: Float64Array;
  /** Coordinates and weights, for whole blocks of sixteen points. */
  blocks: Int32Array;
  weights: Int32Array;
  /** Each axis's cap and offset. */
  gaps: Int32Array;
  place: Int32Array;
}

/** A design that is being annealed. */
export interface Chain {
  count: number;
  /** The first points are existing runs, which never move. */
  fixed: number;
  points: Float64Array;
  margins: Float64Array;
  slopes: Float64Array;
  /** The points in the energy's coordinates, which are positions times `factors`. */
  blocks: Float64Array;
  factors: Float64Array;
  /** A point's charge is exp(chargePower·(log density − topDensity)). */
  charges: Float64Array;
  chargePower: number;
  topDensity: number;
  /** Each point's step length, in units of extent, and its energy when it was last looked at. */
  steps: Float64Array;
  energies: Float64Array;
  /** How far each point's linear model is trusted, in units of extent. */
  trusts: Float64Array;
  /** Feasible points to jump to, and their log densities. */
  pool: Float64Array;
  poolDensities: Float64Array;
  poolCount: number;
  /** The axes with a reach. */
  movable: Int32Array;
  movableCount: number;
  /** Those of them that a point can slide along: continuous, in no equality, and with a plain gap. */
  straight: Int32Array;
  straightCount: number;
  /** The axes that have cells or can be absent. */
  discrete: Int32Array;
  discreteCount: number;
  /** If `tether` is above 0, a point pays that times its squared distance, in units of extent, from its anchor. */
  anchors: Float64Array;
  tether: number;
  random: Int32Array;
  /** Counts of energy evaluations, steps aimed and moves of slides, for the schedule. */
  work: Float64Array;
  /** Scratch: two points of an even length, and two arrays of terms. */
  current: Float64Array;
  place: Float64Array;
  terms: Float64Array;
  candidateTerms: Float64Array;
  rough: Rough;
}

/** Hit-and-run in a polytope. A walker's state is its coordinates followed by the values of the linear rules. */
export interface Walk {
  dimension: number;
  /** The length of the state, which is even. */
  width: number;
  /** A row of `dimension` for each entry of the state after the coordinates. */
  matrix: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  /** For each direction, how fast the state changes along it, and the reciprocals (huge, where the rate is 0). */
  rates: Float64Array;
  inverseRates: Float64Array;
  directions: number;
  /** Scratch. */
  state: Float64Array;
  random: Int32Array;
}

/** Points with a rough copy in 16-bit integers, and the state of a greedy selection among them. */
export interface Sketch {
  count: number;
  dimension: number;
  rows: Float64Array;
  /** Scratch: four numbers for each pair of axes. */
  box: Float64Array;
  /** For each tile of sixteen points, sixteen words for each pair of axes. */
  tiles: Int32Array;
  /** For each pick, a word for each pair of axes, and one more. */
  probes: Int32Array;
  /** Each point's squared distance, in the sketch, to the picks that its tile has seen. */
  roughRooms: Int32Array;
  /** For each tile, the largest of those (padded to a multiple of sixteen), and the number of picks it has seen. */
  tileTops: Int32Array;
  tileSeen: Int32Array;
  /** Scratch: one for each tile. */
  contenders: Int32Array;
  /** Each point's exact squared distance to the first picks, and their number. */
  rooms: Float64Array;
  seen: Int32Array;
}

/** A k-d tree with leaves of sixteen points and nodes of eight boxes. */
export interface Tree {
  count: number;
  dimension: number;
  /** The points' indices, and the points themselves, leaf by leaf. */
  order: Int32Array;
  blocks: Float64Array;
  /** Level by level, from the leaves' boxes up to the root. */
  nodes: Float64Array;
}

export interface Records {
  Sketch: Sketch;
  Tree: Tree;
  Restorer: Restorer;
  Trials: Trials;
  Chain: Chain;
  Rough: Rough;
  Walk: Walk;
  Cube: Cube;
  Program: Program;
  Energy: Energy;
}
