// Flags, option checks, the page's menu and the measures' labels all come from this list.
import { settingsOf } from "../base/option.js";
import { type ArdOptions, ard } from "./ard.js";
import type { DesignCriterion } from "./criterion.js";
import { imse } from "./imse.js";
import { maximin } from "./maximin.js";
import { maxpro } from "./maxpro.js";
import { type MinedOptions, mined } from "./mined.js";
import { minimax } from "./minimax.js";
import { minimaxpro } from "./minimaxpro.js";

const BUILT_IN = [imse, maximin, maxpro, ard, minimax, mined, minimaxpro] as const;

export const CRITERIA: DesignCriterion[] = [...BUILT_IN];

/** What makes a design good. docs/criteria.md tells which to choose when. */
export type Criterion = (typeof BUILT_IN)[number]["name"];

export interface CriterionOptions extends ArdOptions, MinedOptions {}

/** A criterion with its own options, as plain data that can go to another thread. */
export interface Goal {
  name: string;
  settings: CriterionOptions;
}

export const goalOf = (criterion: DesignCriterion, options: object = {}): Goal => ({
  name: criterion.name,
  settings: settingsOf(criterion, options),
});

export function criterionNamed(name: string): DesignCriterion {
  const criterion = CRITERIA.find((listed) => listed.name === name);
  if (!criterion) throw new Error(`the criterion ${name} is not listed`);
  return criterion;
}
