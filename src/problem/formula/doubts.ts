// Formulas that are valid, but most likely do not mean what their author did.
import { rounded } from "../../base/words.js";
import { misleadingCall } from "./aggregates.js";
import type { Syntax } from "./syntax.js";

/** So many characters on each side of a comma are looked at. */
const NEARBY = 40;

const partsOf = (syntax: Syntax): Syntax[] =>
  "operand" in syntax ? [syntax.operand] : "operands" in syntax ? syntax.operands : [];

const isNumeral = ({ type }: Syntax): boolean => type === "number";

/** `sum(0,5*x, y)` has three arguments. Arguments that make sense, as those of `max(0,5*x)` do, raise no doubt. */
function decimalComma(syntax: Syntax, formula: string): string | undefined {
  if (syntax.type !== "call" || !/^(sum|count|min|max|round)$/.test(syntax.name)) return undefined;
  const { name, operands } = syntax;
  const textBefore = ({ at }: Syntax) => formula.slice(Math.max(at - NEARBY, 0), at);
  const isSpaced = operands.slice(1).some((operand) => /,\s[\s(]*$/.test(textBefore(operand)));
  for (const [i, right] of operands.slice(1).entries()) {
    const [before, after] = [textBefore(right), formula.slice(right.at, right.at + NEARBY)];
    const [whole, fraction] = [/(?<![\p{L}\p{N}_.])\d+(?=,$)/u.exec(before)?.[0], /^\d+(?![\d.])/.exec(after)?.[0]];
    if (whole === undefined || fraction === undefined) continue;
    const isConstant = isNumeral(operands[i]);
    const isSenseless =
      /^0\d/.test(fraction) ||
      /[*/×·]\s*[01],$/.test(before) ||
      (name === "round" ? isConstant : /^(sum|count)$/.test(name) && (isConstant || isNumeral(right))) ||
      (operands.length > 2 && (isSpaced || (isConstant && isNumeral(right))));
    if (isSenseless)
      return `has a comma in ${whole},${fraction}, which parts two arguments of ${name}; for a decimal write ${whole}.${fraction}, or else put a space after the comma`;
  }
  return undefined;
}

/** `50 % water` is a remainder. One that is set against a number, as in `360 % teeth == 0`, is meant to be. */
function percentage(syntax: Syntax, parent?: Syntax): string | undefined {
  if (syntax.type !== "arithmetic") return undefined;
  if (parent?.type === "comparison" && /^[=!]/.test(parent.operators[0]) && parent.operands.some(isNumeral))
    return undefined;
  const { operators, operands } = syntax;
  const left = operands.find((it, i) => operators[i] === "%" && isNumeral(it) && !isNumeral(operands[i + 1]));
  if (left?.type !== "number") return undefined;
  return `takes the remainder of ${left.text}; for ${left.text} percent of something, multiply that by ${rounded(Number(left.text) / 100, 12)}`;
}

/** What to say after the formula's name. `isDemanded` is for what every row must meet. */
export function doubtsAbout(formula: string, syntax: Syntax, isDemanded: boolean): string[] {
  const within = (part: Syntax, parent?: Syntax): (string | undefined)[] => [
    decimalComma(part, formula),
    percentage(part, parent),
    ...partsOf(part).flatMap((inner) => within(inner, part)),
  ];
  const name = misleadingCall(syntax, isDemanded);
  const rowByRow = name && `is taken row by row: ${name} works on its arguments within one run, not over the design`;
  return [...new Set([rowByRow, ...within(syntax)])].filter((doubt) => doubt !== undefined);
}
