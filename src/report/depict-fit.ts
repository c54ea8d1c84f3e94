import type { FitResult } from "../api/fit.js";
import { runJob } from "../base/job.js";
import { indicesWhere, pairsOf } from "../base/points.js";
import { rowNumber } from "../base/recorded.js";
import { listed, rounded } from "../base/words.js";
import type { Findings } from "../fit/findings.js";
import { RowPredictor } from "../fit/predictions.js";
import { opened } from "../fit/saved.js";
import { CompiledProblem } from "../problem/compiled.js";
import { unitsOf, withoutSteps } from "../problem/declared.js";
import { PROMISED } from "../problem/formula/conditions.js";
import { valuesOf } from "../problem/rows.js";
import type { Problem, Row, VariableSpec } from "../problem/types.js";
import { violationTexts } from "../problem/violations.js";
import type { FitPicture, Listing, Quantity, Slice } from "./picture.js";
import { sliceOf } from "./slices.js";

/** Each pair of so many variables, those that matter most, gets a contour. */
const MOST_IN_CONTOURS = 4;

/** For each output, the slices through its model, first that of the strongest interaction, or of the pair that matters most. */
function slicesOf(problem: Problem, rows: readonly Row[], { outputs, model }: FitResult) {
  return runJob({}, async (job) => {
    const compiled = await CompiledProblem.of(job, withoutSteps(problem), { tolerances: PROMISED, simulated: true });
    const numeric = compiled.declared.filter(({ levels }) => !levels).map(({ name }) => name);
    const predictions = new RowPredictor(job.core, await opened(job, model));
    const predict = async (some: readonly Row[]) => predictions.at(some, predictions.hasProbability);
    const bases = rows.map((setting, i) => ({ setting: { ...setting }, name: `run ${rowNumber(rows, i)}` }));
    const byPair = new Map<string, Slice | undefined>();
    const slices: FitPicture["slices"] = {};
    for (const [output, { importances, interactions }] of Object.entries(outputs)) {
      const leading = Object.keys(importances).filter((name) => numeric.includes(name));
      leading.sort((a, b) => importances[b] - importances[a]).splice(MOST_IN_CONTOURS);
      slices[output] = [];
      const strengthOf = (pair: string[]) =>
        interactions.find(({ variables }) => variables.every((name) => pair.includes(name)))?.share ?? 0;
      for (const pair of pairsOf(leading).sort((a, b) => strengthOf(b) - strengthOf(a))) {
        const key = JSON.stringify(pair.toSorted());
        if (!byPair.has(key))
          byPair.set(key, await sliceOf(compiled, rows, bases, pair, Object.keys(outputs), predict));
        const slice = byPair.get(key);
        if (slice) slices[output].push(slice);
      }
    }
    return slices;
  });
}

/** The runs that are known to break a constraint, on their settings or on their results. */
function brokenRuns(problem: Problem, rows: readonly Row[]): Promise<Map<number, string>> {
  return runJob({}, async (job) => {
    const compiled = await CompiledProblem.of(job, problem, { tolerances: PROMISED, simulated: true });
    const values = valuesOf(compiled.declared, rows, "the runs");
    const { violations } = await compiled.inspect(rows, values, await compiled.check(values), "all");
    const formulas = compiled.loadOutputs();
    const onResults = rows.flatMap((row, i): [number, string][] => {
      const results = formulas.reported.map((name) => Number(row[name] ?? NaN));
      const [rule] = results.some(Number.isNaN) ? [] : formulas.judge(values.row(i), results).broken;
      return rule ? [[i, `breaks ${rule}`]] : [];
    });
    return new Map([...onResults, ...violations.map((one): [number, string] => [one.index, violationTexts(one)[0]])]);
  });
}

/** The runs of a fit, with what is wrong with each. */
export async function listingOf(
  problem: Problem,
  rows: readonly Row[],
  findings: Record<string, Findings>,
  warnings: string[],
): Promise<Listing & Pick<FitPicture, "broken">> {
  const inputs = Object.entries(problem.variables).map(([name, spec]): Quantity => {
    const { unit, log, levels, integer, step, values } = spec as VariableSpec;
    const discrete = Boolean(integer || step || Array.isArray(values));
    return { name, unit, log, discrete, levels: levels?.map((level) => String(level).trim()) };
  });
  const names = Object.keys(findings);
  const runs = rows.map((row) => ({ ...row }));
  for (const name of names) for (const { index, observed } of findings[name].heldOut) runs[index][name] ??= observed;
  const isFailed = (cell: unknown) => cell === null || (typeof cell === "number" && !Number.isFinite(cell));
  const lacking = runs.map((run) => names.filter((name) => isFailed(run[name])));
  const outliers = names.flatMap((name) =>
    findings[name].outliers.map(
      ({ index, expected }) => [index, `an outlier: about ${rounded(expected, 3)} was expected for ${name}`] as const,
    ),
  );
  const failed = indicesWhere(runs.length, (i) => lacking[i].length > 0);
  const broken = await brokenRuns(problem, rows);
  return {
    title: String(problem.name ?? "Fit"),
    description: problem.description,
    inputs,
    outputs: names.map((name) => ({ name, unit: unitsOf(problem).get(name) })),
    runs,
    numbers: rows.map((_, i) => rowNumber(rows, i)),
    existingCount: 0,
    faults: new Map([
      ...failed.map((i) => [i, `no result for ${listed(lacking[i], "or")}`] as const),
      ...broken,
      ...outliers,
    ]),
    warnings,
    broken: [...broken.keys()],
  };
}

export const depictFit = async (
  problem: Problem,
  rows: readonly Row[],
  result: FitResult,
  warnings: string[],
): Promise<FitPicture> => ({
  ...(await listingOf(problem, rows, result.outputs, warnings)),
  findings: result.outputs,
  slices: await slicesOf(problem, rows, result),
  risk: result.risk?.words,
});
