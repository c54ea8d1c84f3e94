// The Gaussian process's algebra, beside its twins and SciPy.
import { type Core, openCore } from "../../bindings/core.js";
import { Points, squaredDistance, sum } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { Cholesky } from "../../src/numeric/cholesky.js";
import { Matrix } from "../../src/numeric/matrix.js";
import { randomPoints } from "../../src/sample/rejection.js";
import { fileOf, withOutsider, withScipy } from "../support/outside.js";
import type { Suite } from "../support/report.js";
import { median, withSpread } from "../support/statistics.js";
import { race, ratios } from "../support/timing.js";

function correlations(random: Random, size: number): Points {
  const [runs, matrix] = [randomPoints(random, 5, size), new Points(size, size)];
  for (let i = 0; i < size; i++)
    for (let j = 0; j < size; j++) matrix.row(i)[j] = Math.exp(-Math.sqrt(squaredDistance(runs, i, j)));
  return matrix;
}

function loaded(core: Core, rows: Points): Matrix {
  const matrix = new Matrix(core, rows.count, rows.dimension);
  for (let i = 0; i < rows.count; i++) matrix.row(i).set(rows.row(i));
  return matrix;
}

/** Factorises if there are no sides. As in SciPy, each call starts by copying what it overwrites. */
function contender(core: Core, matrix: Points, sides?: Points) {
  const cholesky = new Cholesky(core, loaded(core, matrix));
  const [source, target] = [0, 1].map(() => loaded(core, sides ?? matrix));
  return {
    run() {
      target.entries.set(source.entries);
      return sides ? cholesky.solve(target) : new Cholesky(core, target);
    },
    check: () => sum(Array.from({ length: target.rows }, (_, i) => (sides ? sum(target.row(i)) : target.row(i)[i]))),
  };
}

export const suite: Suite = async function* () {
  const python = withScipy("with_lapack.py");
  if (!python) return console.error("algebra needs Python with SciPy");
  const cores = [await openCore("wasm"), await openCore("js")];
  const rows = [];
  for (const n of [100, 500]) {
    for (const width of [0, 1, n]) {
      const random = new Random(1);
      const [matrix, sides] = [correlations(random, n), randomPoints(random, width || 1, n)];
      const own = cores.map((core) => contender(core, matrix, width > 0 ? sides : undefined));
      const task = width > 0 ? "solve" : "factor";
      const command = [...python, task, n, fileOf("matrix", matrix), fileOf("sides", sides)];
      const [wasm, js, scipy] = await withOutsider(command, async (outsider) => {
        const times = await race([...own.map(({ run }) => run), outsider]);
        if (!own.every(({ check }) => Math.abs(check() / outsider.result[0] - 1) < 1e-8))
          throw new Error(`SciPy gives another result for ${task} at n = ${n}`);
        return times;
      });
      rows.push({
        task: width > 0 ? `solve, ${width} ${width > 1 ? "sides" : "side"}` : "factor",
        n,
        "WASM ms": median(wasm),
        "JS ÷ WASM": withSpread(ratios(js, wasm)),
        "WASM ÷ SciPy": withSpread(ratios(wasm, scipy)),
      });
    }
  }
  yield {
    title: "Cholesky factors and solves, beside the twins and SciPy",
    method:
      "LAPACK's `dpotrf` and `dpotrs`, called directly, with OpenBLAS on one thread and the same results; " +
      "the median and range of 7 rounds, warmed.",
    rows,
  };
};
