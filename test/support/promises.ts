// The one checker of what every design promises. It shares only the parser with the product: formulas are
// evaluated here on the printed rows, with JavaScript's own arithmetic.
import { expect } from "vitest";
import { parseFormula } from "../../src/problem/formula/syntax.js";

const FUNCTIONS = {
  sum: (...terms) => terms.reduce((a, b) => a + b),
  count: (...terms) => terms.filter((term) => Number(term) !== 0).length,
  if: (test, yes, no) => (test ? yes : no),
};
const ARITHMETIC = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a - b * Math.floor(a / b),
  "^": Math.pow,
};

/** Reads a formula for one row. `slack` is what an inequality may be off by, as a share of its largest term. */
function interpreter(problem, row, slack) {
  const named = { ...problem.let, ...(Array.isArray(problem.outputs) ? {} : problem.outputs) };
  const expanded = (syntax) =>
    syntax.type === "name" && !Object.hasOwn(problem.variables, syntax.text) && Object.hasOwn(named, syntax.text)
      ? expanded(parseFormula(String(named[syntax.text])))
      : syntax;

  function largestTerm(written) {
    const syntax = expanded(written);
    const isSum = (syntax.type === "arithmetic" && /[+-]/.test(syntax.operators[0])) || syntax.name === "sum";
    return isSum ? Math.max(...syntax.operands.map(largestTerm)) : Math.abs(value(syntax));
  }

  function compare(operator, left, right) {
    const [a, b] = [value(left), value(right)];
    if (typeof a === "string" || typeof b === "string") return (String(a) === String(b)) === (operator === "==");
    const term = Math.max(largestTerm(left), largestTerm(right));
    const equal = Math.abs(a - b) <= 1e-9 * term;
    const verdicts = { "==": equal, "!=": Math.abs(a - b) > 0, "<": a < b, ">": a > b };
    return { ...verdicts, "<=": a <= b || a - b <= slack * term, ">=": a >= b || b - a <= slack * term }[operator];
  }

  function value(written) {
    const syntax = expanded(written);
    const { type, text, name, operand, operands, operators } = syntax;
    if (type === "number") return Number(text);
    if (type === "text") return text;
    if (type === "name")
      return Object.hasOwn(row, text) ? (row[text] ?? (problem.variables[text].levels ? "" : 0)) : Math.PI;
    if (type === "negate") return -value(operand);
    if (type === "not") return !value(operand);
    if (type === "and") return operands.every(value);
    if (type === "or") return operands.some(value);
    if (type === "call") return (FUNCTIONS[name] ?? Math[name])(...operands.map(value));
    if (type === "comparison") return operators.every((operator, i) => compare(operator, operands[i], operands[i + 1]));
    return operands.map(value).reduce((a, b, i) => ARITHMETIC[operators[i - 1]](a, b));
  }
  return (formula) => value(parseFormula(formula));
}

export const specOf = (spec) =>
  Array.isArray(spec) ? { min: spec[0], max: spec[1] } : typeof spec === "number" ? { min: spec, max: spec } : spec;

function isAllowed(spec, value) {
  const { min = -Infinity, max = Infinity, optional, integer, step, values, levels } = specOf(spec);
  if (levels) return levels.map(String).includes(value);
  if (optional && value === 0) return true;
  if (values) return values.includes(value);
  // A step prints as 0.3, and not as 0.30000000000000004.
  const onStep = !step || value === Number((min + Math.round((value - min) / step) * step).toFixed(10));
  return Number.isFinite(value) && value >= min && value <= max && onStep && (!integer || Number.isInteger(value));
}

/** What a row breaks. Inequalities must hold exactly, unless the problem has steps or is said to be `tight`. */
export function breaches(problem, row, { tight = false } = {}) {
  const hasSteps = Object.values(problem.variables).some((spec) => spec.step || spec.values);
  const holds = interpreter(problem, row, tight || hasSteps ? 1e-12 : 0);
  const meets = (constraint) => {
    if (typeof constraint === "string") return holds(constraint);
    return [(constraint.zero ?? constraint)(row)].flat().every((g) => (constraint.zero ? Math.abs(g) <= 1e-9 : g <= 0));
  };
  const isRight = (spec, value) => (spec.when && !holds(spec.when) ? value === null : isAllowed(spec, value));
  return [
    ...Object.keys(problem.variables).filter((name) => !isRight(problem.variables[name], row[name])),
    ...(problem.constraints ?? []).filter((constraint) => !meets(constraint)).map(String),
  ];
}

export function expectFeasible(problem, rows, options) {
  const names = Object.keys(problem.variables);
  for (const row of rows) {
    expect(Object.keys(row).slice(0, names.length)).toEqual(names);
    expect(breaches(problem, row, options), JSON.stringify(row)).toEqual([]);
  }
}

export function expectPromises(problem, rows, n, options) {
  expect(rows).toHaveLength(n);
  expect(new Set(rows.map((row) => JSON.stringify(Object.keys(problem.variables).map((name) => row[name])))).size).toBe(
    n,
  );
  expectFeasible(problem, rows, options);
}

export function expectDigits(rows, digits) {
  for (const value of rows.flatMap(Object.values).filter((cell) => typeof cell === "number"))
    expect(value.toExponential().replace(/e.*|\D/g, "").length, String(value)).toBeLessThanOrEqual(digits);
}

/** The blocks come in turn, differ in size by at most one, and each has one value of the held variables. */
export function expectBlocks(rows, count, hold = []) {
  const numbers = rows.map(({ block }) => block);
  expect(numbers).toEqual(numbers.toSorted((a, b) => a - b));
  const blocks = Array.from({ length: count }, (_, b) => rows.filter(({ block }) => block === b + 1));
  expect(blocks.flat()).toHaveLength(rows.length);
  for (const block of blocks) {
    expect(Math.abs(block.length - rows.length / count)).toBeLessThan(1);
    for (const name of hold) expect(new Set(block.map((row) => row[name])).size, name).toBe(1);
  }
}
