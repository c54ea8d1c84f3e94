// Variables whose effects the runs cannot tell apart, from each other or from the blocks.
import { indicesUpTo, type Points, pairsOf, sum } from "../base/points.js";
import { termsOf } from "../design/confounding.js";
import { addTerm, contrastsOf, overlap } from "../regression/contrasts.js";
import { type Space, varyingAxes } from "./surface.js";

/** Two variables go together in the runs from this squared correlation on, and are the same from the second. */
const [TOGETHER, THE_SAME] = [0.8, 0.999];
/** From this probability on, the results themselves have shown which of the two matters. */
const TOLD_APART = 0.97;
/** Variables that change only with the block need so many blocks to spare, to show how much blocks differ by themselves. */
const SPARE_BLOCKS = 4;
const FEW_LEVELS = 3;

/** The variables that hardly change within a block, and whether the blocks are too few to show their effects. `blocks` has each run's. */
export function heldInBlocks(
  space: Space,
  settings: Points,
  blocks: number[],
): { axes: number[]; areAliased: boolean } {
  const { variables } = space;
  const ofBlocks = contrastsOf(
    [...new Set(blocks)].map((own) => Float64Array.from(blocks, (block) => Number(block === own))),
  );
  const held = varyingAxes(space, settings).flatMap((axis) => {
    const basis = contrastsOf(termsOf(variables[axis], settings.column(axis)));
    return overlap(basis, ofBlocks) > TOGETHER ? { axis, terms: basis.length } : [];
  });
  const spare = ofBlocks.length - sum(held.map(({ terms }) => terms));
  return { axes: held.map(({ axis }) => axis), areAliased: spare < SPARE_BLOCKS };
}

/** The groups of three or more in which one variable follows linearly from the rest. `bases` has each one's terms. */
function dependentGroups(bases: Float64Array[][]): number[][] {
  const follows = (j: number, others: number[]) =>
    overlap(bases[j], contrastsOf(others.flatMap((i) => bases[i]))) > THE_SAME;
  const [span, independent, groups]: [Float64Array[], number[], number[][]] = [[], [], []];
  for (const [j, own] of bases.entries()) {
    if (span.length > own.length && overlap(own, span) > THE_SAME) {
      const without = (i: number) => independent.filter((other) => other !== i);
      groups.push([...independent.filter((i) => !follows(j, without(i))), j]);
    } else {
      independent.push(j);
      for (const term of own) addTerm(span, term);
    }
  }
  return groups.filter((group) => group.length > 2);
}

/** Groups of these variables. `chanceOf` gives the probability that at least one of some variables matters. */
export function aliasedGroups(
  { variables, mixtures }: Space,
  axes: number[],
  settings: Points,
  chanceOf: (...axes: number[]) => number,
): number[][] {
  // A variable with `when` goes with its switch by design, as the ingredients of a mixture do with each other.
  const free = axes.filter((axis) => !variables[axis].conditional);
  const bases = free.map((axis) => contrastsOf(termsOf(variables[axis], settings.column(axis))));
  const pairs = pairsOf(indicesUpTo(free.length)).filter(([i, j]) => {
    const share = overlap(bases[i], bases[j]);
    return share > THE_SAME || (share > TOGETHER && Math.max(chanceOf(free[i]), chanceOf(free[j])) < TOLD_APART);
  });
  // With no more settings than terms, every variable follows from the others, and only the probabilities can tell.
  const isSaturated = bases.flat().length >= settings.firstOccurrences().length - 1;
  const groups = [...pairs, ...(isSaturated ? [] : dependentGroups(bases))].map((group) => group.map((j) => free[j]));
  const isMixture = (group: number[]) => group.every((axis) => mixtures.get(group[0])?.includes(axis));
  return groups.filter((group) => !isMixture(group) && chanceOf(...group) > 0.5);
}

/** The other pairs of these variables, and the single ones, that the runs cannot tell from the product of a pair. */
export function aliasesOf({ variables }: Space, axes: number[], settings: Points, pair: number[]): number[][] {
  // Only designs of few levels have such aliases.
  const stepped = axes.filter((axis) => new Set(settings.column(axis)).size <= FEW_LEVELS);
  const bases = new Map(stepped.map((axis) => [axis, contrastsOf(termsOf(variables[axis], settings.column(axis)))]));
  const simple = stepped.filter((axis) => bases.get(axis)?.length === 1);
  if (!pair.every((axis) => simple.includes(axis))) return [];
  const termOf = (some: number[]) =>
    contrastsOf([some.flatMap((axis) => bases.get(axis) ?? []).reduce((a, b) => a.map((entry, i) => entry * b[i]))]);
  const others = simple.filter((axis) => !pair.includes(axis));
  const own = termOf(pair);
  const terms = [...others.map((axis) => [axis]), ...pairsOf(others)];
  return terms.filter((term) => overlap(own, termOf(term)) > THE_SAME);
}
