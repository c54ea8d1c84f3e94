// Takes the runs of an optimal design from its menu's options to better places nearby, along the axes that rules tie together.
import { Field } from "../../../bindings/records.js";
import { dot, indicesUpTo, Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { nearestNeighbours } from "../../measure/distances.js";
import { bestOf, lengthOf, minus } from "../../numeric/vectors.js";
import type { Evaluated } from "../../problem/region.js";
import type { Mover } from "../../regression/corners.js";
import { geometric } from "../pace.js";
import { embed, type Task } from "../task.js";
import { Exchange, type Experiment } from "./exchange.js";
import type { Draft, Menu, Menus } from "./menu.js";

/** A run is offered steps of these lengths, as shares of the region. A boundary may leave little of one. They shrink over the rounds. */
const STEPS = { lengths: [2, 0.4, 0.08], shrinking: [1, 0.03], rounds: 20 };
/** For the slopes, as a share of the region. */
const NUDGE = 1e-5;
/** In a list, a run is offered so many of its neighbours. */
const NEIGHBOURS = 40;

/** For each run, the direction in which the loss falls fastest, in shares of the region and with a length of 1. */
function downhill({ cube, model }: Experiment, mover: Mover, runs: Points, sensitivities: Points): Points {
  const directions = new Points(runs.dimension, runs.count);
  const rows = model.rowsAt(cube.values(runs));
  for (const axis of mover.axes) {
    const unit = mover.projector.extent[axis];
    const nudge = Math.max(NUDGE * unit, 1 / (cube.field(axis, Field.Cells) || Infinity));
    const nudges = runs.column(axis).map((u) => (u + nudge > cube.field(axis, Field.Upper) ? -nudge : nudge));
    const nudged = runs.copy();
    for (const [run, own] of nudges.entries()) nudged.row(run)[axis] += own;
    const changed = model.rowsAt(cube.values(nudged));
    for (const [run, own] of nudges.entries()) {
      if (runs.row(run)[axis] < cube.field(axis, Field.Absent)) continue;
      directions.row(run)[axis] = (unit * dot(minus(changed.row(run), rows.row(run)), sensitivities.row(run))) / own;
    }
  }
  const lengths = indicesUpTo(runs.count).map((run) => lengthOf(directions.row(run)) || 1);
  return directions.map((slope, at) => slope / lengths[Math.floor(at / runs.dimension)]);
}

export class Polisher {
  constructor(
    private readonly task: Task,
    private readonly experiment: Experiment,
    private readonly menus: Menus,
    private readonly random: Random,
  ) {}

  /** Each run takes the best of its own offers for the first factor, if any gains. The other factors stay. */
  private offer(draft: Draft, { factors }: Menu, offers: Evaluated, offeredTo: (run: number) => number[]) {
    const { experiment, random } = this;
    const all = indicesUpTo(draft.runs.count);
    const still = factors.map(({ axes }) => ({ axes, slices: [[] as number[]], isHeld: false }));
    const menu = { options: offers, factors: [{ ...still[0], slices: all.map(offeredTo) }, ...still.slice(1)] };
    const slices = all.map((run) => still.map((_, factor) => (factor === 0 ? run : 0)));
    return experiment.core.scope(() => {
      const exchange = new Exchange(experiment, menu, { ...draft, slices }, random);
      exchange.sweep(0);
      exchange.refresh();
      return { draft: { ...exchange.draft(), slices: draft.slices }, sensitivities: exchange.sensitivities() };
    });
  }

  private inList(draft: Draft, menu: Menu): Draft {
    const { task } = this;
    const { pool } = task.domain;
    const count = Math.min(NEIGHBOURS, pool.count);
    const { indices } = nearestNeighbours(
      task.job.core,
      embed(task, pool.points),
      embed(task, draft.runs.points),
      count,
    );
    const near = [...new Set(indices)];
    const places = new Map(near.map((index, place) => [index, place]));
    const offeredTo = (run: number) =>
      Array.from(indices.subarray(run * count, (run + 1) * count), (index) => places.get(index) as number);
    return this.offer(draft, menu, pool.take(near), offeredTo).draft;
  }

  /** The draft with its loss worked out, and its runs' sensitivities. */
  private unmoved(draft: Draft, menu: Menu) {
    return this.offer(draft, menu, draft.runs, (run) => [run]);
  }

  /** A run takes the values of a landmark or an earlier run that is within this share of the region on every axis. */
  tidied(draft: Draft, menu: Menu, reach: number): Draft {
    const { mover, landmarks } = this.menus;
    if (this.task.domain.kind === "pool") return draft;
    const { axes } = menu.factors[0];
    const runs = draft.runs.copy();
    for (let run = 0; run < runs.count; run++) {
      const own = draft.runs.points.row(run);
      const earlier = runs.first(run).filter((other) => draft.slices[other][0] === draft.slices[run][0]);
      for (const places of landmarks ? [earlier, landmarks] : [earlier]) {
        const gapTo = (place: number) =>
          Math.max(
            ...axes.map((j) => Math.abs(places.points.row(place)[j] - own[j]) / (mover.projector.extent[j] || NUDGE)),
          );
        const nearest = bestOf(places.count, (place) => -gapTo(place), -reach);
        if (nearest < 0) continue;
        runs.setRow(run, places, nearest);
        break;
      }
      for (const [axis, u] of own.entries()) if (!axes.includes(axis)) runs.points.row(run)[axis] = u;
    }
    return this.unmoved({ ...draft, runs }, menu).draft;
  }

  /** `care` is the share of the usual rounds. */
  async polish(start: Draft, menu: Menu, care: number): Promise<Draft> {
    const { task, experiment } = this;
    const { mover } = this.menus;
    if (task.domain.kind === "pool")
      return task.domain.pool.count > menu.options.count ? this.inList(start, menu) : start;
    const { job } = task;
    const n = start.runs.count;
    const { lengths, shrinking } = STEPS;
    const affordable = job.evaluationsLeft / (6 * n * lengths.length * mover.evaluationsPerStep);
    const rounds = Math.floor(Math.min(care * STEPS.rounds, affordable));
    if (mover.axes.length === 0 || rounds < 1) return start;
    let { draft, sensitivities } = this.unmoved(start, menu);
    for (let round = 0; round < rounds && !job.outOfTime(); round++) {
      const directions = downhill(experiment, mover, draft.runs.points, sensitivities);
      const from = draft.runs.take(lengths.flatMap(() => indicesUpTo(n)));
      const scale = geometric(job, shrinking, round / rounds);
      const targets = mover.aimed(from.points, (i, axis, [low, high]) => {
        const length = scale * lengths[Math.floor(i / n)] * (high - low);
        return from.points.row(i)[axis] + length * directions.row(i % n)[axis];
      });
      const offers = await mover.towards(from, targets);
      ({ draft, sensitivities } = this.offer(draft, menu, offers, (run) => lengths.map((_, k) => k * n + run)));
    }
    return draft;
  }
}
