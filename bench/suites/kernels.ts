import { type Core, openCore, padded } from "../../bindings/core.js";
import type { Points } from "../../src/base/points.js";
import { Random } from "../../src/base/random.js";
import { ardEnergy } from "../../src/criteria/ard.js";
import { maxproEnergy } from "../../src/criteria/maxpro.js";
import { findOwningRuns, nearestNeighbours } from "../../src/measure/distances.js";
import { loadCharges, PairEnergy } from "../../src/measure/energy.js";
import { greedyChooser } from "../../src/measure/greedy.js";
import { Metric } from "../../src/measure/metric.js";
import { randomPoints } from "../../src/sample/rejection.js";
import type { ResultTable, Suite } from "../support/report.js";
import { median, withSpread } from "../support/statistics.js";
import { race, ratios } from "../support/timing.js";

/** Each loads seeded data into a core and returns the call that is timed. */
type Case = (core: Core, random: Random, count: number, dimension: number) => () => unknown;

const RUNS = 109;

function sets(core: Core, random: Random, count: number, dimension: number) {
  const [many, few] = [randomPoints(random, dimension, count), randomPoints(random, dimension, RUNS)];
  const blocks = core.blocks(many.data, count, dimension);
  return { blocks, set: core.record("PointSet", { count, dimension, blocks }), design: core.floats(few.data) };
}

/** The terms between the points and one run. */
const termsOf =
  (energyOf: (metric: Metric, sample: Points) => PairEnergy): Case =>
  (core, random, count, dimension) => {
    const points = randomPoints(random, dimension, count);
    const axis = { scale: 1, weight: 1, levels: 0, offset: 0, conditional: false };
    const energy = energyOf(new Metric(core, Array(dimension).fill(axis)), points);
    const [record, blocks, charges] = [energy.record(1, 3), energy.blocks(points), loadCharges(energy.metric, count)];
    const [run, terms] = [core.floats(randomPoints(random, dimension, 1).data), core.floats(padded(count))];
    return () => core.kernels.pairTerms(record, blocks, count, charges, run, 1, terms);
  };

const CASES: Record<string, Case> = {
  "log-distance scoring": (core, random, count, dimension) => {
    const { set, design } = sets(core, random, count, dimension);
    const [weights, scores] = [core.floats(randomPoints(random, 1, RUNS).data), core.floats(padded(count))];
    const factors = core.floats(RUNS);
    return () => {
      scores.data.fill(Infinity);
      core.kernels.scoreLogDistances(set, design, weights, RUNS, 2, scores, factors);
    };
  },
  "greedy selection": (core, random, count, dimension) => {
    const choose = greedyChooser(core, randomPoints(random, dimension, count));
    return () => choose(RUNS);
  },
  "weighted greedy selection": (core, random, count, dimension) => {
    const choose = greedyChooser(core, randomPoints(random, dimension, count), randomPoints(random, 1, count).data);
    return () => choose(RUNS);
  },
  "nearest neighbours (k = 5)": (core, random, count, dimension) => {
    const { set, design } = sets(core, random, count, dimension);
    const [indices, distances] = [core.ints(5 * RUNS), core.floats(5 * RUNS)];
    return () => core.kernels.nearestNeighbours(set, design, RUNS, 5, indices, distances);
  },
  "k-d tree, 1,090 queries": (core, random, count, dimension) => {
    const [many, few] = [count, 10 * RUNS].map((size) => randomPoints(random, dimension, size));
    return () => nearestNeighbours(core, many, few, 5, "tree");
  },
  "nearest run": (core, random, count, dimension) => {
    const [many, few] = [count, RUNS].map((size) => randomPoints(random, dimension, size));
    const arrays = { points: core.floats(many.data), owners: core.ints(count), distances: core.floats(count) };
    return () => findOwningRuns(core, few, { count, dimension, ...arrays });
  },
  "maximin's terms": termsOf((metric) => PairEnergy.leastDistance(metric)),
  "MaxPro's terms": termsOf(maxproEnergy),
  "ARD's terms": termsOf((metric) => ardEnergy(metric)),
  "fill distance": (core, random, count, dimension) => {
    const { blocks, design } = sets(core, random, count, dimension);
    return () => core.kernels.fillDistance(blocks, count, dimension, design, RUNS);
  },
  "probit log-likelihood": (core, random, count, rules) => {
    const margins = core.floats(randomPoints(random, rules, count).data.map((u) => 20 * u - 10));
    const relaxation = core.record("Relaxation", {
      rules,
      kinds: core.ints(rules),
      slopes: core.floats(Array(rules).fill(1)),
    });
    const [logDensities, out] = [core.floats(count), core.floats(count + 1)];
    return () => core.kernels.probitLogLikelihood(relaxation, margins, logDensities, count, 1, out);
  },
};

export const suite: Suite = async function* () {
  const cores = [await openCore("wasm"), await openCore("js")];
  const rows: ResultTable["rows"] = [];
  const gains: number[] = [];
  for (const [kernel, load] of Object.entries(CASES)) {
    for (const [count, dimension] of [
      [16_000, 4],
      [8800, 10],
    ]) {
      const [wasm, js] = await race(cores.map((core) => load(core, new Random(1), count, dimension)));
      gains.push(median(ratios(js, wasm)));
      rows.push({
        kernel,
        size: `${count} × ${dimension}`,
        "WASM ms": median(wasm),
        "JS ms": median(js),
        "JS ÷ WASM": withSpread(ratios(js, wasm)),
      });
    }
  }
  yield {
    title: "Kernels beside their JavaScript twins",
    method: `Uniform points against ${RUNS} runs, or one for terms; the median and range of 7 rounds, warmed.`,
    rows: [...rows, { kernel: "median and range", "JS ÷ WASM": withSpread(gains) }],
  };
};
