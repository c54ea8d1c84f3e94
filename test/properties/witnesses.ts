// Feasible rows that are found without the product, against which its reasons are checked.
import { breaches, specOf } from "../support/promises.js";
import { pickWith } from "./problems.js";

/** A grid is listed whole up to this size. */
const MOST_LISTED = 3000;
const WALK_STEPS = 600;

export const isFeasible = (problem, row) => breaches(problem, row, { tight: true }).length === 0;
export const keyOf = (row, names) => JSON.stringify(names.map((name) => row[name]));
export const distinct = (rows, names) => [...new Map(rows.map((row) => [keyOf(row, names), row])).values()];

const tidy = (value) => Number(value.toFixed(10));

/** All the values of a variable, or some of them if it has no end of them. */
function valuesOf(declared, random) {
  const {
    min = 0.5,
    max = 4,
    integer,
    step = integer && 1,
    values,
    levels,
    optional,
    when,
    distribution,
  } = specOf(declared);
  const steps = step && Array.from({ length: Math.round((max - min) / step) + 1 }, (_, i) => tidy(min + i * step));
  const listed = levels ?? values ?? (min === max ? [min] : steps);
  const some = () =>
    Array.from({ length: 40 }, (_, i) => Number((min + (max - min) * random.next()).toPrecision(1 + (i % 6))));
  const own = distribution && integer ? [1, 2, 3, 4, 5, 6] : listed || [min, max, ...some()];
  return {
    values: [...new Set([...own, ...(optional ? [0] : []), ...(when ? [null] : [])])],
    areAll: Boolean(listed) && !distribution,
  };
}

/** Changes a few values at a time. Moving an amount from one variable to another keeps a sum. */
function walk(problem, known, axes, random) {
  const pick = pickWith(random);
  const rows = [known];
  for (let step = 0; step < WALK_STEPS; step++) {
    const from = pick(rows);
    const row = { ...from };
    const changed = Array.from({ length: 1 + random.below(3) }, () => pick(axes));
    for (const { name, values } of changed) row[name] = pick(values);
    const [a, b] = [changed[0].name, pick(axes).name];
    if (random.below(2) && a !== b && [row[a], from[a], from[b]].every(Number.isFinite))
      row[b] = tidy(from[b] + from[a] - row[a]);
    if (isFeasible(problem, row)) rows.push(row);
  }
  return rows;
}

/** Distinct feasible `rows` in random order, and whether they `areAll` that the problem has. */
export function witnessesOf(problem, known, random) {
  const names = Object.keys(problem.variables);
  const axes = names.map((name) => ({ name, ...valuesOf(problem.variables[name], random) }));
  const size = axes.reduce((product, { values }) => product * values.length, 1);
  const areAll = axes.every((axis) => axis.areAll) && size <= MOST_LISTED;
  const grid = () =>
    axes.reduce(
      (rows, { name, values }) => rows.flatMap((row) => values.map((value) => ({ ...row, [name]: value }))),
      [{}],
    );
  const rows = areAll
    ? grid().filter((row) => isFeasible(problem, row))
    : distinct(walk(problem, known, axes, random), names);
  return { rows: Array.from(random.permutation(rows.length), (i) => rows[i]), areAll };
}
