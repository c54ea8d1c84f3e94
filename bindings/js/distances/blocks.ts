// The twins give the results of the files of the same name in assembly/, by whatever way is quickest in JavaScript.

/** The eight results of `measureBlock`. */
export const lanes = new Float64Array(8);

/** Whether any of them is at most `bound`. If none is, `lanes` are not written. */
export function measureBlock(
  blocks: Float64Array,
  block: number,
  dimension: number,
  points: Float64Array,
  point: number,
  bound = Infinity,
): boolean {
  // Eight running sums stay in registers and overlap their additions.
  let s0 = 0;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  let s4 = 0;
  let s5 = 0;
  let s6 = 0;
  let s7 = 0;
  for (let axis = 0, at = block; axis < dimension; axis++, at += 8) {
    const x = points[point + axis];
    s0 += square(blocks[at] - x);
    s1 += square(blocks[at + 1] - x);
    s2 += square(blocks[at + 2] - x);
    s3 += square(blocks[at + 3] - x);
    s4 += square(blocks[at + 4] - x);
    s5 += square(blocks[at + 5] - x);
    s6 += square(blocks[at + 6] - x);
    s7 += square(blocks[at + 7] - x);
  }
  if (s0 > bound && s1 > bound && s2 > bound && s3 > bound && s4 > bound && s5 > bound && s6 > bound && s7 > bound)
    return false;
  lanes[0] = s0;
  lanes[1] = s1;
  lanes[2] = s2;
  lanes[3] = s3;
  lanes[4] = s4;
  lanes[5] = s5;
  lanes[6] = s6;
  lanes[7] = s7;
  return true;
}

export const square = (x: number): number => x * x;

export const pointIn = (dimension: number, index: number): number => (index & ~7) * dimension + (index & 7);

export function readPoint(blocks: Float64Array, dimension: number, index: number, point: Float64Array): void {
  const first = pointIn(dimension, index);
  for (let axis = 0; axis < dimension; axis++) point[axis] = blocks[first + 8 * axis];
}

export function writePoint(blocks: Float64Array, dimension: number, index: number, rows: Float64Array, row = 0): void {
  const first = pointIn(dimension, index);
  for (let axis = 0; axis < dimension; axis++) blocks[first + 8 * axis] = rows[row + axis];
}

export function pack(rows: Float64Array, count: number, dimension: number, blocks: Float64Array): void {
  const padded = (count + 7) & ~7;
  for (let i = 0; i < padded; i++) writePoint(blocks, dimension, i, rows, Math.min(i, count - 1) * dimension);
}
