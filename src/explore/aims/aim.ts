// What the next runs are for.
import type { Job } from "../../base/job.js";
import type { Random } from "../../base/random.js";
import type { OutputFormulas } from "../../problem/outputs.js";
import type { Evaluated } from "../../problem/region.js";
import type { History, Proposal, Site } from "../history.js";

export type AimName = "outputs" | "model" | `minimize:${string}` | `maximize:${string}`;

export interface AimContext {
  job: Job;
  history: History;
  formulas: OutputFormulas;
  /** Feasible points, unless the region is the whole cube. */
  pool?: Evaluated;
  /** The pool has every point that there is to choose. */
  complete: boolean;
  /** The region's length along each axis of the cube. */
  extent: readonly number[];
  /** The number of runs, existing ones included, that need no result. */
  initial: number;
}

export interface Aim {
  /** Whether it chooses the first design too. Otherwise that is spread over the inputs. */
  choosesFirst?: boolean;
  /** The next run, of `ahead` that are known to be wanted. If it gives none, the run goes where there are fewest. */
  propose(random: Random, ahead: number): Promise<Proposal | undefined>;
  /** For an aim that has one, the best run so far. */
  best?(): Site | undefined;
}
