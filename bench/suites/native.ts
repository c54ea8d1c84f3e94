import { type Core, openCore } from "../../bindings/core.js";
import { Points, sum } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { fillDistance, nearestNeighbours } from "../../src/measure/distances.js";
import { greedyChooser } from "../../src/measure/greedy.js";
import { randomPoints } from "../../src/sample/rejection.js";
import { compiledGreedy, fileOf, withOutsider, withScipy } from "../support/outside.js";
import type { ResultTable, Suite } from "../support/report.js";
import { inTurn, median, withSpread } from "../support/statistics.js";
import { race, ratios } from "../support/timing.js";

const ROUNDS = 5;

/** Races our call against a program, and checks that both found the same, to nine digits. */
function contest<T>(name: string, command: (string | number)[], work: () => T, check: (result: T) => number[]) {
  return withOutsider(command, async (outsider) => {
    const [ours, theirs] = await race([work, outsider], ROUNDS);
    const found = check(work());
    const { result } = outsider;
    if (found.length !== result.length || !found.every((x, i) => Math.abs(x - result[i]) <= 1e-9 * Math.abs(x)))
      throw new Error(`${command.join(" ")} found ${result}, and we found ${found}`);
    return {
      "WASM ms": median(ours),
      [`${name} ms`]: median(theirs),
      [`${name} ÷ WASM`]: withSpread(ratios(theirs, ours)),
    };
  });
}

async function besideC(core: Core): Promise<ResultTable> {
  const title = "Greedy maximin beside C";
  const program = compiledGreedy();
  if (!program) return { title, method: "Skipped: there is no C compiler (cc, or $CC).", rows: [] };
  const sizes = [
    [16_000, 4, 109],
    [8800, 10, 109],
    [1_000_000, 10, 500],
  ];
  return {
    title,
    method:
      "Uniform points, with identical picks. The C is brute force in blocks of eight, built with `-O3 -march=native`. " +
      `Both times include laying out the points; the median and range of ${ROUNDS} rounds, warmed.`,
    rows: await inTurn(sizes, async ([count, dimension, picks]) => {
      const points = randomPoints(new Random(1), dimension, count);
      const command = [...program, fileOf("points", points), count, dimension, picks];
      const choose = () => core.scope(() => greedyChooser(core, points)(picks));
      return {
        size: `${count} × ${dimension}`,
        picks,
        ...(await contest("C", command, choose, (found) => [...found])),
      };
    }),
  };
}

const SEARCHES = [
  { task: "neighbours", count: 20_000, queries: 109 },
  { task: "neighbours", count: 20_000, queries: 10_000 },
  { task: "fill", count: 109, queries: 100_000 },
  { task: "fill", count: 5000, queries: 20_000 },
].flatMap((search) => [2, 5, 10].map((dimension) => ({ ...search, dimension })));

async function besideScipy(core: Core): Promise<ResultTable> {
  const title = "Neighbours, fill distance and probit beside SciPy";
  const python = withScipy();
  if (!python) return { title, method: "Skipped: no python3 has SciPy.", rows: [] };
  const random = new Random(1);
  const searches = await inTurn(SEARCHES, async ({ task, count, queries, dimension }) => {
    const [points, asked] = [count, queries].map((size) => randomPoints(random, dimension, size));
    const command = [...python, task, dimension, fileOf("points", points), fileOf("queries", asked)];
    const times = await (task === "fill"
      ? contest(
          "SciPy",
          command,
          () => fillDistance(core, points, asked),
          (fill) => [fill],
        )
      : contest(
          "SciPy",
          command,
          () => nearestNeighbours(core, points, asked, 5),
          (found) => [sum(found.squaredDistances.map(Math.sqrt))],
        ));
    return { task, size: `${count} × ${dimension}`, queries, ...times };
  });

  const [count, rules] = [16_000, 10];
  const table = new Points(
    rules,
    count,
    randomPoints(random, rules, count).data.map((u) => 20 * u - 10),
  );
  const [margins, logDensities, out] = [core.floats(table.data), core.floats(count), core.floats(count + 1)];
  const relaxation = core.record("Relaxation", {
    rules,
    kinds: core.ints(rules),
    slopes: core.floats(Array(rules).fill(-1)),
  });
  const probit = await contest(
    "SciPy",
    [...python, "probit", rules, fileOf("points", table)],
    () => core.kernels.probitLogLikelihood(relaxation, margins, logDensities, count, 0, out),
    () => [sum(out.data.subarray(0, count))],
  );
  return {
    title,
    method:
      "`cKDTree` on one thread, balanced or not, whichever is faster, and `log_ndtr`, with the same results. Five neighbours " +
      `are found a query. Both times include building any tree; the median and range of ${ROUNDS} rounds, warmed.`,
    rows: [...searches, { task: "probit", size: `${count} × ${rules}`, ...probit }],
  };
}

export const suite: Suite = async function* () {
  const core = await openCore("wasm");
  yield await besideC(core);
  yield await besideScipy(core);
  core.close();
};
