import { InputError } from "../../base/errors.js";
import { clamp } from "../../base/points.js";
import { goalsOf, HOW_TO_SET_GOALS } from "../../goals/goals.js";
import type { Problem } from "../../problem/types.js";
import { FIRST_PHASE } from "../osfd/two-phase.js";
import type { Aim, AimContext, AimName } from "./aim.js";
import { GoalSeeker } from "./goals/seek.js";
import { improveModel } from "./model.js";
import { type FillingMethod, fillOutputs } from "./outputs.js";

interface AimChoice {
  /** The default size of the first design, for a region of so many dimensions and a study of so many runs. */
  initial(dimension: number, runs: number, hasOwnRuns: boolean): number;
  open(context: AimContext): Aim;
}

export function aimNamed(name: AimName, method: FillingMethod, problem: Problem): AimChoice {
  // The usual size, but at most a share of the study, so that runs are left for the aim.
  const upTo = (usual: number, share: number, runs: number) => clamp(Math.ceil(share * runs), 2, usual);
  if (name === "outputs")
    return {
      initial: (p, runs) =>
        method === "two-phase" && runs < Infinity
          ? Math.max(Math.round(FIRST_PHASE * runs), 2)
          : upTo(Math.max(10, 4 * p), 0.5, runs),
      open: (context) => fillOutputs(context, method),
    };
  if (name === "model") return { initial: (p, runs) => upTo(Math.max(10, 4 * p), 0.4, runs), open: improveModel };

  const goals = goalsOf(problem, name);
  if (goals.length === 0) throw new InputError(`the problem has no goals; ${HOW_TO_SET_GOALS}`, { path: ["aim"] });
  return {
    // Runs that the user has made should be put to use as soon as they can show a trend.
    initial: (p, runs, hasOwnRuns) => (hasOwnRuns ? p + 4 : upTo(2 * p + 4, 0.5, runs)),
    open: (context) => new GoalSeeker(context, goals),
  };
}
