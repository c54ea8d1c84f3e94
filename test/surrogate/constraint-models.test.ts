import { expect, test } from "vitest";
import { Points } from "../../src/base/points.js";
import { signedDistances, withSlopes } from "../../src/surrogate/pass-fail.js";

test("labels become distances from the middle of the bracket, and margins that tell more are kept", () => {
  const points = new Points(1, 4, Float64Array.of(0, 3, 5, 9));
  expect([...signedDistances(points, [false, false, true, true])]).toEqual([-4, -1, 1, 5]);
  expect([...withSlopes(points, Float64Array.of(0, 0, 2, 10))]).toEqual([-8, -2, 2, 10]);
  expect([...withSlopes(points, Float64Array.of(-7, -1, 2, 3))]).toEqual([-7, -1, 2, 3]);
});
