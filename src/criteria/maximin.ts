// The least distance between two runs (Johnson, Moore and Ylvisaker 1990).
import { PairEnergy } from "../measure/energy.js";
import { type DesignCriterion, overPairs } from "./criterion.js";

export const maximin: DesignCriterion<"maximin"> = {
  name: "maximin",
  label: "Keep runs far apart",
  bind: () => ({ energy: (metric) => PairEnergy.leastDistance(metric) }),
  measure: {
    key: "maximin",
    title: "Closest two runs",
    meaning: "least distance between two runs",
    isLargerBetter: true,
    shown: "summary",
    of: async (design) => {
      const least = await overPairs(design, () => PairEnergy.leastDistance(design.metric));
      return least && least * design.metric.unit;
    },
  },
};
