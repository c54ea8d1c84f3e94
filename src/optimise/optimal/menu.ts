// What the runs of an optimal design may choose from. The first factor has the axes that rules tie together, and may have none.

import { NEAR_CHOICES } from "../../../bindings/records.js";
import { clamp, indicesUpTo, indicesWhere, Points } from "../../base/points.js";
import type { Random } from "../../base/random.js";
import { nearestNeighbours } from "../../measure/distances.js";
import { Cholesky } from "../../numeric/cholesky.js";
import { Matrix } from "../../numeric/matrix.js";
import type { Evaluated } from "../../problem/region.js";
import { Mover } from "../../regression/corners.js";
import { levelsOf, mainLevelsOf } from "../../regression/factors.js";
import type { LinearModel } from "../../regression/model.js";
import { replicatesOf } from "../../results/replicates.js";
import { Slices } from "../exchange/slices.js";
import { embed, type Task } from "../task.js";

/** Axes whose values are chosen together. */
export interface Factor {
  axes: readonly number[];
  /** Lists of options. If it has a pinned axis, there is one for each value of that, and a run keeps to its own. */
  slices: number[][];
  /** Whether the runs of a block share a slice, which they may leave together. */
  isHeld: boolean;
}

export interface Menu {
  /** Points, of which a factor reads only its own axes. */
  options: Evaluated;
  factors: Factor[];
  /** For each of the first options, `NEAR_CHOICES` others of its slice, or −1. */
  neighbours?: number[];
  /** The option of the first factor that has a point's values, if there is one. */
  optionLike?(point: Float64Array): number | undefined;
}

/** Options of the first factor that have the same pinned values. */
interface Slice {
  options: Evaluated;
  /** As in a menu, but counted within the slice. */
  neighbours: number[];
}

export interface Draft {
  runs: Evaluated;
  /** For each run, its slice of each factor, and its block. */
  slices: number[][];
  blocks: number[];
  loss: number;
  /** Whether it is a definitive screening design, which has no loss. */
  isDefinitive?: boolean;
}

/** Variables that the runs cannot choose one by one. */
export interface Pinning {
  axes: readonly number[];
  /** A feasible run with each row of given values. Without these, the axes are held. */
  given?: Evaluated;
}

/** Of a region's own points so many are options, beside its corners; of a list, more. Some are the most outlying, and the rest random. */
const FROM_POOL = { region: 100, list: 4000, outlying: 0.25 };
const CORNERS = { perColumn: 200, least: 1000, most: 6000 };
/** So many held values are offered for a block, where rules touch them. A slice has its share of the corners, or the least. */
const SLICES = { held: 32, leastOptions: 60 };
const CHUNK = 2048;

/** Those of a pool's points that a design is likeliest to need: the ones with the most leverage, and some from anywhere. */
function promising({ job, compiled, domain }: Task, model: LinearModel, pool: Evaluated, random: Random): Evaluated {
  const { core } = job;
  const count = FROM_POOL[domain.isListed ? "list" : "region"];
  if (pool.count <= count) return pool;
  const leverages = new Float64Array(pool.count);
  core.scope(() => {
    const cholesky = new Cholesky(core, Matrix.of(core, model.moments));
    for (let first = 0; first < pool.count; first += CHUNK) {
      const rows = model.rowsAt(compiled.cube.values(pool.points.slice(first, first + CHUNK)));
      core.scope(() =>
        leverages.set(cholesky.solveLower(Matrix.of(core, rows).transposed()).sumsOfSquaresInColumns(), first),
      );
    }
  });
  const least = leverages.toSorted()[pool.count - FROM_POOL.outlying * count];
  const outlying = indicesWhere(pool.count, (i) => leverages[i] >= least).sort((a, b) => leverages[b] - leverages[a]);
  const anywhere = random.permutation(pool.count).subarray(0, count);
  return pool.take([...new Set([...outlying.slice(0, FROM_POOL.outlying * count), ...anywhere])].slice(0, count));
}

const keyOn = (axes: readonly number[], point: Float64Array): string => axes.map((axis) => point[axis]).join();

/** Makes the menus of one search. */
export class Menus {
  /** It moves the ruled axes that are not pinned. */
  readonly mover: Mover;
  /** The options that several draws led to: vertices, and the middles of edges and faces. */
  landmarks?: Evaluated;
  private readonly pinnedRuled: number[];
  private readonly free: number[];
  /** The options of the first factor, slice by slice. */
  private ruledSlices: Slice[] = [];

  constructor(
    private readonly task: Task,
    private readonly model: LinearModel,
    private readonly ruled: readonly number[],
    private readonly pinning: Pinning,
  ) {
    const { job, compiled, domain } = task;
    this.pinnedRuled = ruled.filter((axis) => pinning.axes.includes(axis));
    this.free = indicesWhere(compiled.cube.dimension, (axis) => !ruled.includes(axis));
    const unpinned = ruled.filter((axis) => !pinning.axes.includes(axis));
    this.mover = new Mover(job, compiled, domain.pool.points, domain.movable(unpinned));
  }

  /** Finds the options of the first factor. `n` runs in so many blocks are to choose from them. */
  async open(n: number, blocks: number, random: Random): Promise<void> {
    const { task, model, ruled, pinnedRuled } = this;
    const { job, compiled, domain } = task;
    const whole = new Mover(job, compiled, domain.pool.points, domain.movable(ruled));
    const central = domain.pool.filter((i) => whole.isCentral(domain.pool.points.row(i)));
    const pool = central.count > domain.pool.count / 100 ? central : domain.pool;
    const count = clamp(CORNERS.perColumn * model.products.length, CORNERS.least, CORNERS.most);
    const corners = await whole.corners(pool, model.degrees, count, random);
    const own = corners.concat(promising(task, model, pool, random), random.someOf(pool, n));
    const all = whole.distinct(own, ruled);
    if (pinnedRuled.length === 0) {
      this.ruledSlices = [this.sliceOf(all)];
      this.landmarks = whole.distinct(corners, ruled, 2);
    } else {
      // The held values that most options have are those of the corners, and leave a block room.
      const source = this.pinning.given ?? all;
      const groups = replicatesOf(source.points.columns(pinnedRuled));
      if (source === all) groups.sort((a, b) => b.length - a.length).splice(Math.max(SLICES.held, blocks));
      const each = Math.ceil(Math.max(count / groups.length, SLICES.leastOptions));
      for (const [k, members] of groups.entries()) {
        const share = job.evaluationsLeft / 2 / (groups.length - k);
        const options = await job.spending(share, () => this.sliceAround(source.take(members), each, random));
        this.ruledSlices.push(this.sliceOf(options));
      }
    }
  }

  /** `known` has the neighbours of the first options. */
  private sliceOf(options: Evaluated, known: readonly number[] = []): Slice {
    const count = NEAR_CHOICES + 1;
    if (options.count <= count) return { options, neighbours: Array(options.count * NEAR_CHOICES).fill(-1) };
    const { metric, job } = this.task;
    const embedded = embed(this.task, options.points).columns(
      indicesWhere(metric.embeddedAxes.length, (k) => this.ruled.includes(metric.embeddedAxes[k])),
    );
    const { indices } = nearestNeighbours(job.core, embedded, embedded.slice(known.length / NEAR_CHOICES), count);
    return { options, neighbours: known.concat(Array.from(indices.filter((_, at) => at % count > 0))) };
  }

  /** Options with the same pinned values as these. */
  private async sliceAround(known: Evaluated, count: number, random: Random): Promise<Evaluated> {
    const { task, pinnedRuled, mover } = this;
    const slices = new Slices(task, pinnedRuled, random);
    const borrowed = indicesUpTo(Math.ceil(count / 3)).map(() => slices.borrowed(known.points.row(0)));
    const landed = await slices.land(Points.of(known.points.dimension, borrowed));
    const pool = known.concat(landed.filter((i) => landed.isFeasible(i) && mover.isCentral(landed.points.row(i))));
    return mover.distinct(pool.concat(await mover.corners(pool, this.model.degrees, count, random)), this.ruled);
  }

  /** From now on, these runs' values are options too. */
  add({ runs, slices }: Draft): void {
    this.ruledSlices = this.ruledSlices.map(({ options, neighbours }, slice) => {
      const more = options.concat(runs.filter((run) => slices[run][0] === slice));
      return this.sliceOf(this.mover.distinct(more, this.ruled), neighbours);
    });
  }

  /** The levels of an axis that no rule touches. The main ones come first, so that a slice keeps its number. */
  levelsOn(axis: number, isFine: boolean): number[] {
    const { compiled } = this.task;
    const { axes, given } = this.pinning;
    if (given && axes.includes(axis)) return [...new Set(given.points.column(axis))];
    const main = mainLevelsOf(compiled, axis, this.model.degrees[axis]);
    return isFine ? [...new Set([...main, ...levelsOf(compiled, axis)])] : main;
  }

  /** With the main levels of each free axis, or with all. */
  menu(isFine: boolean): Menu {
    const { ruled, ruledSlices, pinning } = this;
    const isHeld = (axes: readonly number[]) => !pinning.given && axes.some((axis) => pinning.axes.includes(axis));
    const parts: Evaluated[] = [];
    let count = 0;
    const listed = (options: Evaluated) => {
      parts.push(options);
      count += options.count;
      return indicesUpTo(options.count).map((i) => count - options.count + i);
    };
    const factors = [{ axes: ruled, slices: ruledSlices.map(({ options }) => listed(options)), isHeld: isHeld(ruled) }];
    const neighbours = ruledSlices.flatMap((own, slice) =>
      own.neighbours.map((k) => factors[0].slices[slice][k] ?? -1),
    );
    for (const axis of this.free) {
      const levels = this.levelsOn(axis, isFine);
      const options = ruledSlices[0].options.take(levels.map(() => 0));
      for (const [i, u] of levels.entries()) options.points.row(i)[axis] = u;
      const own = listed(options);
      const slices = pinning.axes.includes(axis) ? own.map((option) => [option]) : [own];
      factors.push({ axes: [axis], slices, isHeld: isHeld([axis]) });
    }
    const options = parts[0].concat(...parts.slice(1));
    const places = new Map(factors[0].slices.flat().map((i) => [keyOn(ruled, options.points.row(i)), i]));
    return { options, factors, neighbours, optionLike: (point) => places.get(keyOn(ruled, point)) };
  }

  /** Runs in these blocks that choose at random, as far as their pinned values allow. */
  randomDraft({ options, factors }: Menu, blocks: readonly number[], random: Random): Draft {
    const { axes: pinned, given } = this.pinning;
    const slices: number[][] = blocks.map(() => []);
    const runs = options.take(blocks.map(() => 0));
    for (const [f, { axes, slices: lists }] of factors.entries()) {
      const own = axes.filter((axis) => pinned.includes(axis));
      const keys = lists.map(([option]) => keyOn(own, options.points.row(option)));
      const [turns, orders] = [random.permutation(lists.length), lists.map(({ length }) => random.permutation(length))];
      for (const [run, block] of blocks.entries()) {
        const slice = given ? keys.indexOf(keyOn(own, given.points.row(run))) : turns[block % lists.length];
        const option = lists[slice][orders[slice][run % lists[slice].length]];
        slices[run].push(slice);
        if (f === 0) runs.setRow(run, options, option);
        else for (const axis of axes) runs.points.row(run)[axis] = options.points.row(option)[axis];
      }
    }
    return { runs, slices, blocks: [...blocks], loss: Infinity };
  }
}
