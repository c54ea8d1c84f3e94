import { expect } from "vitest";
import { column } from "../support/helpers.js";

export const CONCAD = { method: "concad", effort: "none", criterion: "maximin" };
export const expectNoRepeats = (rows) => {
  for (const name of Object.keys(rows[0]))
    expect(new Set(column(rows, name).map((value) => value.toFixed(9))).size).toBe(rows.length);
};
