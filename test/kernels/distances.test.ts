// Each kernel against brute force on both back ends. What a check returns must also agree between them.
import { expect, test } from "vitest";
import { padded } from "../../bindings/core.js";
import { Points } from "../../src/base/points.js";
import { fillDistance, nearestNeighbours } from "../../src/measure/distances.js";
import { greedyChooser } from "../../src/sample/greedy.js";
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
      core.blocks(data, count, dimension),
      count,
      dimension,
      core.floats(others.data),
      core.floats(weights),
      3,
      s,
      scores,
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
  expect([...greedyChooser(core, line)(5, [1])]).toEqual([1, 2, 0]);
});

test("nearest neighbours", () => {
  forEverySize(({ core, points, draw }) => {
    const [queries, k] = [draw(3), Math.min(points.count, 4)];
    const { indices, squaredDistances } = nearestNeighbours(core, points, queries, k);
    const nearest = rowsOf(queries).flatMap((query) =>
      rowsOf(points)
        .map((row, i) => [i, distance(row, query) ** 2])
        .sort((a, b) => a[1] - b[1])
        .slice(0, k),
    );
    expect([...indices]).toEqual(nearest.map(([i]) => i));
    expectClose(
      squaredDistances,
      nearest.map(([, squared]) => squared),
    );
    return squaredDistances;
  });
});

test("fill distance", () => {
  forEverySize(({ core, points, draw }) => {
    const design = draw(5);
    const fill = fillDistance(core, design, points);
    expectClose(
      [fill],
      [Math.max(...rowsOf(points).map((row) => Math.min(...rowsOf(design).map((run) => distance(row, run)))))],
    );
    return [fill];
  });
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
