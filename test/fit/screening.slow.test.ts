// How often the words are wrong, over many simulated studies.
import { expect, test } from "vitest";
import { screening } from "../../bench/support/screening.js";
import { inTurn, mean, seeds } from "../../bench/support/statistics.js";

test("screenings seldom name an inert variable or an outlier, and find an effect of three times the noise", async () => {
  const studies = await inTurn(seeds(80), (seed) => screening(12, 36, [3, 6, 8], 5000 + seed));
  const share = (key) => mean(studies.map((study) => Number(study[key])));
  expect(share("namesInert")).toBeLessThanOrEqual(0.1);
  expect(share("finds")).toBeGreaterThanOrEqual(0.9);
  expect(share("namesOutlier")).toBeLessThanOrEqual(0.05);
}, 300_000);
