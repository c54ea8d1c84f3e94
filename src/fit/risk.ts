// The share of runs that would break a limit, if the variables vary as their distributions say.
import type { Core } from "../../bindings/core.js";
import type { Job } from "../base/job.js";
import { clamp, indicesUpTo, Points, sum } from "../base/points.js";
import { Random } from "../base/random.js";
import { listed, rounded } from "../base/words.js";
import type { OutputFormulas } from "../problem/outputs.js";
import { isFixed } from "../problem/variables.js";
import { withNoise } from "../surrogate/model.js";
import { Predictor } from "../surrogate/predictor.js";
import type { Analysis } from "./fitted.js";
import { modelAmong, type OutputModel, restoring } from "./output-model.js";

/** `low` and `high` are the ends of a 95% interval. */
interface Share {
  share: number;
  low: number;
  high: number;
}

/** Of the runs that would break any limit. */
export interface Risk extends Share {
  /** The same for each constraint on outputs. */
  limits: (Share & { constraint: string })[];
  words: string[];
}

/** Runs are imagined at so many settings, by so many functions from each of so many models. */
const DRAWN = { settings: 4000, functions: 10, models: 20 };

/** What runs at the points would give, noise included, by each of some functions that model k allows. */
function resultsBy(core: Core, output: OutputModel, k: number, points: Points, random: Random): Float64Array[] {
  const { range, error, calibration } = output;
  const model = modelAmong(output, k, DRAWN.models);
  const restore = restoring(core, model, range);
  // Each function has the same noise, since only the functions are in doubt.
  const [scatters, errors] = [1, error].map((size) =>
    Float64Array.from({ length: points.count }, () => size && size * random.normal(core)),
  );
  return core.scope(() => {
    const predictor = new Predictor(core, model);
    const means = predictor.means(points);
    const { departures, rest } = predictor.departures(points, DRAWN.functions, random);
    const centres = means.map((mean, i) => mean + scatters[i] * withNoise(model, calibration * rest[i]));
    return departures.map((own) =>
      own.map((departure, i) => restore(centres[i] + calibration * departure) + errors[i]),
    );
  });
}

/** The share of the runs that break any constraint, and then each. */
function sharesBroken(formulas: OutputFormulas, constraints: string[], runs: Points): number[] {
  const evaluated = formulas.evaluate(runs);
  const places = formulas.labels.map((label) => 1 + constraints.indexOf(label));
  const [counts, counted] = [Array(1 + constraints.length).fill(0), Array(1 + constraints.length).fill(-1)];
  for (let i = 0; i < runs.count; i++) {
    const verdicts = formulas.verdictsIn(evaluated.row(i));
    for (let k = 0; k < verdicts.length; k++) {
      for (const place of verdicts[k] === 1 ? [] : [0, places[k]]) {
        counts[place] += Number(counted[place] < i);
        counted[place] = i;
      }
    }
  }
  return counts.map((count) => count / runs.count);
}

/** From the shares that the functions give. The interval allows for there being only so many settings too (Wilson 1927). */
function shareOf(shares: number[], settings: number): Share {
  const [sorted, share] = [Float64Array.from(shares).sort(), sum(shares) / shares.length];
  const tail = Math.floor(0.025 * shares.length);
  const reach = (side: number, end: number) => {
    const chance = (side * (2 - 4 * share) + 2 * Math.sqrt(settings * share * (1 - share) + 1)) / (settings + 4);
    const doubt = Math.max(side * (end - share), 0);
    return clamp(share + side * Math.sqrt(doubt * doubt + chance * chance), 0, 1);
  };
  return { share, low: reach(-1, sorted[tail]), high: reach(1, sorted[shares.length - 1 - tail]) };
}

const inPercent = (share: number): string => `${rounded(100 * share, 2)}%`;

const textOf = ({ share, low, high }: Share): string =>
  high < 0.002 ? "under 0.2%" : `${inPercent(share)} (${inPercent(low)} to ${inPercent(high)})`;

/** Undefined unless some variable has a distribution, and the limits' outputs have models that could be tested. */
export async function riskOf(job: Job, { fitted, space, findings, draw }: Analysis): Promise<Risk | undefined> {
  const { core } = job;
  const { declared } = fitted.compiled;
  const varying = declared.filter((variable) => !isFixed(variable));
  if (!varying.some(({ distribution }) => distribution)) return undefined;
  const formulas = fitted.compiled.loadOutputs();
  const used = formulas.limited;
  if (used.length === 0) return undefined;
  const outputs = used.flatMap((name) => fitted.outputs.get(name) ?? []);
  const lacking = used.filter((name) => !fitted.outputs.get(name)?.isTested);
  if (lacking.length > 0) {
    job.warn(
      `the share of runs that would break a limit is not given, since ${listed(lacking, "or")} has no tested model`,
    );
    return undefined;
  }

  const settings = await draw(DRAWN.settings);
  const [points, random] = [space.embed(settings), new Random(job.seed, 2)];
  const runs = new Points(declared.length + formulas.reported.length, settings.count);
  for (let i = 0; i < runs.count; i++) runs.row(i).set(settings.row(i));
  const constraints = [...new Set(formulas.labels)];
  const drawn: number[][] = [];
  for (const k of indicesUpTo(DRAWN.models)) {
    const results = outputs.map((output) => resultsBy(core, output, k, points, random));
    for (const f of indicesUpTo(DRAWN.functions)) {
      for (const [o, name] of used.entries()) {
        const column = declared.length + formulas.reported.indexOf(name);
        for (let i = 0; i < runs.count; i++) runs.data[i * runs.dimension + column] = results[o][f][i];
      }
      drawn.push(sharesBroken(formulas, constraints, runs));
    }
    await job.pause();
  }
  const [whole, ...parts] = drawn[0].map((_, k) =>
    shareOf(
      drawn.map((shares) => shares[k]),
      settings.count,
    ),
  );
  const limits = parts.map((part, k) => ({ constraint: constraints[k], ...part }));
  const even = varying.filter(({ distribution }) => !distribution).map(({ name }) => name);
  const poor = used.filter((name) => findings[name].quality === "poor");
  const words = [
    `If the variables vary as their distributions say, ${textOf(whole)} of runs would break ${limits.length > 1 ? "a limit" : constraints[0]}. The 95% interval allows for the model's doubt.`,
    ...(limits.length > 1 ? [`By limit: ${listed(limits.map((own) => `${textOf(own)} for ${own.constraint}`))}.`] : []),
    ...(even.length > 0
      ? [
          `With no distribution, ${listed(even)} ${even.length > 1 ? "are" : "is"} taken to vary evenly over all that is allowed.`,
        ]
      : []),
    ...(poor.length > 0
      ? [`The model of ${listed(poor)} predicts poorly, so this rests mostly on the scatter of the results.`]
      : []),
  ];
  return { ...whole, limits, words };
}
