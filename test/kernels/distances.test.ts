// Each kernel against brute force on both back ends. What a check returns must also agree between them.
import { describe, expect, test } from "vitest";
import { padded } from "../../bindings/core.js";
import { Points } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { fillDistance, findOwningRuns, nearestNeighbours } from "../../src/measure/distances.js";
import { greedyChooser } from "../../src/measure/greedy.js";
import { randomPoints } from "../../src/sample/rejection.js";
import { cores, distance, expectClose, forEverySize, rowsOf } from "../support/cores.js";

function logDistance(a, b, s) {
  const gaps = a.map((x, j) => Math.abs(x - b[j]));
  const mean = (values) => values.reduce((x, y) => x + y) / values.length;
  return s === 0 ? mean(gaps.map(Math.log)) : Math.log(mean(gaps.map((gap) => gap ** s))) / s;
}

function bruteGreedy(rows, weights, count, s) {
  const picks = [weights.indexOf(Math.max(...weights))];
  while (picks.length < count) {
    const scores = rows.map((row, i) =>
      picks.includes(i)
        ? -Infinity
        : weights[i] + Math.min(...picks.map((k) => weights[k] + logDistance(row, rows[k], s))),
    );
    picks.push(scores.indexOf(Math.max(...scores)));
  }
  return picks;
}

test.each([0, 0.5, 1, 2, 3.7])("log-distance scores for s = %s", (s) => {
  forEverySize(({ core, points, draw }) => {
    const { count, dimension, data } = points;
    const [others, weights, scores] = [draw(3), draw(3, 1).data, core.floats(Array(padded(count)).fill(Infinity))];
    core.kernels.scoreLogDistances(
      core.record("PointSet", { count, dimension, blocks: core.blocks(data, count, dimension) }),
      core.floats(others.data),
      core.floats(weights),
      3,
      s,
      scores,
      core.floats(3),
    );
    const found = scores.data.slice(0, count);
    expectClose(
      found,
      rowsOf(points).map((row) =>
        Math.min(...rowsOf(others).map((other, i) => weights[i] + logDistance(row, other, s))),
      ),
    );
    return found;
  });
});

test.each([
  [2, 0],
  [2, 1],
  [2, 5000],
  [0, 1],
  [1, 1],
])("greedy selection for s = %s, with log weights spread over %s", (s, spread) => {
  forEverySize(({ core, points, draw }) => {
    const weights = draw(points.count, 1).data.map((u) => -spread * u * u * u);
    const count = Math.min(points.count, 12);
    const picks = greedyChooser(core, points, weights, s)(count);
    expect([...picks]).toEqual(bruteGreedy(rowsOf(points), [...weights], count, s));
    return picks;
  });
});

test.each(cores)("greedy selection keeps given picks, and stops when only repeats are left ($name)", (core) => {
  const line = Points.of(1, [[0], [0.4], [1], [1], [0.4]]);
  for (const weights of [undefined, new Float64Array(5)])
    expect([...greedyChooser(core, line, weights)(5, [1])]).toEqual([1, 2, 0]);
});

/** Sets that are hard on a sketch or a tree: ties, repeats, clusters far below the sketch's resolution, and odd scales. */
const SHAPES = {
  uniform: (u) => u,
  "a coarse grid": (u) => Math.floor(4 * u) / 3,
  "tight clusters": (u) => (u < 0.5 ? 0 : 1) + 1e-6 * u,
  "an outlier": (u, at) => (at === 5 ? 1e9 : u),
  "a far offset": (u) => 1e12 + u,
  tiny: (u) => 1e-120 * u,
  huge: (u) => 1e120 * u,
};

/** Counts on both sides of a tile, a node and two levels of nodes. */
function forEveryShape(check) {
  for (const [name, shape] of Object.entries(SHAPES)) {
    for (const [k, count] of [1, 15, 16, 17, 127, 129, 257, 1025, 1300].entries()) {
      const dimension = [1, 2, 3, 4, 7][(k + name.length) % 5];
      const random = new Random(count);
      const draw = (size) => new Points(dimension, size, randomPoints(random, dimension, size).data.map(shape));
      const [points, others] = [draw(count), draw(12)];
      for (const core of cores) core.scope(() => check(core, points, others, `${name}, ${count} × ${dimension}`));
    }
  }
}

const squared = (a, b) => a.reduce((sum, x, j) => sum + (x - b[j]) * (x - b[j]), 0);

test("pruned greedy maximin makes the very picks of brute force", () => {
  forEveryShape((core, points, _, label) => {
    const rows = rowsOf(points);
    const given = [...new Set([points.count >> 1, 0])];
    const nearest = rows.map((row) => Math.min(...given.map((pick) => squared(row, rows[pick]))));
    const expected = [...given];
    while (expected.length < 40 && Math.max(...nearest) > 0) {
      const pick = nearest.indexOf(Math.max(...nearest));
      expected.push(pick);
      for (const [i, row] of rows.entries()) nearest[i] = Math.min(nearest[i], squared(row, rows[pick]));
    }
    const choose = greedyChooser(core, points);
    // A run from another start must leave nothing behind.
    choose(20);
    expect([...choose(40, given)], label).toEqual(expected);
  });
});

describe.each(["scan", "tree"])("by a %s", (way) => {
  function checkNeighbours(core, points, queries, label) {
    const k = Math.min(points.count, 1 + (points.count % 20));
    const { indices, squaredDistances } = nearestNeighbours(core, points, queries, k, way);
    const nearest = rowsOf(queries).flatMap((query) =>
      rowsOf(points)
        .map((row, i) => [i, squared(row, query)])
        .sort((a, b) => a[1] - b[1])
        .slice(0, k),
    );
    expect(
      Array.from(indices, (index, slot) => [index, squaredDistances[slot]]),
      label,
    ).toEqual(nearest);
  }

  function checkFill(core, design, reference, label) {
    const runs = rowsOf(design);
    const gaps = rowsOf(reference).map((row) => Math.min(...runs.map((run) => squared(row, run))));
    expect(fillDistance(core, design, reference, way), label).toBe(Math.sqrt(Math.max(...gaps)));
  }

  test("nearest neighbours, the lower index first on a tie", () => {
    forEverySize(({ core, points, draw }) => checkNeighbours(core, points, draw(3)));
    forEveryShape(checkNeighbours);
  });

  test("fill distance", () => {
    forEverySize(({ core, points, draw }) => checkFill(core, draw(5), points));
    forEveryShape(checkFill);
  });
});

test("each query's owner is its nearest run to six digits, also in a speck far from the origin", () => {
  for (const [offset, size] of [
    [0, 1],
    [1000, 1e-4],
  ]) {
    forEverySize(({ core, points, draw }) => {
      const [runs, queries] = [points, draw(21)].map(
        ({ dimension, count, data }) =>
          new Points(
            dimension,
            count,
            data.map((u) => offset + size * u),
          ),
      );
      const [owners, distances] = [core.ints(21), core.floats(21)];
      findOwningRuns(core, runs, {
        count: 21,
        dimension: runs.dimension,
        points: core.floats(queries.data),
        owners,
        distances,
      });
      const [indices, squaredDistances] = [owners.data, distances.data];
      for (const [i, query] of rowsOf(queries).entries()) {
        const gaps = rowsOf(runs).map((run) => distance(run, query) / size);
        expectClose([gaps[indices[i]], Math.sqrt(squaredDistances[i]) / size], Array(2).fill(Math.min(...gaps)), 1e-5);
      }
    });
  }
});

test("the median magnitude leaves out zeros and what is not finite", () => {
  forEverySize(({ core, points }) => {
    const values = [...points.column(0)].map((u) => Math.round(20 * u) - 10.5);
    const sorted = values.map(Math.abs).sort((a, b) => a - b);
    const table = core.floats([0, NaN, ...values, -Infinity]);
    const median = core.kernels.medianMagnitude(table, values.length + 3, 1, 0, core.floats(values.length + 3));
    expect(median).toBe((sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2);
  });
});

test.each([
  [false, 2, 300],
  [true, 2, 300],
  [true, 1, 15],
])("a selection that pauses makes the same picks (weights: %s, s = %s)", async (isWeighted, s, count) => {
  const random = new Random(1);
  const points = randomPoints(random, 10, 20_000);
  const weights = isWeighted ? randomPoints(random, 1, points.count).data : undefined;
  for (const core of cores) {
    await core.scopeAsync(async () => {
      const chooser = greedyChooser(core, points, weights, s);
      let pauses = 0;
      expect(await chooser.pausing(async () => void pauses++, count, [5, 7])).toEqual(chooser(count, [5, 7]));
      expect(pauses).toBeGreaterThan(0);
    });
  }
});
