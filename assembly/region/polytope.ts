import { Floats, Ints, setF64, skip } from "../base/memory";
import { dot } from "../base/pairs";

/** A polytope, as its walks see it. A walker's state is its coordinates followed by the values of the linear rules. */
@unmanaged export class Polytope {
  dimension: i32;
  /** The length of the state, which is even. */
  width: i32;
  /** A row of `dimension` for each entry of the state after the coordinates. */
  matrix: Floats;
  lower: Floats;
  upper: Floats;
  /** For each of the walk's directions, how fast the state changes along it. */
  rates: Floats;
  /** Scratch. */
  state: Floats;
  random: Ints;
}

/** Works out the rules' values in a state from its coordinates. */
export function completeState(polytope: Polytope, state: usize): void {
  const dimension = polytope.dimension;
  for (let row = dimension; row < polytope.width; row++) setF64(state, row, dot(skip(polytope.matrix, (row - dimension) * dimension), state, dimension));
}
