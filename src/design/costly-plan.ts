// The decisions for costly constraints: when to work on their models, and how a tight cap on evaluations is spent.
import { RuleKind } from "../../bindings/records.js";
import type { Job } from "../base/job.js";
import { clamp } from "../base/points.js";
import { bindCriterion } from "../criteria/bound.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { gridSize } from "../sample/grid.js";
import { type Plan, RUNS_PAID_FOR } from "./plan.js";

/**
 * With so many evaluations, working on costly constraints does as well as on their models. A slope costs one for each
 * axis, and a uniform sample of a thin region costs far more than all else.
 */
const HAND_OVER = { leastPerRun: 400, perRunAndAxis: 50, forReference: 100_000 };
/**
 * How a tight cap is spent. The reserve is for the runs and their failures: half as many again, or a quarter of what is
 * spare. Models gain little from more than `mostLearning` points. Smaller batches would take more rounds of fitting.
 */
const SPENDING = { reservePerRun: 1.5, reserveShare: 0.25, mostLearning: 400, scatteredShare: 0.25, rounds: 8 };
/** In deviations of the models. It is `least`, plus `perRound` for each failed batch, plus up to 6 as spare evaluations run out. */
const CAUTION = { least: 0.25, perRound: 0.1, leastSpare: 0.03 };

export const COSTLY = {
  /** The work of moving a round's probes, and that of its predictions: they need only reach the boundary. */
  probeWork: { moves: 0.012e9, predictions: 0.05e9 },
  /** The work of a design's predictions, as a share of that of its moves. */
  predictionShare: 0.5,
  /** Probes go a little beyond the likeliest boundary, or parts that the models wrongly rule out would stay unseen. */
  hope: -0.5,
  /** A retreat by this share of the region's extent costs a design less than the luck of its arrangement does. */
  negligibleDoubt: 0.005,
  /** The share of the open runs that are evaluated together: the rest can still make up for their failures. */
  settledAtOnce: 0.35,
  leastBatch: 4,
  /** With fewer evaluations left for each run, refining on the constraints themselves cannot better the models' design. */
  ordinaryFrom: 15,
};

/** Designs on models. The counts are of predictions. */
export const DRAFTS = {
  /** Fewer would not take each run to the boundary, or each variable to its extremes. */
  leastPerRun: 30,
  leastPerAxis: 100,
  /** More gain nothing. */
  most: 30_000,
  /** While nothing is modelled, so many evaluations of the free formulas take a second or so. */
  free: 2_000_000,
  /** For finding candidates, as a share of what refining them gets. */
  searchShare: 0.5,
  /** So many points of one region are tried in the next. */
  carried: 100,
  /** Where the models leave no room, ever less likely parts are let in. */
  fallbackCautions: [3, 1.5, 0, -1, -2, -4],
  /** For a criterion that goes by a sample of the region. A thin region takes some 70 predictions for each point. */
  reference: { points: 800, perRun: 6, predictionsForEach: 70 },
  /** The most that a survey takes. With none it would count in parts that no run may go to, and runs would crowd before them. */
  surveyCaution: 1.25,
  /** A survey is made anew once the models keep less than this share of its points. */
  surveyHoldsWith: 0.8,
  /** The caution by which doubts are judged. */
  nearlySure: 2,
  /** Points that are chosen blind come from a pool so many times their number: a larger one would send them to its corners. */
  blindChoice: 4,
};

/** Whether the criterion may be one that judges a design at a sample of the region. */
export const needsReference = ({ asked, request }: Plan, compiled: CompiledProblem): boolean =>
  !asked || (asked.cells ?? bindCriterion(asked, compiled, request).objective) !== undefined;

function isCapTight(job: Job, compiled: CompiledProblem, plan: Plan): boolean {
  const { request, source, sampler, construction } = plan;
  const perRun = Math.max(HAND_OVER.leastPerRun, HAND_OVER.perRunAndAxis * compiled.cube.dimension);
  const forReference = needsReference(plan, compiled) ? HAND_OVER.forReference : 0;
  const ample = perRun * Math.max(request.n, RUNS_PAID_FOR.least) + forReference;
  // Runs that depend on each other cannot be settled one batch at a time.
  const areTied = request.latin || request.blocks !== undefined || request.given !== undefined;
  return source === "search" && !(sampler ?? construction) && !areTied && job.evaluationsLeft < ample;
}

/** A grid that the cap lets be listed needs no model, and no model is exact enough to land on an equality. */
export function suitsModels(job: Job, compiled: CompiledProblem, plan: Plan): boolean {
  if (!isCapTight(job, compiled, plan)) return false;
  const { costly, isDensityCostly } = compiled.costs;
  if (costly.length === 0 && !isDensityCostly && compiled.callsFunctions) return true;
  return (
    gridSize(compiled) > job.evaluationsLeft &&
    costly.every((k) => compiled.region.rules[k].kind === RuleKind.Inequality)
  );
}

/** With a simulator, a tight cap is one on runs, and those that it leaves over take the place of any that fail. Rounding would make each run twice. */
export const replacesFailures = (job: Job, compiled: CompiledProblem, plan: Plan, options: { simulator?: unknown }) =>
  options.simulator !== undefined &&
  plan.request.digits === undefined &&
  !compiled.callsFunctions &&
  isCapTight(job, compiled, plan);

/** How evaluations divide into scattered points, rounds of probes, and the reserve. */
export function spendingFor(evaluations: number, n: number, dimension: number) {
  const { reservePerRun, reserveShare, mostLearning, scatteredShare, rounds } = SPENDING;
  const spare = evaluations - n;
  const reserved = clamp((reservePerRun - 1) * n, reserveShare * spare, spare / 2);
  const learning = Math.floor(Math.min(spare - reserved, mostLearning));
  // A plane needs one point more than there are axes.
  const scattered = Math.floor(Math.min(Math.max(scatteredShare * learning, dimension + 3), learning));
  const batch = Math.max(Math.ceil((learning - scattered) / rounds), COSTLY.leastBatch);
  return { scattered, batch, rounds, reserve: evaluations - learning };
}

export function cautionFor(open: number, evaluations: number, round: number): number {
  const spareForEach = Math.max(evaluations - open, 0) / open;
  return CAUTION.least + CAUTION.perRound * round + 1 / Math.sqrt(spareForEach + CAUTION.leastSpare);
}

/** How many open runs to evaluate together. Their failure must leave most spare evaluations, unless as many have just passed. */
export function batchFor(open: number, spare: number, passed: number, areSafe: boolean): number {
  const wished = areSafe ? open : Math.max(Math.ceil(open * COSTLY.settledAtOnce), COSTLY.leastBatch);
  return Math.min(wished, Math.max(Math.ceil(spare / 3), passed + 1));
}

/** Models that are any good settle a design in a dozen rounds, and most of the points that they choose pass. */
const GIVING_UP = { mostRounds: 25, leastRounds: 2, leastTried: 20, passShare: 1 / 3 };

export const areModelsLost = (rounds: number, passed: number, tried: number, hasAlternative: boolean): boolean =>
  rounds >= GIVING_UP.mostRounds ||
  (hasAlternative &&
    rounds >= GIVING_UP.leastRounds &&
    tried >= GIVING_UP.leastTried &&
    passed < GIVING_UP.passShare * tried);
