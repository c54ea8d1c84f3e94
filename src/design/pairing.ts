// Options that cannot be honoured together, or for this problem, are refused or warned of.
import { blaming, InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { type Listed, listedOptions, namesOf, ownedOptions } from "../base/option.js";
import { listed, quoted, suggestion } from "../base/words.js";
import type { DesignCriterion } from "../criteria/criterion.js";
import { CRITERIA } from "../criteria/list.js";
import { warnOfLargeNoise } from "../criteria/noise.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { outputNames } from "../problem/declared.js";
import { Subspace } from "../problem/subspace.js";
import { isFixed } from "../problem/variables.js";
import { BLOCK } from "../results/runs.js";
import type { Scale } from "../sample/survey.js";
import { allMethods } from "./methods.js";
import type { Plan } from "./plan.js";
import { blockTaken, type DesignRequest } from "./request.js";

/** A logarithm or a probability has no length in its variable's unit. */
export function refuseUnits({ declared }: CompiledProblem, scale?: Scale): void {
  const warped = declared.find(({ log, distribution, weight }) => (log || distribution) && weight > 0);
  if (scale === "units" && warped) {
    const key = warped.log ? "a log scale" : "a distribution";
    throw new InputError(
      `\`scale\` units cannot measure ${warped.name}, which has ${key}; remove that, or give it weight: 0`,
    );
  }
}

/** The other criteria judge a few columns at a time, or need a model of them. */
export function refuseWideTable(columns: number, { asked, isOptimal }: Plan): void {
  if (isOptimal || (asked && asked.name !== "maximin")) {
    throw new InputError(
      `more than ${LIMITS.variables} columns can be spread only by the criterion maximin, and there are ${columns}; use that, or fewer \`columns\``,
    );
  }
}

export function refuseCandidates({ request, source, sampler, construction }: Plan): void {
  if (request.latin && source === "candidates")
    throw new InputError("`latin` moves runs into their strata, so it cannot take `candidates`");
  if (source === "candidates" && request.digits !== undefined)
    throw new InputError("`candidates` are returned as they are, so `digits` cannot round them");
  const method = construction ?? sampler;
  if (source === "candidates" && method && !construction?.sample)
    throw new InputError(`${method.name} makes its own candidates, so it cannot take \`candidates\``);
}

export function refuseRepeats(request: DesignRequest, { isOptimal, construction }: Plan): void {
  const { n, replicates = 0, blocks = 1, given, latin } = request;
  if (replicates > 0 && blocks <= n && replicates > n - blocks) {
    const left = blocks > 1 ? "each block" : "them";
    throw new InputError(
      `\`replicates\` counts among the ${n} rows, and must leave ${left} a run to repeat, so it can be at most ${n - blocks}; got ${replicates}`,
    );
  }
  if (replicates > 0 && given) throw new InputError("`given` has one run for each row, so it cannot take `replicates`");
  if (isOptimal && (latin || construction))
    throw new InputError(
      `${latin ? "`latin`" : construction?.name} spreads the runs, and a design for a \`model\` gathers them where it needs them; use one or the other`,
    );
}

/** The options that settle some variables beforehand. */
const pinnedBy = ({ given, hold }: Pick<DesignRequest, "given" | "hold">): string | undefined =>
  given ? "`given`" : hold && "`hold`";

/** `own` are the rows that the user brings, whose other keys are returned. */
export function refuseBlocks({ request, source, asked, construction }: Plan, own: readonly object[] = []): void {
  const { n, blocks, hold, given } = request;
  const pins = pinnedBy(request);
  if (hold && blocks === undefined)
    throw new InputError("`hold` keeps variables constant within a block, so it needs `blocks`");
  if (blocks !== undefined && blocks > n)
    throw new InputError(`\`blocks\` must be at most the number of rows, ${n}; got ${blocks}`);
  if (hold && given)
    throw new InputError("`hold` cannot be combined with `given`; put the held values among the given ones");
  if (blocks !== undefined && own.some((row) => Object.hasOwn(Object(row), BLOCK)))
    throw blockTaken("a key of the rows");
  if (pins && source === "candidates")
    throw new InputError(`${pins} sets values of its own, so it cannot take \`candidates\``);
  if (pins && request.latin)
    throw new InputError(`${pins} settles values that \`latin\` would have to move, so they cannot be combined`);
  if (pins && construction) throw new InputError(`${construction.name} places whole runs, so it cannot take ${pins}`);
  if (pins && asked?.cells === "centre")
    throw new InputError(
      `${asked.name} keeps each run at the centre of a cell, so it cannot take ${pins}; use minimax or maxpro`,
    );
}

/** The same, once the problem is known. */
export function refuseBlocksOf(compiled: CompiledProblem, { request, isOptimal }: Plan): void {
  const { blocks, hold = [] } = request;
  const names = compiled.declared.map(({ name }) => name);
  if (blocks !== undefined && names.includes(BLOCK)) throw blockTaken("a variable");
  if (blocks !== undefined && outputNames(compiled.blueprint.problem).includes(BLOCK)) throw blockTaken("an output");
  const unknown = hold.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new InputError(`\`hold\` names ${quoted(unknown)}, which is no variable; ${suggestion(unknown, names)}`);
  const isSettled = compiled.cube.variables.every((variable) => isFixed(variable) || hold.includes(variable.name));
  if (request.hold && isSettled && !isOptimal && blocks !== request.n)
    throw new InputError("`hold` leaves no variable to vary within a block");
}

/** For where a run that breaks a constraint on outputs is to be replaced. */
export function refusePinsOnOutputs(compiled: CompiledProblem, request: Pick<DesignRequest, "given" | "hold">): void {
  const pins = pinnedBy(request);
  const [onOutputs] = compiled.deferredConstraints;
  if (pins && onOutputs && compiled.needsRuns) {
    const message = `${pins} would take too many runs to meet a constraint on outputs, such as ${onOutputs}`;
    throw blaming({ lines: compiled.formulas.origin.linesOf([onOutputs]) }, new InputError(message));
  }
}

export function refuseRegion(job: Job, compiled: CompiledProblem, { construction, scale }: Plan): void {
  refuseUnits(compiled, scale);
  const refusal = construction?.refusal?.(new Subspace(job.core, compiled));
  if (refusal) throw new InputError(`${construction?.name} ${refusal}`);
}

/** What went into a design. */
export interface Course {
  /** The criteria that the design was made by, the weightiest first. */
  aims: readonly DesignCriterion[];
  /** The methods that had the user's options. */
  methods: readonly Listed[];
  followedDensity: boolean;
  /** Whether the first design was the best of several. */
  couldRestart: boolean;
}

/** Tells the user of whatever they asked for that played no part. */
export function warnOfUnheeded(job: Job, compiled: CompiledProblem, plan: Plan, course: Course): void {
  const { request, asked, construction } = plan;
  const { aims, methods, followedDensity, couldRestart } = course;
  const heeded = ownedOptions([...aims, ...methods]);
  for (const [name, { owners }] of Object.entries(listedOptions({ method: allMethods(), criterion: CRITERIA })))
    if (owners && Reflect.get(request, name) !== undefined && !heeded[name])
      job.warn(`\`${name}\` has no effect here: it is for ${owners}`);
  warnOfLargeNoise(job, request.noise);
  if (request.method === "lhs" && !request.latin)
    job.warn("`method` lhs only draws candidates from Latin hypercubes; for a design that is one, use `latin`");
  if (request.restarts !== undefined && !couldRestart)
    job.warn(
      `\`restarts\` has no effect here: ${plan.isOptimal ? "`effort` sets the number of starts" : "every start would give the same design"}`,
    );

  const made = aims.length > 0 ? `the criterion ${listed(namesOf(aims))}` : `${construction?.name}'s own rule`;
  if (asked && !aims.includes(asked))
    job.warn(`with \`effort\` none, this design goes by ${made} and not by ${asked.name}`);
  if (compiled.region.hasDensity && !followedDensity) {
    const followers = listed(namesOf(CRITERIA.filter(({ followsDensity }) => followsDensity)), "or");
    const isCutShort = plan.effort === "none" && (asked ? asked.followsDensity : construction);
    const advice = isCutShort ? "more `effort`" : `the criterion ${followers}`;
    job.warn(`${made} spreads runs evenly; logDensity is followed only with ${advice}`);
  }
}
