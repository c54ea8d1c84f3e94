// Noisy studies whose truth is known, to judge what `recommend` says of them.
import { openCore } from "../../bindings/core.js";
import { Random } from "../../src/base/random.js";
import type * as library from "../../src/index.js";
import type { Problem, Row } from "../../src/index.js";
import { mean } from "./statistics.js";

const core = await openCore();

/** A random smooth function on the unit cube: a slope, a dome and a few bumps. */
function landscape(random: Random, dimension: number): (x: number[]) => number {
  const some = (draw: () => number) => Array.from({ length: dimension }, draw);
  const [slopes, top, curvatures] = [
    some(() => 0.6 * random.normal(core)),
    some(() => random.next()),
    some(() => 2.5 * random.next()),
  ];
  const bumps = [0, 1, 2].map(() => ({ height: 0.7 * random.normal(core), centre: some(() => random.next()) }));
  return (x) =>
    x.reduce((total, u, j) => total + slopes[j] * u - curvatures[j] * (u - top[j]) ** 2, 0) +
    bumps.reduce(
      (total, { height, centre }) =>
        total + height * Math.exp(-x.reduce((squares, u, j) => squares + (u - centre[j]) ** 2, 0) / (0.08 * dimension)),
      0,
    );
}

const deviationOf = (values: number[]) => Math.sqrt(mean(values.map((value) => (value - mean(values)) ** 2)));

/**
 * One study: 2 to 5 variables, 16 to 40 runs, and noise within these shares of each output's deviation. `y` is to be large. The limit on
 * `z`, which tends to rise with `y` and is skewed in every other study, rules out half of the region. Every third study makes
 * its last 12 runs by `explore`.
 */
export async function decisionOn(
  { design, explore, recommend }: typeof library,
  seed: number,
  [least, most] = [0.1, 0.4],
) {
  const random = new Random(seed, 24);
  const [dimension, share] = [2 + random.below(4), least + (most - least) * random.next()];
  const names = Array.from({ length: dimension }, (_, j) => `x${j + 1}`);
  const [y, other] = [landscape(random, dimension), landscape(random, dimension)];
  const all = Array.from({ length: 4000 }, () => names.map(() => random.next()));
  const [ofY, ofOther] = [y, other].map((f) => deviationOf(all.slice(0, 500).map(f)));
  const z = (x: number[]) => (0.5 * y(x)) / ofY + (0.85 * other(x)) / ofOther;
  const shown = (value: number) => (seed % 2 === 0 ? Math.exp(0.6 * value) : value);
  const limit = all.map(z).sort((a, b) => a - b)[all.length / 2];
  const problem = {
    variables: Object.fromEntries(names.map((name) => [name, [0, 1]])),
    outputs: { y: { goal: "maximize" }, z: {} },
    constraints: [`z <= ${shown(limit)}`],
  } as Problem;
  const pointOf = (row: Row) => names.map((name) => Number(row[name]));
  const made = (row: Row): Row => ({
    ...row,
    y: y(pointOf(row)) + share * ofY * random.normal(core),
    z: shown(z(pointOf(row)) + share * random.normal(core)),
  });
  const [n, batches] = [8 * dimension, seed % 3 === 0 ? 3 : 0];
  const runs = (await design(problem, { n: Math.max(n - 4 * batches, 8), seed, effort: "quick" })).rows.map(made);
  for (let batch = 0; batch < batches; batch++)
    runs.push(...(await explore(problem, { n: 4, existing: runs, seed })).rows.map(made));

  const { rows, summary } = await recommend(problem, runs, { seed });
  const allowed = all.filter((x) => z(x) <= limit).map(y);
  const [best, average] = [Math.max(...allowed), mean(allowed)];
  const judged = (row: Row) => {
    const repeats = Array.from({ length: 400 }, () => made(row));
    return {
      /** 1 is the best that is allowed, and 0 the average. */
      worth: (y(pointOf(row)) - average) / (best - average),
      holds: z(pointOf(row)) <= limit,
      runsThatHold: mean(repeats.map((run) => Number(Number(run.z) <= shown(limit)))),
      runsCovered: mean(repeats.map((run) => Number(run.y >= row.y_low && run.y <= row.y_high))),
    };
  };
  const [row] = rows;
  const luckiest = runs.filter((run) => Number(run.z) <= shown(limit)).sort((a, b) => Number(b.y) - Number(a.y))[0];
  const covers = (name: string, truth: number) =>
    truth >= Number(row[`${name}_low`]) && truth <= Number(row[`${name}_high`]);
  return {
    recommended: judged(row),
    luckiest: judged(luckiest),
    covers: { y: covers("y", y(pointOf(row))), z: covers("z", shown(z(pointOf(row)))) },
    probability: Number(row.probability),
    isReliable: summary.isReliable,
    seconds: summary.seconds,
  };
}
