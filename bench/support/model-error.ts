// How well a design teaches: the error of a model fitted to its runs, over engineering functions and random waves.
import { readFileSync } from "node:fs";
import { openCore } from "../../bindings/core.js";
import { clamp, extremes } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { design, type Problem, type Row, run, type VariableSpec } from "../../src/index.js";
import { predictor } from "./gaussian-process.js";
import { geometricMean, inTurn, mean, seeds } from "./statistics.js";

/** Gives its values at points of the unit cube. */
export type Truth = (points: readonly number[][]) => Promise<number[]> | number[];

const WAVES = 20;

/** A sum of random waves in so many of the inputs. By default, half of them are inert in every other function. */
export function waves(dimension: number, seed: number, count = Math.ceil(dimension / (2 - (seed % 2)))): Truth {
  const random = new Random(seed, 77);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random.next())) * Math.cos(2 * Math.PI * random.next());
  const active = [...random.permutation(dimension)].slice(0, count);
  const terms = seeds(WAVES).map(() => ({
    rates: active.map(() => (4 * normal()) / Math.sqrt(active.length)),
    phase: 2 * Math.PI * random.next(),
  }));
  return (points) =>
    points.map((point) =>
      mean(
        terms.map(({ rates, phase }) =>
          Math.cos(rates.reduce((angle, rate, k) => angle + rate * point[active[k]], phase)),
        ),
      ),
    );
}

export const functionNamed = (name: string): Problem =>
  JSON.parse(readFileSync(new URL(`../functions/${name}.json`, import.meta.url), "utf8"));

/** Its inputs are dealt to random variables. Any variable that is left is inert, and any input that is left is held at its middle. */
export function engineering(name: string, dimension: number, seed: number): Truth {
  const problem = functionNamed(name);
  const inputs = Object.entries(problem.variables as Record<string, number[]>);
  const order = new Random(seed, 78).permutation(Math.max(dimension, inputs.length));
  const rowAt = (point: number[]) =>
    Object.fromEntries(inputs.map(([input, [low, high]], k) => [input, low + (high - low) * (point[order[k]] ?? 0.5)]));
  return async (points) => (await run(problem, points.map(rowAt))).rows.map(({ y }) => Number(y));
}

/** For the functions, each variable's share of its extent; a level or an inactive variable stands at some fixed share. */
function coordinatesFor({ variables }: Problem, rows: readonly Row[]) {
  const axes = Object.entries(variables as Record<string, VariableSpec>).map(([name, { levels, log }]) => {
    const numberOf = (cell: unknown) =>
      levels ? levels.indexOf(String(cell)) : log ? Math.log(Number(cell)) : Number(cell);
    const [low, high] = extremes(rows.filter((row) => row[name] !== null).map((row) => numberOf(row[name])));
    const shareOf = (row: Row) =>
      row[name] === null ? 0 : clamp((numberOf(row[name]) - low) / (high - low || 1), 0, 1);
    return { shareOf, indicators: (row: Row) => levels?.map((level) => Number(level === row[name])) };
  });
  return {
    forTruth: (row: Row) => axes.map(({ shareOf }) => shareOf(row)),
    forModel: (row: Row) => axes.flatMap(({ shareOf, indicators }) => indicators(row) ?? shareOf(row)),
  };
}

export interface Trial {
  /** The files of bench/functions, and how often each is shuffled. */
  functions: readonly string[];
  shuffles: number;
  /** The seeds of the waves. */
  waves: readonly number[];
}

export type Errors = Record<"waves" | "functions", number>;

/** The geometric means of the RMS errors at the `tests`, which are feasible rows. */
export async function modelJudge(
  problem: Problem,
  tests: readonly Row[],
  trial: Trial,
): Promise<(rows: readonly Row[]) => Promise<Errors>> {
  const core = await openCore();
  const dimension = Object.keys(problem.variables).length;
  // A sample does not reach the corners.
  const { rows: outermost } = await design(problem, { n: 60, criterion: "maximin", effort: "quick" });
  const { forTruth, forModel } = coordinatesFor(problem, [...tests, ...outermost]);
  const testPoints = tests.map(forModel);
  const withValues = (truths: Truth[]) =>
    inTurn(truths, async (truth) => ({ truth, values: await truth(tests.map(forTruth)) }));
  const shuffled = trial.functions.flatMap((name, k) =>
    seeds(trial.shuffles).map((seed) => engineering(name, dimension, 100 * k + seed)),
  );
  const families = [await withValues(trial.waves.map((seed) => waves(dimension, seed))), await withValues(shuffled)];

  return async (rows) => {
    const [ofWaves, ofFunctions] = await inTurn(families, async (family) => {
      const errors = await inTurn(family, async ({ truth, values }) => {
        const predict = predictor(core, rows.map(forModel), await truth(rows.map(forTruth)));
        return Math.sqrt(mean(testPoints.map((point, i) => (predict(point) - values[i]) ** 2)));
      });
      return geometricMean(errors);
    });
    return { waves: ofWaves, functions: ofFunctions };
  };
}
