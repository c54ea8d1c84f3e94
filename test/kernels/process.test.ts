// The Gaussian process and its algebra, against textbook formulas on ml-matrix and against finite differences.
import { CholeskyDecomposition, inverse, Matrix as Plain } from "ml-matrix";
import { expect, test } from "vitest";
import { Points, sum } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { Cholesky, solveInPlace } from "../../src/numeric/cholesky.js";
import { Matrix } from "../../src/numeric/matrix.js";
import { randomPoints } from "../../src/sample/rejection.js";
import { IntegratedError } from "../../src/surrogate/expected-error/integrated-error.js";
import { patchesOf } from "../../src/surrogate/expected-error/patches.js";
import { correlationsAt, Lengths } from "../../src/surrogate/expected-error/process.js";
import { RunExchange } from "../../src/surrogate/expected-error/run-exchange.js";
import { cores, expectClose, rowsOf } from "../support/cores.js";

function loaded(core, plain) {
  const matrix = new Matrix(core, plain.rows, plain.columns);
  for (let i = 0; i < plain.rows; i++) matrix.row(i).set(plain.getRow(i));
  return matrix;
}
const entriesOf = (matrix) => Array.from({ length: matrix.rows }, (_, i) => [...matrix.row(i)]).flat();

test.each(cores)("products, factors and solves, for each remainder of a tile ($name)", (core) => {
  const random = new Random(1);
  const draw = (count, width) => randomPoints(random, width, count);
  for (let count = 1; count <= 35; count++) {
    const points = draw(count, 1 + (count % 13));
    const a = new Plain(rowsOf(points));
    const b = new Plain(rowsOf(draw(points.count, 11)));
    const square = a.mmul(a.transpose()).add(Plain.eye(a.rows));
    const own = loaded(core, a);
    const product = own.timesTransposed(own).addToDiagonal(1);
    expectClose(entriesOf(product), square.to1DArray());
    expectClose(
      entriesOf(loaded(core, b).subtractProduct(product, loaded(core, b))),
      Plain.sub(b, square.mmul(b)).to1DArray(),
      1e-11,
    );

    const cholesky = new Cholesky(core, product);
    expect(cholesky.isDefinite).toBe(true);
    expectClose(
      [cholesky.logDeterminant],
      [2 * sum(new CholeskyDecomposition(square).lowerTriangularMatrix.diag().map(Math.log))],
      1e-10,
    );
    const solved = inverse(square).mmul(b);
    expectClose(entriesOf(cholesky.solve(loaded(core, b))), solved.to1DArray(), 1e-10);
    for (const width of [1, 2]) {
      const narrow = (whole) => whole.subMatrix(0, a.rows - 1, 0, width - 1);
      expectClose(entriesOf(cholesky.solve(loaded(core, narrow(b)))), narrow(solved).to1DArray(), 1e-10);
    }
    expectClose(entriesOf(cholesky.inverse()), inverse(square).to1DArray(), 1e-10);
    const side = Float64Array.from(b.getColumn(0));
    solveInPlace(Float64Array.from(square.to1DArray()), a.rows, [side]);
    expectClose(side, solved.getColumn(0), 1e-10);
  }
});

test.each(cores)("a singular matrix is told of, and gives finite numbers ($name)", (core) => {
  const cholesky = new Cholesky(core, loaded(core, Plain.ones(3, 3)));
  expect(cholesky.isDefinite).toBe(false);
  expect(entriesOf(cholesky.solve(loaded(core, Plain.ones(3, 1)))).every(Number.isFinite)).toBe(true);
});

test.each(cores)("Matérn correlations are right to rounding, near and far ($name)", (core) => {
  const distances = Array.from({ length: 3001 }, (_, i) => 50 * (i / 3000) ** 2);
  const { values, slopes } = correlationsAt(core, loaded(core, new Plain([distances.map((r) => (r * r) / 10)])), 2);
  for (const [i, r] of distances.entries()) {
    expect(Math.abs(values.entries[i] / ((1 + r + (r * r) / 3) * Math.exp(-r)) - 1)).toBeLessThan(1e-15 * (1 + r));
    expect(Math.abs(slopes.entries[i] / ((-10 / 6) * (1 + r) * Math.exp(-r)) - 1)).toBeLessThan(1e-15 * (1 + r));
  }
});

const UNSTRETCHED = { nugget: 1e-6, leastSquare: 0 };

function plainError(runs, reference, inverseLengths) {
  const matern = (a, b) => {
    const r = Math.sqrt(5) * Math.hypot(...a.map((x, j) => inverseLengths[j] * (x - b[j])));
    return (1 + r + (r * r) / 3) * Math.exp(-r);
  };
  const between = (some, others) => new Plain(rowsOf(some).map((a) => rowsOf(others).map((b) => matern(a, b))));
  const precision = inverse(between(runs, runs).add(Plain.eye(runs.count).mul(1e-6)));
  const toReference = between(runs, reference);
  return reference.count * (1 + 1e-6) - toReference.transpose().mmul(precision).mmul(toReference).trace();
}

test.each(cores)("the integrated error and its gradient ($name)", (core) => {
  const random = new Random(3);
  const inverseLengths = Float64Array.of(2, 0, 0.7, 1.5);
  for (const count of [1, 2, 7, 8, 13]) {
    const [runs, reference] = [randomPoints(random, 4, count), randomPoints(random, 4, 21)];
    const error = new IntegratedError(new Lengths(core, inverseLengths), runs, reference, 0, UNSTRETCHED);
    expectClose([error.total], [plainError(runs, reference, inverseLengths)], 1e-8);
    const gradient = new Points(4, count);
    error.addGradient(gradient, [...Array(count).keys()]);
    const nudged = (at, step) =>
      plainError(new Points(4, count, runs.data.with(at, runs.data[at] + step)), reference, inverseLengths);
    expectClose(
      gradient.data,
      runs.data.map((_, at) => (nudged(at, 1e-5) - nudged(at, -1e-5)) / 2e-5),
      1e-5,
    );
  }
});

test.each(cores)("on a line, twice the runs have a 32nd of the variance, however dense they are ($name)", (core) => {
  const evenly = (count) =>
    Points.of(
      1,
      Array.from({ length: count }, (_, i) => [i / (count - 1)]),
    );
  const reference = randomPoints(new Random(1), 1, 3000);
  const [sparse, dense] = [101, 201].map(
    (count) => new IntegratedError(new Lengths(core, Float64Array.of(0.3)), evenly(count), reference).total,
  );
  expect(sparse / dense).toBeGreaterThan(28);
  expect(sparse / dense).toBeLessThan(38);
});

test.each(cores)("an exchange's change is that of working the error out again, also after others ($name)", (core) => {
  const random = new Random(5);
  const inverseLengths = Float64Array.of(3, 1, 2);
  const [runs, reference] = [randomPoints(random, 3, 9), randomPoints(random, 3, 30)];
  const exchange = new RunExchange(new Lengths(core, inverseLengths), runs, reference);
  for (const run of [4, 0, 8, 4]) {
    const candidates = randomPoints(random, 3, 3);
    const changes = new Points(runs.count, 3);
    exchange.addChanges(candidates, changes);
    const before = plainError(runs, reference, inverseLengths);
    const expected = rowsOf(candidates).flatMap((candidate) =>
      rowsOf(runs).map((_, i) => {
        const after = plainError(Points.of(3, rowsOf(runs).with(i, candidate)), reference, inverseLengths);
        return (2 * (after - before)) / (after + before);
      }),
    );
    expectClose(changes.data, expected, 1e-5);
    exchange.replace(run, candidates.slice(0, 1));
    runs.row(run).set(candidates.row(0));
  }
});

test("patches are small, and share out the reference points, even where all runs coincide", () => {
  const random = new Random(2);
  for (const runs of [randomPoints(random, 2, 500), new Points(2, 500)]) {
    const patches = patchesOf(
      new Lengths(cores[0], Float64Array.of(1, 2)),
      runs,
      randomPoints(random, 2, 900),
      40,
      random,
    );
    expect(Math.max(...patches.map((patch) => patch.runs.length))).toBeLessThanOrEqual(40);
    expect(new Set(patches.flatMap((patch) => patch.reference)).size).toBe(900);
    expect(sum(patches.map((patch) => patch.reference.length))).toBe(900);
  }
});
