import { Random } from "../../src/base/random.js";
import { type Problem, type Row, sample } from "../../src/index.js";
import { predictor } from "./gaussian-process.js";
import { geometricMean, mean, seeds } from "./statistics.js";

const FUNCTIONS = 8;
const WAVES = 20;

/** A sum of random waves. In every other function, half of the inputs are inert. */
function smoothFunction(dimension: number, seed: number): (point: readonly number[]) => number {
  const random = new Random(seed, 77);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random.next())) * Math.cos(2 * Math.PI * random.next());
  const active = [...random.permutation(dimension)].slice(0, seed % 2 === 0 ? Math.ceil(dimension / 2) : dimension);
  const waves = seeds(WAVES).map(() => ({
    rates: active.map(() => (4 * normal()) / Math.sqrt(active.length)),
    phase: 2 * Math.PI * random.next(),
  }));
  return (point) =>
    mean(
      waves.map(({ rates, phase }) =>
        Math.cos(rates.reduce((angle, rate, k) => angle + rate * point[active[k]], phase)),
      ),
    );
}

/** A judge of designs for one region: the geometric mean, over seeded functions, of a Gaussian process's RMS error. */
export async function modelJudge(problem: Problem, isotropic = false): Promise<(rows: readonly Row[]) => number> {
  const names = Object.keys(problem.variables);
  const { rows: tests } = await sample(problem, { n: 1500, seed: 1234 });
  const ranges = names
    .map((name) => tests.map((row) => Number(row[name])))
    .map((column) => [Math.min(...column), Math.max(...column)]);
  const scaled = (row: Row) =>
    names.map((name, j) => (Number(row[name]) - ranges[j][0]) / (ranges[j][1] - ranges[j][0]));
  const testPoints = tests.map(scaled);
  const functions = seeds(FUNCTIONS).map((seed) => smoothFunction(names.length, seed));

  return (rows) => {
    const points = rows.map(scaled);
    return geometricMean(
      functions.map((truth) => {
        const predict = predictor(points, points.map(truth), isotropic);
        return Math.sqrt(mean(testPoints.map((point) => (predict(point) - truth(point)) ** 2)));
      }),
    );
  };
}
