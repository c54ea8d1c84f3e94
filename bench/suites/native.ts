import { type Core, openCore } from "../../bindings/core.js";
import { Points, sum } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { fillDistance, type Neighbours, nearestNeighbours } from "../../src/measure/distances.js";
import { greedyChooser } from "../../src/measure/greedy.js";
import { randomPoints } from "../../src/sample/rejection.js";
import { compiled, fileOf, withOutsider, withScipy } from "../support/outside.js";
import type { ResultTable, Suite } from "../support/report.js";
import { inTurn, median, withSpread } from "../support/statistics.js";
import { race, ratios } from "../support/timing.js";

const ROUNDS = 5;

type Command = (string | number)[];

/** Our times, and those of a program, which must have found the same to nine digits. */
function raced<T>(command: Command, work: () => T, check: (result: T) => number[]): Promise<number[][]> {
  return withOutsider(command, async (outsider) => {
    const times = await race([work, outsider], ROUNDS);
    const found = check(work());
    const { result } = outsider;
    if (found.length !== result.length || !found.every((x, i) => Math.abs(x - result[i]) <= 1e-9 * Math.abs(x)))
      throw new Error(`${command.join(" ")} found ${result}, and we found ${found}`);
    return times;
  });
}

/** Races our call against each command, and gives the figures of the fastest. */
async function contest<T>(name: string, commands: Command[], work: () => T, check: (result: T) => number[]) {
  const races = await inTurn(commands, (command) => raced(command, work, check));
  const [[ours, theirs]] = races.sort((a, b) => median(a[1]) - median(b[1]));
  return {
    "WASM ms": median(ours),
    [`${name} ms`]: median(theirs),
    [`${name} ÷ WASM`]: withSpread(ratios(theirs, ours)),
  };
}

async function besideC(core: Core): Promise<ResultTable> {
  const title = "Greedy maximin beside C";
  const programs = {
    "brute force": [compiled("greedy")],
    pruned: [4, 8].map((vectors) => compiled("greedy-pruned", `-DVECTORS=${vectors}`)),
  };
  if (!programs.pruned[0]) return { title, method: "Skipped: there is no C compiler (cc, or $CC).", rows: [] };
  const rows: ResultTable["rows"] = [];
  for (const [count, dimension, picks] of [
    [16_000, 4, 109],
    [8800, 10, 109],
    [1_000_000, 10, 500],
  ]) {
    const points = randomPoints(new Random(1), dimension, count);
    const task = [fileOf("points", points), count, dimension, picks];
    const choose = () => core.scope(() => greedyChooser(core, points)(picks));
    for (const [kind, builds] of Object.entries(programs)) {
      const commands = builds.map((program = []) => [...program, ...task]);
      const times = await contest("C", commands, choose, (found) => [...found]);
      rows.push({ size: `${count} × ${dimension}`, picks, C: kind, ...times });
    }
  }
  return {
    title,
    method:
      "Uniform points, with identical picks. The C uses the processor's widest vectors, and is built with `-O3 -march=native`. " +
      "The pruned one has our lazy updates and 16-bit tiles, of whichever size is faster. " +
      `Both times include laying out the points; the median and range of ${ROUNDS} rounds, warmed.`,
    rows,
  };
}

const SEARCHES = [
  { task: "neighbours", count: 20_000, queries: 109 },
  { task: "neighbours", count: 20_000, queries: 10_000 },
  { task: "fill", count: 109, queries: 100_000 },
  { task: "fill", count: 5000, queries: 20_000 },
].flatMap((search) => [2, 5, 10].map((dimension) => ({ ...search, dimension })));

const totalDistance = ({ squaredDistances }: Neighbours): number =>
  squaredDistances.reduce((total, square) => total + Math.sqrt(square), 0);

async function besideScipy(core: Core): Promise<ResultTable> {
  const title = "Neighbours, fill distance and probit beside SciPy";
  const python = withScipy();
  if (!python) return { title, method: "Skipped: no python3 has SciPy.", rows: [] };
  const random = new Random(1);
  const searches = await inTurn(SEARCHES, async ({ task, count, queries, dimension }) => {
    const [points, asked] = [count, queries].map((size) => randomPoints(random, dimension, size));
    const files = [fileOf("points", points), fileOf("queries", asked)];
    const against = async (way: string, work: () => number) => ({
      task,
      size: `${count} × ${dimension}`,
      queries,
      SciPy: way === "hausdorff" ? "directed_hausdorff" : "cKDTree",
      ...(await contest("SciPy", [[...python, way, dimension, ...files]], work, (found) => [found])),
    });
    return task === "fill"
      ? inTurn([task, "hausdorff"], (way) => against(way, () => fillDistance(core, points, asked)))
      : [await against(task, () => totalDistance(nearestNeighbours(core, points, asked, 5)))];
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
    [[...python, "probit", rules, fileOf("points", table)]],
    () => core.kernels.probitLogLikelihood(relaxation, margins, logDensities, count, 0, out),
    () => [sum(out.data.subarray(0, count))],
  );
  return {
    title,
    method:
      "On one thread, with the same results. `cKDTree` is balanced or not, whichever is faster. Five neighbours " +
      `are found a query. Both times include building any tree; the median and range of ${ROUNDS} rounds, warmed.`,
    rows: [...searches.flat(), { task: "probit", size: `${count} × ${rules}`, SciPy: "log_ndtr", ...probit }],
  };
}

export const suite: Suite = async function* () {
  const core = await openCore("wasm");
  yield await besideC(core);
  yield await besideScipy(core);
  core.close();
};
