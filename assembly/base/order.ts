import { f64At, setF64 } from "./memory";

/** Moves the values below the pivot (or not above it) to the front of [low, high), without a branch. */
@inline function partition(values: usize, low: i32, high: i32, pivot: f64, orEqual: bool): i32 {
  let boundary = low;
  for (let i = low; i < high; i++) {
    const value = f64At(values, i);
    setF64(values, i, f64At(values, boundary));
    setF64(values, boundary, value);
    boundary += i32(orEqual ? value <= pivot : value < pivot);
  }
  return boundary;
}

/** The value that would stand at `rank` if the values were sorted. Reorders them; none may be NaN. */
export function orderStatistic(values: usize, count: i32, rank: i32): f64 {
  let low = 0, high = count;
  while (high - low > 1) {
    const a = f64At(values, low), b = f64At(values, (low + high) >> 1), c = f64At(values, high - 1);
    const pivot = max(min(a, b), min(max(a, b), c));
    const below = partition(values, low, high, pivot, false);
    if (rank < below) high = below;
    else if (below > low) low = below;
    else {
      low = partition(values, low, high, pivot, true);
      if (rank < low) return pivot;
    }
  }
  return f64At(values, rank);
}

/** The median magnitude in one column of a table, over its finite entries that are not 0; 0 if there are none. */
export function medianMagnitude(table: usize, count: i32, width: i32, column: i32, scratch: usize): f64 {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const magnitude = abs(f64At(table, i * width + column));
    setF64(scratch, kept, magnitude);
    kept += i32(magnitude > 0 && magnitude < Infinity);
  }
  if (kept == 0) return 0;
  const upper = orderStatistic(scratch, kept, kept >> 1);
  if (kept & 1) return upper;
  let lower = 0.0;
  for (let i = 0; i < kept >> 1; i++) if (f64At(scratch, i) > lower) lower = f64At(scratch, i);
  return (lower + upper) / 2;
}
