// The output space as the fitted models see it: for each cell of a grid, the inputs that are surest to land far from the runs there
// (MAP-Elites, Mouret and Clune 2015).
import { clamp, indicesWhere, Points } from "../base/points.js";
import type { Random } from "../base/random.js";
import { RowSet } from "../base/row-set.js";
import type { History } from "./history.js";
import { OutputModels } from "./output-models.js";
import { unitAt } from "./stretch.js";

/**
 * With no more inputs than outputs, each cell has about one input, and a fine grid pays. With more, the edge of the
 * output space lies at special inputs, which only generations of the outermost forecasts reach. `brood` and `parents`
 * are shares of the cells, and `doubt` is what a forecast's expected miss counts against its clearance.
 */
const SEARCHES = {
  fine: { mostCells: 3000, generations: 2, brood: 0.2, parents: 0.5, doubt: 5 },
  deep: { mostCells: 1000, generations: 4, brood: 0.3, parents: 0.2, doubt: 2 },
};
/** Enough to find a gap's middle. */
const CELLS = { perRun: 24, least: 300 };
/** The longest step along an axis, as a share of its stretched length, is drawn between these. */
const STEPS = { least: 0.02, most: 0.5 };

export const hasSpareInputs = ({ space, gaps }: History): boolean => space.dimension > gaps.dimension;

export interface Forecast {
  points: Points;
  outputs: Points;
  /** The expected squared distance between the outputs and the true ones. */
  misses: Float64Array;
}

export class Atlas {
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

  /** Variations of the parents along some axes, in steps of all sizes. */
  private offspring(random: Random, parents: Points, count: number): Promise<Points> {
    const { core, space, good } = this.history;
    const some = parents.take(Array.from({ length: count }, () => random.below(parents.count)));
    const places = space.embed(some);
    const { spans } = this.models;
    for (let i = 0; i < count; i++) {
      const size = STEPS.least * core.pow(STEPS.most / STEPS.least, random.next());
      const [target, sure, share] = [some.row(i), random.below(space.axes.length), random.next()];
      for (const [j, { axis, column, unit, hasLevels }] of space.axes.entries()) {
        if (j !== sure && random.next() > share) continue;
        const reach = size * spans[j] * unitAt(this.models.stretches[j], places.row(i)[column]);
        if (!hasLevels) target[axis] += unit * reach * (2 * random.next() - 1);
        else if (random.next() < size) target[axis] = random.next();
      }
    }
    return space.near(good[random.below(good.length)].point, some);
  }

  private forecast(all: Points): Forecast {
    const { owners } = this.history.locate(all);
    const points = all.filter((i) => owners[i].state !== "bad");
    return { points, ...this.models.predict(points) };
  }

  /** The best of each cell. The cells grow or shrink towards the number that is wanted. */
  private elite({ points, outputs, misses }: Forecast, wanted: number): Forecast {
    const { squaredDistances } = this.history.gaps.outputs.nearest(outputs);
    const merits = misses.map((miss, i) => Math.sqrt(squaredDistances[i]) - this.search.doubt * Math.sqrt(miss));
    const order = indicesWhere(points.count, () => true).sort((a, b) => merits[b] - merits[a]);
    const cells = outputs.data.map((value) => Math.floor(value / this.cell));
    const taken = new RowSet(outputs.dimension);
    const all = order.filter((i) => taken.add(cells, i * outputs.dimension));
    this.cell *= all.length > wanted ? 1.1 : 1 / 1.1;
    const kept = all.slice(0, 2 * wanted);
    return {
      points: points.take(kept),
      outputs: outputs.take(kept),
      misses: Float64Array.from(kept, (i) => misses[i]),
    };
  }

  /** Takes in the runs so far. */
  async redraw(random: Random): Promise<Forecast> {
    const { space, good, gaps } = this.history;
    const { search } = this;
    this.models.update();
    if (this.points.count === 0) this.cell = gaps.largest / 6;
    const wanted = clamp(CELLS.perRun * good.length, CELLS.least, search.mostCells);
    const brood = Math.ceil(search.brood * wanted);
    const runs = Points.of(
      this.points.dimension,
      good.map(({ point }) => point),
    );
    const near = await this.offspring(random, runs, brood);
    let known = this.forecast(this.points.concat(near, space.anywhere(random, brood >> 2)));
    for (let generation = 0; generation < search.generations && known.points.count > 0; generation++) {
      known = this.elite(known, wanted);
      const { squaredDistances } = gaps.outputs.nearest(known.outputs);
      const open = indicesWhere(known.points.count, () => true).sort(
        (a, b) => squaredDistances[b] - squaredDistances[a],
      );
      const parents = known.points.take(open.slice(0, Math.ceil(open.length * search.parents)));
      const young = this.forecast(await this.offspring(random, parents, brood));
      const misses = Float64Array.from([...known.misses, ...young.misses]);
      known = { points: known.points.concat(young.points), outputs: known.outputs.concat(young.outputs), misses };
    }
    known = this.elite(known, wanted);
    this.points = known.points;
    return known;
  }
}
