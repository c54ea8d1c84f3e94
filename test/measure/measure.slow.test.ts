import { expect, test } from "vitest";
import { measure } from "../../src/index.js";
import { checkedDesign, load } from "../support/helpers.js";

test.each(["wbd", "torus", "flare", "solvent-rules", "absent-or-in-range", "tiny-logs"])(
  "measure agrees with the summary of a design for %s",
  async (name) => {
    const { rows, summary } = await checkedDesign(load(name), { n: 15, seed: 3 });
    const { measures, violations } = await measure(load(name), rows, { sampleSize: 200 });
    expect(violations).toEqual([]);
    expect(measures.maximin / summary.measures.maximin).toBeCloseTo(1, 2);
    expect(measures.maxpro / summary.measures.maxpro).toBeCloseTo(1, 2);
  },
);
