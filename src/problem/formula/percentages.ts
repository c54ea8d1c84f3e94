// In a formula % is the remainder, but people write it for a percentage.
import type { Syntax } from "./syntax.js";
import { FormulaError, inFormula } from "./tokens.js";

const shareOf = (numeral: string): number => Number((Number(numeral) / 100).toPrecision(15));

const refusal = (remedy: string, at: number) => new FormulaError(`% is the remainder, so ${remedy}`, at);

const productFor = (numeral: string, whole: string, at: number) =>
  refusal(
    `for ${numeral}% of ${whole} write ${shareOf(numeral)}*${whole}; for a remainder, write ${numeral} % ${whole}`,
    at,
  );

/** A whole numeral with %, so not the end of 12,5. */
const PERCENTAGE = /(?<![\p{L}\p{N}_.]|\d,)(\d*\.?\d+)\s*%\s*/gu;
const NOT_AN_OPERAND = /^($|(and|or)\b|[^\p{L}\p{N}_.(`])/iu;
const NAME_AFTER_OF = /^of\s+(`[^`]*`|[\p{L}\p{N}_]+(?![\p{L}\p{N}_(]))?/iu;

/**
 * For a formula that could not be read: the right way to write `5% of x`, or a `5%` that stands alone. `inPercent` gives a
 * name in some text whose unit is %.
 */
export function hintOnPercentage(formula: string, inPercent: (text: string) => string | undefined) {
  for (const { 0: text, 1: numeral, index: at } of formula.matchAll(PERCENTAGE)) {
    const [before, after] = [formula.slice(0, at), formula.slice(at + text.length)];
    const of = NAME_AFTER_OF.exec(after);
    if (of) return productFor(numeral, of[1] ?? "…", at);
    if (!NOT_AN_OPERAND.test(after)) continue;
    const asShare = `write ${numeral}% as ${shareOf(numeral)}`;
    if (/[*/×·]\s*$/.test(before) || /^[*/×·]/.test(after)) return refusal(asShare, at);
    const keyword = /\b(?:and|or)\b/i;
    const name = inPercent(`${before.split(keyword).at(-1)} ${after.split(keyword)[0]}`);
    if (name) return refusal(`write ${numeral}% as ${numeral}, since ${name} is in percent`, at);
    return refusal(`${asShare}, or as ${numeral} beside numbers that are in percent`, at);
  }
  return undefined;
}

/** As in `360 % teeth == 0`. */
const testsDivision = (parent?: Syntax): boolean =>
  parent?.type === "comparison" &&
  /^[=!]/.test(parent.operators[0]) &&
  parent.operands.some((side) => side.type === "number" && /^[01]$/.test(side.text));

/** For a formula that could be read: it throws for `50% water`, and gives a doubt about `50 % water`. */
export function doubtOnRemainder(
  formula: string,
  syntax: Syntax,
  parent: Syntax | undefined,
  inPercent: readonly string[],
) {
  if (syntax.type !== "arithmetic" || testsDivision(parent)) return undefined;
  for (const [i, operator] of syntax.operators.entries()) {
    const [left, right] = syntax.operands.slice(i, i + 2);
    if (operator !== "%") continue;
    if (left.type === "name" && inPercent.includes(left.text) && right.type !== "number")
      return `takes the remainder of ${left.text}; for that percentage of something, multiply by ${inFormula(left.text)}/100`;
    if (left.type !== "number") continue;
    const clings = /^%\s/.test(formula.slice(left.at + left.text.length, right.at));
    if (clings && right.type !== "number")
      throw productFor(left.text, right.type === "name" ? inFormula(right.text) : "(…)", left.at);
    // In `2*k % 3` or `k*2 % j` a product is divided.
    if (clings || (i === 0 && right.type !== "number"))
      return `takes the remainder of ${left.text}; for ${left.text} percent of something, multiply by ${shareOf(left.text)}`;
  }
  return undefined;
}
