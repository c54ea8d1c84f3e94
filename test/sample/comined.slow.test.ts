import { expect, test } from "vitest";
import { PUBLISHED } from "../../bench/support/problems.js";
import { checkedDesign, load } from "../support/helpers.js";
import { breaches } from "../support/promises.js";

const AS_PUBLISHED = { method: "comined", effort: "none", scale: "bounds", criterion: "maximin" };

test.each([...PUBLISHED, { ...PUBLISHED[0], problem: "mot-scaled" }])(
  "$problem matches the paper's tables",
  async (paper) => {
    const options = { ...AS_PUBLISHED, n: paper.n, neighbours: paper.neighbours };
    const { summary } = await checkedDesign(load(paper.problem), options);
    expect(summary.backend).toBe("wasm");
    expect(Math.abs(summary.evaluations / paper.evaluations - 1)).toBeLessThan(0.1);
    expect(Math.abs(summary.feasibleCandidates / summary.evaluations - paper.feasibleShare)).toBeLessThan(0.06);
    expect(summary.measures.maximin / paper.maximin).toBeGreaterThan(0.95);
    const projected = await checkedDesign(load(paper.problem), { ...options, criterion: "maxpro" });
    expect(projected.summary.measures.maxpro / paper.maxpro).toBeLessThan(1.1);
  },
);

const mot = (options, name = "mot") =>
  checkedDesign(load(name), { ...AS_PUBLISHED, n: 53, neighbours: 5, details: true, ...options });

test("the stages and the candidates are given", async () => {
  const { stages, candidates, summary } = await mot({});
  for (const [t, { rigidity }] of stages.entries())
    expect(rigidity / (t < 7 ? Math.exp(t + 1) : 1e6)).toBeCloseTo(1, 12);
  expect([stages[0].points.length, stages[7].points.length]).toEqual([263, summary.evaluations]);
  const { points, feasible, active, design: picks } = stages[7];
  expect(feasible).toEqual([...points.keys()].filter((i) => breaches(load("mot"), points[i]).length === 0));
  expect(feasible.map((i) => points[i])).toEqual(candidates);
  expect(picks.filter((i) => feasible.includes(i) && active.includes(i))).toHaveLength(53);
});

test.each(["none", "standard"])("points follow logDensity at effort %s", async (effort) => {
  const problem = { variables: { x: [0, 1], y: [0, 1] }, logDensity: "log(x)" };
  const { rows, summary } = await checkedDesign(problem, { n: 100, method: "comined", effort, criterion: "mined" });
  expect(summary.criterion).toBe("mined");
  // The density 2x puts a quarter of its mass below one half.
  expect(Math.abs(rows.filter(({ x }) => x < 0.5).length - 25)).toBeLessThanOrEqual(6);
});
