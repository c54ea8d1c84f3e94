// Tables that are too large for the chain.
import { expect, test } from "vitest";
import { fit } from "../../src/index.js";
import { box, runsOf } from "./fit.support.js";

const square = { variables: box("a", "b"), outputs: ["y"] };

test.each([1, 2])(
  "where most results are only bounds, the slope and the noise are still found (seed %i)",
  async (seed) => {
    const runs = await runsOf(square, 800, ({ a, b }) => a + b, { noise: 0.3, seed });
    const { outputs, predict } = await fit(
      square,
      runs.map((run) => ({ ...run, y: run.y < 1.2 ? "<1.2" : run.y })),
    );
    expect(Math.abs(predict([{ a: 0.3, b: 0.3 }])[0].y - 0.6)).toBeLessThan(0.25);
    expect(outputs.y.noise).toBeCloseTo(0.3, 0.8);
  },
  60_000,
);

test("a bound above the results is found", async () => {
  const runs = await runsOf(square, 600, ({ a, b }) => 3 * a + 2 * b, { noise: 0.2 });
  const { predict } = await fit(
    square,
    runs.map((run) => ({ ...run, y: -Math.exp(run.y) })),
  );
  // The truth is 0.2·exp(0.25).
  expect(predict([{ a: 0.05, b: 0.05 }])[0].y_sd).toBeLessThan(0.5);
}, 60_000);
