// Plain, independent code for judging how well a design covers its region.
import { Random } from "../../src/base/random.js";
import type { Problem, Row } from "../../src/index.js";
import { mean } from "./statistics.js";

export type Point = number[];

/** Rows in the unit cube of the declared bounds. */
export function inBounds(problem: Problem, rows: readonly Row[]): Point[] {
  const bounds = Object.entries(problem.variables) as [string, number[]][];
  return rows.map((row) => bounds.map(([name, [min, max]]) => (Number(row[name]) - min) / (max - min)));
}

function squaredDistance(a: Point, b: Point): number {
  let total = 0;
  for (let j = 0; j < a.length; j++) total += (a[j] - b[j]) * (a[j] - b[j]);
  return total;
}

function nearest(point: Point, others: readonly Point[]): { index: number; squared: number } {
  let [index, squared] = [0, Infinity];
  for (let i = 0; i < others.length; i++) {
    const distance = squaredDistance(point, others[i]);
    if (distance < squared) [index, squared] = [i, distance];
  }
  return { index, squared };
}

export const fillOf = (design: readonly Point[], reference: readonly Point[]): number =>
  Math.sqrt(reference.reduce((widest, point) => Math.max(widest, nearest(point, design).squared), 0));

/** Lloyd's algorithm from a k-means++ start. The centres need not be feasible. */
export function kMeans(points: readonly Point[], k: number, rounds = 40): Point[] {
  const random = new Random(1);
  let centres = [points[0]];
  let weights = points.map(() => Infinity);
  while (centres.length < k) {
    weights = weights.map((weight, i) => Math.min(weight, squaredDistance(points[i], centres[centres.length - 1])));
    let left = random.next() * mean(weights) * weights.length;
    const drawn = weights.findIndex((weight) => {
      left -= weight;
      return left <= 0;
    });
    centres.push(points[Math.max(drawn, 0)]);
  }
  for (let round = 0; round < rounds; round++) {
    const cells: Point[][] = centres.map(() => []);
    for (const point of points) cells[nearest(point, centres).index].push(point);
    centres = centres.map((centre, i) =>
      cells[i].length > 0 ? centre.map((_, j) => mean(cells[i].map((point) => point[j]))) : centre,
    );
  }
  return centres;
}

/** The best known coverings of the unit square by equal circles (Nurmela and Östergård 2000). */
export const KNOWN_COVERINGS = { 5: 0.32616, 10: 0.218234, 30: 0.122037 };

/** The exact covering radius of the unit square: each run's Voronoi cell is cut out of it, and its corners are measured. */
export function coveringRadius(runs: readonly Point[]): number {
  const radii = runs.flatMap((run) => {
    let cell = [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ];
    for (const other of runs) {
      const excess = (corner: Point) => squaredDistance(corner, run) - squaredDistance(corner, other);
      cell = cell.flatMap((a, k, corners) => {
        const b = corners[(k + 1) % corners.length];
        const crossing = a.map((x, j) => x + ((b[j] - x) * excess(a)) / (excess(a) - excess(b)));
        return [...(excess(a) <= 0 ? [a] : []), ...(excess(a) * excess(b) < 0 ? [crossing] : [])];
      });
    }
    return cell.map((corner) => squaredDistance(corner, run));
  });
  return Math.sqrt(Math.max(...radii));
}
