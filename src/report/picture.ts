// All that the plots need, as plain data: it is computed in a worker and kept across a reload.
import type { Census } from "../design/census.js";
import type { ExpectedErrors } from "../design/expected-error.js";
import type { ModelMeasures } from "../design/model-measures.js";
import type { Findings } from "../fit/findings.js";
import type { Goal } from "../goals/goals.js";
import type { Mixture } from "../problem/mixtures.js";
import type { Row } from "../problem/types.js";

/** A variable or an output. */
export interface Quantity {
  name: string;
  unit?: string;
  log?: boolean;
  /** The name of its distribution. */
  distribution?: string;
  levels?: readonly string[];
  /** It takes separate values, not every value of a range. */
  discrete?: boolean;
  /** It has `when`, so a row may have null. */
  conditional?: boolean;
  /** The declared range. Outputs have none. */
  bounds?: [number, number];
}

/** Which cells of a square grid over two variables are feasible, row by row from the bottom. */
export interface RegionMap {
  size: number;
  /** The range of each of the two variables that the grid covers. */
  ranges: [number, number][];
  feasible: Uint8Array;
}

/** CoMinED's stages. Each has evaluated the first so many of `points`, and its `design` lists indices into them. */
export interface Trace {
  points: Row[];
  feasible: number[];
  stages: { rigidity: number; evaluated: number; design: number[] }[];
}

/** By the measures' keys. `outputFill` is the fill distance among the outputs, each scaled by its range. */
export type Scores = Record<string, number | null>;

/** What the table of runs and the frame of a report need. */
export interface Listing {
  title: string;
  description?: string;
  inputs: Quantity[];
  outputs: Quantity[];
  /** The existing runs, and then the new ones. */
  runs: Row[];
  /** Their numbers, unless they count from 1. */
  numbers?: number[];
  existingCount: number;
  /** What is wrong with a run, by its index. */
  faults: Map<number, string>;
  warnings: string[];
}

export const numberOf = ({ numbers }: Listing, run: number): string => String(numbers?.[run] ?? run + 1);

export interface Picture extends Listing {
  /** Uniform feasible points, with the outputs that have formulas. */
  region: Row[];
  mixtures: Mixture[];
  map?: RegionMap;
  trace?: Trace;
  /** The runs were chosen to spread the outputs, so the scores of the inputs were no aim. */
  explored: boolean;
  /** Distances are in the variables' own units. */
  inUnits?: boolean;
  /** They were chosen for a stated model or by one of the results, so no score of their spread is a verdict on them. */
  isAimed?: boolean;
  /** Those that they were chosen for. */
  goals?: Goal[];
  expected: ExpectedErrors;
  model?: ModelMeasures;
  /** A picture that was kept from an earlier version has none. */
  census?: Census;
  scores: Scores;
  /** The median scores of `count` random designs of the same size. */
  random?: { count: number; scores: Scores };
}

/** The fault of a run that breaks no rule. */
export const NO_RESULT = "no result";

/** A setting that other variables may be held at, and what it is called. */
export interface Base {
  setting: Row;
  name: string;
  /** It is shown as a dot. */
  isMarked?: boolean;
}

/** A model's predictions: square grids over two variables, row by row from the bottom. */
export interface Slice {
  names: string[];
  ranges: [number, number][];
  base: Base;
  /** The other parts of a mixture, which keep their proportions and make up its total. */
  balancing: string[];
  feasible: Uint8Array;
  /** By output. The outermost lie on the edges of the square. */
  heights: Record<string, number[]>;
  /** Likewise, the probability that the limits hold, if there are any. */
  chances?: number[];
}

/** All that the plots of a fit need. */
export interface FitPicture extends Listing {
  findings: Record<string, Findings>;
  slices: Record<string, Slice[]>;
  /** The words on the share of runs that would break a limit. */
  risk?: string[];
  /** The indices of the runs that break a constraint, none of which can be the best. */
  broken: number[];
}
