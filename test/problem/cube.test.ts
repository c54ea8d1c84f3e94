import { expect, test } from "vitest";
import { Field } from "../../bindings/records.js";
import { Points } from "../../src/base/points.js";
import { UnitCube } from "../../src/problem/cube.js";
import { readVariables } from "../../src/problem/variables.js";
import { cores } from "../support/cores.js";

test("a discrete coordinate that is held at a bound equals the one snapped there, so repeats are recognised", () => {
  for (let max = 2; max < 200; max++) {
    const variables = {
      a: { min: 1, max, integer: true },
      b: { min: 1, max, step: 0.5, optional: true },
      c: { min: 1, max, integer: true, log: true, optional: true },
    };
    const cube = new UnitCube(cores[0], readVariables(cores[0], variables));
    const ends = Points.of(
      3,
      [Field.Lower, Field.Upper].map((end) => [0, 1, 2].map((axis) => cube.field(axis, end))),
    );
    expect(cube.snapped(ends)).toEqual(ends);
  }
});
