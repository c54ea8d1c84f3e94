// Choosing rows of a table that has more columns than a problem may have variables, such as spectra (Kennard and Stone 1969).

import { ImpossibleError } from "../base/errors.js";
import type { Job } from "../base/job.js";
import { extremes, indicesUpTo, Points } from "../base/points.js";
import { counted } from "../base/words.js";
import { maximin } from "../criteria/maximin.js";
import { greedyChooser } from "../measure/greedy.js";
import { Metric, metricAxis } from "../measure/metric.js";
import { refuseWideTable } from "./pairing.js";
import { planFor, wideRestartsFor } from "./plan.js";
import type { DesignRequest } from "./request.js";
import { type Column, type chooseRows, describe } from "./table.js";

/** Each row's position, with every column scaled to its own range, and the metric between them. */
function positionsOf(job: Job, columns: readonly Column[]): { positions: Points; metric: Metric } {
  const positions = new Points(columns.length, columns[0].cells.length);
  const axes = columns.map((column, axis) => {
    const [spec, numbers] = describe(column, false);
    const [min, max] = extremes(numbers);
    const levels = spec.levels?.map(String);
    for (const [i, number] of numbers.entries())
      positions.data[i * columns.length + axis] = levels ? number : (number - min) / (max - min || 1);
    return metricAxis(
      { name: column.name, min, max, levels, log: false, optional: false, weight: 1 },
      Number(min < max),
    );
  });
  return { positions, metric: new Metric(job.core, axes) };
}

/** As `chooseRows`, by the best of several greedy selections. */
export async function chooseWideRows(
  job: Job,
  columns: readonly Column[],
  count: number,
  request: DesignRequest,
): ReturnType<typeof chooseRows> {
  const { n } = request;
  const plan = planFor(request, "table");
  refuseWideTable(columns.length, plan);
  const { positions, metric } = positionsOf(job, columns);
  const existing = positions.slice(count);
  const fixed = existing.count;
  const kept = positions.slice(0, count).firstOccurrences(existing);
  if (kept.length < n) {
    throw new ImpossibleError(
      `only ${kept.length} of the ${counted(count, "row")} to choose from are distinct${fixed > 0 ? " and not yet run" : ""}, and ${n} were asked for`,
    );
  }
  const all = existing.concat(positions.take(kept));
  const chooser = greedyChooser(job.core, metric.embed(all));
  const restarts = fixed > 0 ? 1 : wideRestartsFor(plan, all.data.length);
  if (fixed > 0 && request.restarts !== undefined)
    job.warn("`restarts` has no effect here: every start would give the same design");
  let best: { picks: Int32Array; least: number | null } | undefined;
  for (let run = 0; !best || (run < restarts && !job.outOfTime()); run++) {
    const first = fixed > 0 ? indicesUpTo(fixed) : [job.random.below(kept.length)];
    const pause = (fraction: number) => job.pause("select", (run + fraction) / restarts);
    const picks =
      kept.length === 1
        ? Int32Array.from([...first.slice(0, fixed), fixed])
        : await chooser.pausing(pause, fixed + n, first);
    const least = (await maximin.measure?.of({ job, metric, positions: all.take(picks), fixed }, {})) ?? null;
    if (!best || (least ?? 0) > (best.least ?? 0)) best = { picks, least };
    await pause(1);
  }
  const picks = best.picks.slice(fixed);
  const measures = { maximin: best.least, maxpro: null };
  return {
    indices: Array.from(picks, (pick) => kept[pick - fixed]).sort((a, b) => a - b),
    chosen: { points: all.take(picks), method: "candidates", criterion: maximin.name, measures },
    plan,
    distinct: kept.length,
  };
}
