// Variables whose effects the runs cannot tell apart, from each other or from the blocks.
import { dot, type Points, sum } from "../base/points.js";
import { addTerm, termsOf } from "../design/confounding.js";
import { type Space, varyingAxes } from "./surface.js";

/** Two variables go together in the runs from this squared correlation on, and are the same from the second. */
const [TOGETHER, THE_SAME] = [0.8, 0.9999];
/** From this probability on, the results themselves have shown which of the two matters. */
const TOLD_APART = 0.97;
/** Variables that change only with the block need so many blocks to spare, to show how much blocks differ by themselves. */
const SPARE_BLOCKS = 4;

function basisOf(terms: Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const term of terms) addTerm(basis, term);
  return basis;
}

/** The share of the smaller of two spans that lies in the other. */
const overlap = (a: Float64Array[], b: Float64Array[]): number =>
  sum(a.flatMap((x) => b.map((y) => dot(x, y) * dot(x, y)))) / (Math.min(a.length, b.length) || 1);

/** The variables that hardly change within a block, and whether the blocks are too few to show their effects. `blocks` has each run's. */
export function heldInBlocks(
  space: Space,
  settings: Points,
  blocks: number[],
): { axes: number[]; areAliased: boolean } {
  const { variables } = space;
  const ofBlocks = basisOf(
    [...new Set(blocks)].map((own) => Float64Array.from(blocks, (block) => Number(block === own))),
  );
  const held = varyingAxes(space, settings).flatMap((axis) => {
    const basis = basisOf(termsOf(variables[axis], settings.column(axis)));
    return overlap(basis, ofBlocks) > TOGETHER ? { axis, terms: basis.length } : [];
  });
  const spare = ofBlocks.length - sum(held.map(({ terms }) => terms));
  return { axes: held.map(({ axis }) => axis), areAliased: spare < SPARE_BLOCKS };
}

/** `chanceOf` gives the probability that at least one of some variables matters. */
export function aliasedPairs(
  { variables, mixtures }: Space,
  axes: number[],
  settings: Points,
  chanceOf: (...axes: number[]) => number,
): [number, number][] {
  // A variable with `when` goes with its switch by design, as the ingredients of a mixture do with each other.
  const free = axes.filter((axis) => !variables[axis].conditional);
  const bases = free.map((axis) => basisOf(termsOf(variables[axis], settings.column(axis))));
  return free.flatMap((b, j) =>
    free.slice(0, j).flatMap((a, i): [number, number][] => {
      const share = mixtures.get(a)?.includes(b) ? 0 : overlap(bases[i], bases[j]);
      const isOpen = share > THE_SAME || (share > TOGETHER && Math.max(chanceOf(a), chanceOf(b)) < TOLD_APART);
      return isOpen && chanceOf(a, b) > 0.5 ? [[a, b]] : [];
    }),
  );
}
