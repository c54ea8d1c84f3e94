import { EnergyKind } from "../../../bindings/records.js";
import { extremes, indicesUpTo, Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { joined, mapped, type PointSource } from "../../base/source.js";
import type { PairEnergy } from "../../measure/energy.js";
import { type Chooser, chooserOf, greedyChooser } from "../../measure/greedy.js";
import type { Evaluated } from "../../problem/region.js";
import type { Routine } from "../parallel/protocol.js";
import { sideBySide } from "../parallel/side-by-side.js";
import { atStart, chargingOf, energyOf, type Task } from "../task.js";

/** Restarts are done in at most so many batches. */
const MOST_BATCHES = 256;

export interface Choice {
  n: number;
  restarts: number;
}

function energyChooser(energy: PairEnergy, positions: PointSource): Chooser {
  const { core } = energy.metric;
  const [record, scoring] = [energy.record(), energy.scoring(positions)];
  return chooserOf(core, positions.count, positions.count * energy.cost, (picks, given) => (done, total) => {
    core.kernels.selectByEnergy(record, scoring, picks, given, done, total);
    return total;
  });
}

/** Rows that differ only in variables of weight 0 are one point to a chooser, which may then stop short. */
function completed(picks: Int32Array, count: number): Int32Array {
  const all = new Set(picks);
  for (let index = 0; all.size < count; index++) all.add(index);
  return Int32Array.from(all);
}

interface Picked {
  /** Indices into the pool. */
  picks: Int32Array;
  loss: number;
}

const lesser = (a: Picked, b: Picked): Picked => (b.loss < a.loss ? b : a);

/** `firsts` has each run's first point of the pool, and −1 for the densest. */
export const restarting: Routine<Choice & { firsts: Int32Array; batch: number }, Picked> = {
  name: "restarting",
  prepare(task, { n, firsts, batch }) {
    const { job, compiled, metric, existing } = task;
    const { pool } = task.domain;
    const fixed = existing.positions.count;
    const given = indicesUpTo(fixed);
    const positions = joined(
      existing.positions,
      mapped(pool.points, (part) => compiled.cube.positions(part)),
    );
    const charges = chargingOf(task)?.of([...existing.logDensities, ...pool.logDensities]);
    const logWeights = charges?.map((charge) => job.core.log(charge) / 2);
    const energy = energyOf(task);
    const byDistance = energy.kind === EnergyKind.Power;
    const chooser = byDistance
      ? greedyChooser(
          job.core,
          mapped(positions, (part) => metric.embed(part)),
          logWeights,
          energy.order,
        )
      : energyChooser(energy, positions);

    const runFrom = async (first: number, pause: (fraction: number) => Promise<void>): Promise<Picked> => {
      const start = first < 0 && charges ? charges.indexOf(extremes(charges)[1]) : first;
      const picks = completed(await chooser.pausing(pause, fixed + n, fixed > 0 ? given : [start]), fixed + n);
      const ownCharges = charges && new Points(1, charges.length, charges).take(picks).data;
      const fresh = picks.slice(fixed).map((index) => index - fixed);
      const value =
        firsts.length === 1 ? 0 : energy.value(compiled.cube.positions(pool.points.take(fresh)), 0, ownCharges);
      return { picks: fresh, loss: byDistance ? -value : value };
    };
    return async (index) => {
      const own = firsts.subarray(index * batch, (index + 1) * batch);
      const pauseIn = (run: number) => (fraction: number) => job.pause("select", (run + fraction) / own.length);
      let best = await runFrom(own[0], pauseIn(0));
      for (let run = 1; run < own.length && !job.outOfTime(); run++) {
        await pauseIn(run)(0);
        best = lesser(best, await runFrom(own[run], pauseIn(run)));
      }
      return best;
    };
  },
};

/**
 * Sequential selection (Kennard and Stone 1969; Golchi and Loeppky 2015, equations 11 to 13): each point is
 * the one of the pool that is best given those before it. Returns the best of several runs from random first points.
 */
export async function chooseGreedily(task: Task, choice: Choice, parent: Random): Promise<Int32Array> {
  const { job, existing } = task;
  const { pool } = task.domain;
  const { n, restarts } = choice;
  const random = parent.fork();
  // With existing runs the first pick is not free, so every run would be the same.
  const runs = existing.positions.count > 0 || n === 1 || n === pool.count ? 1 : restarts;
  const firsts = Int32Array.from({ length: runs }, (_, run) =>
    task.criterion.hasDensity && run === 0 ? -1 : random.below(pool.count),
  );
  const batch = Math.ceil(runs / MOST_BATCHES);
  const plan = { count: Math.ceil(runs / batch), phase: "select", random } as const;
  await job.pause("select", 0);
  return (await sideBySide(task, restarting, { ...choice, firsts, batch }, plan)).reduce(lesser).picks;
}

/** The first design, for a criterion that no method builds in a way of its own. */
export const greedyStart = async (task: Task, n: number, restarts = 1): Promise<Evaluated> =>
  task.domain.pool.take(await chooseGreedily(atStart(task), { n, restarts }, task.job.random));
