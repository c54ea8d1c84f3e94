import { column, tally } from "../support/helpers.js";

export const cube = { variables: { x: [0, 1], y: [0, 1], z: [0, 1] } };
export const triangle = {
  variables: { x: [0, 1], y: [0, 1], k: { levels: ["a", "b", "c"] } },
  constraints: ["x + y <= 1"],
};
export const blocksOf = (rows) =>
  [...tally(column(rows, "block")).keys()].map((b) => rows.filter(({ block }) => block === b));
export const counts = (rows, name) => [...tally(column(rows, name)).values()].sort();
