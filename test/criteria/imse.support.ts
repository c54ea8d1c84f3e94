import { measure } from "../../src/index.js";
import { checkedDesign } from "../support/helpers.js";

export const byDefault = (problem, n, options) => checkedDesign(problem, { n, effort: undefined, ...options });
export const boxOf = (count) => ({
  variables: Object.fromEntries(Array.from({ length: count }, (_, j) => [`x${j}`, [0, 1]])),
});
export const totalOf = (row) => Object.values(row).reduce((a, b) => a + b);
export const besideRandom = async (problem, rows, options) => {
  const { imse, randomImse } = (await measure(problem, rows, { sampleSize: 2000, projections: [1], ...options }))
    .measures;
  return imse / randomImse;
};

export const disc = { variables: { x: [-1, 1], y: [-1, 1] }, constraints: ["x^2 + y^2 <= 1"] };
