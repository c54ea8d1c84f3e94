import { ownedOptions, withDefaults } from "../base/option.js";
import type { DesignCriterion, Measure, Scored } from "./criterion.js";
import { CRITERIA } from "./list.js";

/**
 * Distances are taken in the unit cube that `scale` names, and never between two existing runs.
 * A measure is null if there is no pair of runs, and infinite if two runs share a value that it divides by.
 */
export interface Measures {
  /** The least distance between two runs: larger is better. */
  maximin: number | null;
  /** (mean over pairs of 1/∏ gap²)^(1/p): smaller is better. */
  maxpro: number | null;
  /** The average reciprocal distance in projections: smaller is better. Given by `measure`, and by `design` if it is the aim. */
  ard?: number | null;
}

const SHOWN: Measure["shown"][] = ["summary", "report", "asked"];

/** The measures that are shown in this place, in the list's order. */
export const measuresFor = (place: Measure["shown"]): Measure[] =>
  CRITERIA.flatMap(({ measure }) => (measure && SHOWN.indexOf(measure.shown) <= SHOWN.indexOf(place) ? measure : []));

export async function scoresBy(measures: readonly Measure[], design: Scored, options: object = {}) {
  const scores: Record<string, number | null> = {};
  const settings = withDefaults(ownedOptions(CRITERIA), options);
  for (const measure of measures) scores[measure.key] = await measure.of(design, settings);
  return scores;
}

/** The measures of a summary: the cheap ones, and those of the criteria that were aimed at. */
export async function summaryMeasures(
  design: Scored,
  aims: readonly DesignCriterion[] = [],
  options: object = {},
): Promise<Measures> {
  const own = aims.flatMap(({ measure }) => (measure?.shown === "asked" ? measure : []));
  return { maximin: null, maxpro: null, ...(await scoresBy([...measuresFor("summary"), ...own], design, options)) };
}
