// Whether the reason that an error gives is true, judged without the product.
import { specOf } from "../support/promises.js";
import { isOptimal, modelColumns, rankOf } from "./models.js";
import { distinct, isFeasible, keyOf } from "./witnesses.js";

const namesIn = ({ variables }) => Object.keys(variables);
const specsIn = ({ variables }) => Object.values(variables).map(specOf);
const pins = ({ given, hold }) => given || hold;

/** Options that do not go together, as the manual has them: when, and what the refusal says. */
const CLASHES = [
  [({ options: o }) => o.candidates && o.latin, /`latin`.*`candidates`/],
  [({ options: o }) => o.candidates && o.digits, /`candidates`.*`digits`/],
  [({ options: o }) => o.candidates && ["comined", "scmc", "lhs", "concad"].includes(o.method), /own candidates/],
  [({ options: o }) => isOptimal(o) && (o.latin || ["concad", "fff"].includes(o.method)), /use one or the other/],
  [({ options: o }) => o.replicates && o.given, /`given`.*`replicates`/],
  [({ options: o }) => o.replicates > o.n - (o.blocks ?? 1), /`replicates` counts among/],
  [({ options: o }) => o.hold && !o.blocks, /needs `blocks`/],
  [({ options: o }) => o.blocks > o.n, /`blocks` must be at most/],
  [({ options: o }) => o.hold && o.given, /`hold`.*`given`/],
  [({ options: o }) => pins(o) && o.candidates, /`(hold|given)`.*`candidates`/],
  [({ options: o }) => pins(o) && o.latin, /`(hold|given)`.*`latin`/],
  [({ options: o }) => pins(o) && ["concad", "fff"].includes(o.method), /(concad|fff) .*`(hold|given)`/],
  [({ options: o }) => pins(o) && o.criterion === "minimaxpro", /minimaxpro .*`(hold|given)`/],
  [({ options: o, costly }) => pins(o) && costly === "simulator", /`(hold|given)`.*constraint on outputs/],
  [
    ({ options, problem }) =>
      options.scale === "units" && specsIn(problem).some(({ log, distribution }) => log || distribution),
    /`scale` units cannot measure/,
  ],
];

export const mustBeRefused = (trial) => CLASHES.some(([applies]) => applies(trial));

const isCounted = ({ constraints }, name) => constraints.some((rule) => new RegExp(`count\\([^)]*${name}`).test(rule));

function isContinuous(problem, name) {
  const { levels, values, integer, step, optional, when } = specOf(problem.variables[name]);
  return !(levels || values || integer || step || optional || when || isCounted(problem, name));
}

const equalitiesIn = ({ constraints }) => constraints.filter((rule) => /== -?[\dx]/.test(rule));

/** A sum is curved too, on an axis of logarithms or probabilities. */
function isCurved(problem, rule) {
  const isWarped = (name) => problem.variables[name].log || problem.variables[name].distribution;
  return /x\d[*^]|\(| or /.test(rule) || rule.match(/x\d/g).some(isWarped);
}

/** The witnesses that a new run may be. */
function unused({ problem, options, witnesses }, rows = witnesses.rows) {
  const names = namesIn(problem);
  const taken = new Set(options.existing?.map((row) => keyOf(row, names)));
  return distinct(rows, names).filter((row) => !taken.has(keyOf(row, names)));
}

/** The same with `digits`. Given values are not rounded. */
function usable(trial) {
  const { digits, given = [{}] } = trial.options;
  if (!digits) return unused(trial);
  const round = ([name, value]) => [
    name,
    typeof value === "number" && !(name in given[0]) ? Number(value.toPrecision(digits)) : value,
  ];
  const rounded = trial.witnesses.rows.map((row) => Object.fromEntries(Object.entries(row).map(round)));
  return unused(trial, rounded).filter((row) => isFeasible(trial.problem, row));
}

function countsBy(rows, names) {
  const counts = new Map();
  for (const row of rows) counts.set(keyOf(row, names), (counts.get(keyOf(row, names)) ?? 0) + 1);
  return counts;
}

/** Whether the witnesses alone would make the design that was asked for. */
function canBeMade(trial) {
  const { n, given, hold, blocks } = trial.options;
  const rows = usable(trial);
  if (given) {
    const pinned = namesIn(trial.problem).filter((name) => name in given[0]);
    const room = countsBy(rows, pinned);
    return [...countsBy(given, pinned)].every(([key, count]) => room.get(key) >= count);
  }
  if (!hold) return rows.length >= n;
  const blocksIn = (count) => Math.floor(count / Math.ceil(n / blocks));
  return [...countsBy(rows, hold).values()].reduce((sum, count) => sum + blocksIn(count), 0) >= blocks;
}

const cannotBeMade = (trial) => !canBeMade(trial);
const isCapped = ({ options }) => options.maxEvaluations !== undefined;
/** A search proves nothing, but without a cap it must do as well as the witnesses' blind walk. */
const mayBeMissed = (trial) => isCapped(trial) || cannotBeMade(trial);

/** Each has a code, a message, and a test of the trial and of what the message's groups caught. */
const REASONS = [
  ...CLASHES.map(([applies, message]) => ["invalid-input", message, applies]),
  [
    "invalid-input",
    /^(\S+) takes only continuous variables, and (.*) (?:is|are) not/,
    ({ problem, options }, method, names) =>
      method === options.method && names.match(/x\d|\bk\b/g).every((name) => !isContinuous(problem, name)),
  ],
  [
    "invalid-input",
    /^(\S+) cannot keep points on an equality that is not linear/,
    ({ problem, options }, method) =>
      method === options.method && equalitiesIn(problem).some((rule) => isCurved(problem, rule)),
  ],
  [
    "invalid-input",
    /^lhs cannot keep points on an equality that is not linear in plain ranges alone/,
    ({ problem, options }) =>
      options.method === "lhs" &&
      equalitiesIn(problem).some((rule) => rule.match(/x\d/g).some((name) => !isContinuous(problem, name))),
  ],
  [
    "invalid-input",
    /^`hold` leaves no variable to vary/,
    ({ options, witnesses }) => countsBy(witnesses.rows, options.hold).size === witnesses.rows.length,
  ],
  ["invalid-input", /^`start`, row 1: \w+ is missing/, ({ options }) => Array.isArray(options.start)],
  ["invalid-input", /^`carried` must be at least n/, ({ options }) => options.carried < options.n],
  [
    "invalid-input",
    /^`generator` must have a number for each of the (\d+) free/,
    ({ problem, options }, free) => options.generator.length !== Number(free) && free <= namesIn(problem).length,
  ],
  [
    "impossible",
    /^only (\d+) feasible rows? exists?/,
    (trial, count) => {
      const { length } = unused(trial);
      return count < trial.options.n && (trial.witnesses.areAll ? Number(count) === length : count >= length);
    },
  ],
  [
    "impossible",
    /^only (\d+) of the \d+ rows? to choose from/,
    (trial, count) => count < trial.options.n && Number(count) === unused(trial, trial.options.candidates).length,
  ],
  ["impossible", /^there are too few different feasible runs for given/, cannotBeMade],
  ["not-found", /^found too few different feasible runs for given/, mayBeMissed],
  ["not-found", /^found no choice that makes given/, isCapped],
  ["not-found", /^found (only \d+ feasible points?|no feasible point) /, mayBeMissed],
  ["not-found", /^found no values of .* that leave room/, mayBeMissed],
  ["not-found", /^found too few different feasible rows of \d+ significant/, cannotBeMade],
  [
    "not-found",
    /^found no way to meet (.*) with \d+ significant/,
    // The manual allows that rounded rows miss a curved equality.
    (trial, rule) =>
      cannotBeMade(trial) ||
      equalitiesIn(trial.problem).some((own) => rule.includes(own) && isCurved(trial.problem, own)),
  ],
  [
    "impossible",
    /^`model` needs at least (\d+) (?:more )?runs?/,
    ({ problem, options: o }, least) =>
      least > o.n && least < modelColumns(problem, [], o.model).length + (o.blocks ?? 1) + (o.replicates ?? 0),
  ],
  [
    "impossible",
    /from block to block, so `model` needs at least (\d+)/,
    ({ options: o }, least) => o.hold && least > o.blocks,
  ],
  [
    "not-found",
    /^found no design, with .* as asked, that can tell/,
    ({ options: o }) => pins(o) || o.digits || o.blocks > 1 || o.maxEvaluations,
  ],
  [
    "invalid-input",
    /^(no term of `model` varies|`model` has no term of a variable that varies)/,
    ({ options, problem, witnesses }) =>
      options.maxEvaluations || rankOf(modelColumns(problem, options.candidates ?? witnesses.rows), 1e-6) === 1,
  ],
  ["not-found", /^`maxEvaluations` (ran out|left too few)/, isCapped],
];

/** An error that is not listed above, such as an internal one, is never a reason. */
export const isTrueReason = (trial, error) =>
  REASONS.some(([code, message, holds]) => {
    const match = error.code === code && message.exec(error.message);
    return match && holds(trial, ...match.slice(1));
  });
