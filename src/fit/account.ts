// What the variables do to an output: whether each matters, how much, in what way, and with which others.
import type { Core } from "../../bindings/core.js";
import { extremes, indicesUpTo, type Points, pairsOf, sum } from "../base/points.js";
import type { Random } from "../base/random.js";
import { aliasedGroups, aliasesOf } from "./aliases.js";
import { effectOf } from "./effects.js";
import { type Account, type Effect, LITTLE, verdictOn } from "./findings.js";
import type { OutputModel } from "./output-model.js";
import { jointVariances, variancesBy } from "./sensitivity.js";
import { type Space, type Surface, surfacesOf, varyingAxes } from "./surface.js";
import { rootMeanSquare } from "./validate.js";

/** A variable matters to a model only if it causes this share of the variance. */
const NOTICEABLE = 0.002;
/** Its effect must also be so many squared standard errors. With fewer, a tenth of simulated screenings name an inert variable. */
const STANDING_OUT = { usual: 3, inPoorFit: 5.5 };
/** Interactions are sought among so many of the variables that matter most, and so many are given. */
const INTERACTING = 5;
/** So large a share of the models must have an interaction. */
const AGREED = 0.85;

/** A straight effect that rises by so many deviations of the output has about 2% of its variance. */
const OWN_EFFECT = 0.5;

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
  /** That of an effect: the error in predicting a setting, over the root of the number of settings. */
  standardError: number;
  isPoor: boolean;
  /** The variables that cannot be told from the blocks, each with the blocks' column. */
  withBlocks: string[][];
}

/** By axis, the variance of a variable in the region over that in the runs. Runs at the ends show an effect better than it will be felt. */
function spreadRatios({ axes, embed, sample, variables }: Space, settings: Points): number[] {
  const [inRegion, inRuns] = [sample, settings].map((values) => {
    const [points, variances] = [embed(values), variables.map(() => 0)];
    for (const [c, axis] of axes.entries()) {
      const column = points.column(c);
      const deviation = rootMeanSquare(column, sum(column) / column.length);
      variances[axis] += deviation * deviation;
    }
    return variances;
  });
  return inRegion.map((variance, axis) => Math.min(variance / inRuns[axis], 1) || 1);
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

/** The pairs of these variables that clearly act together. `sharesOf` gives the share of a pair, or of an alias of one, by each model. */
function interacting(
  space: Space,
  settings: Points,
  axes: number[],
  leastShareOf: (pair: number[]) => number,
  sharesOf: (term: number[]) => number[],
) {
  const { variables, mixtures } = space;
  // Within a mixture or a branch, one variable changes what the other can do even where their effects just add up.
  const leading = axes.filter((axis) => !variables[axis].conditional).slice(0, INTERACTING);
  const pairs = pairsOf(leading).filter(([a, b]) => !mixtures.get(a)?.includes(b));
  const varying = varyingAxes(space, settings);
  const found: { pair: number[]; share: number; aliases: number[][] }[] = [];
  for (const pair of pairs) {
    if (found.some(({ aliases }) => aliases.some((term) => pair.every((axis) => term.includes(axis))))) continue;
    // Some models give the effect to the pair, and others to its aliases.
    const aliases = aliasesOf(space, varying, settings, pair);
    const each = [pair, ...aliases].map(sharesOf);
    const shares = each[0].map((_, m) => sum(each.map((own) => own[m])));
    const [share, agreeing] = [sum(shares) / shares.length, shares.filter((own) => own > leastShareOf(pair)).length];
    if (share >= LITTLE && agreeing >= AGREED * shares.length) found.push({ pair, share, aliases });
  }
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
    const squares = isPoor ? STANDING_OUT.inPoorFit : STANDING_OUT.usual;
    const [byChance, ratios] = [
      squares * (standardError / unit) * (standardError / unit),
      spreadRatios(space, settings),
    ];
    const leastOf = (...term: number[]) =>
      Math.max(
        NOTICEABLE * total,
        term.reduce((least, axis) => least * ratios[axis], byChance),
      );
    const chanceOf = (...some: number[]) =>
      variances.filter((own) => some.some((axis) => own[axes.indexOf(axis)] > leastOf(axis))).length / variances.length;
    const order = indicesUpTo(axes.length).sort((a, b) => means[b] - means[a]);
    const ranked = order.map((v) => axes[v]);
    const groups = aliasedGroups(space, axes, settings, chanceOf).map((group) => group.map(nameOf));
    const judged = {
      probabilities: Object.fromEntries(ranked.map((axis) => [nameOf(axis), chanceOf(axis)])),
      importances: Object.fromEntries(order.map((v) => [nameOf(axes[v]), means[v] / total])),
      confounded: [...withBlocks, ...groups],
    };
    if (isPoor && !axes.some((axis) => verdictOn(judged, nameOf(axis)) === "matters"))
      return { ...noAccount(), ...judged, importances: {} };
    const effects = Object.fromEntries(effectsOf(space, surfaces, ranked, unit, random));
    const candidates = ranked.filter((axis) => ["matters", "undecided"].includes(verdictOn(judged, nameOf(axis))));
    // A variable that surely matters keeps its own share. One that is undecided may stand in for a pair.
    const standingIn = (axis: number) =>
      variances.map((own) => (verdictOn(judged, nameOf(axis)) === "undecided" ? own[axes.indexOf(axis)] : 0));
    const sharesOf = (term: number[]) =>
      (term.length > 1 ? jointVariances(space, surfaces, term, random) : standingIn(term[0])).map((own) => own / total);
    const interactions = interacting(space, settings, candidates, (pair) => leastOf(...pair) / total, sharesOf).map(
      ({ pair, share, aliases }) => ({
        variables: [nameOf(pair[0]), nameOf(pair[1])] as [string, string],
        share,
        aliases: aliases.map((term) => term.map(nameOf)),
      }),
    );
    // A variable with no effect of its own matters only if its interaction is the real one among its aliases.
    for (const { variables, aliases } of interactions.filter((own) => own.aliases.length > 0)) {
      const idle = [...variables, ...aliases.flat()].filter((name) => {
        const [low, high] = extremes(effects[name].outputs);
        return (high - low) / unit < OWN_EFFECT * Math.sqrt(total);
      });
      for (const name of idle) judged.probabilities[name] = 1 / (1 + aliases.length);
    }
    return { ...judged, effects, interactions };
  });
}
