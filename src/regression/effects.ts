// Which of a model's columns a region can tell apart, and which of those are tested together.
import type { Points } from "../base/points.js";
import { Span } from "./gram.js";
import type { Term } from "./terms.js";

/**
 * A column follows from those before it if less than this share of its mean square is left. Shares that are written
 * with three decimals leave a little of the last ingredient, and then up to so many times as much of its products.
 */
const DEPENDENT = { exactly: 1e-11, roundedNumber: 1e-5, itsProducts: 100 };

/** Columns that are tested together: a term's, or those of the terms that an equality ties, as in a mixture. */
export interface Effect {
  name: string;
  /** The names of its terms. */
  terms: string[];
  axes: number[];
  columns: number[];
}

/** A term before any column is left out. */
export interface Stated {
  name: string;
  term: Term;
  /** The number of its columns. */
  size: number;
  /** Whether it is one number, as it stands. */
  isNumber: boolean;
  /** Whether it joins the terms that it follows from, if it does. Otherwise it is dropped. */
  joins: boolean;
}

const effectOf = (terms: string[], axes: readonly number[], columns: number[]): Effect => ({
  name: terms.join(" + "),
  terms,
  axes: [...new Set(axes)],
  columns,
});

/** One effect in place of several, and of a term that follows from them. */
function joined(effects: readonly Effect[], tied: readonly Effect[], { name, term }: Stated): Effect[] {
  const joint = effectOf(
    [...tied.flatMap(({ terms }) => terms), name],
    [...tied.flatMap(({ axes }) => axes), ...term],
    tied.flatMap(({ columns }) => columns),
  );
  return effects.flatMap((effect) => (effect === tied[0] ? joint : tied.includes(effect) ? [] : effect));
}

/**
 * `moments` has the constant, and then each term's columns. `kept` has those that the ones before them do not make up, and
 * `novelties` the mean square that is new in each. An effect's columns are counted among those that are kept.
 */
export function effectsOf(stated: readonly Stated[], moments: Points) {
  const span = new Span(moments);
  const novelties = [span.offer(0, 0)];
  let rounding = DEPENDENT.exactly;
  const isKept = (column: number, isNumber: boolean) => {
    const square = moments.row(column)[column];
    const least = square * (isNumber ? DEPENDENT.roundedNumber : rounding);
    const left = span.offer(column, least);
    if (left > least) novelties.push(left);
    else if (isNumber && square > 0) rounding = Math.max(rounding, (DEPENDENT.itsProducts * left) / square);
    return left > least;
  };

  const dropped: string[] = [];
  let effects: Effect[] = [];
  let next = 1;
  for (const own of stated) {
    const columns: number[] = [];
    const parts: number[] = [];
    for (const end = next + own.size; next < end; next++)
      if (isKept(next, own.isNumber)) columns.push(span.columns.length - 1);
      else if (own.joins) parts.push(...span.partsOf(next));
    const tied = effects.filter((effect) => effect.columns.some((column) => parts.includes(span.columns[column])));
    if (columns.length > 0) effects.push(effectOf([own.name], own.term, columns));
    else if (tied.length > 0) effects = joined(effects, tied, own);
    else dropped.push(own.name);
  }
  return { effects, dropped, novelties, kept: span.columns };
}
