// The terms of a stated model, from what the user wrote.
import { blaming, InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { countsOf, indicesWhere, pairsOf } from "../base/points.js";
import { listed, quoted, suggestion } from "../base/words.js";
import { FormulaError, type Token, tokenise } from "../problem/formula/tokens.js";
import { canVanish, cellCount, isFixed, type Variable } from "../problem/variables.js";

/** The axes whose product it is, in rising order. A square has its axis twice. */
export type Term = readonly number[];

const HIGHEST_DEGREE = 6;

export const modelError = (message: string): InputError => blaming({ option: "model" }, new InputError(message));

export const tooManyTerms = (): InputError =>
  modelError(`\`model\` has more than ${LIMITS.modelTerms} terms; state a smaller one, or leave it out`);

const hasCurvature = (variable: Variable): boolean =>
  !variable.levels && (cellCount(variable) || Infinity) + Number(variable.optional) > 2;

/** The models that have a name. They are of the variables that vary and have any weight. */
export function namedModels(variables: readonly Variable[]) {
  const axes = indicesWhere(variables.length, (axis) => !isFixed(variables[axis]) && variables[axis].weight > 0);
  const linear: Term[] = axes.map((axis) => [axis]);
  const squares: Term[] = axes.filter((axis) => hasCurvature(variables[axis])).map((axis) => [axis, axis]);
  const interactions = [...linear, ...pairsOf(axes).sort((a, b) => a[0] - b[0])];
  return { linear, interactions, quadratic: [...interactions, ...squares], screening: [...linear, ...squares] };
}

export const isScreening = (model: string | readonly string[] = ""): boolean =>
  [model].flat().join().trim() === "screening";

/** The terms, and the product of each two of their variables. */
export function withProducts(terms: readonly Term[]): Term[] {
  const pairs = pairsOf([...new Set(terms.flat())].sort((a, b) => a - b));
  return [...new Map([...terms, ...pairs].map((term) => [term.join(), term])).values()];
}

export const hasPower = (term: Term): boolean => new Set(term).size < term.length;

export const nameOf = (term: Term, variables: readonly Variable[]): string =>
  [...countsOf(term)].map(([axis, power]) => variables[axis].name + (power > 1 ? `^${power}` : "")).join("*");

/** The stretches between these symbols. */
function split(tokens: readonly Token[], ...symbols: string[]): Token[][] {
  const parts: Token[][] = [[]];
  for (const token of tokens)
    if (token.type === "symbol" && symbols.includes(token.text)) parts.push([]);
    else parts[parts.length - 1].push(token);
  return parts;
}

function tokensOf(text: string, names: readonly string[]): Token[] {
  try {
    // R writes a product as a:b.
    const spelt = text.replace(/`[^`]*`|:/g, (found) => (found === ":" ? "*" : found));
    return tokenise(spelt, new Set(names)).slice(0, -1);
  } catch (error) {
    if (!(error instanceof FormulaError)) throw error;
    throw modelError(`\`model\`, character ${error.at + 1}: ${error.message}`);
  }
}

function termOf(tokens: Token[], variables: readonly Variable[], known: string[], text: string, noun: string): Term {
  const term = split(tokens, "*").flatMap(([name, sign, power, ...rest]) => {
    const times = sign ? Number(sign.text === "^" && power?.type === "number" && power.text) : 1;
    if (name?.type !== "name" || rest.length > 0 || !Number.isInteger(times) || times < 1) {
      const hint = sign?.type === "name" ? ", and a name with spaces goes in backticks" : "";
      throw modelError(
        `\`model\` must be linear, interactions, quadratic, screening, or a sum of terms such as a + b + a*b + a^2${hint}; got ${quoted(text)}`,
      );
    }
    const axis = variables.findIndex((variable) => variable.name === name.text);
    if (axis < 0)
      throw modelError(`\`model\` names ${quoted(name.text)}, which is ${noun}; ${suggestion(name.text, known)}`);
    return Array<number>(Math.min(times, HIGHEST_DEGREE + 1)).fill(axis);
  });
  if (term.length > HIGHEST_DEGREE) throw modelError(`\`model\` has a term of a degree above ${HIGHEST_DEGREE}`);
  const category = term.find((axis, k) => variables[axis].levels && term.indexOf(axis) < k);
  if (category !== undefined)
    throw modelError(`\`model\` has a power of ${variables[category].name}, which is a category and has none`);
  return term.sort((a, b) => a - b);
}

/**
 * Of terms that cannot be told apart, the first are kept. So lower degrees come first, and products before powers, which
 * makes a mixture's model Scheffé's. A variable that can vanish comes after any that might switch it.
 */
function inOrder(terms: readonly Term[], variables: readonly Variable[]): Term[] {
  const vanishes = (term: Term) => Number(term.some((axis) => canVanish(variables[axis])));
  const distinct = [...new Map(terms.map((term) => [term.join(), term])).values()];
  return distinct.sort((a, b) => a.length - b.length || new Set(b).size - new Set(a).size || vanishes(a) - vanishes(b));
}

/** The constant is always in the model, and is not among its terms. `noun` is what an unknown name is said to be. */
export function readTerms(
  model: string | readonly string[],
  variables: readonly Variable[],
  noun = "no variable",
): Term[] {
  const text = [model].flat().join(" + ");
  const names = variables.map(({ name }) => name);
  const named = new Map(Object.entries(namedModels(variables)));
  const parts = split(tokensOf(text, names), "+", ",");
  const terms = parts.flatMap((tokens) => {
    const word = tokens.length === 1 ? tokens[0].text : "";
    if (word === "1") return [];
    const whole = parts.length === 1 || !names.includes(word) ? named.get(word) : undefined;
    return whole ?? [termOf(tokens, variables, [...names, ...named.keys()], text, noun)];
  });
  if (terms.length === 0) throw modelError("`model` has no term of a variable that varies");
  const ordered = inOrder(terms, variables);
  if (ordered.length >= LIMITS.modelTerms) throw tooManyTerms();
  return ordered;
}

/** What a user may not have meant: a variable that is left out, or a term without those below it. */
export function doubtsAbout(terms: readonly Term[], variables: readonly Variable[]): string[] {
  const [keys, used] = [new Set(terms.map(String)), new Set(terms.flat())];
  const names = (some: readonly Term[]) => [...new Set(some.map((term) => nameOf(term, variables)))];
  const unused = names(namedModels(variables).linear.filter(([axis]) => !used.has(axis)));
  const below = terms.flatMap((term) => (term.length > 1 ? term.map((_, k) => term.toSpliced(k, 1)) : []));
  const lacking = names(below.filter((term) => !keys.has(String(term))));
  return [
    ...(unused.length > 0 ? [`\`model\` leaves out ${listed(unused)}, so no care is taken over those values`] : []),
    ...(lacking.length > 0
      ? [`\`model\` lacks ${listed(lacking)}, so its products are of each number less the middle of its range`]
      : []),
  ];
}
