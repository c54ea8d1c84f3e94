// Formulas that their authors mean otherwise than arithmetic does.
import { expect, test } from "vitest";
import { measure } from "../../src/index.js";

const variables = { glycerin: [0, 10], water: [0, 100], filler: { min: 0, max: 40, unit: "%" }, "corn oil": [0, 1] };
const ROW = { glycerin: 1, water: 20, filler: 2, "corn oil": 0.5 };

/** What is said of a constraint: its error, or else its warnings. */
const saidOf = (formula, problem = { constraints: [formula] }) =>
  measure({ variables, ...problem }, [ROW], { sampleSize: 10 }).then(
    ({ summary }) => summary.warnings.filter((warning) => warning.includes(formula)).join(),
    ({ message }) => `refused: ${message}`,
  );

test.each([
  ["water >= 50% glycerin", "write 0.5*glycerin"],
  ["water >= 12.5% of glycerin", "write 0.125*glycerin"],
  ["water >= 7 % of `corn oil`", "write 0.07*`corn oil`"],
  ["water >= 50% (glycerin + 1)", "write 0.5*(…)"],
  ["glycerin <= 12%", "write 12% as 0.12, or as 12 beside"],
  ["glycerin <= 12 % and water > 1", "write 12% as 0.12"],
  ["filler <= 5%", "write 5% as 5, since filler is in percent"],
  ["glycerin <= 5% * filler", "write 5% as 0.05"],
  ["glycerin <= 5% and filler > 1", "write 5% as 0.05"],
  ["water >= 50% sqrt(glycerin)", "write 0.5*(…)"],
  ["water >= 12,5% glycerin", "decimals are written with a point"],
  ["7 % 2 <= watr", 'unknown name "watr"'],
])("%s is refused", async (formula, remedy) => {
  const said = await saidOf(formula);
  expect([said.slice(0, 7), said]).toEqual(["refused", expect.stringContaining(remedy)]);
});

test.each([
  ["water >= 50 % glycerin", "by 0.5"],
  ["water >= 50%glycerin", "by 0.5"],
  ["water >= 50% 2*glycerin", "by 0.5"],
  ["glycerin <= filler% water", "by filler/100"],
  ["sum(water,filler-0,5*glycerin) <= 140", "write 0.5"],
  ["sum(0,5*water, glycerin) <= 40", "write 0.5"],
  ["SUM(1,5*water,glycerin) <= 140", "write 1.5"],
  ["sum(water*0,5,glycerin) <= 40", "write 0.5"],
  ["max(0,5*water, glycerin) <= 400", "write 0.5"],
  ["min(water,2,5) <= 40", "write 2.5"],
  ["max(water,1,000) <= 40", "1,000"],
  ["round(2,5*glycerin) <= 40", "write 2.5"],
  ["round(glycerin*0,5) <= 40", "write 0.5"],
])("%s is warned of", async (formula, remedy) => {
  const said = await saidOf(formula);
  expect([said.startsWith("refused"), said]).toEqual([false, expect.stringContaining(remedy)]);
});

test.each([
  "water % glycerin <= 5",
  "water% glycerin <= 5",
  "7 % 2 <= water",
  "360% ceil(glycerin + 1) == 0",
  "water^2% glycerin <= 10",
  "water*2 % glycerin <= 10",
  "360 % ceil(glycerin + 1) == 0",
  "max(0,water) <= 50",
  "max(0,5*water) <= 500",
  "max(0,2*water,glycerin) <= 500",
  "round(water,2) <= 50",
  "round(water/3,2) <= 50",
  "sum(water^2,3*glycerin) <= 5000",
  "sum(1, 5*water) <= 500",
  "if(water>1,5,0) <= 50",
])("%s raises no doubt", async (formula) => expect(await saidOf(formula)).toBe(""));

test("so it is in every place for a formula", async () => {
  const formula = "sum(0,5*water, 1) > 2";
  const when = { variables: { ...variables, filler: { min: 0, max: 40, when: formula } } };
  for (const problem of [{ let: { a: formula } }, { outputs: { y: formula } }, when])
    expect(await saidOf(formula, problem)).toContain("write 0.5");
  expect(await saidOf("", { outputs: ["y"], constraints: ["y >= 50% water"] })).toContain("write 0.5*water");
  expect(await saidOf("sum(0,5*y, 1) > 2", { outputs: ["y"], constraints: ["sum(0,5*y, 1) > 2"] })).toContain(
    "write 0.5",
  );
});
