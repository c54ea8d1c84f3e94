import { expect, test } from "vitest";
import { design, measure, sample } from "../../src/index.js";
import { checkedDesign, column } from "../support/helpers.js";
import { everyKind, laminate } from "./when.support.js";

test.each(["wasm", "js"])("variables of every kind nest, on a continuous condition too (%s)", async (backend) => {
  const { rows } = await checkedDesign(everyKind, { n: 16, backend });
  const active = (name) => column(rows, name).filter((value) => value !== null);
  expect(["range", "decades", "kind", "whole"].map((name) => active(name).length)).toEqual([8, 4, 8, 4]);
  expect(new Set(active("whole")).size).toBe(4);
  expect(new Set(active("extra").map((value) => value > 0))).toEqual(new Set([true, false]));
});

test("an inactive variable reads 0, and equals no level, not even another inactive one's", async () => {
  const when = "on == 1";
  const problem = {
    variables: {
      on: { values: [0, 1] },
      x: { min: 2, max: 3, when },
      a: { levels: ["p"], when },
      b: { levels: ["p", "q"], when },
    },
    outputs: { twice: "2*x + 1", isP: 'a == "p"', isNotP: 'a != "p"', same: "a == b" },
  };
  const { rows } = await sample(problem, { n: 20 });
  expect(rows.find(({ on }) => on === 0)).toEqual({
    on: 0,
    x: null,
    a: null,
    b: null,
    twice: 1,
    isP: 0,
    isNotP: 1,
    same: 0,
  });
});

test("a variable that is inactive in both runs does not count in distances", async () => {
  const plain = { variables: { on: { values: [0, 1] }, x: [0, 1] } };
  const problem = { variables: { ...plain.variables, y: { min: 0, max: 1, when: "on == 1" } } };
  const options = { scale: "bounds", sampleSize: 100 };
  const least = async (...rows) => (await measure(problem, rows, options)).measures.maximin;
  expect(await least({ on: 0, x: 0.1, y: null }, { on: 0, x: 0.4, y: null })).toBeCloseTo(0.3, 12);
  expect(await least({ on: 1, x: 0.1, y: 0.2 }, { on: 1, x: 0.4, y: 0.6 })).toBeCloseTo(0.5, 12);
  for (const y of [0, 0.5, 1])
    expect(await least({ on: 0, x: 0, y: null }, { on: 1, x: 0, y })).toBeCloseTo(Math.SQRT2, 12);
});

test("a value where there should be none, and none where there should be one, are violations", async () => {
  const row = { plies: 2, first: 0.5, second: 0.5, third: null, cure: "air", oven: null, cooling: null };
  const { violations } = await measure(laminate, [row, { ...row, oven: 100 }, { ...row, second: null }], {
    sampleSize: 100,
  });
  expect(violations.map(({ index, broken }) => [index, broken.join()])).toEqual([
    [1, expect.stringMatching(/^oven is empty unless cure == "oven" \(line \d+\)$/)],
    [2, expect.stringMatching(/^second has a value if plies >= 2/)],
  ]);
});

test.each([
  [{ x: { min: 0, max: 1, when: "x > 0" } }, /variables.x.when: conditions must not loop: x depends on itself/],
  [{ x: { min: 0, max: 1, when: "y > 0" }, y: { min: 0, max: 1, when: "x > 0" } }, /x depends on y and y depends on x/],
  [
    { x: { min: 0, max: 1, when: "lyers > 1" }, layers: [1, 3] },
    /x.when, character 1: unknown name "lyers"; did you mean "layers"/,
  ],
  [{ x: { min: 0, max: 1, when: "y" }, y: [1, 3] }, /"when" must be a comparison/],
  [{ x: { min: 0, max: 1, when: true } }, /when of x must be a comparison/],
])("a faulty condition is refused: %j", (variables, message) =>
  expect(design({ variables }, { n: 2 })).rejects.toThrow(message),
);

test("a condition that never holds is told of", async () => {
  const { summary } = await checkedDesign({ variables: { x: [0, 1], y: { min: 0, max: 1, when: "x > 2" } } }, { n: 3 });
  expect(summary.warnings).toEqual(["no feasible row has y active; this is proved"]);
});
