export const FARTHEST = 50;
const STEPS = 128;
const TABLE = new Float64Array(FARTHEST * STEPS + 1).map((_, k) => Math.exp(-k / STEPS));

export function decayOf(r: number): number {
  const step = (r * STEPS + 0.5) | 0;
  const x = step / STEPS - r;
  const square = x * x;
  return TABLE[step] * (1 + x + square * (1 / 2 + x * (1 / 6) + square * (1 / 24 + x * (1 / 120))));
}
