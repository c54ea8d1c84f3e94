import type { Core } from "../../bindings/core.js";
import { Points } from "../base/points.js";
import type { Random } from "../base/random.js";
import { PointStore } from "../measure/point-store.js";
import { bestOf, single } from "../numeric/vectors.js";
import type { Row } from "../problem/types.js";
import { nearestPoints } from "../space/choices.js";
import type { InputSpace } from "../space/input-space.js";
import type { Gaps } from "./osfd/fill-distance.js";

/** A run as the methods see it. */
export interface Site {
  readonly index: number;
  /** The variables' values. */
  readonly settings: Float64Array;
  /** In the unit cube. */
  readonly point: Float64Array;
  /** See `UnitCube.positions`. Unlike the point, it may be outside the cube. */
  readonly position: Float64Array;
  /** In the coordinates that distances are taken in. */
  readonly place: Float64Array;
  /** A bad run failed, or broke a constraint on the outputs. */
  state: "pending" | "good" | "bad";
  /** Its outputs in their own units, if it gave all that the aim uses. */
  values?: readonly number[];
  /** All that has been told of it, as a row of a table of runs. */
  row?: Row;
  /** It was made elsewhere, and breaks a bound or a constraint on the inputs. */
  isOutside?: boolean;
  /** Its index in `Gaps`, if it is good. */
  output: number;
  /** The run that it is a step from. */
  readonly parent?: Site;
  /** Halved for each step from here that is pending or was bad, so that other gaps get their turn. */
  appeal: number;
  readonly review?: Proposal["review"];
}

export interface Proposal {
  point: Float64Array;
  parent?: Site;
  /** Called with the run once its result is known, and before `Gaps` has it. */
  review?: (site: Site) => void;
}

/** A way to choose the next run. It gives nothing if it finds no new point. */
export type Strategy = (random: Random) => Promise<Proposal | undefined>;

/** Points that are nearer than 1e-10 count as the same. */
const LEAST_SQUARED_DISTANCE = 1e-20;

/** A score for `bestAmong` that keeps away from the runs, and out of the cells of bad ones. */
export const unlessBad = ({ state }: Site, distance: number): number => (state === "bad" ? 0 : distance);

/** Every run that has been asked for, and what is known of it. */
export class History {
  readonly sites: Site[] = [];
  /** The good runs, in the order of `gaps`. */
  readonly good: Site[] = [];
  readonly places: PointStore;
  /** It grows whenever something is told of a run. */
  revision = 0;

  constructor(
    readonly core: Core,
    readonly space: InputSpace,
    readonly gaps: Gaps,
  ) {
    this.places = new PointStore(core, space.width);
  }

  add(
    { point, parent, review }: Proposal,
    settings: Float64Array,
    position = this.space.compiled.cube.positions(single(point)).data,
  ): Site {
    const [index, place] = [this.sites.length, this.space.metric.embed(single(position)).data];
    const site: Site = {
      index,
      settings,
      point,
      position,
      place,
      parent,
      review,
      state: "pending",
      output: -1,
      appeal: 1,
    };
    this.sites.push(site);
    this.places.append(single(place));
    this.space.occupy(point);
    if (parent) parent.appeal /= 2;
    return site;
  }

  /** Takes in a run that was chosen elsewhere, by its variables' values. They may be outside the bounds. */
  adopt(values: Float64Array): Site {
    const { cube } = this.space.compiled;
    const points = cube.pointsOfValues(single(values));
    if (!points.data.some(Number.isNaN)) return this.add({ point: points.data }, values);
    const positions = cube.positionsOfValues(single(values));
    return this.add({ point: nearestPoints({ points, positions }).data }, values, positions.data);
  }

  /** The runs that have ended. */
  get settled(): Site[] {
    return this.sites.filter(({ state }) => state !== "pending");
  }

  gather(key: "settings" | "point" | "position" | "place", sites: readonly Site[] = this.sites): Points {
    const rows = sites.map((site) => site[key]);
    return Points.of(key === "place" ? this.space.width : this.space.compiled.cube.dimension, rows);
  }

  /** Gives a run that is good its place among the outputs. */
  admit(site: Site, values: readonly number[]): void {
    site.output = this.gaps.add(values);
    this.good.push(site);
    if (site.parent) site.parent.appeal *= 2;
  }

  /** A run's local fill distance, or 0 if it has no output to have one. */
  gapAround(site: Site): number {
    return site.output < 0 ? 0 : this.gaps.around(site.output);
  }

  /** The k nearest other runs, nearest first. */
  neighboursOf(site: Site, k: number): { site: Site; distance: number }[] {
    const { indices, squaredDistances } = this.places.nearest(single(site.place), Math.min(k + 1, this.sites.length));
    const neighbours = [];
    for (let i = 1; i < indices.length; i++)
      neighbours.push({ site: this.sites[indices[i]], distance: Math.sqrt(squaredDistances[i]) });
    return neighbours;
  }

  isNew(point: Float64Array): boolean {
    return this.sites.length === 0 || this.locate(single(point)).distances[0] > 0;
  }

  /** A proposal of the point with the highest score above 0, by its owner and distance as `locate` gives them. */
  bestAmong(points: Points, score: (owner: Site, distance: number) => number, parent?: Site): Proposal | undefined {
    const { owners, distances } = this.locate(points);
    const best = bestOf(points.count, (i) => score(owners[i], distances[i]));
    return best < 0 ? undefined : { point: points.row(best).slice(), parent };
  }

  /** For each point, the run in whose Voronoi cell it lies, and its distance from that: 0 if it repeats the run. */
  locate(points: Points): { places: Points; owners: Site[]; distances: Float64Array } {
    const places = this.space.embed(points);
    const { indices, squaredDistances } = this.places.nearest(places);
    const owners: Site[] = [];
    for (let i = 0; i < points.count; i++) {
      owners.push(this.sites[indices[i]]);
      squaredDistances[i] = squaredDistances[i] > LEAST_SQUARED_DISTANCE ? Math.sqrt(squaredDistances[i]) : 0;
    }
    return { places, owners, distances: squaredDistances };
  }
}
