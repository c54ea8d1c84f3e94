// The models of the trials, worked out without the product.
import { specOf } from "../support/promises.js";

export const isOptimal = ({ criterion }) => criterion.endsWith("-optimal");

/** An indicator for each level and for being there at all, and the number. */
function columnsOf(spec, cells) {
  if (spec.levels) return spec.levels.map((level) => cells.map((cell) => Number(cell === level)));
  const isThere = (cell) => cell !== null && !(spec.log && cell === 0);
  const numbers = cells.map((cell) => (isThere(cell) ? (spec.log ? Math.log(cell) : cell) : 0));
  return [cells.map((cell) => Number(isThere(cell))), numbers];
}

export function modelColumns({ variables }, rows, model = "linear") {
  const own = Object.entries(variables)
    .filter(([, spec]) => spec.weight !== 0)
    .map(([name, spec]) => ({
      isNumber: !specOf(spec).levels,
      columns: columnsOf(
        specOf(spec),
        rows.map((row) => row[name]),
      ),
    }));
  const times = (a, b) => a.map((x, i) => x * b[i]);
  const products = own.flatMap((first, j) =>
    own.slice(0, j).flatMap((second) => first.columns.flatMap((a) => second.columns.map((b) => times(a, b)))),
  );
  const squares = own.filter(({ isNumber }) => isNumber).map(({ columns }) => times(columns[1], columns[1]));
  return [
    rows.map(() => 1),
    ...own.flatMap(({ columns }) => columns),
    ...(["interactions", "quadratic"].includes(model) ? products : []),
    ...(["screening", "quadratic"].includes(model) ? squares : []),
  ];
}

/** By Gram and Schmidt. A column counts if more than `least` of its length is left. */
export function rankOf(columns, least) {
  const basis = [];
  for (const column of columns) {
    let left = column;
    for (const unit of [...basis, ...basis]) {
      const along = unit.reduce((total, x, i) => total + x * left[i], 0);
      left = left.map((x, i) => x - along * unit[i]);
    }
    const length = Math.hypot(...left);
    if (length > least * Math.hypot(...column)) basis.push(left.map((x) => x / length));
  }
  return basis.length;
}
