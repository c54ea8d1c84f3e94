import { EnergyKind } from "../../../bindings/records.js";
import { clamp } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import type { Evaluated } from "../../problem/region.js";
import { imbalance } from "../balance.js";
import { type Allowance, geometric, Pace } from "../pace.js";
import type { Routine } from "../parallel/protocol.js";
import { sideBySide } from "../parallel/side-by-side.js";
import { canStep, chargingOf, energyOf, projectorOf, type Task } from "../task.js";
import { Chain, costsOf } from "./chain.js";

const MOST_STAGES = 100;
const MOST_CHAINS = 32;
/** In moves for each pair of points: the length past which a chain gains little, and the parts of one that hops. */
const MOVES_PER_PAIR = { plain: 1000, hopping: 4000, beforeHops: 500, hop: 50 };
/** A hop anneals from this far into the schedule, so that the rest of the design keeps its arrangement. */
const SKIPPED_BY_HOPS = 0.22;
/** Hopping goes on from a result that is up to this much worse. */
const HOP_TOLERANCE = 0.002;

/** Temperatures fall geometrically between these, in units of a point's typical energy. */
const TEMPERATURES = { power: [0.3, 0.03], projections: [0.4, 0.006] };

/** A power energy's terms are d^(−2^(squarings + 1)). Slopes are measured anew after a point has strayed so far. */
const SCHEDULES = {
  plenty: { squarings: [3, 11], hostShare: 0.03, strayedBy: 0.03, sweepsBetweenSlopes: 8 },
  scarce: { squarings: [2, 8], hostShare: 0.3, strayedBy: 0.1, sweepsBetweenSlopes: 1 },
};

interface Outcome {
  design: Evaluated;
  /** Balance comes first, and the criterion decides among equally balanced designs. */
  imbalance: number;
  loss: number;
}

const better = (a: Outcome | undefined, b: Outcome): Outcome =>
  a && (a.imbalance < b.imbalance || (a.imbalance === b.imbalance && a.loss <= b.loss)) ? a : b;

async function runChain(
  task: Task,
  chain: Chain,
  allowance: Allowance,
  skipped: number,
  report: (done: number) => Promise<void>,
): Promise<Outcome> {
  const { job } = task;
  const { costs, size, energy, projector } = chain;
  const isPower = energy.kind === EnergyKind.Power;
  const between = (ends: number[], share: number) => geometric(job, ends, Math.min(share, 1));

  // Where evaluations are scarce or dear, each one settles a longer run of moves.
  const moveCost = costs.energy + costs.step;
  const movesForEach = allowance.work / allowance.evaluations / moveCost;
  const moves = Math.round(clamp(Math.max(movesForEach, (4 * costs.evaluation) / moveCost), 10, 200));
  const isScarce = movesForEach > 10;
  const { squarings, hostShare, strayedBy, sweepsBetweenSlopes } = SCHEDULES[isScarce ? "scarce" : "plenty"];
  const stages = Math.round(clamp(allowance.work / (40 * size * moveCost), 8, MOST_STAGES));

  const pace = new Pace(job, allowance);
  let best: Outcome | undefined;
  let spentOnSlopes = 0;
  let visited = Infinity;
  for (let progress = 0; ; ) {
    const { design } = chain;
    const value = chain.value();
    best = better(best, { design, imbalance: imbalance(task, design.points), loss: isPower ? -value : value });
    if (progress >= 1) return best;

    const end = (Math.floor(progress * stages + 1e-9) + 1) / stages;
    const age = skipped + (1 - skipped) * progress;
    const temperature = between(TEMPERATURES[isPower ? "power" : "projections"], age) * (end >= 1 ? 0.1 : 1);
    // Ties are cheap while the design takes shape, and in the end outweigh almost any crowding.
    const tieCost = age < 0.6 ? between([0.05, 100], age / 0.6) : between([100, 1e9], (age - 0.6) / 0.2);
    const conditions = {
      temperature,
      tieCost,
      jumpShare: skipped > 0 ? 0 : 0.05,
      hostShare,
      moves,
    };
    await job.core.scopeAsync(async () => {
      const stage = chain.stage(value, Math.floor(squarings[0] + (squarings[1] - squarings[0]) * age), conditions);
      for (; progress < Math.min(end, 1); progress = pace.progress(chain.spent)) {
        if (visited >= sweepsBetweenSlopes * size) {
          const before = job.evaluations;
          const affordable = allowance.evaluations * (0.15 + 0.2 * progress) - spentOnSlopes;
          await chain.relinearise(strayedBy, affordable / projector.measured.length);
          spentOnSlopes += job.evaluations - before;
          visited = 0;
        }
        visited += await chain.advance(stage);
        await report(progress);
      }
    });
  }
}

/** The design with a random point thrown to a random place in its branch. */
function kicked({ branches, domain: { pool: whole } }: Task, { design }: Outcome, random: Random): Evaluated {
  const thrown = random.below(design.count);
  const pool = branches.groupsOf(whole.points).get(branches.keyOf(design.points.row(thrown))) ?? [];
  const landing = whole.take(pool.length > 0 ? [random.pick(pool)] : []).distinct(design.points);
  if (landing.count === 0) return design;
  return design.concat(landing).take(Array.from({ length: design.count }, (_, i) => (i === thrown ? design.count : i)));
}

export interface Annealing {
  start: Evaluated;
  /** A pull of each point towards where it started, in units of typical energy per squared extent. */
  tether?: number;
}

/** `firstShare` is the part of a chain's work that comes before its hops. */
export const annealing: Routine<Annealing & Record<"chains" | "hops" | "firstShare", number>, Outcome> = {
  name: "annealing",
  prepare(task, { start, tether, chains, hops, firstShare }) {
    const { job, work } = task;
    const projector = projectorOf(task);
    const energy = energyOf(task);
    const options = { charging: chargingOf(task), tether };
    return async (index, random) => {
      const evaluations = task.domain.evaluationsLeft / (chains - index);
      let best: Outcome | undefined;
      let held: Outcome | undefined;
      // One whole run is better than several hurried ones, so each may take all the time that is left.
      for (let hop = 0, done = 0; hop <= hops && job.evaluationsLeft > 0 && !job.outOfTime(); hop++) {
        const share = hop === 0 ? firstShare : (1 - firstShare) / hops;
        const from = held ? kicked(task, held, random) : start;
        const allowance = {
          work: (work / chains) * share,
          evaluations: Math.min(evaluations * share, job.evaluationsLeft),
        };
        const report = (progress: number) => job.pause("refine", done + share * progress);
        const outcome = await job.core.scopeAsync(() => {
          const chain = new Chain(task, energy, projector, from, random.fork(), options);
          return runChain(task, chain, allowance, hop === 0 ? 0 : SKIPPED_BY_HOPS, report);
        });
        held = held && better(held, { ...outcome, loss: outcome.loss * (1 + HOP_TOLERANCE) }) === held ? held : outcome;
        best = better(best, outcome);
        done += share;
      }
      return best;
    };
  },
};

/**
 * Simulated annealing of a design within its region. A small design would gain little from a longer
 * schedule, so it gets several independent chains, and the best result is kept. A packing also locks early
 * into one arrangement, so with work to spare a chain goes on by basin hopping (Wales and Doye 1997).
 */
export async function anneal(task: Task, request: Annealing, random: Random): Promise<Evaluated> {
  const { job, work } = task;
  const { start } = request;
  const energy = energyOf(task);
  const costs = costsOf(task, energy, task.existing.points.count + start.count);
  const moves =
    Math.min(work / (costs.energy + costs.step), 8 * job.evaluationsLeft) / Math.max(start.count * start.count, 100);
  const canHop = energy.kind === EnergyKind.Power && canStep(task);
  // An even number keeps two threads busy to the end. A cap on evaluations is not thinned out for their sake.
  const pairs = Math.floor(moves / (canHop ? MOVES_PER_PAIR.hopping : MOVES_PER_PAIR.plain) / 2);
  const chains = clamp(2 * pairs, job.capped ? 1 : task.attempts, MOST_CHAINS);
  const hops = canHop ? Math.max(Math.floor((moves / chains - MOVES_PER_PAIR.beforeHops) / MOVES_PER_PAIR.hop), 0) : 0;
  const firstShare = hops > 0 ? MOVES_PER_PAIR.beforeHops / (moves / chains) : 1;
  const input = { ...request, chains, hops, firstShare };
  const outcomes = await sideBySide(task, annealing, input, { count: chains, phase: "refine", random });
  return outcomes.length > 0 ? outcomes.reduce(better).design : start;
}
