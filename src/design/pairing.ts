// The one place where options that cannot be honoured together are refused or warned of.
import { InputError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { type Listed, namesOf, ownedOptions, ownersOf } from "../base/option.js";
import { listed } from "../base/words.js";
import type { DesignCriterion } from "../criteria/criterion.js";
import { CRITERIA } from "../criteria/list.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { Subspace } from "../problem/subspace.js";
import type { Scale } from "../sample/survey.js";
import { allMethods } from "./methods.js";
import type { Plan } from "./plan.js";

/** "the method a or b, or the criterion c", for an option that methods or criteria own. */
export function ownersInWords(option: string, lists: Record<string, readonly Listed[]>): string {
  return Object.entries(lists)
    .filter(([, list]) => ownersOf(list, option).length > 0)
    .map(([kind, list]) => `the ${kind} ${listed(ownersOf(list, option), "or")}`)
    .join(", or ");
}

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
export function refuseWideTable(columns: number, { asked }: Plan): void {
  if (asked && asked.name !== "maximin") {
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
  for (const option of Object.keys(ownedOptions([...allMethods(), ...CRITERIA]))) {
    if (Reflect.get(request, option) !== undefined && !heeded[option])
      job.warn(
        `\`${option}\` has no effect here: it is for ${ownersInWords(option, { method: allMethods(), criterion: CRITERIA })}`,
      );
  }
  if (request.method === "lhs" && !request.latin)
    job.warn("`method` lhs only draws candidates from Latin hypercubes; for a design that is one, use `latin`");
  if (request.restarts !== undefined && !couldRestart)
    job.warn("`restarts` has no effect here: every start would give the same design");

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
