// Maximum projection designs (Joseph, Gul and Ba 2015 and 2020).
import { EnergyKind, INACTIVE_POSITION } from "../../bindings/records.js";
import { type Points, sum } from "../base/points.js";
import { PairEnergy } from "../measure/energy.js";
import type { Metric } from "../measure/metric.js";
import { type DesignCriterion, overPairs } from "./criterion.js";

/** The geometric mean of the gap between two uniform numbers, e^(−3/2). With it, an axis makes a pair neither near nor far. */
const TYPICAL_GAP = 0.22313016014842982;

/** Each axis is stretched until a typical gap in `sample` is 1, or the product of many gaps would underflow. */
export function maxproEnergy(metric: Metric, sample: Points): PairEnergy {
  const { core, axes, active } = metric;
  const logGains = axes.map(({ scale, levels, offset }, axis) => {
    const logs: number[] = [];
    for (let i = 0; scale > 0 && i < Math.min(sample.count, 64); i++) {
      const [a, b] = [sample.row(i)[axis], sample.row((i + (sample.count >> 1)) % sample.count)[axis]];
      const difference = Math.abs(a - b) * scale;
      const isActive = Math.min(a, b) !== INACTIVE_POSITION;
      const gap = isActive ? (levels ? Math.min(difference, 1) : difference) + offset : TYPICAL_GAP + offset;
      if (gap > 1e-9) logs.push(core.log(gap));
    }
    return logs.length > 0 ? -sum(logs) / logs.length : 0;
  });
  const totalWeight = sum(active.map((axis) => axes[axis].weight));
  const logGain = sum(active.map((axis) => axes[axis].weight * logGains[axis]));
  return new PairEnergy(
    metric,
    EnergyKind.Product,
    axes.map(({ scale }, axis) => scale * core.exp(logGains[axis])),
    {
      offsets: axes.map(({ scale, offset }, axis) => (scale > 0 ? offset * core.exp(logGains[axis]) : 1)),
      neutrals: axes.map(({ scale, offset, conditional }, axis) =>
        conditional && scale > 0 ? (TYPICAL_GAP + offset) * core.exp(logGains[axis]) : 0,
      ),
      exponents: axes.map(({ scale, weight }) => (scale > 0 ? weight : 1)),
    },
    (mean, largest) => (largest > 1e199 ? Infinity : core.exp((core.log(mean) + 2 * logGain) / (totalWeight || 1))),
  );
}

export const maxpro: DesignCriterion<"maxpro"> = {
  name: "maxpro",
  label: "Spread in every subset of variables",
  seesProjections: true,
  bind: () => ({ energy: maxproEnergy }),
  measure: {
    key: "maxpro",
    title: "Crowding",
    meaning: "how nearly runs repeat each other if only some variables matter",
    shown: "summary",
    of: (design) => overPairs(design, () => maxproEnergy(design.metric, design.positions)),
  },
};
