import { expect, test } from "vitest";
import { PUBLISHED } from "../../bench/support/problems.js";
import { Job } from "../../src/base/job.js";
import { Points } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { design } from "../../src/index.js";
import { greedyChooser } from "../../src/measure/greedy.js";
import { prune } from "../../src/sample/comined/comined.js";
import { generatingVector, largestPrime, latticePoints, latticeSpacing } from "../../src/sample/comined/lattice.js";
import { cores } from "../support/cores.js";
import { checkedDesign, column, load } from "../support/helpers.js";

const [core] = cores;
const AS_PUBLISHED = { method: "comined", effort: "none", scale: "bounds", criterion: "maximin" };

const AUTHORS = {
  10: [1, 1139, 271, 1288, 682, 307, 111, 713, 854, 1386],
  13: [1, 1139, 271, 1288, 1033, 964, 498, 625, 613, 936, 508, 369, 316],
};

test.each([
  ["scbd", 10],
  ["g07", 10],
  ["g01", 13],
])("with the authors' lattice, %s has exactly their counts", async (name, p) => {
  const { n, neighbours, evaluations, feasibleShare } = PUBLISHED.find(({ problem }) => problem === name);
  const { summary } = await design(load(name), { ...AS_PUBLISHED, n, neighbours, generator: AUTHORS[p] });
  expect(summary.evaluations).toBe(evaluations);
  expect(summary.feasibleCandidates / evaluations).toBeCloseTo(feasibleShare, 4);
});

test.each([5, 7, 101, 263])(
  "each component of the lattice of %s points is as good as a direct search finds",
  async (size) => {
    const vector = await generatingVector(new Job(core, {}), size, 4);
    const error = (zs) => {
      const kernel = (x) => 1 + (2 * Math.PI ** 2 * (x * x - x + 1 / 6)) / 4;
      return Array.from({ length: size }, (_, k) =>
        zs.reduce((product, z) => product * kernel(((k * z) % size) / size), 1),
      ).reduce((a, b) => a + b);
    };
    for (let used = 1; used < 4; used++) {
      const errors = Array.from({ length: size - 1 }, (_, z) => error([...vector.slice(0, used), z + 1]));
      expect(error(vector.slice(0, used + 1))).toBeCloseTo(Math.min(...errors), 9);
    }
  },
);

test("the search finds the authors' own lattices", async () => {
  expect(largestPrime(109 * 27)).toBe(2939);
  for (const p of [10, 13]) expect(await generatingVector(new Job(core, {}), 2939, p)).toEqual(AUTHORS[p]);
});

test("pruning drops most candidates and changes no pick", async () => {
  const lattice = latticePoints(1009, await generatingVector(new Job(core, {}), 1009, 3));
  const random = new Random(2);
  const likelihoods = lattice.column(0).map((x) => -2000 * (x - 0.5) ** 2 - random.next());
  const active = prune(core, likelihoods, 30, 3, latticeSpacing(lattice));
  const weights = new Points(
    1,
    1009,
    likelihoods.map((value) => value / 6),
  );
  const picks = greedyChooser(core, lattice.take(active), weights.take(active).data)(30);
  expect(active.length).toBeLessThan(400);
  expect([...picks].map((pick) => active[pick])).toEqual([...greedyChooser(core, lattice, weights.data)(30)]);
});

const mot = (options, name = "mot") =>
  checkedDesign(load(name), { ...AS_PUBLISHED, n: 53, neighbours: 5, details: true, ...options });

test("without normalisation, unlike units cost most of the feasible share, as in Table 2", async () => {
  const share = ({ summary }) => summary.feasibleCandidates / summary.evaluations;
  expect(share(await mot({ normalise: false }))).toBeCloseTo(0.4246, 1);
  expect(share(await mot({ normalise: false }, "mot-scaled"))).toBeLessThan(0.08);
});

test("the schedule is equation 25 for any T, the user's own, or by effective sample size", async () => {
  const rigidities = async (options) => column((await mot({ neighbours: 11, ...options })).stages, "rigidity");
  expect((await rigidities({ stages: 5 })).map(Math.log)).toEqual(
    [1.75, 3.5, 5.25, 7, Math.log(1e6)].map((x) => expect.closeTo(x, 10)),
  );
  expect(await rigidities({ rigidity: [3, 30, 100, 300, 3000] })).toEqual([3, 30, 100, 300, 3000]);
  const adaptive = await rigidities({ rigidity: "ess" });
  expect(adaptive).toEqual(adaptive.toSorted((a, b) => a - b));
  expect([adaptive.length > 4 && adaptive.length < 20, adaptive.at(-1)]).toEqual([true, 1e6]);
});

test("s = 0 gives stages whose points share no coordinate", async () => {
  const { stages } = await checkedDesign(load("ball2"), { ...AS_PUBLISHED, n: 30, distancePower: 0, details: true });
  const { points, design: picks } = stages.at(-1);
  for (const name of ["x1", "x2"]) expect(new Set(picks.map((i) => points[i][name].toFixed(9))).size).toBe(30);
});

test("too few neighbours lead to more search, not to failure", async () => {
  const { summary } = await checkedDesign(load("g07"), { ...AS_PUBLISHED, n: 20, neighbours: 2 });
  expect(summary.feasibleCandidates).toBeGreaterThan(20);
});
