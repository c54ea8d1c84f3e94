// Which terms of a model go together in the runs, with each other or with the terms of second order that it leaves out.
import { indicesUpTo, type Points } from "../base/points.js";
import type { Variable } from "../problem/variables.js";
import { productsOf } from "./coding.js";
import { contrastsOf, overlap } from "./contrasts.js";
import { type LinearModel, productsFor } from "./model.js";
import { namedModels, nameOf, type Term } from "./terms.js";

/** A pair is listed from this correlation on, if what is left unexplained is at most this share of what the region leaves. */
const ALIASED = { from: 0.3, ofRegion: 0.91 };
/** The region is judged by so many points. */
const REFERENCE = 500;
/** With more pairs of columns than this, the terms that are left out are not looked at. */
const MOST_PAIRS = 2e5;
const MOST_LISTED = 100;

export interface Alias {
  /** The first is in the model. The second may be one that it leaves out, or "the constant". */
  terms: [string, string];
  /** From 0 to 1, at which the runs cannot tell them apart at all. */
  correlation: number;
}

const contrastsIn = (rows: Points): Float64Array[] =>
  contrastsOf(indicesUpTo(rows.dimension).map((k) => rows.column(k)));

/** The strongest first. `runs` and `region` are values. */
export function aliasesOf(
  model: LinearModel,
  terms: readonly Term[],
  variables: readonly Variable[],
  runs: Points,
  region: Points,
): Alias[] {
  const { coding, effects, products } = model;
  const stated = new Set(terms.map(String));
  const omitted = namedModels(variables).quadratic.filter((term) => !stated.has(String(term)));
  const isAffordable = coding.sizeOf(omitted) * products.length <= MOST_PAIRS;
  const [ofRuns, ofRegion] = [runs, region.slice(0, REFERENCE)].map((values) => coding.of(values));
  const all = [
    ...effects.map(({ name, columns }) => ({ name, own: columns.map((column) => products[column]) })),
    ...(isAffordable ? omitted : []).map((term) => ({ name: nameOf(term, variables), own: productsFor(coding, term) })),
  ].map(({ name, own }) => ({
    name,
    inRuns: contrastsIn(productsOf(ofRuns, own)),
    inRegion: contrastsIn(productsOf(ofRegion, own)),
  }));

  const aliases: Alias[] = [];
  for (const [j, second] of all.entries()) {
    if (second.inRuns.length === 0 && second.inRegion.length > 0)
      aliases.push({ terms: [second.name, "the constant"], correlation: 1 });
    for (const first of all.slice(0, Math.min(j, effects.length))) {
      const shared = Math.min(overlap(first.inRuns, second.inRuns), 1);
      if (shared < ALIASED.from * ALIASED.from) continue;
      const left = 1 - overlap(first.inRegion, second.inRegion);
      if (1 - shared < ALIASED.ofRegion * left && left > 1e-6)
        aliases.push({ terms: [first.name, second.name], correlation: Math.sqrt(shared) });
    }
  }
  const isMere = ({ terms: [, second] }: Alias) => Number(second === "the constant");
  const rank = ({ correlation }: Alias) => Math.round(1e6 * correlation);
  return aliases.sort((a, b) => rank(b) - rank(a) || isMere(a) - isMere(b)).slice(0, MOST_LISTED);
}
