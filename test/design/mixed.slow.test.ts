import { expect, test } from "vitest";
import { measure } from "../../src/index.js";
import { checkedDesign, column, load } from "../support/helpers.js";

const names = (count) => Array.from({ length: count }, (_, j) => `x${j + 1}`);
const each = (count, spec) => Object.fromEntries(names(count).map((name) => [name, spec]));

test("a mixture of at most four of twenty ingredients uses them all", async () => {
  const all = names(20).join(", ");
  const problem = {
    variables: each(20, { min: 0.05, max: 0.8, optional: true }),
    constraints: [`sum(${all}) == 1`, `count(${all}) <= 4`],
  };
  const { rows } = await checkedDesign(problem, { n: 40, effort: "standard" });
  const uses = names(20).map((name) => column(rows, name).filter(Boolean).length);
  expect([Math.min(...uses) >= 7, Math.max(...uses) <= 9]).toEqual([true, true]);
});

test.each(["solvent-rules", "absent-or-in-range"])(
  "minimax covers %s better than the criteria that look only at pairs",
  async (name) => {
    for (const seed of [1, 2, 3]) {
      const fill = async (criterion) => {
        const { rows } = await checkedDesign(load(name), { n: 30, criterion, seed });
        return (await measure(load(name), rows, { projections: [1], seed: 9 })).measures.fill;
      };
      expect(await fill("minimax")).toBeLessThan(Math.min(await fill("maximin"), await fill("maxpro")));
    }
  },
);
