import { InputError } from "../../base/errors.js";
import { clamp } from "../../base/points.js";
import { quoted, suggestion } from "../../base/words.js";
import { FIRST_PHASE } from "../osfd/two-phase.js";
import type { Aim, AimContext, AimName } from "./aim.js";
import { improveModel } from "./model.js";
import { seekOptimum } from "./optimum.js";
import { type FillingMethod, fillOutputs } from "./outputs.js";

interface AimChoice {
  /** The default size of the first design, for a region of so many dimensions and a study of so many runs. */
  initial(dimension: number, runs: number): number;
  open(context: AimContext): Aim;
}

/** `outputs` are the problem's. */
export function aimNamed(name: AimName, method: FillingMethod, outputs: readonly string[]): AimChoice {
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

  const output = name.slice(name.indexOf(":") + 1).trim();
  if (!outputs.includes(output))
    throw new InputError(`\`aim\` names ${quoted(output)}, which is no output; ${suggestion(output, outputs)}`, {
      path: ["aim"],
    });
  return {
    initial: (p, runs) => upTo(2 * p + 4, 0.5, runs),
    open: (context) => seekOptimum(context, outputs.indexOf(output), name.startsWith("min") ? 1 : -1),
  };
}
