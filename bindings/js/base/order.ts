function partition(values: Float64Array, low: number, high: number, pivot: number, orEqual: boolean): number {
  let boundary = low;
  for (let i = low; i < high; i++) {
    const value = values[i];
    values[i] = values[boundary];
    values[boundary] = value;
    boundary += +(orEqual ? value <= pivot : value < pivot);
  }
  return boundary;
}

export function orderStatistic(values: Float64Array, count: number, rank: number): number {
  let low = 0;
  let high = count;
  while (high - low > 1) {
    const a = values[low];
    const b = values[(low + high) >> 1];
    const pivot = Math.max(Math.min(a, b), Math.min(Math.max(a, b), values[high - 1]));
    const below = partition(values, low, high, pivot, false);
    if (rank < below) high = below;
    else if (below > low) low = below;
    else {
      low = partition(values, low, high, pivot, true);
      if (rank < low) return pivot;
    }
  }
  return values[rank];
}

export function medianMagnitude(
  table: Float64Array,
  count: number,
  width: number,
  column: number,
  scratch: Float64Array,
): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const magnitude = Math.abs(table[i * width + column]);
    if (magnitude > 0 && magnitude < Infinity) scratch[kept++] = magnitude;
  }
  if (kept === 0) return 0;
  const upper = orderStatistic(scratch, kept, kept >> 1);
  if (kept & 1) return upper;
  let lower = 0;
  for (let i = 0; i < kept >> 1; i++) if (scratch[i] > lower) lower = scratch[i];
  return (lower + upper) / 2;
}
