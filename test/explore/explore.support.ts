import { fillOf, outputsOf } from "../../bench/support/outputs.js";

export const METHODS = ["auto", "greedy", "ei", "two-phase"];
export const variables = { x: [0, 1], y: [0, 1] };
export const named = { variables, outputs: ["u", "v"] };
export const simulator = ({ x, y }) => ({ u: Math.exp(-6 * x), v: y ** 4 });
export const formulas = { variables, outputs: { u: "exp(-6*x)", v: "y^4" } };
/** The outputs of `simulator` fill the unit square, as good as. */
export const SQUARE = Array.from({ length: 441 }, (_, i) => [(i % 21) / 20, Math.floor(i / 21) / 20]);
export const fillOfRows = (rows) => fillOf(SQUARE, outputsOf(formulas, rows));
