// What every call promises: rows that are feasible, distinct and repeatable, or else a true reason.
import { describe, expect, test } from "vitest";
import { design, sample, select } from "../../src/index.js";
import { expectBlocks, expectDigits, expectFeasible, expectPromises, specOf } from "../support/promises.js";
import { isOptimal, modelColumns, rankOf } from "./models.js";
import { isTrueReason, mustBeRefused } from "./reasons.js";
import { CRITERION_NAMES, designTrial, METHOD_NAMES, sampleTrial, selectTrial } from "./trials.js";
import { distinct, keyOf } from "./witnesses.js";

/** Values that differ by less than this share of their size differ only by rounding. No range here is much under 1. */
const ROUNDING = 1e-9;

const differ = (a, b) =>
  typeof a === "number" && typeof b === "number" ? Math.abs(a - b) > ROUNDING * Math.max(1, Math.abs(a)) : a !== b;

function expectApart(rows, existing = [], names) {
  for (const [i, row] of rows.entries()) {
    const twins = [...existing, ...rows.slice(0, i)].filter(
      (other) => !names.some((name) => differ(row[name], other[name])),
    );
    expect(twins, `rows like ${JSON.stringify(row)}`).toEqual([]);
  }
}

/** The rows or the error of a call, which a second call on one thread must repeat. */
async function outcomeOf(call, input, options) {
  const attempt = (more) => call(input, { ...options, ...more }).catch((error) => ({ error }));
  const [first, second] = [await attempt(), await attempt({ threads: 1 })];
  expect(second.error?.message, "the error of a second call").toBe(first.error?.message);
  expect(second.rows, "the rows of a second call").toEqual(first.rows);
  return first;
}

const expectTrueReason = (trial, error) =>
  expect(isTrueReason(trial, error), `the reason must be true: ${error.code ? error.message : error.stack}`).toBe(true);

/** Rows may repeat, but they must tell apart all the terms that the witnesses do. */
function expectFitted({ problem, options, witnesses, costly }, rows) {
  const { n, model, existing = [], candidates = witnesses.rows, replicates = 0, maxEvaluations } = options;
  expect(rows).toHaveLength(n);
  expectFeasible(problem, rows, { tight: true });
  expect(distinct(rows, Object.keys(problem.variables)).length).toBeLessThanOrEqual(n - replicates);
  // Under a cap, a part of the region may never be seen.
  if (maxEvaluations || costly) return;
  const needed = rankOf(modelColumns(problem, candidates, model), 1e-2);
  expect(rankOf(modelColumns(problem, [...existing, ...rows], model), 1e-9)).toBeGreaterThanOrEqual(needed);
}

async function checkDesign(trial) {
  const { problem, posed, options } = trial;
  const { n, existing, candidates, given, digits, blocks, hold, maxEvaluations = Infinity } = options;
  const names = Object.keys(problem.variables);
  const { rows, summary, error } = await outcomeOf(design, posed, options);
  if (error) return expectTrueReason(trial, error);

  expect(mustBeRefused(trial), "options that clash were accepted").toBe(false);
  if (isOptimal(options)) expectFitted(trial, rows);
  else {
    expectPromises(problem, rows, n, { tight: true });
    expectApart(rows, existing, names);
  }
  expect(summary.evaluations).toBeLessThanOrEqual(maxEvaluations);
  if (blocks) expectBlocks(rows, blocks, hold);
  if (given) expect(rows.toSorted((a, b) => a.id - b.id)).toMatchObject(given);
  if (candidates) expect(rows).toMatchObject(rows.map(({ id }) => candidates[id]));
  if (digits) {
    const isRounded = (name) => {
      const { min = 0, max = 1, values } = specOf(problem.variables[name]);
      return !(given && name in given[0]) && !values && min !== max;
    };
    expectDigits(
      rows.map((row) => names.filter(isRounded).map((name) => row[name])),
      digits,
    );
  }
  return rows;
}

async function checkSelect({ table, options }) {
  const { n, existing = [], columns = Object.keys(table[0]).filter((name) => name !== "k") } = options;
  const { rows, indices, error } = await outcomeOf(select, table, options);
  const taken = new Set(existing.map((row) => keyOf(row, columns)));
  const { length } = distinct(table, columns).filter((row) => !taken.has(keyOf(row, columns)));
  if (length < n) {
    expect(error).toMatchObject({ code: "impossible", message: expect.stringContaining(`only ${length} of`) });
    return;
  }
  const varying = columns.filter((name) => distinct([...table, ...existing], [name]).length > 1);
  if (options.projections?.some((size) => size > varying.length)) {
    expect(error.message).toContain(`but only ${varying.length} variable`);
    return;
  }
  if (error && isOptimal(options))
    return expect(error.message).toMatch(/^`model` (needs at least|has no term)|^no term of `model`/);
  expect(error).toBeUndefined();
  expect(rows).toHaveLength(n);
  for (const [i, row] of rows.entries()) expect(row).toBe(table[indices[i]]);
  expectApart(rows, existing, columns);
  return rows;
}

/** A sample may repeat rows, so one witness shows that it can be drawn. */
async function checkSample(trial) {
  const { problem, options } = trial;
  const { rows, summary, error } = await outcomeOf(sample, problem, options);
  if (error) return expectTrueReason({ ...trial, options: { ...options, n: 1 } }, error);
  expect(rows).toHaveLength(options.n);
  expectFeasible(problem, rows, { tight: true });
  expect(summary.evaluations).toBeLessThanOrEqual(options.maxEvaluations ?? Infinity);
  return rows;
}

/** Each subject is a title, the maker of a trial, its check, and the options that are set beforehand. */
const SUBJECTS = [
  ...CRITERION_NAMES.map((criterion) => [
    `design by the criterion ${criterion}`,
    designTrial,
    checkDesign,
    { criterion },
  ]),
  ...METHOD_NAMES.map((method) => [`design by the method ${method}`, designTrial, checkDesign, { method }]),
  ...CRITERION_NAMES.map((criterion) => [
    `select by the criterion ${criterion}`,
    selectTrial,
    checkSelect,
    { criterion },
  ]),
  ["sample", sampleTrial, checkSample, {}],
];

/** So that subjects get different problems, and keep them when the lists grow. */
const offsetOf = (title) => [...title].reduce((hash, letter) => (31 * hash + letter.charCodeAt(0)) % 1_000_003, 0);

/** Tries each subject on `count` seeds from `first` on. `SEED` and `RUNS` in the environment take their place. */
export function describeProperties({ first, count, efforts }) {
  const { SEED = first, RUNS = count } = process.env;
  const seeds = Array.from({ length: Number(RUNS) }, (_, i) => Number(SEED) + i);
  describe.each(SUBJECTS)("%s", (title, trialOf, check, preset) => {
    let made = 0;
    test.each(seeds)("gives good rows or a true reason, seed %i", async (seed) => {
      const trial = trialOf(1000 * offsetOf(title) + seed, preset, efforts);
      const rows = await check(trial).catch((error) => {
        error.message += `\nin ${JSON.stringify({ ...trial, posed: undefined, witnesses: undefined })}`;
        throw error;
      });
      if (Array.isArray(rows)) made++;
    });
    // Refusals alone would pass the tests above, and show nothing.
    test.runIf(seeds.length >= count)("gives rows for some of those seeds", () => expect(made).toBeGreaterThan(0));
  });
}
