// What explore's searches rest on, against plain formulas and scans.
import { expect, test } from "vitest";
import { Points, sum } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { PointStore } from "../../src/measure/point-store.js";
import { randomPoints } from "../../src/sample/rejection.js";
import { cores, expectClose, rowsOf } from "../support/cores.js";

const squareOf = (a, b) => sum(a.map((x, k) => (x - b[k]) ** 2));

test.each(cores)("a query's gain is the fall in the sixth powers of the gaps ($name)", (core) => {
  const random = new Random(2);
  const [points, queries] = [21, 9].map((count) => randomPoints(random, 3, count));
  const [costs, misses] = [21, 9].map((count) => randomPoints(random, 1, count).data.map((u) => u / 20));
  const gains = core.floats(Array(9).fill(1));
  const set = core.record("PointSet", { count: 21, dimension: 3, blocks: core.blocks(points.data, 21, 3) });
  const arrays = [[...costs, 0, 0, 0], queries.data, misses].map((numbers) => core.floats(numbers));
  core.kernels.addCoveringGains(set, ...arrays, 9, 3, gains);
  const savedBy = (query, q) =>
    sum(rowsOf(points).map((point, i) => Math.max(costs[i] - (squareOf(point, query) + misses[q]) ** 3, 0)));
  expectClose(
    gains.data,
    rowsOf(queries).map((query, q) => 1 + 3 * savedBy(query, q)),
  );
});

test.each(cores)("a store that grows and is overwritten finds the neighbours that a sort does ($name)", (core) => {
  const random = new Random(3);
  // On a grid, so that many distances tie.
  const draw = (count) => rowsOf(randomPoints(random, 2, count)).map((row) => row.map((u) => Math.floor(40 * u)));
  const [store, all] = [new PointStore(core, 2), []];
  for (let round = 0; round < 14; round++) {
    const more = draw(round % 2 ? 3 : 200);
    all.push(...more);
    store.append(Points.of(2, more));
    if (round === 9) [all[5]] = draw(1);
    if (round === 9) store.write(5, Points.of(2, [all[5]]));
    const queries = draw(round % 2 ? 20 : 900);
    const { indices } = store.nearest(Points.of(2, queries), 5);
    for (const [q, query] of queries.slice(0, 20).entries()) {
      const squares = all.map((point) => squareOf(point, query));
      const order = [...all.keys()].sort((a, b) => squares[a] - squares[b] || a - b);
      expect([...indices.subarray(5 * q, 5 * q + 5)]).toEqual(order.slice(0, 5));
    }
  }
});
