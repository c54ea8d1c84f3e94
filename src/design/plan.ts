import { withDefaults } from "../base/option.js";
import { clamp, indicesWhere } from "../base/points.js";
import type { DesignCriterion } from "../criteria/criterion.js";
import { imse } from "../criteria/imse.js";
import { criterionNamed } from "../criteria/list.js";
import { maximin } from "../criteria/maximin.js";
import { maxpro } from "../criteria/maxpro.js";
import { mined } from "../criteria/mined.js";
import { dOptimal, iOptimal } from "../criteria/optimal.js";
import type { ColumnAims } from "../optimise/refine.js";
import type { Construction } from "../optimise/start/construction.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { cellCount, isContinuous, type Variable } from "../problem/variables.js";
import { hasPower, isScreening, readTerms, type Term } from "../regression/terms.js";
import type { Sampler, Search } from "../sample/search.js";
import type { Scale } from "../sample/survey.js";
import { isPolytope } from "../sample/uniform.js";
import { methodNamed } from "./methods.js";
import { DESIGN_OPTIONS, type DesignRequest, type Effort } from "./request.js";

/** Where the points come from: a search of the region, the user's `candidates`, or a table that has no problem. */
export type Source = "search" | "candidates" | "table";

/**
 * `work` is for a design of `TYPICAL_RUNS`, in units of about a nanosecond. Without refinement the candidates are all
 * there is, so more are wanted. Two attempts keep two threads busy.
 */
const BY_EFFORT = {
  none: { work: 0, candidatesPerRun: 50, attempts: 1, care: 0.3 },
  quick: { work: 0.22e9, candidatesPerRun: 10, attempts: 1, care: 0.3 },
  standard: { work: 2.7e9, candidatesPerRun: 20, attempts: 1, care: 1 },
  thorough: { work: 28e9, candidatesPerRun: 20, attempts: 2, care: 4 },
};
/** The size of the CoMinED paper's designs. */
const TYPICAL_RUNS = 109;
/** Work grows in step with n, from a floor that small designs need up to a ceiling that keeps large ones bearable. */
export const RUNS_PAID_FOR = { least: 25, most: 1400 };
/** A table's rows can only be exchanged, which stops gaining sooner than moving points does. */
const TABLE_WORK_DIVISOR = 3;

/** Small designs get as many candidates as one of 100 runs, and large ones at least a choice of three for each. */
const CANDIDATES = { leastRuns: 100, most: 20_000, leastPerRun: 3 };
/** The share of a cap on evaluations that the search leaves: to later steps, or to the samplers that make up a shortfall. */
const SPARE = { forLaterSteps: 0.7, forShortfall: 0.2 };
/** Greedy selection restarts while pairs of a run and a candidate are within these, up to the papers' 10 times. */
const RESTARTS = { pairsUnrefined: 2e9, pairsOfTable: 1e8, most: 10 };
/** The best of more greedy selections is hardly better. */
const MOST_WIDE_RESTARTS = 100;

/**
 * Sharing runs among branches: its share of a cap on evaluations; the points that it wants for each run, and the evaluations
 * that it must be able to spend on each; how often it is mended; and the rows that a user's branches must have on average.
 */
export const ALLOTTING = {
  shareOfEvaluations: 0.4,
  pointsPerRun: 50,
  evaluationsPerPoint: 6,
  rounds: 6,
  rowsPerBranch: 3,
};

/** Rounding checks each row again, and most of them a few times: the evaluations kept for each, and at most this share of a cap. */
export const ROUNDING = { perRun: 30, share: 0.5 };
/** A numeric variable with up to so many values is balanced like a category. More would leave the order no choice. */
export const MOST_VALUES_BALANCED = { inOrder: 5, inBlocks: 12 };

/**
 * In blocks: the share of the work that goes before the descent that serves them too, and that for sharing the runs among
 * them, which even an unrefined design needs some of. The descent has two objectives, and gets the work of both.
 */
export const BLOCKING = { beforeDescent: 0.4, descent: 2, partition: 0.15, leastWork: 3e7 };
/**
 * Choosing the held values is a small problem whatever n is. If some leave a block no room, `screening` evaluations go
 * to finding so many `choices` for each block that do; then they are chosen anew, for so many `rounds` in all.
 */
export const HOLDING = { work: 1e8, rounds: 8, choices: 32, screening: 2e6 };
/**
 * To complete pinned values, so many points of the pool for each run lend the others, round by round. Then a search of
 * its own may take so many evaluations, and more for each run.
 */
export const COMPLETING = { borrowed: [2, 8, 40], evaluations: 400_000, perRun: 1000 };

/** Grids up to the first size are listed at once, and up to the second if nothing else finds enough. */
const GRID_SIZES = { formulas: [200_000, 30_000_000], functions: [20_000, 1_000_000] };
/** Below this many evaluations, the population methods cannot do their work. */
export const FRUGAL_BELOW = 300_000;
/** CoMinED's lattice thins out with the dimension, and its stages take time in the square of n. */
const COMINED_UP_TO = { dimension: 20, runs: 500 };

export const workFor = (effort: Effort, n: number): number =>
  (BY_EFFORT[effort].work * clamp(n, RUNS_PAID_FOR.least, RUNS_PAID_FOR.most)) / TYPICAL_RUNS;

/** The decisions that need no look at the region. */
export interface Plan {
  /** Without the replicates, unless the design is for a model. */
  request: DesignRequest;
  source: Source;
  effort: Effort;
  scale: Scale;
  /** The criterion that the user named. */
  asked?: DesignCriterion;
  /** Whether the design is for a stated model. Its runs may then repeat, unless they are a table's. */
  isOptimal: boolean;
  /** The least number of different feasible points that will do. */
  distinct: number;
  /** A table's, whose variables have none that the user knows. */
  columnNames?: readonly string[];
  sampler?: Sampler;
  construction?: Construction;
  /** Whether the cube shrinks to what the linear constraints allow. The papers search the declared box. */
  narrows: boolean;
  /** As in a `SearchRequest`. */
  wanted: number;
  spare: number;
  /** Whether the region's extremes are searched for, and whether runs may start there. */
  needsExtent: boolean;
  usesExtremes: boolean;
  work: number;
  attempts: number;
  /** Whether discrete values are evened out. A method that is named and not refined stays as published. */
  balances: boolean;
  /** Whether runs are shared evenly among branches. */
  allots: boolean;
  /** The share of the usual work that goes into that. */
  care: number;
  /** Undefined where the rows keep the order of the user's table. */
  order?: DesignRequest["order"];
}

export function planFor(whole: DesignRequest, source: Source): Plan {
  const { criterion = "auto", model, replicates = 0 } = whole;
  const asked = criterion === "auto" ? undefined : criterionNamed(criterion);
  const isOptimal = asked ? asked.optimality !== undefined : model !== undefined;
  const repeatsLater = !isOptimal && replicates > 0;
  // The first runs of a progressive order are well spread, so those are the ones to repeat.
  const request: DesignRequest = repeatsLater ? { ...whole, n: whole.n - replicates, order: "progressive" } : whole;
  const { n } = request;
  const { effort, scale, order } = withDefaults(DESIGN_OPTIONS, request);
  const { sampler, construction } = methodNamed(request.method);
  const { candidatesPerRun, attempts } = BY_EFFORT[effort];
  const isNamed = (sampler ?? construction) !== undefined;
  const refines = effort !== "none";
  const makesOwnPoints = construction !== undefined && !construction.sample;
  const ownSampler = sampler ?? construction?.sample?.sampler;
  const perRun = construction?.sample?.perRun ?? candidatesPerRun;
  const mayFallShort = ownSampler !== undefined && !ownSampler.keepsToBudget;
  return {
    request,
    source,
    effort,
    scale,
    asked,
    isOptimal,
    distinct: isOptimal && source !== "table" ? 1 : n,
    sampler: ownSampler,
    construction,
    narrows: source !== "candidates" && !(sampler && scale === "bounds"),
    wanted: Math.max(CANDIDATES.leastPerRun * n, clamp(perRun * n, perRun * CANDIDATES.leastRuns, CANDIDATES.most)),
    spare: refines || makesOwnPoints || isOptimal ? SPARE.forLaterSteps : Number(mayFallShort) * SPARE.forShortfall,
    needsExtent: scale !== "bounds" || makesOwnPoints || isOptimal,
    usesExtremes: construction ? makesOwnPoints : refines || isOptimal,
    work: workFor(effort, n) / (source === "table" ? TABLE_WORK_DIVISOR : 1),
    attempts,
    order: source === "table" || request.given ? request.order : (request.order ?? (isOptimal ? "random" : order)),
    care: BY_EFFORT[effort].care,
    allots: !isOptimal && (refines || (source !== "table" && !isNamed)),
    balances: source === "search" && (refines || !isNamed),
  };
}

/** The variables as the user names them. */
export const namedVariables = ({ cube }: CompiledProblem, { columnNames }: Plan): Variable[] =>
  cube.variables.map((variable, axis) => ({ ...variable, name: columnNames?.[axis] ?? variable.name }));

export const termsFor = (compiled: CompiledProblem, plan: Plan): Term[] =>
  readTerms(plan.request.model ?? "linear", namedVariables(compiled, plan), plan.columnNames && "not among `columns`");

/** `imse` gives the best models (docs/criteria.md), but needs refinement. Without that, the papers' criteria stand. */
export function criterionFor(plan: Plan, compiled: CompiledProblem): DesignCriterion {
  const { asked, scale, work } = plan;
  // A model with powers is mostly wanted for its predictions, and one without for its effects.
  if (!asked && plan.isOptimal) {
    const predicts = !isScreening(plan.request.model) && termsFor(compiled, plan).some(hasPower);
    return predicts ? iOptimal : dOptimal;
  }
  // Between coordinates, it is real distances that matter.
  if (!asked && scale === "units") return compiled.region.hasDensity ? mined : maximin;
  return asked ?? (work > 0 ? imse : compiled.region.hasDensity ? mined : maxpro);
}

/** A variable with a distribution always has strata: left alone, every criterion would put many runs far out in its tails. */
export function columnAimsFor({ request: { latin }, source, balances }: Plan, { cube }: CompiledProblem): ColumnAims {
  const stratified = indicesWhere(source === "search" ? cube.dimension : 0, (axis) => {
    const { levels, distribution } = cube.variables[axis];
    return !levels && cellCount(cube.variables[axis]) !== 1 && (latin || (balances && distribution !== undefined));
  });
  return { stratified, isLatin: latin, balances };
}

/** Refinement undoes the luck of a start, unless it can only exchange the rows of a table. */
export function restartsFor({ request, source, effort }: Plan, candidates: number): number {
  const within = (pairs: number) => clamp(Math.floor(pairs / (request.n * candidates)), 1, RESTARTS.most);
  if (request.restarts !== undefined) return request.restarts;
  if (source === "table") return within(RESTARTS.pairsOfTable);
  return effort === "none" ? within(RESTARTS.pairsUnrefined) : 1;
}

/** A wide table's rows are not exchanged, so its work goes to restarts, each of which reads every cell n times. */
export const wideRestartsFor = ({ request, work }: Plan, cells: number): number =>
  request.restarts ?? clamp(Math.floor(work / (request.n * cells)), 1, MOST_WIDE_RESTARTS);

export function gridSizesFor({ compiled, n, share }: Search): Record<"first" | "small" | "large", number> {
  const [small, large] = GRID_SIZES[compiled.callsFunctions ? "functions" : "formulas"];
  // Many distinct rows come more cheaply from a list than from a sampler that keeps meeting the same ones.
  return { first: Math.min(clamp(n * n, small, large), Math.max(share, 2 * n)), small, large };
}

export const suitsComined = ({ space, n }: Search): boolean =>
  !isPolytope(space) &&
  !space.isSurface &&
  space.variables.every(isContinuous) &&
  space.dimension <= COMINED_UP_TO.dimension &&
  n <= COMINED_UP_TO.runs;

/**
 * Under a tight cap, a third of the search's evaluations go to scattered points and half to Newton's method. If refinement
 * follows, few more points than n are needed. Hit-and-run wastes none, so a polytope needs no such care.
 */
export function frugalSearchFor({ job, space, n, wanted, share }: Search, spare: number) {
  if (share >= FRUGAL_BELOW || isPolytope(space)) return undefined;
  return {
    scattered: Math.min(Math.max(share / 3, Math.min(n, job.evaluationsLeft / 3)), 20 * wanted),
    evaluations: share / 2,
    count: Math.min(wanted, spare > 0 ? Math.max(1.2 * n + 4, share * 0.1) : share),
  };
}
