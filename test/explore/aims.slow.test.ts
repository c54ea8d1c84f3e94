import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { design, explore, fit, sample } from "../../src/index.js";
import { folderWith, spacefill } from "../support/helpers.js";

test.each(["minimize:y", "model"])("%s takes every kind of variable", async (aim) => {
  const variables = {
    kind: { levels: ["p", "q", "r"] },
    extra: { min: 0, max: 1, when: 'kind == "q"' },
    count: { min: 1, max: 9, integer: true },
    rate: { min: 0.01, max: 100, log: true },
    additive: { min: 0.2, max: 1, optional: true },
  };
  const f = ({ kind, extra, count, rate, additive }) =>
    (kind === "q" ? 3 * (extra - 0.7) ** 2 : 1) + (count - 6) ** 2 / 20 + (Math.log10(rate) - 1) ** 2 / 4 + additive;
  const problem = { variables, outputs: { y: f } };
  const { rows, summary } = await explore(problem, { n: 45, aim });
  for (const { kind, extra } of rows) expect(extra === null).toBe(kind !== "q");
  if (aim === "model") {
    const { quality, effects } = (await fit(problem, rows)).outputs.y;
    expect(quality).toBe("good");
    expect(effects.extra.outputs[0]).toBeGreaterThan(effects.extra.outputs.at(-1) + 0.5);
  } else {
    expect(summary.best).toMatchObject({ kind: "q", count: 6, additive: 0 });
    expect(summary.best.y).toBeLessThan(0.02);
  }
});

test("where three variables of six matter unequally, runs for a model predict better than one design", async () => {
  const variables = Object.fromEntries([..."abcdef"].map((name) => [name, [0, 1]]));
  // With fewer waves, `fit` is nearly exact on either design.
  const problem = { variables, outputs: { y: "sin(20*a)*exp(b) + 0.3*d" } };
  const tests = (await sample(problem, { n: 500 })).rows;
  const errorOf = async ({ rows }) =>
    Math.hypot(...(await fit(problem, rows)).predict(tests).map(({ y }, i) => y - tests[i].y));
  let ratios = 1;
  // One ratio varies by more than the gain.
  for (let seed = 1; seed <= 12; seed++) {
    const once = await errorOf(await design(problem, { n: 50, seed }));
    ratios *= (await errorOf(await explore(problem, { n: 50, seed, aim: "model" }))) / once;
  }
  expect(ratios ** (1 / 12)).toBeLessThan(1);
});

test("the commands of docs/laboratory.md lead to a better run", () => {
  const page = readFileSync("docs/laboratory.md", "utf8");
  expect(page).toContain(readFileSync("examples/reaction.yaml", "utf8"));
  const folder = folderWith();
  const [first, fitting, next, predicting, deciding] = [...page.matchAll(/^spacefill (.*)$/gm)].map(
    ([, line]) =>
      () => {
        const args = line.split(" ").map((word) => (word.startsWith("examples/") ? resolve(word) : word));
        const result = spacefill(args, folder);
        expect(result.status, result.stderr).toBe(0);
        return result;
      },
  );
  const linesOf = (file) => readFileSync(join(folder, file), "utf8").trim().split("\n");
  const made = (file) =>
    linesOf(file)
      .slice(1)
      .map((line, i) => {
        const cells = line.split(",").slice(0, 5);
        const [temperature, minutes, catalyst] = cells.map(Number);
        const rate = 0.002 * catalyst * Math.exp((temperature - 80) / 40) * (cells[4] === "toluene" ? 1 : 0.7);
        const impurity = 0.005 * minutes * Math.exp((temperature - 80) / 15);
        return [...cells, (95 * (1 - Math.exp(-rate * minutes)) + Math.sin(9 * i)).toFixed(1), impurity.toFixed(3)];
      });
  const bestOf = (runs) => Math.max(...runs.filter((run) => run[6] <= 1).map((run) => Number(run[5])));

  first();
  const runs = made("runs.csv");
  writeFileSync(join(folder, "runs.csv"), [linesOf("runs.csv")[0], ...runs].join("\n"));
  const { stdout } = fitting();
  expect(page).toContain(stdout);
  expect(stdout).toMatch(/^yield\n {2}Predicts .*no effect.*stirring.*^impurity/ms);
  // The results are off by up to 1, so the best run need not have the best of them.
  const best = Number(/best so far: yield ([\d.]+),/.exec(next().stderr)[1]);
  expect(runs.some((run) => run[6] <= 1 && Number(run[5]) === best && best > bestOf(runs) - 1)).toBe(true);
  predicting();
  expect(linesOf("expected.csv")[0]).toContain("yield,yield_sd,yield_low,yield_high,impurity,impurity_sd");
  expect(bestOf(made("next.csv"))).toBeGreaterThan(bestOf(runs));
  expect(deciding().stderr).toContain("The recommended setting is");
});
