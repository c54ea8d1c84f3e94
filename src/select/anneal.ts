import { EnergyKind } from "../../bindings/records.js";
import { clamp } from "../base/points.js";
import type { PairEnergy } from "../measure/energy.js";
import type { Evaluated } from "../problem/region.js";
import { Projector } from "../sample/projector.js";
import { imbalance } from "./balance.js";
import { Chain, type ChainOptions, costsOf } from "./chain.js";
import type { Task } from "./task.js";

const T = (name: string, value: number): number => Reflect.get(globalThis, "TUNE")?.[name] ?? value;

const MOST_STAGES = 100;
const MOST_CHAINS = 32;

interface Outcome {
  design: Evaluated;
  /** Balance comes first, and the criterion decides among equally balanced designs. */
  imbalance: number;
  loss: number;
}

const better = (a: Outcome | undefined, b: Outcome): Outcome =>
  a && (a.imbalance < b.imbalance || (a.imbalance === b.imbalance && a.loss <= b.loss)) ? a : b;

/** What one chain may spend. Its schedule follows whichever runs out first. */
interface Allowance {
  work: number;
  evaluations: number;
  seconds: number;
}

async function runChain(
  task: Task,
  energy: PairEnergy,
  projector: Projector,
  chain: Chain,
  allowance: Allowance,
  report: (done: number) => Promise<void>,
): Promise<Outcome> {
  const { job } = task;
  const { core } = job;
  const { costs } = chain;
  const n = chain.design.count;
  const isPower = energy.kind === EnergyKind.Power;
  const between = (from: number, to: number, share: number) => from * core.pow(to / from, clamp(share, 0, 1));

  // Where evaluations are scarce, each one settles a longer run of moves.
  const moveCost = costs.energy + costs.step;
  const moves = Math.round(
    clamp(
      Math.max(allowance.work / allowance.evaluations, 4 * costs.evaluation) / moveCost,
      T("moves", 8),
      T("maxMoves", 200),
    ),
  );
  const sweeps = Math.min(allowance.work / (n * (moves + 3) * moveCost), allowance.evaluations / n / 1.5);
  const stages = Math.round(clamp(sweeps / 3, 4, MOST_STAGES));
  const isScarce = allowance.evaluations < allowance.work / (10 * moveCost);
  const heat = isScarce ? T("scarceHeat", 1) : 1;

  const start = { evaluations: job.evaluations, seconds: job.seconds };
  let measuring = 0;
  const done = () => {
    const shares = [chain.spent / allowance.work, (job.evaluations - start.evaluations) / allowance.evaluations];
    const timed = allowance.seconds > 0 ? (job.seconds - start.seconds) / allowance.seconds : 1;
    if (Math.max(...shares, timed) >= 1 && shares[0] < 1)
      job.stopReason = timed >= 1 ? "time-limit" : "max-evaluations";
    return Math.max(...shares, timed);
  };

  let best: Outcome | undefined;
  for (let progress = 0; ; ) {
    const value = chain.value();
    const { design } = chain;
    best = better(best, { design, imbalance: imbalance(task, design.points), loss: isPower ? -value : value });
    if (progress >= 1) return best;

    const end = Math.min(1, (Math.floor(progress * stages) + 1) / stages);
    const conditions = {
      temperature:
        heat *
        (isPower ? between(T("t0", 0.3), T("t1", 0.01), progress) : between(T("p0", 0.1), T("p1", 0.001), progress)) *
        (end === 1 ? 0.1 : 1),
      tieCost: between(0.05, 100, 1.5 * progress),
      jumpShare: T("jump", 0.05),
      moves,
    };
    await core.scopeAsync(async () => {
      chain.restage(value, Math.floor(T("k0", 2) + (T("k1", 9) - T("k0", 2)) * core.pow(progress, T("kp", 1.5))));
      for (let visited = Infinity; progress < end; progress = done()) {
        if (visited >= n * (isScarce ? 1 : T("every", 4))) {
          const before = job.evaluations;
          const room = isScarce
            ? (allowance.evaluations * (T("fd0", 0.15) + T("fd", 0.15) * progress) - measuring) /
              projector.measured.length
            : n;
          if (!task.poolOnly) await chain.relinearise(isScarce ? T("strayS", 0.15) : T("stray", 0.03), room);
          measuring += job.evaluations - before;
          visited = 0;
        }
        visited += await chain.advance(conditions);
        await report(progress);
      }
    });
  }
}

/**
 * Simulated annealing of a design within its region. A small design would gain little from a longer
 * schedule, so it gets several independent chains, and the best result is kept.
 */
export async function anneal(
  task: Task,
  energy: PairEnergy,
  start: Evaluated,
  options: ChainOptions = {},
): Promise<Evaluated> {
  const { job, model, reach, work } = task;
  const projector = new Projector(job, model, { reach });
  const costs = costsOf(task, energy, task.existing.points.count + start.count);
  const movesEach = Math.min(work / (costs.energy + costs.step), 8 * job.evaluationsLeft) / start.count;
  const chains = clamp(Math.floor(movesEach / T("perChain", 1000) / start.count), 1, MOST_CHAINS);
  const random = job.random.fork();

  let best: Outcome | undefined;
  for (let index = 0; index < chains; index++) {
    // A chain that the time limit hurries is better than one that it cuts off, so each may take all the time left.
    const allowance = {
      work: work / chains,
      evaluations: task.poolOnly ? Infinity : job.evaluationsLeft / (chains - index),
      seconds: job.secondsLeft,
    };
    if (allowance.evaluations < 1 || job.outOfTime()) break;
    const outcome = await job.core.scopeAsync(() => {
      const chain = new Chain(task, energy, projector, start, random.fork(), options);
      return runChain(task, energy, projector, chain, allowance, (done) =>
        job.pause("refine", (index + done) / chains),
      );
    });
    best = better(best, outcome);
  }
  return best?.design ?? start;
}
