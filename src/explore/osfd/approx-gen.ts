// Algorithm 1, ApproxGen (Wang, Generale, Kalidindi and Joseph 2023): points that stand for the unknown output space.

import { Points } from "../../base/points.js";
import { basisOf } from "../../numeric/gram-schmidt.js";
import { axisVectors } from "../../numeric/vectors.js";

/** For an output space of dimension p ∧ q: k₁, and how many points an output gives in its ball and in all. */
export function approxGenSizes(rank: number): { neighbours: number; inBall: number; each: number } {
  const neighbours = 2 * rank;
  const inBall = neighbours + 2 * (rank + 1) + 1;
  return { neighbours, inBall, each: rank + 2 + neighbours + inBall };
}

/**
 * The points of one output. `edges` lead from it to its neighbours, nearest first, and `ball` has points of the unit ball.
 * Where there are too few neighbours, points stay at the centre.
 */
export function approxGen(centre: Float64Array, edges: Float64Array[], ball: Points, radius: number): Points {
  const [dimension, rank] = [centre.length, ball.dimension];
  const { each } = approxGenSizes(rank);
  const points = new Points(dimension, each);
  const { data } = points;
  const shift = (slot: number, by: Float64Array, factor: number) => {
    for (let k = 0; k < dimension; k++) data[slot * dimension + k] += factor * by[k];
  };
  for (let slot = 0; slot < each; slot++) data.set(centre, slot * dimension);

  // A₁: the simplex's centroid (equation 8), and an axial point beyond each face (equation 9).
  const simplex = edges.slice(0, rank);
  for (const [l, edge] of simplex.entries()) {
    shift(0, edge, 1 / (simplex.length + 1));
    for (let j = 0; j <= simplex.length; j++) shift(1 + j, edge, j === l + 1 ? -0.5 : 1.5 / simplex.length);
  }
  // A₂: midpoints.
  for (const [l, edge] of edges.entries()) shift(rank + 2 + l, edge, 0.5);
  // A₃: a ball. If outputs outnumber inputs it lies in the simplex's span, which is what its principal components span.
  const axes = rank < dimension ? basisOf(simplex) : axisVectors(centre.map(() => 1));
  for (const [j, axis] of axes.entries())
    for (let i = 0; i < ball.count; i++) shift(each - ball.count + i, axis, radius * ball.data[i * rank + j]);
  return points;
}
