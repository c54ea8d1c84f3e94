// Finds the holes among runs. The region is known from a reference sample, and near each of its points from the rules' slopes there.
import { Field, RuleKind } from "../../../../bindings/records.js";
import { dot, extremes, indicesWhere, Points, squaredDistance } from "../../../base/points.js";
import type { Random } from "../../../base/random.js";
import { nearestNeighbours, neighbourFinder } from "../../../measure/distances.js";
import { Projector } from "../../../problem/projector.js";
import { dimensionOf, embed, type Task } from "../../task.js";
import { Climber, type Probe } from "./climb.js";

/** The runs that can hold a hole are among so many nearest, by the dimension of the region. */
const NEAR_RUNS = [0, 4, 7, 12];
/** In units of the reference points' spacing: how far the slopes of a curved rule are trusted. */
const TRUSTED_SPACINGS = 2;
/** A hole with less than this share of the largest one's radius² is forgotten. */
const LEAST_SQUARE = 0.25;
/** Two climbs have found the same hole if they end within this share of its radius. */
const SAME_HOLE = 0.02;

/** An anchor is tried this share of the way to a hole, which keeps it clear of the walls. */
const TOWARDS_HOLE = 0.6;

/** A probe with the feasible point at which its walls were measured, in the metric's coordinates. */
type Anchored = Probe & { anchor: Float64Array };

export interface Holes {
  /** One at each hole. */
  probes: Anchored[];
  /** The largest. */
  radius: number;
  /** How far a climb may go. */
  reach: number;
}

/** Seeds are this share of the radius apart, so that a thin part of the region has its share of them. */
const SEED_SPACING = 0.3;

/** Of the points that `counts`, the first in each box of a grid. */
function onePerBox({ dimension, count, data }: Points, side: number, counts = (_: number) => true): number[] {
  const seen = new Set<number>();
  return indicesWhere(count, (i) => {
    let key = 0;
    for (let j = 0; j < dimension; j++)
      key = (Math.imul(key, 0x9e3779b1) + Math.round(data[i * dimension + j] / side)) | 0;
    return counts(i) && seen.size < seen.add(key).size;
  });
}

/** It lasts as long as the scope that it was made in. */
export class Surveyor {
  readonly climber: Climber;
  /** The work done so far, and that of one climb. */
  work = 0;
  readonly climbCost: number;
  /** The metric's coordinates are those of its active axes times these. */
  private readonly factors: number[];
  private readonly embedded: Points;
  private readonly seeds: Points;
  private readonly nearestOf: (points: Points) => Int32Array;
  private readonly projector: Projector;
  private readonly nearRuns: number;
  /** The rules that count, the equalities first. */
  private readonly rules: number[];
  private readonly equalities: number;
  /** The share of a hole's radius for which the walls can be trusted. */
  private readonly trust: number;

  constructor(
    private readonly task: Task,
    private readonly reference: Points,
    runs: number,
    radius: number,
  ) {
    const { job, compiled, metric } = task;
    const { active, axes } = metric;
    const { rules } = compiled.region;
    const dimension = dimensionOf(task);
    this.factors = active.map((axis) => axes[axis].scale * Math.sqrt(axes[axis].weight));
    this.embedded = embed(task, reference);
    this.seeds = this.embedded.take(onePerBox(this.embedded, SEED_SPACING * radius));
    const find = neighbourFinder(job.core, this.embedded, 1, "tree");
    this.nearestOf = (points) => find(points).indices;
    this.projector = new Projector(job, compiled, { extent: task.extent });
    this.nearRuns = Math.min(NEAR_RUNS[dimension], runs);
    const ofKind = (...kinds: RuleKind[]) => indicesWhere(rules.length, (k) => kinds.includes(rules[k].kind));
    this.equalities = ofKind(RuleKind.Equality).length;
    this.rules = [...ofKind(RuleKind.Equality), ...ofKind(RuleKind.Inequality, RuleKind.Tight)];
    // A cell has about three times the volume of a cube on its radius.
    const spacing = job.core.pow((3 * runs) / reference.count, 1 / dimension);
    this.trust = this.projector.measured.length > 0 ? Math.min(TRUSTED_SPACINGS * spacing, 0.5) : 0.5;
    this.climber = new Climber(active.length, this.nearRuns + this.rules.length + 2 * active.length);
    this.climbCost = 100 + 4 * active.length * (dimension + 1) * dimension * (this.nearRuns + this.equalities + 1);
  }

  /** Points of the cube at places in the metric's coordinates. The other axes are fixed. */
  pointsAt({ dimension, count, data }: Points): Points {
    const points = this.reference.take(new Int32Array(count));
    for (const [j, axis] of this.task.metric.active.entries())
      for (let i = 0; i < count; i++)
        points.data[i * points.dimension + axis] = data[i * dimension + j] / this.factors[j];
    return points;
  }

  /**
   * For each hole a feasible point near it: a reference point, its probe's anchor, or one part of the way from there.
   * So anchors work their way into tips that are too thin for the sample.
   */
  private async anchorsNear(holes: Points, probes: readonly Anchored[]): Promise<Points> {
    const { dimension, count, data } = holes;
    const anchors = probes.map(({ anchor }) => anchor);
    const old = Points.of(dimension, anchors);
    const tried = old.map((x, at) => x + TOWARDS_HOLE * (data[at] - x));
    const verdicts = await this.task.compiled.evaluate(this.pointsAt(tried));
    const all = holes.concat(this.embedded.take(this.nearestOf(holes)), old, tried);
    const picks = probes.map((_, i) => {
      const [drawn, own] = [count + i, (verdicts.isFeasible(i) ? 3 : 2) * count + i];
      return squaredDistance(all, i, own) < squaredDistance(all, i, drawn) ? own : drawn;
    });
    return all.take(picks);
  }

  /** A probe at each place, or as near to it as the walls of its anchor allow. */
  private async probesAt(places: Points, anchors: Points, runs: Points, reach: number): Promise<Anchored[]> {
    const { job, compiled, metric } = this.task;
    const { cube, region } = compiled;
    const { factors, rules, equalities, nearRuns } = this;
    const { count, dimension } = places;
    const { at, slopes } = await this.projector.linearise(await compiled.evaluate(this.pointsAt(anchors)));
    const near = nearestNeighbours(job.core, runs, places, nearRuns).indices;
    const starts = new Points(dimension, count);
    const walls = new Float64Array(count * (rules.length + 2 * dimension) * (dimension + 1));
    const [normal, offset] = [new Float64Array(dimension), new Float64Array(dimension)];
    const probes: Anchored[] = [];
    for (let i = 0, end = 0; i < count; i++) {
      const [first, anchor, start] = [end, anchors.row(i), starts.row(i)];
      for (let j = 0; j < dimension; j++) offset[j] = places.data[i * dimension + j] - anchor[j];
      let share = Math.min(reach / Math.sqrt(dot(offset, offset)), 1);
      const addWall = (room: number, isEquality = false) => {
        const length = Math.sqrt(dot(normal, normal));
        if (!isEquality && !(length > 0 && room < 2 * reach * length)) return;
        const rate = dot(normal, offset);
        if (!isEquality && rate > 0) share = Math.min(share, Math.max(room, 0) / rate);
        for (let j = 0; j < dimension; j++) walls[end++] = normal[j] / (length || 1);
        walls[end++] = (room + dot(normal, anchor)) / (length || 1);
      };
      for (let k = 0; k < rules.length; k++) {
        const row = i * region.rules.length + rules[k];
        for (let j = 0; j < dimension; j++)
          normal[j] = slopes.data[row * cube.dimension + metric.active[j]] / factors[j];
        addWall(-at.margins.data[row], k < equalities);
      }
      for (let j = 0; j < dimension; j++) {
        normal.fill(0)[j] = 1;
        addWall(cube.field(metric.active[j], Field.Upper) * factors[j] - anchor[j]);
        normal[j] = -1;
        addWall(anchor[j] - cube.field(metric.active[j], Field.Lower) * factors[j]);
      }
      for (let j = 0; j < dimension; j++) start[j] = anchor[j] + share * offset[j];
      probes.push({
        anchor,
        start,
        runs: near.subarray(i * nearRuns, (i + 1) * nearRuns),
        walls: walls.subarray(first, end),
        equalities,
      });
    }
    this.work += 80_000 + count * (2 * this.climbCost + 1600 + 60 * rules.length * dimension);
    return probes;
  }

  /** The distinct large holes that probes lead to. */
  private climbAll(probes: readonly Probe[], runs: Points, reach: number) {
    const { climber } = this;
    const ends = new Points(runs.dimension, probes.length);
    const squares = Float64Array.from(probes, (probe, i) => {
      climber.climb(probe, runs, reach);
      ends.data.set(climber.point, i * runs.dimension);
      return climber.squaredRadius;
    });
    const [, top] = extremes(squares);
    const kept = onePerBox(ends, SAME_HOLE * Math.sqrt(top), (i) => squares[i] >= LEAST_SQUARE * top);
    return { kept, places: ends.take(kept), radius: Math.sqrt(top) };
  }

  someSeeds(count: number, random: Random): Points {
    return this.seeds.take(random.draws(this.seeds.count, count));
  }

  /** The farthest reference point in each run's cell. */
  farthestSeeds(runs: Points): Points {
    const { indices, squaredDistances } = nearestNeighbours(this.task.job.core, runs, this.embedded, 1);
    const farthest = new Int32Array(runs.count).fill(-1);
    indices.forEach((run, i) => {
      if (farthest[run] < 0 || squaredDistances[i] > squaredDistances[farthest[run]]) farthest[run] = i;
    });
    this.work += 40 * runs.dimension * indices.length;
    return this.embedded.take(farthest.filter((i) => i >= 0));
  }

  /** Follows the holes that are known, and looks for more from some reference points. */
  async survey(runs: Points, known: Omit<Holes, "reach">, seeds: Points): Promise<Holes> {
    const all = [...known.probes, ...(await this.probesAt(seeds, seeds, runs, known.radius))];
    const { places, kept: leading } = this.climbAll(all, runs, known.radius);
    const anchors = await this.anchorsNear(
      places,
      leading.map((i) => all[i]),
    );
    const reach = this.trust * known.radius;
    const probes = await this.probesAt(places, anchors, runs, reach);
    const { kept, radius } = this.climbAll(probes, runs, reach);
    return { probes: kept.map((i) => probes[i]), radius, reach };
  }
}
