import { readFileSync } from "node:fs";
import { join } from "node:path";
import { spacefill } from "../support/helpers.js";

export const DISC = "variables:\n  x: [0, 1]\n  y: [0, 1]\nconstraints:\n  - x^2 + y^2 <= 1\n";
export const run = (line, folder, input) => spacefill(line.split(" "), folder, input);
export const readIn = (folder, file) => readFileSync(join(folder, file), "utf8");

export function parsed(csv) {
  const [header, ...lines] = csv
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return lines.map((cells) => Object.fromEntries(header.map((name, j) => [name, Number(cells[j])])));
}
