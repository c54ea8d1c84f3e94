import { LIMITS } from "../../base/limits.js";
import { quoted } from "../../base/words.js";
import { FormulaError, type Names, type Token, tokenise } from "./tokens.js";

/** A run of operators of one rank is a single flat node, so that a long sum does not make a deep tree. */
export type Syntax = { at: number } & (
  | { type: "number" | "name" | "text"; text: string }
  | { type: "call"; name: string; operands: Syntax[] }
  | { type: "not" | "negate"; operand: Syntax }
  | { type: "or" | "and" | "comparison" | "arithmetic"; operators: string[]; operands: Syntax[] }
);

const COMPARISONS = ["<", "<=", ">", ">=", "==", "!="];

/** Recursive descent, from the loosest operator to the tightest: or, and, not, comparisons, + −, × ÷ %, sign, ^. */
class Parser {
  private next = 0;
  private depth = 0;

  constructor(private readonly tokens: Token[]) {}

  formula(): Syntax {
    const syntax = this.or();
    if (this.token.type !== "end") throw this.unexpected("an operator");
    return syntax;
  }

  private get token(): Token {
    return this.tokens[this.next];
  }

  private accept(...symbols: string[]): string | undefined {
    const { type, text } = this.token;
    if (type !== "symbol" || !symbols.includes(text)) return undefined;
    this.next++;
    return text;
  }

  private unexpected(expected: string): FormulaError {
    const { type, text, at } = this.token;
    const before = this.tokens[this.next - 1];
    let hint = "";
    if (before?.type === "number" && text === ",") hint = "; decimals are written with a point";
    else if (before?.type === "symbol" && before.text === "%") hint = "; % is the remainder, not a percentage";
    else if (before?.type === "name" && type === "name") hint = "; a name with spaces goes in backticks";
    else if (before && before.type !== "symbol" && (type === "name" || text === "(")) hint = "; write * to multiply";
    return new FormulaError(`expected ${expected}, found ${type === "end" ? "the end" : quoted(text)}${hint}`, at);
  }

  private nested(parse: () => Syntax): Syntax {
    if (++this.depth > LIMITS.formulaNesting) {
      throw new FormulaError(`the formula is nested more than ${LIMITS.formulaNesting} deep`, this.token.at);
    }
    const syntax = parse();
    this.depth--;
    return syntax;
  }

  private chain(type: "or" | "and" | "comparison" | "arithmetic", symbols: string[], operand: () => Syntax): Syntax {
    const operands = [operand()];
    const operators: string[] = [];
    for (let symbol = this.accept(...symbols); symbol; symbol = this.accept(...symbols)) {
      operators.push(symbol);
      operands.push(operand());
    }
    return operators.length === 0 ? operands[0] : { type, operators, operands, at: operands[0].at };
  }

  private or(): Syntax {
    return this.chain("or", ["or"], () => this.chain("and", ["and"], () => this.not()));
  }

  private not(): Syntax {
    const { at } = this.token;
    if (this.accept("not")) return { type: "not", operand: this.nested(() => this.not()), at };
    const product = () => this.chain("arithmetic", ["*", "/", "%"], () => this.signed());
    return this.chain("comparison", COMPARISONS, () => this.chain("arithmetic", ["+", "-"], product));
  }

  private signed(): Syntax {
    const { at } = this.token;
    // In `5% + x`, the % is a percentage.
    if (this.tokens[this.next - 1]?.text === "%" && this.token.type === "symbol" && this.token.text !== "(")
      throw this.unexpected("a number, a name or (");
    const sign = this.accept("-", "+");
    if (sign) {
      const operand = this.nested(() => this.signed());
      return sign === "-" ? { type: "negate", operand, at } : operand;
    }
    const base = this.primary();
    if (!this.accept("^")) return base;
    return { type: "arithmetic", operators: ["^"], operands: [base, this.nested(() => this.signed())], at };
  }

  private primary(): Syntax {
    const { type, text, at } = this.token;
    if (this.accept("(")) return this.closed(this.nested(() => this.or()));
    if (type === "symbol" || type === "end") throw this.unexpected("a number, a name or (");
    this.next++;
    if (type !== "name" || !this.accept("(")) return { type, text, at };
    const operands: Syntax[] = [];
    do operands.push(this.nested(() => this.or()));
    while (this.accept(","));
    return this.closed({ type: "call", name: text.toLowerCase(), operands, at });
  }

  private closed(syntax: Syntax): Syntax {
    if (!this.accept(")")) throw this.unexpected('")"');
    return syntax;
  }
}

export function parseFormula(formula: string, names?: Names): Syntax {
  if (formula.length > LIMITS.formulaLength) {
    throw new FormulaError(`a formula has at most ${LIMITS.formulaLength} characters; name its parts in "let"`, 0);
  }
  return new Parser(tokenise(formula, names)).formula();
}
