import type { Core } from "../../bindings/core.js";
import { dot, Points } from "../base/points.js";
import type { Random } from "../base/random.js";

export const lengthOf = (vector: ArrayLike<number>): number => Math.sqrt(dot(vector, vector));

export const single = (point: Float64Array): Points => new Points(point.length, 1, point);

/** A vector of each length, along the axis with its index. */
export const axisVectors = (lengths: ArrayLike<number>): Float64Array[] =>
  Array.from(lengths, (length, axis) => new Float64Array(lengths.length).fill(length, axis, axis + 1));

/** a + factor·b. */
export function plus(a: Float64Array, b: ArrayLike<number>, factor = 1): Float64Array {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] + factor * b[i];
  return result;
}

/** Adds factor·b to a. */
export function addMultiple(a: Float64Array, b: Float64Array, factor: number): void {
  for (let i = 0; i < a.length; i++) a[i] += factor * b[i];
}

export const minus = (a: Float64Array, b: ArrayLike<number>): Float64Array => plus(a, b, -1);

export function distance(a: Float64Array, b: Float64Array): number {
  let squares = 0;
  for (let i = 0; i < a.length; i++) squares += (a[i] - b[i]) * (a[i] - b[i]);
  return Math.sqrt(squares);
}

/** A vector of this length in a uniform direction. */
export function onSphere(core: Core, random: Random, dimension: number, radius: number): Float64Array {
  const vector = new Float64Array(dimension);
  for (let i = 0; i < dimension; i++) vector[i] = random.normal(core);
  const factor = radius / lengthOf(vector);
  for (let i = 0; i < dimension; i++) vector[i] *= factor;
  return vector;
}

export const inBall = (core: Core, random: Random, dimension: number, radius: number): Float64Array =>
  onSphere(core, random, dimension, radius * core.pow(random.next(), 1 / dimension));

/** The first index with the highest score, or −1 if none is above the floor. */
export function bestOf(count: number, score: (index: number) => number, floor = 0): number {
  // Destructuring would turn the index into a double, and lists of those slow every function that takes indices.
  let best = -1;
  let highest = floor;
  for (let i = 0; i < count; i++) {
    const value = score(i);
    if (!(value > highest)) continue;
    best = i;
    highest = value;
  }
  return best;
}
