import type { GivenFor } from "../base/option.js";
import { ard } from "./ard.js";
import type { DesignCriterion } from "./criterion.js";
import { imse } from "./imse.js";
import { maximin } from "./maximin.js";
import { maxpro } from "./maxpro.js";
import { mined } from "./mined.js";
import { minimax } from "./minimax.js";
import { minimaxpro } from "./minimaxpro.js";
import { dOptimal, iOptimal } from "./optimal.js";

const BUILT_IN = [imse, maximin, maxpro, ard, minimax, mined, minimaxpro, dOptimal, iOptimal] as const;

export const CRITERIA: DesignCriterion[] = [...BUILT_IN];

/** What makes a design good. docs/criteria.md tells which to choose when. */
export type Criterion = (typeof BUILT_IN)[number]["name"];

/** The options that the criteria own. */
export type CriterionOptions = GivenFor<typeof BUILT_IN>;

export function criterionNamed(name: string): DesignCriterion {
  const criterion = CRITERIA.find((listed) => listed.name === name);
  if (!criterion) throw new Error(`the criterion ${name} is not listed`);
  return criterion;
}
