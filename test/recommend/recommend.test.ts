import { expect, test } from "vitest";
import { fit, predict, recommend } from "../../src/index.js";
import { box, runsOf } from "../fit/fit.support.js";

test("the setting keeps clear of a limit by the noise, and its row and its window are as `predict` has them", async () => {
  const problem = { variables: box("a", "b"), outputs: { y: { goal: "maximize" } }, constraints: ["y <= 1"] };
  const runs = await runsOf({ variables: problem.variables }, 30, ({ a, b }) => a + b, { noise: 0.05 });
  const { rows, summary } = await recommend(problem, runs);
  const [{ a, b, probability }] = rows;
  // With a deviation of 0.05, a run is within the limit nine times in ten at 0.936.
  expect(a + b).toBeGreaterThan(0.86);
  expect(a + b).toBeLessThan(0.96);
  expect(probability).toBeCloseTo(0.92, 1);
  const { low, high } = summary.advice[0].window.a;
  const edges = [low, Math.min(high, 1), high + 0.01].map((end) => ({ a: end, b }));
  const predicted = (await predict((await fit(problem, runs)).model, [{ a, b }, ...edges])).rows;
  for (const [name, value] of Object.entries(predicted[0])) expect(rows[0][name], name).toBeCloseTo(value, 10);
  expect([low, predicted[2].probability >= 0.8, predicted[3].probability < 0.8]).toEqual([0, true, true]);
});

test("noise alone recommends nothing, and nor does a problem with nothing to seek", async () => {
  const problem = { variables: box("a", "b"), outputs: ["y"] };
  const runs = await runsOf(problem, 20, () => 5, { noise: 1 });
  const { rows, summary } = await recommend(problem, runs, { aim: "maximize:y" });
  expect(summary.isReliable).toBe(false);
  expect(summary.words[0]).toMatch(/^No setting can be recommended yet: the model of y is too poor/);
  expect([rows[0].caution, summary.warnings[0]]).toEqual([
    expect.stringContaining("too poor"),
    expect.stringContaining("only a guess"),
  ]);
  await expect(recommend(problem, runs)).rejects.toThrow("the problem has no goals");
  const failed = runs.map((run) => ({ ...run, y: NaN }));
  await expect(recommend(problem, failed, { aim: "maximize:y" })).rejects.toThrow("no run has a result for y");
});
