import type { Evaluated } from "../../problem/region.js";
import type { Subspace } from "../../problem/subspace.js";

/** Indices count the evaluated points, in order. */
export interface CominedStage {
  rigidity: number;
  /** How many points had been evaluated. */
  evaluated: number;
  /** The candidates that pruning left. */
  active: number[];
  design: number[];
}

/** What a run of CoMinED did, stage by stage. */
export interface CominedTrace {
  space: Subspace;
  evaluated: Evaluated;
  stages: CominedStage[];
}
