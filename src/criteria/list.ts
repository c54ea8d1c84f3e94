import { ard } from "./ard.js";
import type { DesignCriterion } from "./criterion.js";
import { imse } from "./imse.js";
import { maximin } from "./maximin.js";
import { maxpro } from "./maxpro.js";
import { mined } from "./mined.js";
import { minimax } from "./minimax.js";
import { minimaxpro } from "./minimaxpro.js";

const BUILT_IN = [imse, maximin, maxpro, ard, minimax, mined, minimaxpro] as const;

export const CRITERIA: DesignCriterion[] = [...BUILT_IN];

/** What makes a design good. docs/criteria.md tells which to choose when. */
export type Criterion = (typeof BUILT_IN)[number]["name"];

type OptionsOf<List> = List extends readonly [DesignCriterion<string, infer Own>, ...infer Rest]
  ? Own & OptionsOf<Rest>
  : object;

/** The options that the criteria own. */
export type CriterionOptions = OptionsOf<typeof BUILT_IN>;

export function criterionNamed(name: string): DesignCriterion {
  const criterion = CRITERIA.find((listed) => listed.name === name);
  if (!criterion) throw new Error(`the criterion ${name} is not listed`);
  return criterion;
}
