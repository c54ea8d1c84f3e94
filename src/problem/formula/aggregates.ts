// A formula sees one row. Those who write sum(x) <= 100 mean a whole design, as in a spreadsheet.
import type { Syntax } from "./syntax.js";

/** A call with one argument whose author must have meant all runs. `isDemanded` is for what every row must meet. */
export function misleadingCall(syntax: Syntax, isDemanded: boolean): string | undefined {
  const first = (parts: readonly Syntax[], demanded = false) =>
    parts.map((part) => misleadingCall(part, demanded)).find(Boolean);
  if ("operand" in syntax) return first([syntax.operand]);
  if (!("operands" in syntax)) return undefined;
  const { operands } = syntax;
  // count(x) is the way to ask whether x is present.
  if (syntax.type === "call") return /^(sum|min|max)$/.test(loneCall(syntax) ?? "") ? syntax.name : first(operands);
  if (syntax.type !== "comparison") return first(operands, isDemanded && syntax.type === "and");

  const found = operands.map((operand, i) => {
    const name = loneCall(operand);
    // Each neighbour, and whether the operand must be below it, above it or neither.
    const sides = [
      { other: operands[i - 1], order: syntax.operators[i - 1]?.replace(/[<>]/, (sign) => (sign === "<" ? ">" : "<")) },
      { other: operands[i + 1], order: syntax.operators[i] },
    ].filter(({ other }) => other);
    if (name === "count") {
      // One row counts 0 or 1, so any other limit is always met or never.
      const isIdle = ({ other, order }: (typeof sides)[number]) =>
        other.type === "number" && (Number(other.text) > 1 || (Number(other.text) === 1 && /^(<=|>)$/.test(order)));
      if (sides.some(isIdle)) return name;
    }
    // The greatest of all runs is below a limit just if each run is.
    const isSame = sides.every(({ order }) => order[0] === (name === "max" ? "<" : ">"));
    const isHarmless = isDemanded && isSame && (name === "max" || name === "min");
    return isHarmless && "operands" in operand ? first(operand.operands) : first([operand]);
  });
  return found.find(Boolean);
}

const loneCall = (syntax: Syntax): string | undefined =>
  syntax.type === "call" && syntax.operands.length === 1 ? syntax.name : undefined;
