import type { Polytope } from "../../records.js";
import { dot } from "../base/rows.js";

export function completeState({ dimension, width, matrix }: Polytope, states: Float64Array, at: number): void {
  for (let row = dimension; row < width; row++)
    states[at + row] = dot(matrix, (row - dimension) * dimension, states, at, dimension);
}
