// Formulas that are valid, but most likely do not mean what their author did.
import { misleadingCall } from "./aggregates.js";
import { doubtOnRemainder } from "./percentages.js";
import type { Scope } from "./scope.js";
import type { Syntax } from "./syntax.js";

/** So many characters on each side of a comma are looked at. */
const NEARBY = 40;

const partsOf = (syntax: Syntax): Syntax[] =>
  "operand" in syntax ? [syntax.operand] : "operands" in syntax ? syntax.operands : [];

/** `sum(0,5*x, y)` has three arguments. Arguments that make sense, as those of `max(0,5*x)` do, raise no doubt. */
function decimalComma(formula: string, syntax: Syntax): string | undefined {
  if (syntax.type !== "call" || !/^(sum|count|min|max|round)$/.test(syntax.name)) return undefined;
  const { name, operands } = syntax;
  const textBefore = ({ at }: Syntax) => formula.slice(Math.max(at - NEARBY, 0), at);
  const othersAreSpaced = operands.slice(1).some((operand) => /,\s[\s(]*$/.test(textBefore(operand)));
  for (const [i, right] of operands.slice(1).entries()) {
    const [before, after] = [textBefore(right), formula.slice(right.at, right.at + NEARBY)];
    const [whole, fraction] = [/(?<![\p{L}\p{N}_.])\d+(?=,$)/u.exec(before)?.[0], /^\d+(?![\d.])/.exec(after)?.[0]];
    if (whole === undefined || fraction === undefined) continue;
    const [first, second] = [operands[i], right].map(({ type }) => type === "number");
    // min and max take one constant, and round takes one as its second argument.
    const hasIdleConstant =
      name === "round" ? first : /^m/.test(name) ? first && second && operands.length > 2 : first || second;
    const hasIdleStep = /([*/×·]\s*[01]|[-+]\s*0),$/.test(before);
    const hasLeadingZero = /^0\d/.test(fraction);
    if (hasIdleConstant || hasIdleStep || hasLeadingZero || othersAreSpaced)
      return `has a comma in ${whole},${fraction}, which parts two arguments of ${name}; for a decimal write ${whole}.${fraction}, or else put a space after the comma`;
  }
  return undefined;
}

/** What to say after a formula's name. It throws where a misreading is certain. `isDemanded` is for what every row must meet. */
export function doubtsAbout(formula: string, scope: Scope, isDemanded: boolean): string[] {
  // Most formulas need not be read a second time.
  if (!/[\p{L}\p{N}]\s*\(|%/u.test(formula)) return [];
  const syntax = scope.syntaxOf(formula);
  const within = (part: Syntax, parent?: Syntax): (string | undefined)[] => [
    decimalComma(formula, part),
    doubtOnRemainder(formula, part, parent, scope.inPercent),
    ...partsOf(part).flatMap((inner) => within(inner, part)),
  ];
  const name = misleadingCall(syntax, isDemanded);
  const rowByRow = name && `is taken row by row: ${name} works on its arguments within one run, not over the design`;
  return [...new Set([rowByRow, ...within(syntax)])].filter((doubt) => doubt !== undefined);
}
