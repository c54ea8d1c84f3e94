import fc from "fast-check";
import { expect } from "vitest";
import { openCore } from "../../bindings/core.js";
import { Random } from "../../src/base/random.js";
import { randomPoints } from "../../src/sample/rejection.js";

export const cores = [await openCore("wasm"), await openCore("js")];

export const rowsOf = (points) => Array.from({ length: points.count }, (_, i) => [...points.row(i)]);

export const distance = (a, b) => Math.hypot(...a.map((x, j) => x - b[j]));

export function expectClose(actual, expected, tolerance = 1e-12) {
  expect(actual).toHaveLength(expected.length);
  for (const [i, value] of [...expected].entries()) {
    if (actual[i] !== value)
      expect(Math.abs(actual[i] - value)).toBeLessThanOrEqual(tolerance * Math.max(1, Math.abs(value)));
  }
}

/** Checks a property on both back ends for every count up to 18, which covers each remainder of two blocks. */
export function forEverySize(check) {
  for (let count = 1; count <= 18; count++) {
    const property = fc.property(
      fc.nat(),
      fc.constantFrom(1, 2, 3, 4, 5, 8, 17),
      fc.constantFrom(0, 0, 64),
      (seed, dimension, more) => {
        const results = cores.map((core) => {
          const random = new Random(seed);
          const draw = (size, width = dimension) => randomPoints(random, width, size);
          return core.scope(() => check({ core, points: draw(count + more), draw }));
        });
        if (results[0]) expectClose(results[0], results[1]);
      },
    );
    fc.assert(property, { seed: count, numRuns: 6 });
  }
}
