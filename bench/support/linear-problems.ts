// Seeded linear problems of the kinds that people bring: feed blends, transport plans and flux networks.
import { Random } from "../../src/base/random.js";
import type { Problem } from "../../src/index.js";

interface Row {
  terms: [variable: number, coefficient: number][];
  relation: "<=" | ">=" | "==";
  limit: number;
}

/** A missing bound is null. */
export interface LinearModel {
  bounds: [number | null, number | null][];
  rows: Row[];
}

/** With one of its feasible points. */
type Built = LinearModel & { known: number[] };

const digits = (value: number, count: number): number => Number(value.toPrecision(count));
const pick = <T>(random: Random, items: readonly T[]): T => items[random.below(items.length)];
const valueAt = (terms: Row["terms"], point: number[]) => terms.reduce((total, [j, a]) => total + a * point[j], 0);
const indices = (count: number): number[] => Array.from({ length: count }, (_, j) => j);
const some = (random: Random, count: number, among: number): number[] => [
  ...random.permutation(among).subarray(0, count),
];

/** Shares that sum to 1, with narrow windows for nutrients whose contents span eight decades. */
function blend(random: Random, size: number): Built {
  const weights = indices(size).map(() => 0.2 + random.next());
  const total = weights.reduce((a, b) => a + b);
  const known = weights.map((weight) => weight / total);
  const rows: Row[] = [{ terms: indices(size).map((j) => [j, 1]), relation: "==", limit: 1 }];
  for (let nutrient = 0; nutrient < Math.min(3 + size / 4, 30); nutrient++) {
    const [unit, density] = [Number(`1e${random.below(7) - 4}`), pick(random, [0.3, 0.6, 1])];
    const terms = indices(size)
      .filter((j) => j === nutrient || random.next() < density)
      .map((j): [number, number] => [j, digits(unit / (0.01 + random.next()), 3)]);
    const [value, window] = [valueAt(terms, known), pick(random, [0.005, 0.05, 0.2])];
    rows.push({ terms, relation: ">=", limit: digits(value * (1 - window), 4) });
    if (random.next() < 0.8) rows.push({ terms, relation: "<=", limit: digits(value * (1 + window), 4) });
  }
  return {
    bounds: known.map((share) => [0, Math.max(digits(1.5 * share, 2), pick(random, [0.05, 0.1, 0.4]))]),
    rows,
    known,
  };
}

/** Whole supplies and demands, so vertices are degenerate. Where they balance, every supply is used up. */
function transport(random: Random, size: number): Built {
  const sources = 2 + random.below(Math.floor(Math.sqrt(size)) - 1);
  const sinks = Math.min(Math.ceil(size / sources), Math.floor(300 / sources));
  const known = indices(sources * sinks).map(() => 10 * random.below(4));
  const spare = pick(random, [0, 0, 10]);
  const sumOf = (routes: number[], relation: Row["relation"], extra: number): Row => {
    const terms = routes.map((j): [number, number] => [j, 1]);
    return { terms, relation, limit: valueAt(terms, known) + extra };
  };
  const [supply, demand] = [
    spare > 0 ? "<=" : pick(random, ["<=", "=="] as const),
    pick(random, [">=", "=="] as const),
  ];
  const rows = [
    ...indices(sources).map((i) =>
      sumOf(
        indices(sinks).map((k) => i * sinks + k),
        supply,
        spare,
      ),
    ),
    ...indices(sinks).map((k) =>
      sumOf(
        indices(sources).map((i) => i * sinks + k),
        demand,
        0,
      ),
    ),
  ];
  return { bounds: known.map((load) => [0, random.next() < 0.5 ? null : load + 10 * random.below(3)]), rows, known };
}

/** Steady states, with loose bounds, one-way and blocked reactions, a drain with tiny coefficients, and repeated balances. */
function network(random: Random, size: number): Built {
  const known = indices(size).map((j) => (j === 0 ? 1 : j < 3 ? 10 : pick(random, [0, 0, 1, 2, 5, -1, -4])));
  const loose = pick(random, [1000, 1000, 1e6]);
  const rows = indices(Math.floor(0.7 * size)).map((i): Row => {
    // The balance is closed by a reaction of its own, whose flux is set to suit.
    const closer = size - Math.floor(0.7 * size) + i;
    const terms = some(random, pick(random, [1, 1, 2, 2, 3, 7]), closer)
      .filter((j) => j > 0)
      .map((j): [number, number] => [j, pick(random, [1, 1, 1, -1, -1, -1, 2, -0.5])]);
    if (random.next() < 0.15) terms.push([0, digits(pick(random, [1, 1, 1e-3]) * (0.1 + random.next()), 4)]);
    known[closer] = digits(valueAt(terms, known), 12);
    return { terms: [...terms, [closer, -1]], relation: "==", limit: 0 };
  });
  for (let repeats = 0; repeats < size / 20; repeats++) {
    const merged = new Map<number, number>();
    for (const i of some(random, 3, rows.length))
      for (const [j, a] of rows[i].terms) merged.set(j, digits((merged.get(j) ?? 0) + a, 12));
    rows.push({ terms: [...merged].filter(([, a]) => a !== 0), relation: "==", limit: 0 });
  }
  const bounds = known.map((flux, j): [number, number] => {
    const most = Math.max(loose, Math.ceil(2 * Math.abs(flux)));
    return j === 1 ? [8.39, 10] : j === 2 ? [-10, 10] : [flux >= 0 && random.next() < 0.6 ? 0 : -most, most];
  });
  return { bounds, rows, known };
}

/** Inequalities that leave only the known point: each variable at least its neighbour, in a ring, and one held. */
function shrinkToPoint({ rows, known }: Built, random: Random): void {
  const ring = some(random, known.length, known.length);
  const pairs = ring.map((j, at): Row["terms"] => [
    [j, 1],
    [ring[(at + 1) % ring.length], -1],
  ]);
  for (const terms of pairs) rows.push({ terms, relation: ">=", limit: valueAt(terms, known) });
  rows.push({ terms: [[ring[0], 1]], relation: "==", limit: known[ring[0]] });
}

/** A rule that contradicts a sum of several others, by a little. */
function contradict({ rows, known }: Built, random: Random): void {
  const merged = new Map<number, number>();
  let limit = 0;
  for (const i of some(random, 3, rows.length)) {
    const size = Math.max(...rows[i].terms.map(([, a]) => Math.abs(a)));
    const weight = (rows[i].relation === ">=" ? -1 : 1) / digits(size, 1);
    for (const [j, a] of rows[i].terms) merged.set(j, (merged.get(j) ?? 0) + weight * a);
    limit += weight * rows[i].limit;
  }
  const terms = [...merged].filter(([, a]) => Math.abs(a) > 1e-12);
  rows.push({ terms, relation: ">=", limit: limit + pick(random, [1e-4, 1e-2]) * Math.max(...known) });
}

const KINDS = { blend, transport, network };
const TWISTS = ["plain", "scaled", "empty", "plain", "scaled", "point", "scaled"] as const;

export interface LinearProblem {
  kind: keyof typeof KINDS;
  twist: (typeof TWISTS)[number];
  /** In natural units, in which a solver with absolute tolerances can judge it. */
  model: LinearModel;
  /** The problem's variable j is the model's times this. */
  units: number[];
  problem: Problem;
}

/** The seed decides the kind and the twist. The size is from 10 to 300 variables unless it is given. */
export function linearProblem(seed: number, size?: number): LinearProblem {
  const random = new Random(seed);
  const kind = (["blend", "transport", "network"] as const)[seed % 3];
  const twist = TWISTS[seed % TWISTS.length];
  const share = random.next();
  const model = KINDS[kind](random, size ?? Math.round(10 + 290 * share * share * share));
  if (twist === "point") shrinkToPoint(model, random);
  if (twist === "empty") contradict(model, random);

  const isScaled = twist === "scaled" || (twist !== "plain" && random.next() < 0.5);
  const unit = () => (isScaled ? Number(`${pick(random, [1, 2.5, 3.6])}e${random.below(13) - 6}`) : 1);
  const units = model.bounds.map(unit);
  const variables = model.bounds.map(([min, max], j) => [
    `x${j}`,
    { ...(min !== null && { min: min * units[j] }), ...(max !== null && { max: max * units[j] }) },
  ]);
  const constraints = model.rows.map(({ terms, relation, limit }) => {
    const factor = unit();
    const sum = terms.map(([j, a]) => `${(a * factor) / units[j]}*x${j}`).join(" + ");
    return `${sum || 0} ${relation} ${limit * factor}`;
  });
  return { kind, twist, model, units, problem: { variables: Object.fromEntries(variables), constraints } };
}

/** Each variable's least and greatest value in the model's units, or null for an empty region. */
export type Extents = [number, number][] | null;

/** linprog's tolerance. A variable that varies by less cannot vary, and must have one value in the box. */
const HELD = 1e-9;

/** The largest error of a side of the box, as a share of its variable's extent. It is infinite for a wrong verdict. */
export function disagreement(
  box: { lower: number[]; upper: number[] } | undefined,
  extents: Extents,
  units: number[],
): number {
  if (!box || !extents) return !box && !extents ? 0 : Infinity;
  const errors = extents.map(([least, greatest], j) => {
    const [low, high] = [box.lower[j] / units[j], box.upper[j] / units[j]];
    const error = Math.max(Math.abs(low - least), Math.abs(high - greatest));
    if (greatest - least > HELD) return error / (greatest - least);
    return low === high ? error / Math.max(Math.abs(least), 1e-3) : Infinity;
  });
  return Math.max(...errors);
}
