/** A sparse matrix: row i has the entries from `starts[i]` up to `starts[i + 1]`. */
export interface Sparse {
  starts: Int32Array;
  indices: Int32Array;
  values: Float64Array;
}

/** Each row gives pairs of an index and a value. Zeros are left out. */
export function sparse(rows: readonly Iterable<readonly [number, number]>[]): Sparse {
  const [starts, indices, values] = [[0], [] as number[], [] as number[]];
  for (const row of rows) {
    for (const [index, value] of row) {
      if (value === 0) continue;
      indices.push(index);
      values.push(value);
    }
    starts.push(indices.length);
  }
  return { starts: Int32Array.from(starts), indices: Int32Array.from(indices), values: Float64Array.from(values) };
}
