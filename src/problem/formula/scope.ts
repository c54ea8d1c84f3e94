import type { Operation } from "../../../bindings/records.js";
import { LIMITS } from "../../base/limits.js";
import { closest, listed, quoted, suggestion } from "../../base/words.js";
import { blankOf, type Variable } from "../variables.js";
import type { Comparison, Condition, Logic } from "./conditions.js";
import type { Graph, NodeId } from "./graph.js";
import { hintFor } from "./hints.js";
import { parseFormula, type Syntax } from "./syntax.js";
import { FormulaError, type Token, tokenise } from "./tokens.js";

type Meaning =
  | { type: "number"; node: NodeId }
  | { type: "condition"; condition: Condition }
  | { type: "level"; node: NodeId; name: string; levels: readonly string[] }
  | { type: "text"; text: string };

const ARITHMETIC: Record<string, Operation> = {
  "+": "add",
  "-": "subtract",
  "*": "multiply",
  "/": "divide",
  "^": "pow",
};
const UNARY = ["sqrt", "abs", "exp", "log", "log10", "sin", "cos", "tan", "atan", "tanh", "floor", "ceil"];
const FUNCTIONS = [...UNARY, "round", "atan2", "min", "max", "sum", "count", "if"];

/** What rounding errors may amount to, as a share of a number: 0.3 % 0.1 must be 0, and round(1.005, 2) must be 1.01. */
const ROUNDING = 1e-13;

/** A `count`, and its terms, each of which is 0 or 1. */
export interface Count {
  node: NodeId;
  terms: NodeId[];
}

/** How the formulas use `count` and `if`, which the graph does not show. */
export interface Usage {
  /** The variables that stand alone inside `count`. */
  counted: Set<number>;
  counts: Count[];
  /** For each `if` between conditions: its test, and the conditions that it chooses from. */
  guards: { test: Condition; arms: Condition[] }[];
}

const asNumber = (node: NodeId): Meaning => ({ type: "number", node });
const asCondition = (condition: Condition): Meaning => ({ type: "condition", condition });

/** Gives formulas their meaning: resolves names, checks types, and adds the arithmetic to the graph. */
export class Scope {
  readonly usage: Usage = { counted: new Set(), counts: [], guards: [] };
  /** The names that would otherwise be read as keywords. */
  private readonly keywordNames = {
    has: (name: string) => name !== name.toLowerCase() && (this.names.has(name) || this.unavailable.has(name)),
  };
  /** Names that exist but cannot be used (yet), each with the reason. */
  readonly unavailable = new Map<string, string>();
  private readonly names = new Map<string, Meaning>();
  private readonly depths = new Map<Condition, number>();

  constructor(
    private readonly graph: Graph,
    private readonly logic: Logic,
    variables: readonly Variable[],
    /** The names whose unit is %. */
    readonly inPercent: readonly string[],
  ) {
    for (const name of ["pi", "π"]) this.names.set(name, asNumber(graph.constant(Math.PI)));
    for (const [node, variable] of variables.entries()) {
      const { name, levels, conditional } = variable;
      if (conditional) graph.blanks.set(node, blankOf(variable));
      this.names.set(name, levels ? { type: "level", node, name, levels } : asNumber(node));
    }
  }

  define(name: string, formula: string): void {
    const meaning = this.read(formula, (syntax) => this.meaning(syntax));
    this.names.set(name, meaning);
    this.unavailable.delete(name);
  }

  numberFrom(formula: string): NodeId {
    return this.read(formula, (syntax) => this.number(syntax));
  }

  conditionFrom(formula: string, role = "a constraint"): Condition {
    return this.read(formula, (syntax) => this.condition(syntax, role));
  }

  syntaxOf(formula: string): Syntax {
    return this.read(formula, (syntax) => syntax);
  }

  tokensOf(formula: string): Token[] {
    return this.hinting(formula, () => tokenise(formula, this.keywordNames));
  }

  private read<T>(formula: string, interpret: (syntax: Syntax) => T): T {
    return this.hinting(formula, () => interpret(parseFormula(formula, this.keywordNames)));
  }

  private hinting<T>(formula: string, read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof FormulaError) || formula.length > LIMITS.formulaLength) throw error;
      throw hintFor(formula, [...this.names.keys(), ...this.unavailable.keys()], this.inPercent) ?? error;
    }
  }

  private number(syntax: Syntax, meaning = this.meaning(syntax)): NodeId {
    const { graph } = this;
    if (meaning.type === "number") return meaning.node;
    if (meaning.type === "condition") return this.logic.choose(meaning.condition, graph.constant(1), graph.constant(0));
    if (meaning.type === "text") {
      throw new FormulaError(
        `${quoted(meaning.text)} is text, not a number; a name with spaces goes in backticks`,
        syntax.at,
      );
    }
    const example = `${meaning.name} == ${quoted(meaning.levels[0])}`;
    throw new FormulaError(`${meaning.name} has levels, not numbers; compare it, as in ${example}`, syntax.at);
  }

  private condition(syntax: Syntax, role: string): Condition {
    const meaning = this.meaning(syntax);
    if (meaning.type === "condition") return meaning.condition;
    throw new FormulaError(`${role} must be a comparison, with one of <=, >=, <, >, == and !=`, syntax.at);
  }

  private joined(type: "all" | "any", parts: Condition[], at: number): Condition {
    if (parts.length === 1) return parts[0];
    const condition = { type, parts };
    // Named conditions can build on each other, which the parser's own limit does not see.
    const depth = 1 + Math.max(...parts.map((part) => this.depths.get(part) ?? 0));
    if (depth > 4 * LIMITS.formulaNesting) throw new FormulaError("the conditions are nested too deeply", at);
    this.depths.set(condition, depth).set(this.logic.negation(condition), depth);
    return condition;
  }

  private meaning(syntax: Syntax): Meaning {
    const { graph } = this;
    switch (syntax.type) {
      case "number":
        if (!Number.isFinite(Number(syntax.text))) throw new FormulaError(`${syntax.text} is too large`, syntax.at);
        return asNumber(graph.constant(Number(syntax.text)));
      case "text":
        return { type: "text", text: syntax.text };
      case "name":
        return this.lookUp(syntax.text, syntax.at);
      case "call":
        return this.call(syntax);
      case "negate":
        return asNumber(graph.apply("negate", this.number(syntax.operand)));
      case "not":
        return asCondition(this.logic.negation(this.condition(syntax.operand, 'what follows "not"')));
      case "and":
      case "or": {
        const parts = syntax.operands.map((operand) => this.condition(operand, `each side of "${syntax.type}"`));
        return asCondition(this.joined(syntax.type === "and" ? "all" : "any", parts, syntax.at));
      }
      case "comparison": {
        const meanings = syntax.operands.map((operand) => this.meaning(operand));
        const parts = syntax.operators.map((operator, i) =>
          this.comparison(operator, syntax.operands.slice(i, i + 2), meanings.slice(i, i + 2)),
        );
        return asCondition(this.joined("all", parts, syntax.at));
      }
      case "arithmetic": {
        const nodes = syntax.operands.map((operand) => this.number(operand));
        const applied = (operator: string, left: NodeId, right: NodeId) =>
          operator === "%" ? this.remainder(left, right) : graph.apply(ARITHMETIC[operator], left, right);
        return asNumber(nodes.reduce((left, right, i) => applied(syntax.operators[i - 1], left, right)));
      }
    }
  }

  /** It has the divisor's sign, as in Python, R and spreadsheets. */
  private remainder(dividend: NodeId, divisor: NodeId): NodeId {
    const { graph } = this;
    const ratio = graph.apply("divide", dividend, divisor);
    const noise = (node: NodeId) => graph.apply("multiply", graph.apply("abs", node), graph.constant(ROUNDING));
    const whole = graph.apply("floor", graph.apply("add", ratio, noise(ratio)));
    const rest = graph.apply("subtract", dividend, graph.apply("multiply", whole, divisor));
    const isNoise = graph.apply("atMost", graph.apply("abs", rest), noise(dividend));
    return graph.apply("select", isNoise, graph.constant(0), rest);
  }

  /** To so many decimals, with halves away from 0, as in spreadsheets. */
  private rounded(value: NodeId, decimals?: NodeId): NodeId {
    const { graph } = this;
    const scale = graph.apply("pow", graph.constant(10), decimals ?? graph.constant(0));
    const scaled = graph.apply("multiply", graph.apply("multiply", value, scale), graph.constant(1 + ROUNDING / 100));
    const [zero, half] = [graph.constant(0), graph.constant(0.5)];
    const up = graph.apply("floor", graph.apply("add", graph.apply("max", scaled, zero), half));
    const down = graph.apply("ceil", graph.apply("subtract", graph.apply("min", scaled, zero), half));
    return graph.apply("divide", graph.apply("add", up, down), scale);
  }

  private lookUp(name: string, at: number): Meaning {
    const reason = this.unavailable.get(name);
    if (reason) throw new FormulaError(`${quoted(name)} ${reason}`, at);
    const meaning = this.names.get(name);
    if (meaning) return meaning;
    const isLevel = [...this.names.values()].some((known) => known.type === "level" && known.levels.includes(name));
    if (isLevel) throw new FormulaError(`unknown name ${quoted(name)}; a level goes in quotes`, at);
    const known = [...this.names.keys(), ...this.unavailable.keys()].filter((other) => !/^(π|pi)$/.test(other));
    // Nearly any short word is two edits from pi.
    const likely = closest(name, known) ?? (/^pi$/i.test(name) ? "pi" : undefined);
    const advice = likely === undefined ? `the names are ${listed(known)}` : `did you mean ${quoted(likely)}?`;
    throw new FormulaError(`unknown name ${quoted(name)}; ${advice}`, at);
  }

  private comparison(written: string, sides: Syntax[], meanings: Meaning[]): Comparison {
    const operator = written.replace(">", "<") as Comparison["operator"];
    const side = meanings.findIndex(({ type }) => type === "level");
    const variable = meanings[side];
    if (variable?.type === "level") {
      if (operator !== "==" && operator !== "!=") {
        throw new FormulaError(`the levels of ${variable.name} have no order; use == or !=`, sides[0].at);
      }
      const right = this.levelIndex(variable, sides[1 - side], meanings[1 - side]);
      return { type: "comparison", operator, left: variable.node, right, ofLevels: true };
    }
    const [first, second] = sides.map((syntax, i) => this.number(syntax, meanings[i]));
    const [left, right] = operator === written ? [first, second] : [second, first];
    return { type: "comparison", operator, left, right };
  }

  /** The index among a variable's levels of what it is compared with. */
  private levelIndex({ name, levels }: Meaning & { type: "level" }, syntax: Syntax, other: Meaning): NodeId {
    const { graph } = this;
    if (other.type === "level") {
      // An inactive variable reads −1, and equals nothing.
      const none = graph.constant(-2);
      return other.levels.reduce((below, level, i) => {
        const index = levels.includes(level) ? graph.constant(levels.indexOf(level)) : none;
        return graph.apply("select", graph.apply("less", other.node, graph.constant(i)), below, index);
      }, none);
    }
    const text = other.type === "text" ? other.text : syntax.type === "number" ? syntax.text : undefined;
    if (text === undefined)
      throw new FormulaError(`compare ${name} with a level in quotes, such as ${quoted(levels[0])}`, syntax.at);
    if (levels.includes(text)) return graph.constant(levels.indexOf(text));
    throw new FormulaError(`${name} has no level ${quoted(text)}; ${suggestion(text, levels)}`, syntax.at);
  }

  private call({ name, operands, at }: Syntax & { type: "call" }): Meaning {
    const { graph, logic } = this;
    if (!FUNCTIONS.includes(name)) {
      const advice = [...this.names.keys()].some((known) => known.toLowerCase() === name)
        ? "write * to multiply"
        : suggestion(name === "ln" ? "log" : name, FUNCTIONS);
      throw new FormulaError(`unknown function ${quoted(name)}; ${advice}`, at);
    }
    if (name === "round" && operands.length > 2)
      throw new FormulaError(`round takes 1 or 2 arguments, got ${operands.length}`, at);
    const arity = UNARY.includes(name) ? 1 : name === "atan2" ? 2 : name === "if" ? 3 : operands.length;
    if (operands.length !== arity) {
      throw new FormulaError(`${name} takes ${arity} argument${arity > 1 ? "s" : ""}, got ${operands.length}`, at);
    }
    if (name === "if") {
      const test = this.condition(operands[0], 'the first argument of "if"');
      const [yes, no] = operands.slice(1).map((operand) => this.meaning(operand));
      if (yes.type !== "condition" || no.type !== "condition") {
        return asNumber(logic.choose(test, this.number(operands[1], yes), this.number(operands[2], no)));
      }
      this.usage.guards.push({ test, arms: [yes.condition, no.condition] });
      const implications = [
        [logic.negation(test), yes.condition],
        [test, no.condition],
      ].map((parts) => this.joined("any", parts, at));
      return asCondition(this.joined("all", implications, at));
    }
    const nodes = operands.map((operand) => this.number(operand));
    if (name === "count") {
      for (const node of nodes) if (node < graph.inputs) this.usage.counted.add(node);
      const terms = nodes.map((node) => logic.presence(node));
      this.usage.counts.push({ node: graph.reduce("add", terms), terms });
      return asNumber(graph.reduce("add", terms));
    }
    if (name === "round") return asNumber(this.rounded(nodes[0], nodes[1]));
    if (name === "sum" || name === "min" || name === "max")
      return asNumber(graph.reduce(name === "sum" ? "add" : name, nodes));
    return asNumber(graph.apply(name as Operation, ...nodes));
  }
}
