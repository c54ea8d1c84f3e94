// Advice for a formula that failed because of a habit from speech or spreadsheets, wherever its reading broke off.
import { quoted, shortened } from "../../base/words.js";
import { hintOnPercentage } from "./percentages.js";
import { FormulaError, inFormula } from "./tokens.js";

const QUOTED = /`[^`]*`|"[^"]*"|'[^']*'|“[^”]*”/g;
const IN_WORD = /[\p{L}\p{N}_]/u;

/** Where a name stands in a text, other than as a part of a longer word. */
function placeOf(name: string, text: string): number {
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1))
    if (!IN_WORD.test(text[at - 1] ?? "") && !IN_WORD.test(text[at + name.length] ?? "")) return at;
  return -1;
}

function onBareName(bare: string, names: readonly string[]): FormulaError | undefined {
  // A keyword in capitals needs no backticks where it is a name.
  const awkward = names.filter((name) => inFormula(name) !== name && !/^(and|or|not)$/i.test(name));
  const name = awkward.sort((a, b) => b.length - a.length).find((other) => placeOf(other, bare) >= 0);
  if (name === undefined) return undefined;
  const rule = /^[\p{L}_][\p{L}\p{N}_ ]*$/u.test(name) ? "with spaces" : "with signs or a leading digit";
  return new FormulaError(`a name ${rule} goes in backticks: write ${inFormula(name)}`, placeOf(name, bare));
}

function onIfThen(formula: string, bare: string): FormulaError | undefined {
  const places = /\bif\b(.+?)\bthen\b(.+?)(?:\belse\b(.+))?$/dis.exec(bare)?.indices;
  if (!places) return undefined;
  const [test, yes, no] = [1, 2, 3].map((part) => {
    const place = places[part];
    return place && shortened(formula.slice(...place).replace(/^\s+|[\s,]+$/g, ""));
  });
  const meant = no ? `if(${test}, ${yes}, ${no})` : `not (${test}) or (${yes})`;
  return new FormulaError(`formulas have no "then"; write ${meant}`, places[0]?.[0] ?? 0);
}

function onWords(bare: string): FormulaError | undefined {
  const call = /(?<=(?:^|[(,])\s*)(and|or)\s*\(/i.exec(bare);
  if (call) {
    const word = call[1].toLowerCase();
    return new FormulaError(`${quoted(call[1])} goes between its conditions, as in x > 1 ${word} y < 2`, call.index);
  }
  const between = /(?<=\S\s+)between\s.+\sand\s/i.exec(bare);
  if (between) return new FormulaError('formulas have no "between"; write a range as 1 <= x <= 5', between.index);
  const sign = /(?<![&|])[&|](?![&|])/.exec(bare);
  return sign ? new FormulaError(`for ${sign[0]} write "${sign[0] === "&" ? "and" : "or"}"`, sign.index) : undefined;
}

/**
 * A better account of why a formula failed, if there is one. `names` are those that the problem declares, of which
 * `inPercent` have that unit.
 */
export function hintFor(
  formula: string,
  names: readonly string[],
  inPercent: readonly string[],
): FormulaError | undefined {
  const nameInPercent = (text: string) => inPercent.find((name) => placeOf(name, text) >= 0);
  const bare = formula.replace(QUOTED, (text) => "\0".repeat(text.length));
  return (
    onBareName(bare, names) ?? onIfThen(formula, bare) ?? onWords(bare) ?? hintOnPercentage(formula, nameInPercent)
  );
}
