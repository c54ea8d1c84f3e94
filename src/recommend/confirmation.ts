// Whether the runs that were made at a recommended setting bear it out.
import type { Core } from "../../bindings/core.js";
import { type Fitted, RowPredictor } from "../fit/predictions.js";
import { type Goal, lossOf } from "../goals/goals.js";
import { rowOf } from "../problem/rows.js";
import type { Row } from "../problem/types.js";
import type { TriedRuns } from "./tried-runs.js";

export interface Confirmation {
  /** The runs at the setting that gave results, those of them that broke a limit, those that failed, and those still to come. */
  repeats: number[];
  breaking: number[];
  failed: number[];
  pending: number[];
  /** What the repeats gave on average, and the prediction of that, or of the mean of as many as are needed. */
  measured?: Record<string, number>;
  expected: Row;
  /** Why it is not confirmed, if it is not. */
  lack?: "runs" | "success" | "limits" | "agreement";
}

/** At most this share of the runs may fail, and as many may break a limit. Of three that are 0.9 sure, one does so quite often. */
const MISHAPS = 0.34;
/** An exact model's intervals have no width, so they are widened by this share of the value. */
const ROUNDING = 1e-3;

/** The fit that predicts the mean of so many runs at one setting, in one block. */
function forMeanOf(fitted: Fitted, runs: number): Fitted {
  const outputs = [...fitted.outputs].map(([name, output]) => {
    // The noise of a measurement is either stated, as `error`, or is the part of each model's scatter that averages out.
    const averaged = output.error > 0 ? 0 : 1 - 1 / runs;
    const models = output.models.map((model) => ({ ...model, scatter: model.scatter - averaged * model.noise }));
    return [name, { ...output, models, error: output.error / Math.sqrt(runs) }] as const;
  });
  return { ...fitted, outputs: new Map(outputs) };
}

export function confirmationOf(
  core: Core,
  fitted: Fitted,
  tried: TriedRuns,
  goals: readonly Goal[],
  setting: Float64Array,
): Confirmation {
  const there = tried.runsAt(setting);
  const [repeats, failed] = [there.filter((run) => tried.hasResults(run)), there.filter((run) => tried.hasFailed(run))];
  const breaking = repeats.filter((run) => !tried.meanOf([run]).isAllowed);
  const predictions = new RowPredictor(core, forMeanOf(fitted, Math.max(repeats.length, tried.needed)));
  const [expected] = predictions.at([rowOf(fitted.compiled.declared, setting)], true);
  const mean = repeats.length > 0 ? tried.meanOf(repeats) : undefined;
  const pending = there.filter((run) => tried.isPending(run));
  const found = { repeats, breaking, failed, pending, measured: mean?.outputs, expected };
  if (!mean || repeats.length < tried.needed) return { ...found, lack: "runs" };
  if (failed.length > MISHAPS * (failed.length + repeats.length)) return { ...found, lack: "success" };
  if (!mean.isAllowed || breaking.length > MISHAPS * repeats.length) return { ...found, lack: "limits" };
  const fallsShort = (goal: Goal) => {
    const worst = Math.max(...["_low", "_high"].map((ending) => lossOf(goal, Number(expected[goal.output + ending]))));
    return lossOf(goal, mean.outputs[goal.output]) > worst + ROUNDING * Math.abs(mean.outputs[goal.output]);
  };
  return goals.some(fallsShort) || !repeats.every((run) => tried.isSound(run))
    ? { ...found, lack: "agreement" }
    : found;
}
