const [PROBABILITY, VALUE, SLOPE, NEXT] = [0, 1, 2, 3];
const CORRECTIONS = 7;

// `table` and `knot` are offsets in `data`.

function knotBelow(data: Float64Array, table: number, field: number, x: number): number {
  let low = 0;
  let high = data[table] - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (data[table + 1 + NEXT * middle + field] <= x) low = middle;
    else high = middle;
  }
  return table + 1 + NEXT * low;
}

export function cubicBetween(data: Float64Array, knot: number, probability: number): number {
  const start = data[knot + PROBABILITY];
  const span = data[knot + NEXT + PROBABILITY] - start;
  if (probability <= start) return data[knot + VALUE];
  if (probability >= start + span) return data[knot + NEXT + VALUE];
  const t = (probability - start) / span;
  const rise = data[knot + NEXT + VALUE] - data[knot + VALUE];
  const first = Math.min(data[knot + SLOPE] * span, 3 * rise);
  const last = Math.min(data[knot + NEXT + SLOPE] * span, 3 * rise);
  return data[knot + VALUE] + t * (first + t * (3 * rise - 2 * first - last + t * (first + last - 2 * rise)));
}

export const quantileOf = (data: Float64Array, table: number, probability: number): number =>
  cubicBetween(data, knotBelow(data, table, PROBABILITY, probability), probability);

export function probabilityOf(data: Float64Array, table: number, value: number): number {
  const knot = knotBelow(data, table, VALUE, value);
  const start = data[knot + PROBABILITY];
  const end = data[knot + NEXT + PROBABILITY];
  const rate = (end - start) / (data[knot + NEXT + VALUE] - data[knot + VALUE]);
  let probability = start;
  for (let i = 0; i <= CORRECTIONS; i++)
    probability = Math.max(start, Math.min(end, probability + rate * (value - cubicBetween(data, knot, probability))));
  return probability;
}
