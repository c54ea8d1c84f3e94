import { design, measure } from "../../src/index.js";
import { BALLS } from "../support/balls.js";
import { problemNamed } from "../support/problems.js";
import type { Suite } from "../support/report.js";
import { inTurn } from "../support/statistics.js";

const AS_PUBLISHED = { method: "concad", effort: "none" } as const;
const BLEND = { ...AS_PUBLISHED, alpha: 0.5, projections: [1, 2] };

/** A maximin Latin hypercube of ten points, like the first stage in Figure 2, whose coordinates the paper does not list. */
const FIRST_STAGE = [2, 5, 8, 1, 4, 7, 0, 3, 6, 9].map((cell, i) => ({ x1: i / 9, x2: cell / 9 }));

export const suite: Suite = async function* () {
  const cases = [
    ...BALLS.filter(({ n }) => n <= 50).map(({ p, ...rest }) => ({ name: `ball${p}`, ...rest })),
    { name: "elbow", n: 10, concad: 0.7666, seconds: 2.3137 },
  ];
  yield {
    title: "CoNcaD beside its paper",
    method:
      "Maximin, the best of 100 random starts, u = 100, Q = 3n. The paper's times are from R on a machine of about 2010.",
    rows: await inTurn(cases, async ({ name, n, concad, seconds }) => {
      const { rows, summary } = await design(problemNamed(name), { ...AS_PUBLISHED, n, criterion: "maximin" });
      const ours = summary.measures.maximin ?? NaN;
      const repeats = Object.keys(rows[0]).reduce(
        (total, key) => total + n - new Set(rows.map((row) => row[key])).size,
        0,
      );
      return {
        problem: name,
        n,
        paper: concad,
        ours,
        ratio: ours / concad,
        "repeated values": repeats,
        "paper's s a start": seconds,
        "our s a start": summary.seconds / 100,
      };
    }),
  };

  const elbow = problemNamed("elbow");
  const band = { variables: { x1: [0, 1], x2: [0, 1] }, constraints: ["0.2 <= x1 + x2 <= 1"] };
  const blended = (await design(elbow, { ...BLEND, n: 10 })).summary.measures;
  const added = (await design(band, { ...BLEND, n: 10, existing: FIRST_STAGE })).summary.measures;
  const refined = await design(elbow, { n: 10, criterion: "maximin" });
  const { measures } = await measure(elbow, refined.rows, { projections: [1, 2] });
  const row = (
    name: string,
    { maximin, ard }: typeof blended,
    paperMaximin: number | string,
    paperArd: number | string,
  ) => ({
    design: name,
    maximin: maximin ?? "",
    "paper's maximin": paperMaximin,
    ARD: ard ?? "",
    "paper's ARD": paperArd,
  });
  yield {
    title: "CoNcaD's blended designs",
    method:
      "α = 0.5, J = {1, 2}, 100 starts. Figure 2 adds ten runs within 0.2 ≤ x1 + x2 ≤ 1 to a Latin hypercube of ten; ours is not the paper's own.",
    rows: [
      row("elbow, blended", blended, 0.5959, 3.1434),
      row("Figure 2's augmentation", added, 0.1562, 5.358),
      row("elbow, default method, maximin", measures, "", ""),
    ],
  };
};
