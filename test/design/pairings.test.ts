// Whatever is asked for is honoured, or the user is told.
import { expect, test } from "vitest";
import { design, select } from "../../src/index.js";

const triangle = { variables: { x: [0, 1], y: [0, 1] }, constraints: ["x + y <= 1"] };
const briefly = (method) => ({ fff: { sampleSize: 400 }, scmc: { sampleSize: 400 }, concad: { restarts: 2 } })[method];

test("unrefined concad and fff report what they went by", async () => {
  const criterionOf = async (options) =>
    (await design(triangle, { n: 6, effort: "none", ...briefly(options.method), ...options })).summary.criterion;
  expect(await criterionOf({ method: "concad", criterion: "minimax" })).toBe("maximin");
  expect(await criterionOf({ method: "concad", criterion: "maximin", alpha: 0 })).toBe("ard");
  expect(await criterionOf({ method: "fff", criterion: "maxpro" })).toBe("none");
});

test.each([
  [
    { criterion: "maxpro", ardPower: 2 },
    "`ardPower` has no effect here: it is for the method concad, or the criterion ard",
  ],
  [{ criterion: "maximin", distancePower: 0 }, "`distancePower` has no effect here"],
  [{ neighbours: 9 }, "`neighbours` has no effect here: it is for the method comined"],
  [{ restarts: 3, existing: [{ x: 0, y: 0 }] }, "`restarts` has no effect here"],
])("an option that plays no part is named: %j", async (options, warning) => {
  const { summary } = await design(triangle, { n: 4, effort: "none", ...options });
  expect(summary.warnings).toEqual([expect.stringContaining(warning)]);
});

test("select names an option that plays no part", async () => {
  const { summary } = await select([{ x: 1 }, { x: 2 }, { x: 4 }], { n: 2, criterion: "maximin", projections: [1] });
  expect(summary.warnings).toEqual([expect.stringContaining("`projections` has no effect")]);
});
