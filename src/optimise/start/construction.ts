import type { Listed, Options, WithDefaults } from "../../base/option.js";
import type { DesignCriterion } from "../../criteria/criterion.js";
import type { Evaluated } from "../../problem/region.js";
import type { Subspace } from "../../problem/subspace.js";
import type { Sampler } from "../../sample/search.js";
import type { Task } from "../task.js";

export interface BuildRequest {
  n: number;
  /** The criterion that the user named, if any. */
  asked?: DesignCriterion;
  restarts?: number;
}

/** A method that builds the first design in its own way, in place of greedy selection. */
export interface Construction<Name extends string = string, Table extends Options = Options>
  extends Listed<Name, Table> {
  /** Its design comes out of a sample: by this sampler, of so many points a run. Otherwise it makes its own points. */
  sample?: { sampler: Sampler; perRun: number };
  /** Why it cannot work in this region, if it cannot. */
  refusal?(space: Subspace): string | undefined;
  /** The criteria that it goes by, the weightiest first; none if it has only its own rule. */
  aims(asked: DesignCriterion | undefined, options: WithDefaults<Table>): DesignCriterion[];
  /** Undefined if it has no design, so that greedy selection must make one. */
  build(task: Task, request: BuildRequest, options: WithDefaults<Table>): Promise<Evaluated | undefined>;
}
