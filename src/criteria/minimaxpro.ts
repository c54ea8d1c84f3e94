// MaxPro with each run held near the centre of its own cell, and so off the boundary (after Mak and Joseph 2018).
import type { DesignCriterion } from "./criterion.js";
import { maximin } from "./maximin.js";
import { maxpro } from "./maxpro.js";

export const minimaxpro: DesignCriterion<"minimaxpro"> = {
  name: "minimaxpro",
  label: "Spread in every subset, off the boundary",
  seesProjections: true,
  bind: maxpro.bind,
  cells: "centre",
  startsFrom: maximin,
};
