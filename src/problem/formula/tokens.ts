import { quoted } from "../../base/words.js";

/** A fault at a character of a formula. Whoever knows where the formula came from makes it an `InputError`. */
export class FormulaError extends Error {
  constructor(
    message: string,
    readonly at: number,
  ) {
    super(message);
  }
}

export interface Token {
  type: "number" | "name" | "text" | "symbol" | "end";
  /** A symbol in its usual spelling; a name or text without its quotes. */
  text: string;
  at: number;
}

// Other spellings, most of them as they come when a formula is pasted from a paper.
// biome-ignore format: a table
const SPELLINGS = new Map(Object.entries({
  "**": "^", "=": "==", "≤": "<=", "⩽": "<=", "≦": "<=", "≥": ">=", "⩾": ">=", "≧": ">=", "≠": "!=", "<>": "!=",
  "−": "-", "–": "-", "‐": "-", "‑": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "∕": "/",
  "&&": "and", "||": "or",
}));
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const CLOSING_QUOTES: Record<string, string> = {
  '"': '"”',
  "'": "'’",
  "“": '”"',
  "”": "”",
  "„": "“”",
  "‘": "’'",
  "`": "`",
};

const SPACE = /[\s\u200b]+/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+\-−–]?\d+)?/y;
const NAME = /[\p{L}_][\p{L}\p{M}\p{Nd}_₀-₉]*/uy;
const KEYWORD = /^(and|or|not)$/i;
const SYMBOL = /\*\*|[<>=!]=|<>|&&|\|\||[-+*/%^(),<>=≤⩽≦≥⩾≧≠−–‐‑×·⋅∗÷∕]/y;
const EXPONENT = new RegExp(`⁻?[${SUPERSCRIPTS}]+`, "y");

const PLAIN_NAME = new RegExp(`^${NAME.source}$`, "u");

/** A name as a formula must spell it. */
export const inFormula = (name: string): string =>
  PLAIN_NAME.test(name) && !KEYWORD.test(name) ? name : `\`${name}\``;

const WORDS = new RegExp(`\`[^\`]*\`|["“„][^"“”]*["“”]|['‘][^'’]*['’]|${NUMBER.source}|${NAME.source}(\\s*\\()?`, "gu");

/** The formula with a name changed, but no level or function of the same spelling. It need not be valid. */
export const withName = (formula: string, from: string, to: string): string =>
  formula.replace(WORDS, (word) =>
    word === `\`${from}\`` || (word === from && !/^(and|or|not)$/.test(word)) ? inFormula(to) : word,
  );

/** The problem's own names that look like a keyword in capitals, such as a variable OR. They stay names. */
export type Names = Pick<ReadonlySet<string>, "has">;

export function tokenise(formula: string, names?: Names): Token[] {
  const tokens: Token[] = [];
  let at = 0;
  const read = (pattern: RegExp): string => {
    pattern.lastIndex = at;
    return pattern.exec(formula)?.[0] ?? "";
  };
  const add = (type: Token["type"], text: string, length: number) => {
    tokens.push({ type, text, at });
    at += length;
  };

  for (at += read(SPACE).length; at < formula.length; at += read(SPACE).length) {
    const [number, name, symbol, exponent] = [NUMBER, NAME, SYMBOL, EXPONENT].map(read);
    const closers = CLOSING_QUOTES[formula[at]];
    if (number) add("number", number.replace(/[−–]/, "-"), number.length);
    else if (KEYWORD.test(name) && !names?.has(name)) add("symbol", name.toLowerCase(), name.length);
    else if (name) add("name", name, name.length);
    else if (symbol) add("symbol", SPELLINGS.get(symbol) ?? symbol, symbol.length);
    else if (exponent) {
      add("symbol", "^", 0);
      const digits = [...exponent].map((sign) => (sign === "⁻" ? "-" : SUPERSCRIPTS.indexOf(sign)));
      add("number", digits.join(""), exponent.length);
    } else if (closers) {
      let end = at + 1;
      while (end < formula.length && !closers.includes(formula[end])) end++;
      if (end === formula.length) throw new FormulaError(`the quote ${formula[at]} is never closed`, at);
      add(closers === "`" ? "name" : "text", formula.slice(at + 1, end), end + 1 - at);
    } else {
      const character = String.fromCodePoint(formula.codePointAt(at) as number);
      throw new FormulaError(`unexpected character ${quoted(character)}`, at);
    }
  }
  add("end", "", 0);
  return tokens;
}
