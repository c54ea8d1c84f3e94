import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { RuleKind } from "../../bindings/records.js";
import { Points } from "../../src/base/points.js";
import { logLikelihoods } from "../../src/sample/relaxation.js";
import { cores, forEverySize } from "../support/cores.js";

const REFERENCE = JSON.parse(readFileSync("test/fixtures/log-phi.json", "utf8"));

/** The table's last column is the log density. */
const likelihoods = (core, kinds, table, slopes) =>
  logLikelihoods(
    core,
    { rules: kinds.map((kind) => ({ kind })) },
    { margins: table.columns([...kinds.keys()]), logDensities: table.column(kinds.length) },
    slopes,
  );

test.each(cores)("log Φ is within 1e-12 of mpmath from −1e9 to 8 ($name)", (core) => {
  const found = likelihoods(
    core,
    [RuleKind.Inequality],
    Points.of(
      2,
      REFERENCE.map(([x]) => [-x, 0]),
    ),
    [1],
  );
  expect([REFERENCE[0][0], REFERENCE.at(-1)[0]]).toEqual([-1e9, 8]);
  for (const [i, [x, expected]] of REFERENCE.entries())
    expect(Math.abs(found[i] / expected - 1), `x = ${x}`).toBeLessThan(1e-12);
});

test("the twins agree, for any number of rules", () => {
  forEverySize(({ core, points }) => {
    const margins = new Points(
      points.dimension,
      points.count,
      points.data.map((u) => (4 * u - 2) ** 7),
    );
    const kinds = Array.from({ length: points.dimension - 1 }, (_, k) =>
      k % 3 === 2 ? RuleKind.Equality : RuleKind.Inequality,
    );
    return likelihoods(
      core,
      kinds,
      margins,
      kinds.map((_, k) => k + 0.5),
    );
  });
});

test.each(cores)("an equality counts both ways, the density is added, and NaN is worst but finite ($name)", (core) => {
  const margins = Points.of(2, [
    [1, 0],
    [-1, 0],
    [0, 3],
    [NaN, 0],
    [Infinity, 0],
    [0, NaN],
  ]);
  const [above, below, on, ...undefinedOnes] = likelihoods(core, [RuleKind.Equality], margins, [2]);
  expect(above).toBe(below);
  expect(on).toBeCloseTo(3 + Math.log(0.5), 12);
  for (const value of undefinedOnes) expect(value > -Infinity && value < -1e100).toBe(true);
});
