// What the next runs are for.
import type { Job } from "../../base/job.js";
import type { Random } from "../../base/random.js";
import type { GoalAim } from "../../goals/goals.js";
import type { OutputFormulas } from "../../problem/outputs.js";
import type { Choices, Slice } from "../../space/choices.js";
import type { History, Proposal, Site } from "../history.js";

export type AimName = "outputs" | "model" | GoalAim;

export interface AimContext {
  job: Job;
  history: History;
  formulas: OutputFormulas;
  choices: Choices;
  /** The number of runs, existing ones included, that need no result. */
  initial: number;
  /** The caller makes the runs, so their choice may take longer than in a simulator's study. */
  isByHand: boolean;
  /** The key of the runs that names their blocks, if it is not the usual one. */
  block?: string;
}

export interface BestRun {
  site: Site;
  /** Where there is noise: what the models expect of each goal's output if the run is repeated. */
  expected?: Record<string, number>;
}

export interface Aim {
  /** Whether it chooses the first design too. Otherwise that is spread over the inputs. */
  choosesFirst?: boolean;
  /** The outputs that a run must give to be of use, unless that is all of them. */
  used?: readonly string[];
  /**
   * The next run, of `ahead` that are known to be wanted. If it gives none, the run goes where there are fewest. If it
   * gives one outside the slice, the run goes to the nearest point within.
   */
  propose(random: Random, ahead: number, slice: Slice): Promise<Proposal | undefined>;
  /** It has found no run from which it expects a gain. */
  hasConverged?: boolean;
  /** For an aim that has one, the best run so far. */
  best?(): Promise<BestRun | undefined>;
}
