// The regions and functions of the benchmark of usefulness. Constants are chosen on one half, and the other is reported.
import type { Problem } from "../../src/index.js";
import type { Trial } from "./model-error.js";
import { problemNamed } from "./problems.js";
import { seeds } from "./statistics.js";

export interface Case {
  name: string;
  problem: Problem;
  n: number;
}

const namesOf = (count: number): string[] => seeds(count).map((i) => `x${i}`);
const ranges = (count: number, max = 1) => Object.fromEntries(namesOf(count).map((name) => [name, [0, max]]));
const total = (count: number): string => namesOf(count).join(" + ");

const named = (name: string, n: number): Case => ({ name, problem: problemNamed(name), n });
const box = (count: number, n: number): Case => ({ name: `box${count}`, problem: { variables: ranges(count) }, n });
const capped = (count: number, cap: number, n: number): Case => ({
  name: `capped${count}`,
  problem: { variables: ranges(count), constraints: [`${total(count)} <= ${cap}`] },
  n,
});
const mixture = (count: number, max: number, n: number): Case => ({
  name: `mixture${count}`,
  problem: { variables: ranges(count, max), constraints: [`${total(count)} == 1`] },
  n,
});

const levels: Case = {
  name: "levels",
  problem: {
    variables: { ...ranges(4), tool: { levels: ["a", "b", "c"] }, passes: { min: 1, max: 6, integer: true } },
  },
  n: 60,
};

const branches: Case = {
  name: "branches",
  problem: {
    variables: {
      ...ranges(3),
      cure: { levels: ["air", "oven"] },
      heat: { min: 80, max: 200, optional: true },
      hours: { min: 1, max: 6, optional: true },
    },
    constraints: ['if(cure == "oven", heat > 0 and hours > 0, heat == 0 and hours == 0)', "heat * hours <= 800"],
  },
  n: 50,
};

export const HALVES: Record<"tuned" | "unseen", { cases: Case[]; trial: Trial }> = {
  tuned: {
    cases: [
      named("mot", 20),
      named("ball2", 24),
      box(3, 30),
      capped(3, 1, 30),
      box(4, 40),
      named("g04", 50),
      mixture(5, 1, 40),
      box(6, 40),
      levels,
      named("g09", 70),
      box(10, 100),
      named("scbd", 100),
      capped(12, 4, 80),
      capped(16, 6, 90),
      box(20, 100),
      box(24, 110),
    ],
    trial: { functions: ["borehole", "friedman"], shuffles: 4, waves: seeds(8) },
  },
  unseen: {
    cases: [
      box(2, 20),
      named("g08", 25),
      named("flare", 30),
      named("wbd", 40),
      box(5, 50),
      capped(6, 2, 60),
      named("coating", 50),
      branches,
      named("srd", 70),
      box(8, 80),
      mixture(8, 0.4, 70),
      named("g07", 100),
      box(15, 90),
      capped(20, 8, 100),
      box(30, 120),
    ],
    trial: { functions: ["circuit", "piston", "wing"], shuffles: 3, waves: seeds(10).map((seed) => 100 + seed) },
  },
};
