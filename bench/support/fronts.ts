// Problems with several goals whose best hypervolume is known. Every variable runs from 0 to 1, and less is better.
import { openCore } from "../../bindings/core.js";
import { Random } from "../../src/base/random.js";
import type * as library from "../../src/index.js";
import { type Problem, type Row, sample } from "../../src/index.js";
import { boxDesigns } from "./outside.js";
import { mean } from "./statistics.js";
import { onProcessor } from "./timing.js";

export const STUDY = { first: 12, batches: 7, size: 4 };

export interface Front {
  name: string;
  variables: number;
  losses(x: number[]): number[];
  reference: number[];
  /** The hypervolume of the whole front. */
  best: number;
  /** The standard deviation of each goal's measurements. */
  noise?: number[];
  /** It is measured, and must be at most 0. */
  margin?(x: number[]): number;
  isMixture?: boolean;
}

/** By slices along the last goal. */
export function hypervolume(points: number[][], reference: number[]): number {
  const last = reference.length - 1;
  const sorted = points
    .filter((point) => reference.every((end, k) => point[k] < end))
    .sort((a, b) => a[last] - b[last]);
  if (last === 0) return reference[0] - (sorted[0]?.[0] ?? reference[0]);
  const slices = sorted.map((point, i) => {
    const depth = (sorted[i + 1] ?? reference)[last] - point[last];
    return depth * hypervolume(sorted.slice(0, i + 1), reference.slice(0, last));
  });
  return slices.reduce((a, b) => a + b, 0);
}

function braninCurrin([u, v]: number[]): number[] {
  const [a, b, { PI, cos, exp }] = [15 * u - 5, 15 * v, Math];
  const branin = (b - (5.1 * a ** 2) / (4 * PI ** 2) + (5 * a) / PI - 6) ** 2 + 10 * (1 - 1 / (8 * PI)) * cos(a) + 10;
  const ratio = (2300 * u ** 3 + 1900 * u ** 2 + 2092 * u + 60) / (100 * u ** 3 + 500 * u ** 2 + 4 * u + 20);
  return [branin, (1 - exp(-1 / (2 * v))) * ratio];
}

/** Deb, Thiele, Laumanns and Zitzler (2002). The front is a part of the unit sphere. */
const dtlz2 = (goals: number) => (x: number[]) => {
  const radius = x.slice(goals - 1).reduce((total, value) => total + (value - 0.5) ** 2, 1);
  const angles = x.slice(0, goals - 1).map((value) => (value * Math.PI) / 2);
  return Array.from({ length: goals }, (_, k) =>
    angles.reduce((product, angle, j) => product * (j < k ? Math.cos(angle) : j === k ? Math.sin(angle) : 1), radius),
  );
};

/** A made-up blend of four ingredients, with Scheffé's terms and one that is no polynomial. */
const BLEND = {
  losses: ([a, b, c, d]: number[]) => [
    0.3 * a + 0.9 * b + 0.7 * c + d - 1.2 * a * c + 0.6 * b * d,
    a + 0.2 * b + 0.8 * c + 0.6 * d - b * d + 0.5 * a * b + 0.15 * Math.sin(5 * c),
  ],
  margin: ([a, b, c, d]: number[]) => Math.exp(1.5 * a + b - c - 2 * d) - 1.6,
  reference: [1, 1.1],
};

/** Among all blends in steps of 1/150. */
function bestOfBlend(steps = 150): number {
  const allowed: number[][] = [];
  for (let a = 0; a <= steps; a++) {
    for (let b = 0; a + b <= steps; b++) {
      for (let c = 0; a + b + c <= steps; c++) {
        const x = [a, b, c, steps - a - b - c].map((part) => part / steps);
        if (BLEND.margin(x) <= 0) allowed.push(BLEND.losses(x));
      }
    }
  }
  const front: number[][] = [];
  for (const point of allowed.sort((p, q) => p[0] - q[0]))
    if (point[1] < (front.at(-1)?.[1] ?? Infinity)) front.push(point);
  return hypervolume(front, BLEND.reference);
}

/** The reference point, the best hypervolume and the noise are those of Daulton, Balandat and Bakshy (2021). */
const BRANIN_CURRIN = { variables: 2, losses: braninCurrin, reference: [18, 6], best: 59.3601 };

export const fronts = (): Front[] => [
  { name: "Branin-Currin", ...BRANIN_CURRIN },
  { name: "DTLZ2", variables: 5, losses: dtlz2(2), reference: [1.1, 1.1], best: 1.21 - Math.PI / 4 },
  { name: "DTLZ2, three goals", variables: 5, losses: dtlz2(3), reference: [1.1, 1.1, 1.1], best: 1.331 - Math.PI / 6 },
  { name: "Branin-Currin, noisy", ...BRANIN_CURRIN, noise: [15.19, 0.63] },
  { name: "a mixture with a limit", variables: 4, ...BLEND, best: bestOfBlend(), isMixture: true },
];

export interface Run {
  x: number[];
  losses: number[];
  margin?: number;
}

/** The next batch. `planned` are the points that would follow without a model. */
export type Seeker = (
  front: Front,
  runs: Run[],
  planned: number[][],
  seed: number,
) => Promise<{ result: number[][]; seconds: number }>;

const namesOf = (letter: string, count: number) => Array.from({ length: count }, (_, k) => `${letter}${k + 1}`);
const named = (letter: string, values: unknown[]) =>
  Object.fromEntries(namesOf(letter, values.length).map((name, k) => [name, values[k]]));

function problemOf({ variables, reference, margin, isMixture }: Front): Problem {
  const total = isMixture ? [`${namesOf("x", variables).join(" + ")} == 1`] : [];
  return {
    variables: named("x", Array(variables).fill([0, 1])),
    outputs: { ...named("f", Array(reference.length).fill({ goal: "minimize" })), ...(margin && { margin: {} }) },
    constraints: [...total, ...(margin ? ["margin <= 0"] : [])],
  } as Problem;
}

export const bySobol: Seeker = async (_front, _runs, planned) => ({ result: planned.slice(0, STUDY.size), seconds: 0 });

/** It is not told the reference point. */
export const byGoals =
  ({ explore }: typeof library): Seeker =>
  (front, runs, _planned, seed) =>
    onProcessor(async () => {
      const existing = runs.map(({ x, losses, margin = 0 }) => ({ ...named("x", x), ...named("f", losses), margin }));
      const { rows } = await explore(problemOf(front), { n: STUDY.size, existing: existing as Row[], seed });
      return rows.map((row) => namesOf("x", front.variables).map((name) => Number(row[name])));
    });

export const byHypervolume =
  (ask: (line: string) => Promise<string>): Seeker =>
  async ({ reference, margin, isMixture }, runs) => {
    const request = {
      runs: runs.map(({ x }) => x),
      results: runs.map(({ losses }) => losses.map((loss) => -loss)),
      reference: reference.map((loss) => -loss),
      margin: margin && runs.map((run) => run.margin),
    };
    const { batch, seconds } = JSON.parse(await ask(JSON.stringify({ ...request, isMixture, size: STUDY.size })));
    return { result: batch, seconds };
  };

/** Sobol points, or random ones without SciPy. In a mixture, the amounts are the gaps between their sorted coordinates. */
async function plannedFor({ variables, isMixture }: Front, seed: number): Promise<number[][]> {
  const box = { variables: named("x", Array(variables - Number(isMixture ?? 0)).fill([0, 1])) } as Problem;
  const n = STUDY.first + STUDY.batches * STUDY.size;
  const rows = (await boxDesigns("sobol", box, n, seed)) ?? (await sample(box, { n, seed })).rows;
  const gapsOf = (x: number[]) => [...x.sort((a, b) => a - b), 1].map((end, j) => end - (x[j - 1] ?? 0));
  return rows.map((row) => Object.values(row).map(Number)).map((x) => (isMixture ? gapsOf(x) : x));
}

const core = await openCore();

/** The share of the best hypervolume that a study's runs truly reach, and the mean time of a batch. */
export async function studyOf(front: Front, seek: Seeker, seed: number) {
  const [random, planned] = [new Random(seed, 22), await plannedFor(front, seed)];
  const made = (x: number[]): Run => ({
    x,
    losses: front.losses(x).map((loss, k) => loss + (front.noise?.[k] ?? 0) * random.normal(core)),
    margin: front.margin?.(x),
  });
  const [runs, times] = [planned.slice(0, STUDY.first).map(made), [] as number[]];
  while (times.length < STUDY.batches) {
    const { result, seconds } = await seek(front, runs, planned.slice(runs.length), seed);
    runs.push(...result.map(made));
    times.push(seconds);
  }
  const allowed = runs.filter(({ margin = 0 }) => margin <= 0).map(({ x }) => front.losses(x));
  return { share: hypervolume(allowed, front.reference) / front.best, seconds: mean(times), runs };
}
