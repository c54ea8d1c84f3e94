import type { Problem, VariableSpec } from "../problem/types.js";
import type { Wanted } from "./columns.js";

/** The columns that a table of a problem's runs must have. */
export function columnsOf({ variables }: Problem): Wanted[] {
  return Object.entries(variables).map(([name, spec]) => {
    const { levels, unit } = spec as VariableSpec;
    return { name, unit, levels: levels?.map((level) => String(level).trim()) };
  });
}
