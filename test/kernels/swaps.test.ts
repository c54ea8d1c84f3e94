import { expect, test } from "vitest";
import { padded } from "../../bindings/core.js";
import { SwapCount } from "../../bindings/records.js";
import { Points } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { PairEnergy } from "../../src/measure/energy.js";
import { Metric } from "../../src/measure/metric.js";
import { distance, forEverySize, rowsOf } from "../support/cores.js";

const FIXED = 2;
const squaresOf = (points) =>
  rowsOf(points).flatMap((a, i, rows) => (i < FIXED ? [] : rows.slice(0, i).map((b) => distance(a, b) ** 2)));
const energyOf = (points) => squaresOf(points).reduce((total, square) => total + 1 / (square * square), 0);

test.each([1, 0])("with no heat, just the swaps that lower the energy are made (tabulated: %s)", (tabulated) => {
  forEverySize(({ core, points: drawn, draw }) => {
    const start = draw(FIXED + 1).concat(drawn);
    const { count, dimension } = start;
    if (dimension < 3 || count > 30) return undefined;
    const axis = { scale: 1, weight: 1, levels: 0, offset: 0 };
    const energy = PairEnergy.leastDistance(new Metric(core, Array(dimension).fill(axis)));
    const [points, counts] = [core.floats(start.data), core.ints(SwapCount.Count)];
    const order = core.ints(Array.from({ length: count }, (_, k) => FIXED + k));
    const [width, bar] = [padded(count), dimension / 8];
    const swapping = core.record("Swapping", {
      ...{ energy: energy.record(0.01, 1), design: energy.scoring(start), fixed: FIXED, points, order, counts },
      ...{ axes: core.ints([1]), lengths: core.ints([count - FIXED]), strides: core.ints([1]), tabulated, bar },
      ...{ squares: core.floats(width * width), terms: core.floats(width * width), trial: core.floats(4 * width) },
      ...{ heat: 0, random: core.ints(new Random(1).state) },
    });
    core.kernels.tabulatePairs(swapping, core.floats(2));
    const now = () => Points.copied(dimension, count, points.data);
    for (let rank = 1; rank < count - FIXED; rank++) {
      const [before, swapped] = [now(), now()];
      const [a, b] = [swapped.row(order.data[0]), swapped.row(order.data[rank])];
      [a[1], b[1]] = [b[1], a[1]];
      core.kernels.trySwap(swapping, 0, 0, rank);
      expect(now()).toEqual(energyOf(swapped) < energyOf(before) ? swapped : before);
    }
    core.kernels.trySwaps(swapping, 1, 30);
    expect(now().column(1).sort()).toEqual(start.column(1).sort());
    if (tabulated)
      expect(counts.data[SwapCount.Crowded]).toBe(squaresOf(now()).filter((square) => square <= bar).length);
    return now().data;
  });
});
