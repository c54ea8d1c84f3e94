import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseProblem } from "../../src/index.js";

export const LAMINATE = resolve("examples/laminate.yaml");
export const laminate = parseProblem(readFileSync(LAMINATE, "utf8"));

export const everyKind = {
  variables: {
    heat: [0, 100],
    range: { min: -1, max: 1, when: "heat > 90" },
    decades: { min: 1e-6, max: 1, log: true, when: "range > 0" },
    kind: { levels: ["a", "b"], when: "heat <= 90" },
    whole: { min: 1, max: 40, integer: true, when: 'kind == "a"' },
    extra: { min: 2, max: 3, optional: true, when: 'kind != "a"' },
  },
};
