import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type Problem, parseProblem } from "../../src/index.js";

const pathOf = (file: string): string => fileURLToPath(new URL(`../problems/${file}`, import.meta.url));

const read = (file: string): string => readFileSync(pathOf(file), "utf8");

export const problemFile = (name: string): string => pathOf(`${name}.json`);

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
