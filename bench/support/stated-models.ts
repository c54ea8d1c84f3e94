// Problems for designs with a stated model, each with the grid and the formula that AlgDesign is given.
import type { Problem, Row } from "../../src/index.js";

export interface ModelCase {
  name: string;
  problem: Problem;
  model: "linear" | "interactions" | "quadratic";
  n: number;
  /** In R. */
  formula: string;
  levels: Record<string, string[]>;
  grid: Row[];
}

const namesOf = (count: number): string[] => Array.from({ length: count }, (_, j) => `x${j + 1}`);
const evenly = (count: number, low = -1): number[] =>
  Array.from({ length: count }, (_, k) => low + ((1 - low) * k) / (count - 1));

function gridOf(values: Record<string, (number | string)[]>): Row[] {
  return Object.entries(values).reduce<Row[]>(
    (rows, [name, own]) => rows.flatMap((row) => own.map((value) => ({ ...row, [name]: value }))),
    [{}],
  );
}

/** A rule, for the problem and for the grid. It takes the numbers in order. */
type Cut = [text: string, holds: (x: number[]) => boolean];

/** `steps` is the number of values that each number has in the grid, and `categories` has the number of levels of each. */
function boxed(
  name: string,
  [numbers, steps]: number[],
  model: ModelCase["model"],
  n: number,
  { cuts = [], categories = [] }: { cuts?: Cut[]; categories?: number[] } = {},
): ModelCase {
  const names = namesOf(numbers);
  const levels = Object.fromEntries(categories.map((count, j) => [`c${j + 1}`, [..."abcdef"].slice(0, count)]));
  const all = [...names, ...Object.keys(levels)].join(" + ");
  const squares = model === "quadratic" ? names.map((x) => ` + I(${x}^2)`).join("") : "";
  const variables = {
    ...Object.fromEntries(names.map((x) => [x, [-1, 1]])),
    ...Object.fromEntries(Object.entries(levels).map(([key, own]) => [key, { levels: own }])),
  };
  return {
    ...{ name, model, n, levels },
    problem: { variables, constraints: cuts.map(([text]) => text) },
    formula: model === "linear" ? `~ ${all}` : `~ (${all})^2${squares}`,
    grid: gridOf({ ...Object.fromEntries(names.map((x) => [x, evenly(steps)])), ...levels }).filter((row) =>
      cuts.every(([, holds]) => holds(names.map((x) => Number(row[x])))),
    ),
  };
}

/** Each ingredient has its least and greatest share, and the grid has steps of 1/parts. */
function mixture(name: string, bounds: [number, number][], parts: number, n: number): ModelCase {
  const names = namesOf(bounds.length);
  const [last, [least, most]] = [names[names.length - 1], bounds[bounds.length - 1]];
  const within = (share: number, [low, high]: number[]) => share > low - 1e-9 && share < high + 1e-9;
  const shares = names
    .slice(0, -1)
    .map((x, j) => [x, evenly(parts + 1, 0).filter((share) => within(share, bounds[j]))]);
  return {
    ...{ name, n, model: "quadratic", levels: {} },
    problem: {
      variables: Object.fromEntries(names.map((x, j) => [x, bounds[j]])),
      constraints: [`${names.join(" + ")} == 1`],
    },
    formula: `~ -1 + (${names.join(" + ")})^2`,
    grid: gridOf(Object.fromEntries(shares))
      .map((row) => ({ ...row, [last]: Object.values(row).reduce((left: number, x) => left - Number(x), 1) }))
      .filter((row) => within(Number(row[last]), [least, most])),
  };
}

const ball = (count: number): Cut => [`${namesOf(count).join("^2 + ")}^2 <= 1`, (x) => Math.hypot(...x) <= 1 + 1e-9];
const below = (text: string, value: (x: number[]) => number, limit: number): Cut => [
  `${text} <= ${limit}`,
  (x) => value(x) <= limit + 1e-9,
];

/** The search's constants were chosen on these. */
export const tunedCases = (): ModelCase[] => [
  boxed("box", [3, 15], "quadratic", 14),
  boxed("box", [6, 3], "quadratic", 34),
  boxed("box", [7, 3], "quadratic", 40),
  boxed("box", [8, 2], "interactions", 44),
  boxed("cut", [4, 9], "quadratic", 18, { cuts: [below("x1 + x2 + x3", (x) => x[0] + x[1] + x[2], 1)] }),
  boxed("cut", [6, 5], "quadratic", 32, { cuts: [below("x1+x2+x3+x4+x5+x6", (x) => x.reduce((a, b) => a + b), 2)] }),
  boxed("ball", [4, 13], "quadratic", 20, { cuts: [ball(4)] }),
  boxed("categories", [3, 7], "quadratic", 30, { categories: [3, 2] }),
  boxed("categories", [0, 0], "interactions", 36, { categories: [3, 3, 2, 2, 2] }),
  mixture(
    "mixture",
    [
      [0.1, 0.6],
      [0, 0.4],
      [0.05, 0.3],
      [0, 0.5],
      [0, 0.2],
    ],
    20,
    20,
  ),
];

export const reportedCases = (): ModelCase[] => [
  boxed("box", [2, 61], "quadratic", 8),
  boxed("box", [3, 17], "quadratic", 16),
  boxed("box", [4, 9], "quadratic", 20),
  boxed("box", [5, 5], "quadratic", 28),
  boxed("box", [8, 3], "quadratic", 54),
  boxed("box", [7, 3], "interactions", 36),
  boxed("two cuts", [2, 81], "quadratic", 12, {
    cuts: [below("x1 + x2", (x) => x[0] + x[1], 1), below("-x1 - x2", (x) => -x[0] - x[1], 0.5)],
  }),
  boxed("two cuts", [5, 7], "quadratic", 26, {
    cuts: [
      below("x1 + 2*x2 - x3", (x) => x[0] + 2 * x[1] - x[2], 2),
      below("x3 + x4 + x5", (x) => x[2] + x[3] + x[4], 1),
    ],
  }),
  boxed("curved cut", [3, 17], "quadratic", 15, {
    cuts: [below("x1*x2 + x3^2", (x) => x[0] * x[1] + x[2] ** 2, 0.75)],
  }),
  boxed("ball", [3, 21], "quadratic", 15, { cuts: [ball(3)] }),
  mixture(
    "mixture",
    [
      [0, 1],
      [0, 1],
      [0, 1],
    ],
    90,
    10,
  ),
  mixture(
    "mixture with bounds",
    [
      [0.4, 0.6],
      [0.1, 0.5],
      [0.1, 0.5],
      [0.03, 0.08],
    ],
    100,
    15,
  ),
  mixture("mixture", Array(6).fill([0, 0.5]), 12, 28),
  boxed("two categories", [2, 17], "quadratic", 32, { categories: [3, 4] }),
  boxed("six categories", [2, 3], "linear", 20, { categories: [2, 3, 3, 4, 2, 3] }),
];
