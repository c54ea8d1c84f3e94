// A fit as plain JSON, and back. docs/saved-models.md describes the format, which is kept for good.
import * as z from "zod/mini";
import { Part, Weight } from "../../bindings/records.js";
import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { groupsOf, indicesUpTo, Points } from "../base/points.js";
import { shown } from "../base/words.js";
import { CompiledProblem } from "../problem/compiled.js";
import { outputsOf } from "../problem/declared.js";
import { PROMISED } from "../problem/formula/conditions.js";
import type { Problem } from "../problem/types.js";
import { isCategory } from "../surrogate/inputs.js";
import { condition, type Definition, type Model } from "../surrogate/model.js";
import { axesOf } from "./coordinates.js";
import type { OutputModel } from "./output-model.js";
import type { Fitted } from "./predictions.js";

const [FORMAT, VERSION] = ["spacefill model", 1];

const [number, size] = [z.number(), z.number().check(z.gte(0))];
const [numbers, sizes] = [z.array(number), z.array(size)];

const DRAW = z.object({
  ...{ linear: size, quadratic: size, gaussian: size, matern: size, exponential: size, bend: size },
  ...{ trend: sizes, additive: sizes, rate: sizes, places: numbers, inputGains: z.optional(sizes) },
  ...{ noise: size, block: size, cluster: size, scatter: number, scale: size },
  warp: z.object({ origin: number, unit: z.number().check(z.gt(0)), lower: size, upper: size }),
  share: z._default(z.number().check(z.gt(0)), 1),
  values: numbers,
  variances: sizes,
});

const OUTPUT = z.object({
  range: z
    .tuple([z.nullable(number), z.nullable(number)])
    .check(z.refine(([low, high]) => (low ?? -Infinity) < (high ?? Infinity))),
  calibration: z.nullable(size),
  tested: z.boolean(),
  error: size,
  ...{ centres: numbers, scales: numbers, points: z.array(numbers), blocks: numbers, clusters: numbers },
  failures: z.array(numbers),
  draws: z.array(DRAW),
});

const variable = z.string();
const MODEL = z.object({
  format: z.string(),
  version: number,
  problem: z.custom<Problem>(),
  block: z.nullable(z.string()),
  coordinates: z.array(
    z.discriminatedUnion("kind", [
      z.object({ variable, kind: z.literal("number"), low: number, high: number, log: z.boolean() }),
      z.object({ variable, kind: z.literal("level"), level: z.string() }),
      z.object({ variable, kind: z.literal("inactive") }),
    ]),
  ),
  outputs: z.record(z.string(), OUTPUT).check(z.refine((outputs) => Object.keys(outputs).length > 0)),
});

type SavedOutput = z.infer<typeof OUTPUT>;

/** A fit as plain JSON, for `predict`. */
export interface SavedModel {
  format: string;
  version: number;
  /** Without its functions, which JSON cannot hold. */
  problem: Problem;
}

const rowsOf = (points: Points): number[][] => indicesUpTo(points.count).map((i) => [...points.row(i)]);
const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** The number of each site's group. With no groups, each is alone. */
function labelsOf(groups: readonly number[][], count: number): number[] {
  const labels = indicesUpTo(count);
  for (const [label, group] of groups.entries()) for (const site of group) labels[site] = label;
  return labels;
}

function savedDraw({
  covariance,
  places,
  inputGains,
  noise,
  block,
  cluster,
  scatter,
  scale,
  warp,
  values,
  variances,
}: Model): Omit<z.infer<typeof DRAW>, "share"> {
  const [linear, quadratic, gaussian, matern, exponential, bend] = covariance;
  const each = (weight: number) => [...covariance.subarray(Part.Count).filter((_, at) => at % Weight.Count === weight)];
  return {
    ...{ linear, quadratic, gaussian, matern, exponential, bend },
    ...{ trend: each(Weight.Trend), additive: each(Weight.Additive), rate: each(Weight.Rate), places, inputGains },
    ...{ noise, block, cluster, scatter, scale },
    warp: { origin: warp.origin, unit: warp.unit, lower: warp.gains[0], upper: warp.gains[1] },
    values: [...values],
    variances: [...variances],
  };
}

function savedOutput({ models, shares, range, calibration, isTested, error, failures }: OutputModel): SavedOutput {
  const { centres = [], scales = [] } = models[0]?.inputs ?? {};
  const { points = new Points(0, 0), blocks = [], clusters = [] } = models[0]?.sites ?? {};
  return {
    range: [finite(range[0]), finite(range[1])],
    calibration: finite(calibration),
    tested: isTested,
    ...{ error, centres, scales, points: rowsOf(points) },
    ...{ blocks: labelsOf(blocks, points.count), clusters: labelsOf(clusters, points.count) },
    failures: rowsOf(failures),
    draws: models.map((model, m) => ({ share: shares[m], ...savedDraw(model) })),
  };
}

/** A constraint that is a function is dropped, and an output that is one counts as measured. */
function withoutFunctions(problem: Problem): Problem {
  const constraints = problem.constraints?.filter((constraint) => typeof constraint === "string");
  const computed = outputsOf(problem).flatMap(([name, definition]) =>
    typeof definition === "function" ? [[name, {}]] : [],
  );
  const outputs = computed.length > 0 ? { ...problem.outputs, ...Object.fromEntries(computed) } : problem.outputs;
  return JSON.parse(JSON.stringify({ ...problem, constraints, outputs }));
}

export function saved({ compiled, coordinates, outputs, block }: Fitted): SavedModel {
  const model: z.infer<typeof MODEL> = {
    format: FORMAT,
    version: VERSION,
    problem: withoutFunctions(compiled.blueprint.problem),
    block: block ?? null,
    coordinates,
    outputs: Object.fromEntries([...outputs].map(([name, output]) => [name, savedOutput(output)])),
  };
  return model;
}

const damaged = (path: readonly PropertyKey[]): InputError =>
  new InputError(`the model is damaged at ${path.join(".") || "its top"}; save it again with "fit"`, {
    path: path.map(String),
  });

function definitionsOf(name: string, output: SavedOutput, axes: number[]): Definition[] {
  const { centres, scales, points, blocks, clusters, failures, draws } = output;
  const variables = groupsOf(axes);
  const features = axes.length + variables.filter(isCategory).length;
  const require = (length: number, lists: Record<string, readonly (readonly number[])[]>) => {
    for (const [key, own] of Object.entries(lists))
      if (own.some((list) => list.length !== length)) throw damaged(["outputs", name, key]);
  };
  require(axes.length, { points, failures });
  const [inputs, sites] = [
    { variables, centres, scales },
    { points: Points.of(axes.length, points), blocks: groupsOf(blocks), clusters: groupsOf(clusters) },
  ];
  return draws.map(
    ({
      linear,
      quadratic,
      gaussian,
      matern,
      exponential,
      bend,
      trend,
      additive,
      rate,
      warp,
      share,
      inputGains = axes.map(() => 0),
      ...rest
    }) => {
      require(axes.length, { centres: [centres], scales: [scales], draws: [rest.places, inputGains] });
      require(points.length || 1, { blocks: [blocks], clusters: [clusters], draws: [rest.values, rest.variances] });
      require(features, { draws: [trend, additive, rate] });
      const weights = trend.flatMap((own, c) => [own, additive[c], rate[c]]);
      return {
        ...rest,
        inputGains,
        inputs,
        sites,
        covariance: Float64Array.from([linear, quadratic, gaussian, matern, exponential, bend, ...weights]),
        warp: { kind: "skew", origin: warp.origin, unit: warp.unit, gains: [warp.lower, warp.upper] },
        values: Float64Array.from(rest.values),
        variances: Float64Array.from(rest.variances),
      };
    },
  );
}

/** Refuses what is no saved model, or is one of a later version. */
export function checkSaved(given: unknown): z.infer<typeof MODEL> {
  const { format, version } = Object(given);
  if (format !== FORMAT)
    throw new InputError('this is no saved model; "fit" makes one, with --save or as its result\'s "model"');
  if (version !== VERSION)
    throw new InputError(
      `the model's version is ${shown(version)}, and this spacefill reads ${VERSION}; a later format needs a later spacefill`,
    );
  const { data, error } = MODEL.safeParse(given);
  if (!data) throw damaged(error.issues[0].path);
  return data;
}

export async function opened(job: Job, given: unknown): Promise<Fitted> {
  const { problem, block, coordinates, outputs } = checkSaved(given);
  const compiled = await CompiledProblem.of(job, problem, { tolerances: PROMISED, simulated: true });
  const axes = axesOf(compiled.declared, coordinates);
  const isLost = coordinates.some(
    (own, c) => axes[c] < 0 || (own.kind === "level" && !compiled.declared[axes[c]].levels?.includes(own.level)),
  );
  if (isLost) throw damaged(["coordinates"]);
  const models = Object.entries(outputs).map(([name, output]): [string, OutputModel] => [
    name,
    {
      models: definitionsOf(name, output, axes).map((definition) => condition(job.core, definition)),
      shares: output.draws.map(({ share }) => share),
      range: [output.range[0] ?? -Infinity, output.range[1] ?? Infinity],
      calibration: output.calibration ?? NaN,
      isTested: output.tested,
      error: output.error,
      failures: Points.of(axes.length, output.failures),
    },
  ]);
  return { compiled, coordinates, outputs: new Map(models), block: block ?? undefined };
}
