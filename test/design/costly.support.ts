export const variables = { x: [0, 1], y: [0, 1] };
export const quick = { effort: "quick", criterion: "maximin", scale: "bounds" };
export const keyOf = (row, names = Object.keys(variables)) => names.map((name) => row[name]).join();

/** A constraint that notes the rows that it is called with. */
export function noting(margins) {
  const calls = [];
  return { calls, constraint: (row) => (calls.push(row) && margins(row)) || 0 };
}
