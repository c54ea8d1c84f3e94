// Keeping linear equalities while a row's values are rounded one by one. `room` is each axis's unit; 0 holds it.
import { dot } from "../base/points.js";
import { orthogonalise } from "../numeric/gram-schmidt.js";

/** An axis that has less than this share of its freedom left is determined by those before it. */
const DETERMINED = 1e-12;

/** Takes v·vᵀ/divisor from the upper triangle of a square matrix, from row `first` on. */
function subtractOuter(matrix: Float64Array, vector: Float64Array, first: number, divisor: number): void {
  const size = vector.length;
  for (let i = first; i < size; i++) {
    const factor = vector[i] / divisor;
    if (factor !== 0) for (let j = i, at = i * size + i; j < size; j++) matrix[at++] -= factor * vector[j];
  }
}

/** Orthogonal normals of the equalities, in units of the room, with their squared lengths and what each lacks after a move. */
function normalsOf(equalities: readonly Float64Array[], room: Float64Array, moved: Float64Array) {
  const [normals, squares, lacks] = [[] as Float64Array[], [] as number[], [] as number[]];
  for (const slopes of equalities) {
    const normal = slopes.map((slope, axis) => slope * room[axis]);
    const whole = dot(normal, normal);
    const shares = orthogonalise(normal, normals, squares);
    const square = dot(normal, normal);
    if (!(square > 1e-16 * whole)) continue;
    normals.push(normal);
    squares.push(square);
    lacks.push(shares.reduce((lack, share, k) => lack - share * lacks[k], -dot(slopes, moved)));
  }
  return normals.map((normal, k) => ({ normal, lack: lacks[k], square: squares[k] }));
}

/**
 * Moves `row` the least way back to where the equalities are as at `origin`. The function that it returns sets the
 * axes of `order`, in turn, and moves the later ones the least way that makes up for each. Those moves are the columns
 * of a Cholesky factor of the projection onto the equalities, so all of them cost about as much as one.
 */
export function restore(
  row: Float64Array,
  origin: Float64Array,
  equalities: readonly Float64Array[],
  room: Float64Array,
  order: readonly number[],
): (place: number, value: number) => void {
  const moved = row.map((value, axis) => value - origin[axis] || 0);
  const basis = normalsOf(equalities, room, moved);
  const size = basis.length > 0 ? order.length : 0;
  // The upper triangle of the projection.
  const free = new Float64Array(size * size);
  const ordered = new Float64Array(size);
  for (let i = 0; i < size; i++) free[i * size + i] = 1;
  for (const { normal, lack, square } of basis) {
    for (let axis = 0; axis < row.length; axis++) row[axis] += (room[axis] * normal[axis] * lack) / square;
    for (let i = 0; i < size; i++) ordered[i] = normal[order[i]];
    subtractOuter(free, ordered, 0, square);
  }
  return (place, value) => {
    const axis = order[place];
    const step = (value - row[axis]) / room[axis];
    const pivot = free[place * size + place];
    row[axis] = value;
    if (!(pivot > DETERMINED && room[axis] > 0)) return;
    for (let j = place + 1; j < size; j++) row[order[j]] += (room[order[j]] * step * free[place * size + j]) / pivot;
    subtractOuter(free, free.subarray(place * size, (place + 1) * size), place + 1, pivot);
  };
}
