import { blameOf, InputError, SpacefillError } from "../base/errors.js";

/** An error as data, since a class does not survive the way out of a worker. */
export interface Fault {
  message: string;
  /** The lines of the problem that are at fault; the column is known if there is one such place. */
  lines: number[];
  column?: number;
  /** The option that is at fault. */
  option?: string;
}

const FIELD_NAMES: Record<string, string> = {
  n: "the number of runs",
  seed: "the seed",
  criterion: "the goal",
  effort: "the effort",
  method: "the method",
  existing: "the earlier runs",
  digits: "digits",
  order: "the order",
  latin: "Latin hypercube",
  blocks: "the number of blocks",
  hold: "holding",
  decimal: "the menu below",
  sheet: "the Sheet field",
  simulator: "simulator, which only the command can run,",
};

/** The library puts an option's name in backticks. Here the user filled in a field. */
export const withFields = (message: string): string =>
  message.replace(/`(\w+)`/g, (whole, name) => (Object.hasOwn(FIELD_NAMES, name) ? FIELD_NAMES[name] : whole));

export function faultOf(error: unknown): Fault {
  const { message } = error as Error;
  if (!(error instanceof SpacefillError)) {
    console.error(error);
    return {
      message: `internal error, please report it with the stack in the browser's console: ${message}`,
      lines: [],
    };
  }
  const { file, line, column } = error instanceof InputError ? error.place : {};
  const { option, lines = [], bareMessage = message } = blameOf(error);
  if (line !== undefined && file === undefined) return { message: bareMessage, lines: [line], column };
  return { message: withFields(message), lines, option };
}
