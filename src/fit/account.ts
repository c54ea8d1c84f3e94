// What the variables do to an output: whether each matters, how much, in what way, and with which others.
import type { Core } from "../../bindings/core.js";
import { indicesUpTo, type Points, sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import { aliasedPairs } from "./aliases.js";
import { effectOf } from "./effects.js";
import { type Account, type Effect, LITTLE, verdictOn } from "./findings.js";
import type { OutputModel } from "./output-model.js";
import { jointVariances, variancesBy } from "./sensitivity.js";
import { type Space, type Surface, surfacesOf, varyingAxes } from "./surface.js";

/** A variable matters to a model if it causes this share of the variance, and its effect is so many squared standard errors. */
const [NOTICEABLE, STANDING_OUT] = [0.002, 4];
/** Interactions are sought among so many of the variables that matter most, and so many are given. */
const INTERACTING = 5;
/** So large a share of the models must have an interaction. */
const AGREED = 0.85;

export const noAccount = (): Account => ({
  probabilities: {},
  importances: {},
  effects: {},
  interactions: [],
  confounded: [],
});

/** What is known of an output before its variables are looked at. */
export interface Evidence {
  output: Pick<OutputModel, "models" | "range">;
  /** Of the runs with a result. */
  settings: Points;
  /** The error in predicting a run, over the root of the number of settings. */
  standardError: number;
  isPoor: boolean;
  /** The variables that cannot be told from the blocks, each with the blocks' column. */
  withBlocks: [string, string][];
}

function effectsOf(
  space: Space,
  surfaces: Surface[],
  axes: number[],
  unit: number,
  random: Random,
): [string, Effect][] {
  const { sample, variables } = space;
  const share = Math.ceil(sample.count / surfaces.length);
  const levels = Float64Array.from(
    surfaces.flatMap((surface, m) =>
      m * share < sample.count ? [...surface.heights(sample.slice(m * share, (m + 1) * share))] : [],
    ),
  );
  return axes.map((axis) => {
    const { name, levels: names } = variables[axis];
    const { ends, heights, reaches } = effectOf(space, surfaces, axis, levels, random);
    const at = (side: number) => heights.map((height, k) => unit * (height + side * reaches[k]));
    return [name, { values: ends.map((end) => names?.[end] ?? end), outputs: at(0), low: at(-1), high: at(1) }];
  });
}

function interactionsOf(
  space: Space,
  surfaces: Surface[],
  axes: number[],
  total: number,
  least: number,
  random: Random,
) {
  const { variables, mixtures } = space;
  // Within a mixture or a branch, one variable changes what the other can do even where their effects just add up.
  const leading = axes.filter((axis) => !variables[axis].conditional).slice(0, INTERACTING);
  const pairs = leading.flatMap((b, j) =>
    leading.slice(0, j).flatMap((a) => (mixtures.get(a)?.includes(b) ? [] : [[a, b]])),
  );
  const found = pairs.flatMap((pair): Account["interactions"] => {
    const shares = jointVariances(space, surfaces, pair, random).map((variance) => variance / total);
    const [share, agreeing] = [sum(shares) / shares.length, shares.filter((own) => own > least / total).length];
    const isClear = share >= LITTLE && agreeing >= AGREED * shares.length;
    return isClear ? [{ variables: [variables[pair[0]].name, variables[pair[1]].name], share }] : [];
  });
  return found.sort((a, b) => b.share - a.share).slice(0, INTERACTING);
}

export function accountOf(core: Core, space: Space, evidence: Evidence, random: Random): Account {
  const { output, settings, standardError, isPoor, withBlocks } = evidence;
  const axes = varyingAxes(space, settings);
  const nameOf = (axis: number) => space.variables[axis].name;
  const { unit } = output.models[0].warp;
  return core.scope(() => {
    const surfaces = surfacesOf(core, space, output, unit);
    const variances = variancesBy(space, surfaces, axes, random);
    const means = axes.map((_, v) => sum(variances.map((own) => own[v])) / variances.length);
    const total = sum(means) || 1;
    const least = Math.max(NOTICEABLE * total, STANDING_OUT * (standardError / unit) * (standardError / unit));
    const chanceOf = (...some: number[]) =>
      variances.filter((own) => some.some((axis) => own[axes.indexOf(axis)] > least)).length / variances.length;
    const order = indicesUpTo(axes.length).sort((a, b) => means[b] - means[a]);
    const ranked = order.map((v) => axes[v]);
    const pairs = aliasedPairs(space, axes, settings, chanceOf).map(([a, b]): [string, string] => [
      nameOf(a),
      nameOf(b),
    ]);
    const judged = {
      probabilities: Object.fromEntries(ranked.map((axis) => [nameOf(axis), chanceOf(axis)])),
      importances: Object.fromEntries(order.map((v) => [nameOf(axes[v]), means[v] / total])),
      confounded: [...withBlocks, ...pairs],
    };
    const mattering = ranked.filter((axis) => verdictOn(judged, nameOf(axis)) === "matters");
    if (isPoor && mattering.length === 0) return { ...noAccount(), ...judged, importances: {} };
    return {
      ...judged,
      effects: Object.fromEntries(effectsOf(space, surfaces, ranked, unit, random)),
      interactions: interactionsOf(space, surfaces, mattering, total, least, random),
    };
  });
}
