// Random problems. Each is built around a row that is known to be feasible, so none is empty.
import { Random } from "../../src/base/random.js";

export const pickWith = (random) => (choices) => choices[random.below(choices.length)];

const names = (count) => Array.from({ length: count }, (_, j) => `x${j + 1}`);

/** A problem of every kind of variable and rule, built so that `known` is feasible. */
export function problemAround(seed, moreKinds = []) {
  const random = new Random(seed);
  const pick = pickWith(random);
  const kinds = [
    () => [[-2, 5], pick([-2, 0.37, 4.1])],
    () => [{ min: 0.001, max: 10, log: true }, pick([0.02, 3])],
    () => [{ min: -3, max: 9, integer: true }, random.below(13) - 3],
    () => [{ min: 1, max: 1000, integer: true, log: true }, pick([1, 40])],
    () => [{ min: 0.1, max: 2, step: 0.1 }, (1 + random.below(20)) / 10],
    () => [{ values: [0, 0.5, 2, 7] }, pick([0, 0.5, 7])],
    () => [{ min: 1, max: 3, optional: true }, pick([0, 1.5])],
    () => [{ min: 0.5, max: 3, step: 0.5, optional: true }, pick([0, 2.5])],
    () => [2.5, 2.5],
    ...moreKinds.map((kind) => () => kind),
  ];
  const made = names(2 + random.below(5)).map((name) => [name, ...pick(kinds)()]);
  const variables = { ...Object.fromEntries(made.map(([name, spec]) => [name, spec])), k: { levels: ["a", "b", "c"] } };
  const known = { ...Object.fromEntries(made.map(([name, , value]) => [name, value])), k: pick(["a", "b", "c"]) };

  const comparison = () => {
    const [[a, , x], [b, , y], [c, , z]] = [pick(made), pick(made), pick(made)];
    const [formula, value] = pick([
      [`${a} + 2*${b} - ${c}`, x + 2 * y - z],
      [`${a} + ${b} + ${c}`, x + y + z],
      [`${a}*${b} + ${c}`, x * y + z],
      [`${a}^2 + ${b}^2`, x * x + y * y],
      [`count(${a}, ${b}, ${c})`, [x, y, z].filter(Boolean).length],
      [`if(k == "a", ${a}, ${b})`, known.k === "a" ? x : y],
    ]);
    const exact = Number(value.toFixed(9));
    return pick([
      `${formula} <= ${exact + 0.25}`,
      `${formula} > ${exact - 0.75}`,
      `not ${formula} > ${exact + 1.25}`,
      `${formula} == ${exact}`,
    ]);
  };
  const rule = () =>
    pick([
      comparison,
      comparison,
      () => `k != "${known.k}" or ${comparison()}`,
      () => `${comparison()} or ${comparison()} and k == "b"`,
    ])();
  return {
    problem: { variables, constraints: Array.from({ length: 1 + random.below(3) }, rule) },
    known,
    n: pick([1, 4, 12]),
  };
}

export const DISTRIBUTED = [
  [{ distribution: "normal", mean: 1, sd: 2 }, 0.37],
  [{ distribution: "lognormal", mean: 2, sd: 1, optional: true }, 1.5],
  [{ distribution: "gamma", shape: 2, scale: 2, integer: true }, 3],
  [{ distribution: "triangular", min: 0, mode: 1, max: 4, step: 0.5 }, 2.5],
];

/** Ranges under linear and curved rules, which every method takes unless an equality is curved. */
export function continuous(random) {
  const pick = pickWith(random);
  const kinds = [
    [[0, 1], 0.25],
    [[-2, 5], 0.5],
    [[100, 300], 120],
    [{ min: 0.001, max: 10, log: true }, 3],
    [{ min: 0, max: 1, weight: 0 }, 0.5],
  ];
  const made = names(1 + random.below(4)).map((name) => [name, ...pick(kinds)]);
  const rule = () => {
    const [[a, , x], [b, , y]] = [pick(made), pick(made)];
    return pick([
      `${a} + ${b} <= ${x + y + 0.25}`,
      `${a}^2 + ${b}^2 <= ${x * x + y * y + 0.25}`,
      `${a}*${b} >= ${x * y - 0.125}`,
      `abs(${a} - ${x + 0.125}) >= 0.0625`,
      pick([`${a} + 2*${b} == ${x + 2 * y}`, `${a}^2 + ${b}^2 == ${x * x + y * y}`]),
    ]);
  };
  return around(made, Array.from({ length: random.below(3) }, rule));
}

function mixture(random) {
  const pick = pickWith(random);
  const shares = pick([
    [0.5, 0.25, 0.25],
    [0.4, 0.3, 0.2, 0.1],
  ]);
  const plain = [
    [0, 1],
    [0.05, 0.6],
  ];
  const kinds = pick([plain, [...plain, { min: 0.1, max: 0.7, optional: true }], [{ min: 0, max: 1, step: 0.05 }]]);
  const made = names(shares.length).map((name, j) => [name, pick(kinds), shares[j]]);
  const more = pick([[], ["x1 >= x2"], ["x1*x2 <= 0.15"]]);
  return around(made, [`${names(shares.length).join(" + ")} == 1`, ...more]);
}

/** So few rows that a design may need them all, or more. */
function smallGrid(random) {
  const pick = pickWith(random);
  const kinds = [
    [{ min: 0, max: 3, integer: true }, 1],
    [{ min: 0.5, max: 2, step: 0.5 }, 1],
    [{ values: [0, 1, 7] }, 1],
    [{ min: 1, max: 2, integer: true, optional: true }, 1],
  ];
  const made = names(2).map((name) => [name, ...pick(kinds)]);
  if (random.below(2)) made.push(["k", { levels: ["a", "b"] }, "a"]);
  return around(made, [pick(["x1 + x2 <= 3", "x1*x2 <= 2", "x1 == x2", "x1 + x2 == 2", "x1 >= x2"])]);
}

/** Variables that only some levels have. */
function nested(random) {
  const pick = pickWith(random);
  const kinds = [{ min: 0, max: 2 }, { min: 1, max: 3, integer: true }, { values: [1, 5] }];
  const made = [
    ["x1", pick(kinds), 1],
    ["k", { levels: ["a", "b", "c"] }, "a"],
    ["x2", { ...pick(kinds), when: pick(['k == "a"', 'k != "b"']) }, 1],
    ["x3", { ...pick(kinds), when: pick(['k != "c"', "x1 >= 1"]) }, 1],
  ];
  return around(made, pick([[], ["x1 + x2 <= 3"], ['k != "b" or x1 <= 1']]));
}

/** `made` has a name, a declaration and the known value for each variable. */
const around = (made, constraints) => ({
  problem: { variables: Object.fromEntries(made.map(([name, spec]) => [name, spec])), constraints },
  known: Object.fromEntries(made.map(([name, , value]) => [name, value])),
});

const mixed = (random) => problemAround(random.below(2 ** 30));
const distributed = (random) => problemAround(random.below(2 ** 30), DISTRIBUTED);

export const FAMILIES = [continuous, continuous, mixture, smallGrid, nested, mixed, distributed];
