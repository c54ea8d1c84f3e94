// Groups of arguments. The build reads the field lists below so that bindings/ can fill them in by name,
// so keep to one field a line. What each field means is told in bindings/records.ts.

export const enum RuleKind { Inequality, Equality, Tight, Ignored }

export const enum EnergyKind { Power, Product, Projections }

@unmanaged export class Cube {
  dimension: i32;
  axes: usize;
  tables: usize;
}

@unmanaged export class Program {
  code: usize;
  length: i32;
  registers: usize;
  inputs: i32;
  results: usize;
  resultCount: i32;
}

@unmanaged export class Energy {
  kind: i32;
  dimension: i32;
  plain: i32;
  caps: usize;
  offsets: usize;
  exponents: usize;
  reference: f64;
  squarings: i32;
  subsets: usize;
  subsetsLength: i32;
  order: f64;
  power: f64;
  scratch: usize;
}

@unmanaged export class Restorer {
  dimension: i32;
  axes: usize;
  rules: i32;
  kinds: usize;
  exact: usize;
  gridded: usize;
  griddedCount: i32;
  extent: usize;
  inverseExtent: usize;
  lower: usize;
  upper: usize;
  absent: usize;
  zero: usize;
  point: usize;
  give: usize;
  delta: usize;
  base: usize;
  starts: usize;
  sizes: usize;
  ceilings: usize;
  columns: usize;
  basis: usize;
  inverseSquares: usize;
  held: usize;
  epoch: i32;
}

@unmanaged export class Trials {
  points: usize;
  margins: usize;
  verdicts: usize;
  bases: usize;
  baseMargins: usize;
  slopes: usize;
  owners: usize;
  limits: usize;
}

@unmanaged export class Rough {
  inUse: i32;
  origin: usize;
  blocks: usize;
  weights: usize;
  gaps: usize;
  place: usize;
}

@unmanaged export class Chain {
  count: i32;
  fixed: i32;
  points: usize;
  margins: usize;
  slopes: usize;
  blocks: usize;
  factors: usize;
  charges: usize;
  chargePower: f64;
  topDensity: f64;
  steps: usize;
  trusts: usize;
  energies: usize;
  pool: usize;
  poolDensities: usize;
  poolCount: i32;
  movable: usize;
  movableCount: i32;
  straight: usize;
  straightCount: i32;
  discrete: usize;
  discreteCount: i32;
  anchors: usize;
  tether: f64;
  random: usize;
  work: usize;
  current: usize;
  place: usize;
  terms: usize;
  candidateTerms: usize;
  rough: Rough;
}

@unmanaged export class Walk {
  dimension: i32;
  width: i32;
  matrix: usize;
  lower: usize;
  upper: usize;
  rates: usize;
  inverseRates: usize;
  directions: i32;
  state: usize;
  random: usize;
}

@unmanaged export class Sketch {
  count: i32;
  dimension: i32;
  rows: usize;
  box: usize;
  tiles: usize;
  probes: usize;
  roughRooms: usize;
  tileTops: usize;
  tileSeen: usize;
  contenders: usize;
  rooms: usize;
  seen: usize;
}

@unmanaged export class Tree {
  count: i32;
  dimension: i32;
  order: usize;
  blocks: usize;
  nodes: usize;
}
