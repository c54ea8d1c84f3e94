import { expect, test } from "vitest";
import { checkedDesign } from "../support/helpers.js";

const upTo = (n) => [...Array(n).keys()];

test.each([
  [20, 2, 18, 0.8],
  [30, 3, 109, 0.95],
])(
  "maximin on the integers up to %s in %s variables comes near the best known, %s",
  async (n, dimension, best, share) => {
    const variables = Object.fromEntries(upTo(dimension).map((j) => [`x${j}`, { min: 1, max: n, integer: true }]));
    const { summary } = await checkedDesign({ variables }, { n, criterion: "maximin", effort: "standard" });
    expect((summary.measures.maximin * (n - 1)) ** 2).toBeGreaterThanOrEqual(share * best);
  },
);
