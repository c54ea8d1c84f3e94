// Designs that leave no point of the region far from a run: minimax clustering (Mak and Joseph 2018).

import type { Points } from "../../base/points.js";
import type { Evaluated } from "../../problem/region.js";
import { Pace } from "../pace.js";
import { assignmentCost } from "../reference.js";
import { embed, type Task } from "../task.js";
import { Cells } from "./cells.js";
import { CoveringDesign } from "./covering-design.js";

const MOST_ROUNDS = 3000;

/** The design makes Σ d^q over a reference sample small, with q = 2 + 2^(squarings + 1) rising between these. */
export interface Sharpness {
  from: number;
  to: number;
}

export interface Covered {
  design: Evaluated;
  /** The squared fill distance over the reference sample. */
  fill: number;
}

export const cover = (task: Task, start: Evaluated, reference: Points, { from, to }: Sharpness): Promise<Covered> =>
  task.job.core.scopeAsync(async () => {
    const { job, metric } = task;
    const design = new CoveringDesign(task, start);
    const cells = new Cells(job.core, reference, embed(task, reference));
    const { count, dimension } = design.embedded();
    const cost = assignmentCost(count, dimension);
    const roundCost = design.moveCost + design.lander.searched * cost;
    const pace = new Pace(job, { work: task.work, evaluations: task.domain.evaluationsLeft });

    let best = { design: start, fill: Infinity };
    let spent = 0;
    for (let round = 0; ; round++) {
      const progress = Math.max(pace.progress(spent), round / MOST_ROUNDS);
      const squarings = Math.round(from + (to - from) * Math.min(progress, 1));
      const isLast = progress >= 1;
      if (round % 10 === 0 || isLast) {
        const fill = cells.survey(design.embedded(), squarings < 2 ? 0 : squarings < 4 ? 0.4 : 0.6);
        if (fill < best.fill || from === to) best = { design: design.runs.copy(), fill };
        if (isLast) return best;
        spent += reference.count * cost;
      }
      // A little more than Newton's step for Σ d^q in a round cell, and less as the end nears.
      const q = 2 + (2 << squarings);
      const share = Math.min(1.5 / (1 + (q - 2) / metric.active.length), 1) * (from === to ? 1 : 1 - 0.85 * progress);
      await design.step(design.targets(cells, squarings, share));
      spent += cells.farCount * cost + roundCost;
      await job.pause("refine", progress);
    }
  });
