import { padded } from "../../bindings/core.js";
import type { Floats, Shared } from "../../bindings/kernels.js";
import { type Energy, EnergyKind, type Scoring } from "../../bindings/records.js";
import { InputError } from "../base/errors.js";
import { type Points, sum } from "../base/points.js";
import { loadBlocks, mapped, type PointSource } from "../base/source.js";
import { counted } from "../base/words.js";
import type { Metric } from "./metric.js";
import type { AxisShape } from "./proxies.js";

/** More subsets than this would take hours. */
const MOST_PROJECTIONS = 200_000;
/** The kernels give about this for two points that coincide. */
const COINCIDENT = 1e90;

export function subsetsOf(items: readonly number[], size: number): number[][] {
  let count = 1;
  for (let i = 0; i < Math.min(size, items.length - size); i++) count = (count * (items.length - i)) / (i + 1);
  if (count > MOST_PROJECTIONS) {
    throw new InputError(
      `${items.length} variables have more than ${MOST_PROJECTIONS} projections of size ${size}; choose other \`projections\``,
    );
  }
  const subsets: number[][] = [];
  const extend = (chosen: number[], from: number): void => {
    if (chosen.length === size) subsets.push(chosen);
    else for (let i = from; i <= items.length - size + chosen.length; i++) extend([...chosen, items[i]], i + 1);
  };
  extend([], 0);
  return subsets;
}

export function projectionSizes({ active }: Metric, given?: readonly number[]): number[] {
  const tooLarge = given?.find((size) => size > active.length);
  if (tooLarge)
    throw new InputError(
      `\`projections\` has the size ${tooLarge}, but only ${counted(active.length, "variable")} can vary`,
    );
  return [...new Set(given ?? [1, 2, active.length])]
    .filter((size) => size >= 1 && size <= active.length)
    .sort((a, b) => a - b);
}

/** The number of pairs among `count` points, leaving out those within the first `fixed`. */
const pairCount = (count: number, fixed = 0): number => (count * (count - 1) - fixed * (fixed - 1)) / 2;

/** A criterion that is built from a term for each pair of points, in the form that the kernels take. */
export class PairEnergy {
  constructor(
    readonly metric: Metric,
    readonly kind: number,
    /** The kernels' coordinates are positions times these. */
    readonly factors: readonly number[],
    private readonly fields: {
      offsets: number[];
      /** Where it is above 0, the gap on that axis of every pair in which a run is inactive. */
      neutrals?: number[];
      exponents?: number[];
      subsets?: readonly number[][];
      order?: number;
      power?: number;
    },
    /** The criterion, from the mean and the largest of the terms. */
    private readonly finish: (mean: number, largest: number) => number,
  ) {}

  /** Its value is the least distance, and its terms are 1/d² until they are sharpened. */
  static leastDistance(metric: Metric, order = 2): PairEnergy {
    const factors = metric.axes.map(({ scale, weight }) => scale * Math.sqrt(weight));
    const leastDistance = (_mean: number, largest: number) => (largest > COINCIDENT ? 0 : Math.sqrt(1 / largest));
    const { axes, active } = metric;
    const ofOtherOrder = {
      order,
      // At order 0, one tie in a discrete variable would put two runs no distance apart.
      offsets: axes.map(({ offset }, axis) => (order === 0 ? offset * factors[axis] : 0)),
      neutrals: axes.map(({ conditional, weight, scale }) =>
        conditional && scale > 0 && order === 0 ? Math.sqrt(weight) : 0,
      ),
      exponents: factors.map((factor) => (factor > 0 ? 1 / active.length : 0)),
    };
    const fields = order === 2 ? { offsets: factors.map(() => 0) } : ofOtherOrder;
    return new PairEnergy(metric, EnergyKind.Power, factors, fields, leastDistance);
  }

  /** Its value is (mean over pairs and subsets of (size^(1/order)/distance)^power)^(1/power). */
  static overSubsets(
    metric: Metric,
    subsets: readonly number[][],
    order: number,
    power: number,
    skipsInactive = true,
  ): PairEnergy {
    const { core, axes } = metric;
    const gains = axes.map(({ weight }) => core.pow(weight, 1 / order));
    const coincident = Math.min(1e199, core.pow(1e190, power / order));
    return new PairEnergy(
      metric,
      EnergyKind.Projections,
      axes.map(({ scale }, axis) => scale * gains[axis]),
      {
        offsets: axes.map(({ offset }, axis) => offset * gains[axis]),
        neutrals: axes.map(({ conditional }, axis) => (conditional && skipsInactive ? gains[axis] : 0)),
        subsets,
        order,
        power,
      },
      (mean, largest) => (largest > coincident ? Infinity : core.pow(mean / Math.max(subsets.length, 1), 1 / power)),
    );
  }

  get dimension(): number {
    return this.factors.length;
  }

  get order(): number {
    return this.fields.order ?? 2;
  }

  get subsets(): readonly number[][] {
    return this.fields.subsets ?? [];
  }

  get shapes(): AxisShape[] {
    return this.metric.axes.map(({ levels, conditional, scale }, axis) => ({
      cap: levels || conditional ? this.factors[axis] / (scale || 1) : Infinity,
      hasCorner: this.fields.offsets[axis] > 0,
    }));
  }

  /** The terms of one of the `subsets`, for positions that have only those columns. */
  projectedOnto(axes: readonly number[]): PairEnergy {
    const { fields } = this;
    const own = (values: readonly number[]) => axes.map((axis) => values[axis]);
    const parts = { offsets: own(fields.offsets), neutrals: fields.neutrals && own(fields.neutrals) };
    const whole = { ...fields, ...parts, subsets: [[...axes.keys()]] };
    return new PairEnergy(this.metric.only(axes), this.kind, own(this.factors), whole, this.finish);
  }

  /** The rough cost of one term, in units of one coordinate's part in a distance. */
  get cost(): number {
    const { subsets, exponents } = this.fields;
    if (subsets) return 4 * sum(subsets.map((subset) => 1 + subset.length)) + 2 * this.dimension;
    const slowPowers = exponents?.filter((exponent) => exponent !== 1).length ?? 0;
    return 3 + this.dimension * (this.isPlain ? 1 : 2) + 30 * slowPowers;
  }

  /** Whether its terms are powers of Euclidean distances, whose gaps may have caps. */
  get isEuclidean(): boolean {
    return this.kind === EnergyKind.Power && this.order === 2;
  }

  private get isPlain(): boolean {
    const { offsets, exponents = [], order = 2 } = this.fields;
    return (
      order === 2 &&
      this.metric.axes.every(
        ({ levels, conditional }, axis) =>
          !levels && !conditional && offsets[axis] === 0 && (exponents[axis] ?? 1) === 1,
      )
    );
  }

  blocks(positions: PointSource): Floats {
    const coordinates = mapped(positions, (part) => part.scaled(this.factors));
    return loadBlocks(this.metric.core, coordinates);
  }

  /** The points in the core, to be scored by this energy. The charges are those of the `others` that they are set against, and 1 unless given. */
  scoring(positions: PointSource, charges?: ArrayLike<number>, others = positions.count): Shared<Scoring> {
    const { core } = this.metric;
    const { count } = positions;
    return core.record("Scoring", {
      count,
      blocks: this.blocks(positions),
      charges: loadCharges(this.metric, others, charges),
      scores: core.floats(padded(count)),
      terms: core.floats(padded(others)),
      point: core.floats(this.dimension),
    });
  }

  /** Only the power energy reads `reference` and `squarings`. */
  record(reference = 1, squarings = 0): Shared<Energy> {
    const { core } = this.metric;
    const { offsets, neutrals, exponents = [], order = 2, power = 1 } = this.fields;
    const subsets = this.subsets.flatMap((subset) => [subset.length, ...subset]);
    return core.record("Energy", {
      kind: this.kind,
      dimension: this.dimension,
      plain: Number(this.isPlain),
      caps: core.floats(this.shapes.map(({ cap }) => cap)),
      neutrals: core.floats(neutrals ?? this.dimension),
      offsets: core.floats(offsets),
      exponents: core.floats(exponents),
      reference,
      squarings,
      subsets: core.ints(subsets),
      subsetsLength: subsets.length,
      order,
      power,
      scratch: core.floats(8 * this.dimension),
    });
  }

  /** The criterion from the sum and the largest of the terms, as `designEnergy` leaves them. */
  fromTotals(totals: ArrayLike<number>, count: number, fixed: number): number {
    return this.finish(totals[0] / pairCount(count, fixed), totals[1]);
  }

  /** The criterion over the pairs that are not both among the first `fixed` points. There must be such a pair. */
  value(positions: Points, fixed = 0, charges?: Float64Array): number {
    const { core } = this.metric;
    const { count } = positions;
    return core.scope(() => {
      const totals = core.floats(2);
      core.kernels.designEnergy(this.record(), this.scoring(positions, charges), fixed, totals);
      return this.fromTotals(totals.data, count, fixed);
    });
  }
}

/** The factors on each point's squared distances, padded to whole blocks. They are 1 unless given. */
export function loadCharges({ core }: Metric, count: number, charges: ArrayLike<number> = []): Floats {
  const loaded = core.floats(padded(count));
  loaded.data.fill(1).set(charges);
  return loaded;
}
