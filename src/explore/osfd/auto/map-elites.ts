// The output space as the fitted models see it: for each cell of a grid, the inputs that are surest to land far from the runs there
// (MAP-Elites, Mouret and Clune 2015).
import { asColumn, clamp, indicesWhere, Points } from "../../../base/points.js";
import type { Random } from "../../../base/random.js";
import { RowIndex } from "../../../base/row-set.js";
import type { History } from "../../history.js";
import { unitAt } from "./input-warp.js";
import { OutputModels } from "./output-models.js";

/**
 * With no more inputs than outputs, each cell has about one input, and a fine grid pays. With more, the edge of the
 * output space lies at special inputs, which only generations of the outermost forecasts reach. `children` and each
 * generation's `parents` are shares of the cells: many parents find new peaks, and few climb them. `doubt` is what a
 * forecast's expected miss counts against its clearance. Forecasts are made anew when the runs have grown by `growth`.
 */
const SEARCHES = {
  fine: { growth: 1.06, mostCells: 3000, children: 0.2, parents: [0.5, 0.5], doubt: 5 },
  deep: { growth: 1.1, mostCells: 500, children: 0.3, parents: [0.6, 0.4, 0.2, 0.1, 0.05], doubt: 2 },
};
/** Enough to find a gap's middle. At first so many span the largest gap; their width then changes by a factor at a time. */
const CELLS = { perRun: 24, least: 300, perGap: 6, change: 1.1 };
/** The longest step along an axis, as a share of its stretched length, is drawn between these. */
const STEPS = { least: 0.02, most: 0.5 };

export const hasSpareInputs = ({ space, gaps }: History): boolean => space.dimension > gaps.dimension;

export interface Forecast {
  points: Points;
  outputs: Points;
  /** The expected squared distance between the outputs and the true ones. */
  misses: Float64Array;
  /** The distance from the outputs to the nearest known ones. */
  clearances: Float64Array;
}

const taken = ({ points, outputs, misses, clearances }: Forecast, indices: readonly number[]): Forecast => ({
  points: points.take(indices),
  outputs: outputs.take(indices),
  misses: asColumn(misses).take(indices).data,
  clearances: asColumn(clearances).take(indices).data,
});

const joined = (a: Forecast, b: Forecast): Forecast => ({
  points: a.points.concat(b.points),
  outputs: a.outputs.concat(b.outputs),
  misses: asColumn(a.misses).concat(asColumn(b.misses)).data,
  clearances: asColumn(a.clearances).concat(asColumn(b.clearances)).data,
});

/** The indices of so many of the highest values, and of any that tie with the last. */
function highest(values: Float64Array, count: number): number[] {
  const least = values.toSorted()[Math.max(values.length - count, 0)];
  return indicesWhere(values.length, (i) => values[i] >= least);
}

export class MapElites {
  private readonly models: OutputModels;
  private points: Points;
  /** The width of a cell, in scaled outputs. */
  private cell = 0;
  private readonly search: typeof SEARCHES.fine;

  constructor(private readonly history: History) {
    this.search = SEARCHES[hasSpareInputs(history) ? "deep" : "fine"];
    this.models = new OutputModels(history);
    this.points = new Points(history.space.compiled.cube.dimension, 0);
  }

  get growth(): number {
    return this.search.growth;
  }

  /** Variations of the parents along some axes, in steps of all sizes. */
  private offspring(random: Random, parents: Points, count: number): Promise<Points> {
    const { core, space, good } = this.history;
    const { spans, stretches } = this.models;
    const { axes } = space;
    const some = new Points(parents.dimension, count);
    const [targets, places] = [some.data, space.embed(parents).data];
    const range = core.log(STEPS.most / STEPS.least);
    for (let i = 0, row = 0; i < count; i++, row += some.dimension) {
      const parent = random.below(parents.count);
      for (let axis = 0; axis < some.dimension; axis++)
        targets[row + axis] = parents.data[parent * some.dimension + axis];
      const size = STEPS.least * core.exp(range * random.next());
      const sure = random.below(axes.length);
      const share = random.next();
      for (let j = 0; j < axes.length; j++) {
        if (j !== sure && random.next() > share) continue;
        const { axis, column, unit, hasLevels } = axes[j];
        const reach = size * spans[j] * unitAt(stretches[j], places[parent * space.width + column]);
        if (!hasLevels) targets[row + axis] += unit * reach * (2 * random.next() - 1);
        else if (random.next() < size) targets[row + axis] = random.next();
      }
    }
    return space.near(random.pick(good).point, some);
  }

  private forecast(all: Points): Forecast {
    const { history } = this;
    const owners = history.sites.some(({ state }) => state === "bad") ? history.locate(all).owners : undefined;
    const points = owners ? all.filter((i) => owners[i].state !== "bad") : all;
    const { outputs, misses } = this.models.predict(history.space.embed(points));
    return { points, outputs, misses, clearances: history.gaps.clearancesOf(outputs) };
  }

  /** The best of each cell. The cells grow or shrink towards the number that is wanted. */
  private elite(forecast: Forecast, wanted: number): Forecast {
    const { outputs, misses, clearances } = forecast;
    const { cell, search } = this;
    const [cells, merits] = [new Float64Array(outputs.data.length), new Float64Array(outputs.count)];
    for (let at = 0; at < cells.length; at++) cells[at] = Math.floor(outputs.data[at] / cell);
    const index = new RowIndex(cells, outputs.dimension, outputs.count);
    // For the first forecast in each cell, the cell's place among the winners.
    const [places, winners] = [new Int32Array(outputs.count), [] as number[]];
    for (let i = 0; i < outputs.count; i++) {
      merits[i] = clearances[i] - search.doubt * Math.sqrt(misses[i]);
      const first = index.firstLike(i);
      if (first === i) places[i] = winners.push(i) - 1;
      else if (merits[i] > merits[winners[places[first]]]) winners[places[first]] = i;
    }
    this.cell *= winners.length > wanted ? CELLS.change : 1 / CELLS.change;
    if (winners.length > 2 * wanted) winners.sort((a, b) => merits[b] - merits[a]).length = 2 * wanted;
    return taken(forecast, winners);
  }

  /** Takes in the runs so far. */
  async evolve(random: Random): Promise<Forecast> {
    const { space, good, gaps } = this.history;
    const { search } = this;
    this.models.update();
    if (this.points.count === 0) this.cell = gaps.largest / CELLS.perGap;
    const wanted = clamp(CELLS.perRun * good.length, CELLS.least, search.mostCells);
    const children = Math.ceil(search.children * wanted);
    const near = await this.offspring(random, this.history.gather("point", good), children);
    let known = this.forecast(this.points.concat(near, space.anywhere(random, children >> 2)));
    for (const share of search.parents) {
      if (known.points.count === 0) break;
      known = this.elite(known, wanted);
      const parents = known.points.take(highest(known.clearances, Math.ceil(known.points.count * share)));
      known = joined(known, this.forecast(await this.offspring(random, parents, children)));
    }
    known = this.elite(known, wanted);
    this.points = known.points;
    return known;
  }
}
