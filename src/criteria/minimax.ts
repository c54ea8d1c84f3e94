// The fill distance: how far a feasible point can be from every run (Johnson, Moore and Ylvisaker 1990).
import { fillDistance } from "../measure/distances.js";
import type { DesignCriterion } from "./criterion.js";
import { maximin } from "./maximin.js";

export const minimax: DesignCriterion<"minimax"> = {
  name: "minimax",
  label: "Leave no large gap",
  bind: () => ({}),
  cells: "cover",
  // Greedy maximin is within a factor of 2 of the least fill distance.
  startsFrom: maximin,
  measure: {
    key: "fill",
    title: "Largest gap",
    meaning: "largest distance from a feasible point to a run",
    shown: "report",
    of({ metric, positions, reference }) {
      const runs = metric.embed(positions);
      return reference?.count && runs.count > 0
        ? metric.unit * fillDistance(metric.core, runs, metric.embed(reference))
        : null;
    },
  },
};
