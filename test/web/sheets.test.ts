import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { design, parseProblem } from "../../src/index.js";
import { writeTable } from "../../src/table/formats.js";
import { formOf } from "../../src/web/form-model.js";
import { renamed, withMeasured, withVariables } from "../../src/web/rewrites.js";
import { sheetOf } from "../../src/web/run-sheet.js";
import { sensibleDigits } from "../../src/web/sensible-digits.js";
import { previewOf } from "../../src/web/sheet-reader.js";
import { batchOf } from "../../src/web/study.js";
import { readStudy } from "../../src/web/study-file.js";
import { itemsOf, listText } from "../../src/web/typed-cells.js";
import { readVariableBlock } from "../../src/web/variable-block.js";

test.each([
  ["Talc\r\nKaolin\r\nMica\r\n", "levels", ["Talc", "Kaolin", "Mica"]],
  ["1,2-hexanediol, N,N-dimethylformamide,water", "levels", ["1,2-hexanediol", "N,N-dimethylformamide", "water"]],
  ["Kaolin, calcined\tMica", "levels", ["Kaolin, calcined", "Mica"]],
  ['A,B, "C; D"', "levels", ["A", "B", "C; D"]],
  ["0,5; 2,5; 10", "values", ["0.5", "2.5", "10"]],
  ["1,2,4", "values", ["1", "2", "4"]],
  ["0.5,1.5", "values", ["0.5", "1.5"]],
  ["500, 1,500", "values", ["500", "1,500"]],
])("%j is a list of %s", (typed, kind, items) => {
  expect(itemsOf(typed, kind)).toEqual(items);
  expect(itemsOf(listText(items), kind)).toEqual(items);
});

test("a bound with a decimal comma is understood, and one in doubt is no number", () => {
  const max = (typed) => formOf("variables: { x: [0, 1] }").variables[0].field("max").set(typed);
  expect(parseProblem(max("2,5")).variables.x).toEqual([0, 2.5]);
  expect(() => parseProblem(max("1,500"))).toThrow('got "1,500"');
});

const pasted = async (cells) => {
  const { variables } = await readVariableBlock(cells, "cells");
  return parseProblem(withVariables("variables:\n", variables)).variables;
};

test("a block of cells gives the same variables with headings or without, in any language's numbers", async () => {
  const expected = {
    "1,2-diol": { min: 0.5, max: 1500, step: 0.5, unit: "%" },
    Filler: { levels: ["Talc", "Mica"] },
    Time: { values: [1, 2.5] },
  };
  const header = ["Name", "Unit", "Min", "Max", "Step", "Levels"];
  const cells = [
    ["1,2-diol", "%", 0.5, 1500, 0.5, ""],
    ["Filler", "", "", "", "", "Talc\nMica"],
    ["Time", "", "", "", "", "1; 2.5"],
  ];
  for (const source of [
    "1,2-diol\t0.5\t1,500\t0.5\t%\nFiller\tTalc\tMica\nTime\t\t\t\t\t1, 2.5",
    "Plan\n\nFactor\tLow\tHigh\tStep\tLevels\n1,2-diol\t0,5%\t1.500\t0,5\nFiller\t\t\t\tTalc\n\t\t\t\tMica\nTime\t\t\t\t1\t2,5",
    await writeTable("csv", header, cells),
    await writeTable("xlsx", header, cells),
  ])
    expect(await pasted(source)).toEqual(expected);
  expect(await readVariableBlock("a\t1\t2\nTotal\t1\t2", "cells")).toEqual({
    variables: [["a", { min: 1, max: 2 }]],
    warnings: ['The row "Total" is left out.'],
  });
  await expect(pasted("a\t1\t1,500")).rejects.toThrow('row 1 ("a"): "1,500" could be 1.5 or 1500');
  await expect(pasted("name\tmin\tmax\na\t1\tq.s.")).rejects.toThrow('row 2 ("a"): max must be a number, got "q.s."');
});

test("a new name reaches every formula, and no level, function or longer name", () => {
  const text = (name) => `variables:
  ${name.replaceAll("`", "")}: [0, 1] # max
  max2: { min: 0, max: 1, when: 1 > ${name} }
  kind: { levels: [max, b] }
let: { u: 2*${name} }
logDensity: 1 - ${name}
constraints:
  - max(${name}, max2) <= 1 or kind == "max"
outputs:
  y: u + ${name}^2
`;
  expect(renamed(text("max"), "max", "PEG-400")).toBe(text("`PEG-400`"));
  expect(renamed(text("`PEG-400`"), "PEG-400", "max")).toBe(text("max"));
});

test("a measured output stands beside the formulas", () => {
  for (const outputs of ["\n  cost: 2*x", " { cost: 2*x }"])
    expect(parseProblem(withMeasured(`variables: { x: [0, 1] }\noutputs:${outputs}\n`, ["gloss", "pH"]))).toMatchObject(
      {
        outputs: { cost: "2*x", gloss: {}, pH: {} },
      },
    );
});

test.each([
  ["PEG-400 + x <= 1", "write `PEG-400`"],
  ["x + 1,2-diol <= 1", "write `1,2-diol`"],
  ["T (°C) <= 1", "write `T (°C)`"],
  ["IF x > 0.5 THEN `PEG-400` < 1", "write not (x > 0.5) or (`PEG-400` < 1)"],
  ["if x > 0.5 then x < 1 else x > 0", "write if(x > 0.5, x < 1, x > 0)"],
  ["AND(x > 0, x < 1)", '"AND" goes between its conditions'],
  ["x between 0 and 1", "1 <= x <= 5"],
  ["pH < 1", "the names are x,"],
])("%s gets a hint that helps", async (formula, hint) => {
  const variables = { x: [0, 1], "PEG-400": [0, 1], "1,2-diol": [0, 1], "T (°C)": [0, 1] };
  await expect(design({ variables, constraints: [formula], outputs: ["y"] }, { n: 2 })).rejects.toThrow(hint);
});

const TEXT = "variables:\n  x: { min: 0, max: 10, unit: g }\n  z: [0, 10]\noutputs: [y]";
const PLANNED = [
  { x: 1, z: 9 },
  { x: 5, z: 1 },
  { x: 9, z: 5 },
];

async function taken(cells, more = {}) {
  const problem = parseProblem(TEXT);
  const batches = [batchOf([], PLANNED, [["x", "z"], ["y"]], { origin: "", problem: TEXT, warnings: [] })];
  const file = { name: "s", bytes: new TextEncoder().encode(cells), ...more };
  const { merged, fault, warnings } = await previewOf(file, problem, TEXT, batches);
  const columns = merged && sheetOf(problem, merged.batches);
  const rows = columns?.[0].cells.map((_, i) =>
    columns
      .map(({ cells }) => cells[i].text ?? cells[i])
      .join(" ")
      .trim(),
  );
  return { rows, said: [fault?.message, ...warnings, ...(merged?.effects ?? [])].join(" ") };
}

test("results find their runs by number, by settings or by order", async () => {
  for (const cells of ["Run\ty\n3\t30\n1\t1,5\n2\tfailed", "z;x (g);y\n5;9;30\n1;5;n/a\n9;1;1,5", "y\n1,5\nNA\n30"])
    expect((await taken(cells)).rows).toEqual(["1 1 1 9 1.5", "2 1 5 1 failed", "3 1 9 5 30"]);
  expect((await taken("y\n1\n2")).said).toContain("needs the run numbers, or a column for x and z");
});

test("what was really weighed out replaces the plan, with a word, and a repeat is a run of its own", async () => {
  const { rows, said } = await taken("run,x,z,y,lot\n1,1.02,9,7,007\n1,1,9,8,008");
  expect(rows).toEqual(["1 1 1.02 9 7 007", "2 1 5 1", "3 1 9 5", "4 2 1 9 8 008 1"]);
  expect(said).toMatch(/other settings for run 1.*lists run 1 again/);
});

test("another study's run numbers overwrite nothing", async () => {
  const { rows } = await taken("run,x,z,y\n1,7,7,70\n2,3,3,30");
  expect(rows).toEqual(["1 1 1 9", "2 1 5 1", "3 1 9 5", "4 2 7 7 70 1", "5 2 3 3 30 2"]);
});

test("a column of another name is mapped with its unit checked, and bad rows are skipped only on request", async () => {
  const cells = "run,mass (kg),y\n1,1,4\n2,5,oops\n8,2,5";
  expect(await taken(cells)).toEqual({ rows: undefined, said: expect.stringContaining("row 3") });
  const { rows, said } = await taken(cells, { roles: { 1: "=x" }, skipsBadRows: true });
  expect(rows).toEqual(["1 1 1 9 4", "2 1 5 1", "3 1 9 5"]);
  expect(said).toMatch(/x is in kg here, but in g.*Skipped: s, row 3.*Skipped: s, row 4: the study has no run 8/);
});

test("a study that is damaged, or of a later version, is refused", () => {
  const text = readFileSync("test/fixtures/study-v1.json", "utf8");
  expect(() => readStudy(text.slice(0, -99), "s")).toThrow("damaged or cut short");
  expect(() => readStudy(text.replace('"version": 1', '"version": 2'), "s")).toThrow("needs a later spacefill");
  expect(() => readStudy(text.replace("12.5", '"x"').replace("12.5", '"x"'), "s")).toThrow(
    "damaged at batches › 0 › runs › 1",
  );
});

test.each([
  [{ x: [0, 1], y: [60, 85] }, 4],
  [{ x: [1000.1, 1000.2] }, 8],
  [{ x: [0, 1], y: { min: 100, max: 900, step: 0.25 } }, 5],
  [{ x: { min: 0, max: 1, step: 0.1 } }, undefined],
])("%j is rounded to %s digits", (variables, digits) => {
  expect(sensibleDigits({ variables }, 20)).toBe(digits);
});

test("an inactive variable's empty cell is read as such", async () => {
  const text =
    "variables:\n  x: [0, 1]\n  t: { min: 1, max: 2, when: x > 0.5 }\n  k: { levels: [a, b], when: x > 0.5 }";
  const file = { name: "s", bytes: new TextEncoder().encode("x,t,k\n0.2,,\n0.8,1.5,b") };
  const { merged } = await previewOf(file, parseProblem(text), text, []);
  expect(merged.batches[0].runs.map(({ settings }) => settings)).toEqual([
    { x: 0.2, t: null, k: null },
    { x: 0.8, t: 1.5, k: "b" },
  ]);
});

test("outputs that have units are measured ones, to which more can be added", () => {
  const text = 'variables: { x: [0, 1] }\noutputs:\n  yield: { unit: "%" }\n';
  expect(formOf(text).sections.outputs[0].formula).toBeUndefined();
  const problem = parseProblem(withMeasured(text, ["gloss"]));
  expect(problem.outputs).toEqual({ yield: { unit: "%" }, gloss: {} });
  expect(sheetOf(problem, []).find(({ name }) => name === "yield").unit).toBe("%");
});
