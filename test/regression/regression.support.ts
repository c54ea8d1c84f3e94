// Linear models by plain algebra, to judge the product by.
export const box = (count, spec = [-1, 1]) => ({
  variables: Object.fromEntries(Array.from({ length: count }, (_, j) => [`x${j + 1}`, spec])),
});
export const levels = (count) => ({ levels: [..."abcdef"].slice(0, count) });
export const MIXTURE = { variables: { a: [0, 1], b: [0, 1], c: [0, 1] }, constraints: ["a + b + c == 1"] };

export const dot = (a, b) => a.reduce((total, x, i) => total + x * b[i], 0);
export const transposed = (rows) => rows[0].map((_, j) => rows.map((row) => row[j]));
export const gram = (rows) => transposed(rows).map((a, _, all) => all.map((b) => dot(a, b)));

export const interactions = (x) => [1, ...x, ...x.flatMap((a, j) => x.slice(j + 1).map((b) => a * b))];
export const quadratic = (x) => [...interactions(x), ...x.map((a) => a * a)];

/** By Gauss and Jordan, for a matrix that is positive definite. A singular one has a determinant of 0. */
export function inverted(square) {
  const rows = square.map((row, i) => [...row, ...row.map((_, j) => Number(i === j))]);
  let determinant = 1;
  for (const k of square.keys()) {
    const pivot = rows[k][k];
    if (pivot < 1e-10) return { determinant: 0 };
    determinant *= pivot;
    const unit = rows[k].map((x) => x / pivot);
    for (const [i, row] of rows.entries()) rows[i] = i === k ? unit : row.map((x, j) => x - row[k] * unit[j]);
  }
  return { determinant, inverse: rows.map((row) => row.slice(square.length)) };
}

export const varianceAt = (inverse, row) =>
  dot(
    row,
    inverse.map((own) => dot(own, row)),
  );

/** Every way of choosing so many of the items, each at most once or as often as one likes. */
export function* choices(items, count, mayRepeat, first = 0) {
  if (count === 0) return yield [];
  for (let k = first; k < items.length; k++)
    for (const rest of choices(items, count - 1, mayRepeat, mayRepeat ? k : k + 1)) yield [items[k], ...rest];
}

export const settingsOf = (rows, names = Object.keys(rows[0])) => rows.map((row) => names.map((name) => row[name]));
export const sorted = (rows) => settingsOf(rows).map(String).sort();
