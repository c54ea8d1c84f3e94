import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type Problem, parseProblem } from "../../src/index.js";

const read = (file: string): string => readFileSync(new URL(`../problems/${file}`, import.meta.url), "utf8");

export const problemFile = (name: string): string =>
  fileURLToPath(new URL(`../problems/${name}.json`, import.meta.url));

export const problemNamed = (name: string): Problem => parseProblem(read(`${name}.json`), { file: `${name}.json` });

type Figure = "n" | "neighbours" | "evaluations" | "feasibleShare" | "fill" | "maximin" | "maxpro";
type Others = `scmc${"FeasibleShare" | "Fill" | "Maximin" | "Maxpro"}` | `trial${"Maximin" | "Maxpro"}`;
export type Published = { problem: string } & Record<Figure | Others, number>;

const [header, ...lines] = read("published.csv")
  .trim()
  .split("\n")
  .map((line) => line.split(","));

/** Tables 2 and 3 of Huang, Joseph and Ray (2021). The `trial` columns are from 500,000 moves of plain annealing. */
export const PUBLISHED = lines.map((cells) =>
  Object.fromEntries(header.map((name, j) => [name, j === 0 ? cells[j] : Number(cells[j])])),
) as Published[];
