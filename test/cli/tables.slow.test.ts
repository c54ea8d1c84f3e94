import { readFileSync } from "node:fs";
import { join } from "node:path";
import { utils, write } from "@e965/xlsx";
import { expect, test } from "vitest";
import { folderWith, spacefill } from "../support/helpers.js";
import { tableFile, tablePath } from "../support/tables.js";

const LINE = "variables:\n  x: [0, 10]\n";
const run = (line, folder = tablePath("")) => spacefill(line.split(" "), folder);

function workbook(sheets) {
  const book = utils.book_new();
  for (const [name, xs] of Object.entries(sheets))
    utils.book_append_sheet(book, utils.json_to_sheet(xs.map((x) => ({ x }))), name);
  return write(book, { type: "buffer" });
}

test("lookup passes over a mean, says so, and keeps a decimal comma's meaning", () => {
  const summary = join(folderWith(), "s.json");
  const { stdout, stderr } = run(`lookup mean-row.csv --target yield=41 --summary ${summary}`);
  expect(stdout).toContain("\nA2,");
  expect(stderr).toContain('left out what is no run: row 8 ("Mean"), the mean of the runs; row 9 ("SD")');
  expect(JSON.parse(readFileSync(summary, "utf8")).warnings).toEqual([expect.stringContaining("left out")]);
  expect(run("lookup decimal-comma.csv --target temp=80").stdout).toContain("80,4,1.125,0");
});

test("select spreads over percentages, and names the columns that it cannot read", () => {
  const { stdout, stderr } = run("select percent.csv -n 3 --effort none");
  expect([stdout, stderr]).toEqual([expect.stringContaining("a,10%,1"), expect.stringContaining("over x and y")]);
  const folder = folderWith({ "t.csv": "x,mass,day\n1,5 mg,2024-03-04\n2,3 g,2024-03-05\n" });
  expect(run("select t.csv -n 1", folder).stderr).toMatch(/^warning: t.csv: "mass" is not spread over.*\n1 of 2/);
  const codes = run("select codes.csv -n 4 --effort none");
  expect([codes.stdout, codes.stderr]).toEqual([
    `${tableFile("codes.csv")}`,
    expect.stringContaining('"wells" is not'),
  ]);
  expect(run("select mac-dates.xlsx -n 1").stderr).toContain('"f" is not spread over: each cell is a formula');
});

test("no repeated flag drops a value in silence", () => {
  const folder = folderWith({
    "p.yaml": LINE,
    "a.csv": "x\n0\n",
    "b.csv": "x\n10\n",
    "c.csv": "x,lot\n1,007\n4,008\n",
    "d.csv": "note,X\nnew,7\nfar,9.5\n",
  });
  const flags = "--existing a.csv --existing b.csv --candidates c.csv --candidates d.csv --criterion maximin";
  const { stdout, stderr } = run(`design p.yaml -n 3 -n 2 ${flags} --effort quick`, folder);
  expect(stdout.trim().split("\n").sort()).toEqual(["4,008,", "7,,new", "x,lot,note"]);
  expect(stderr).toContain("warning: -n is given more than once: 2 takes the place of 3");
  expect(run("lookup total-row.csv --target temp=190 --target yield=33.1").stdout).toMatch(/\nA3,.*,0\n/);
  expect(run("select total-row.csv -n 2 --columns temp --columns conc").stderr).toContain("over temp and conc");
});

test("each workbook has its own sheet", () => {
  const folder = folderWith({
    "p.yaml": LINE,
    "a.xlsx": workbook({ Done: [0], Stock: [1, 5, 9], Old: [10] }),
    "b.xlsx": workbook({ Shelf: [2, 8], Spare: [3] }),
  });
  const design = (flags) => run(`design p.yaml -n 1 --criterion maximin --effort none ${flags}`, folder);
  expect(design("--existing a.xlsx#Old --candidates a.xlsx#Stock").stdout).toBe("x\n1\n");
  expect(design("--existing a.xlsx --sheet Done --candidates b.xlsx --sheet Shelf").stdout).toBe("x\n8\n");
  expect(design("--existing a.xlsx --sheet Dome").stderr).toContain('did you mean "Done"?');
});

test("run names the column that it replaces, and numbers rows as the file does", () => {
  const folder = folderWith({
    "p.yaml": `${LINE}outputs:\n  y: 2 * x\n`,
    "t.csv": "Trial 7\nx;y;density\n1;5;1,125\n\n11;6;0,95\n",
  });
  const { stdout, stderr } = run("run p.yaml t.csv", folder);
  expect(stdout).toBe("x,y,density\n1,2,1.125\n11,22,0.95\n");
  expect(stderr).toContain('new results take the place of its column "y"');
  expect(stderr).toContain("(row 5 of t.csv: x = 11 is above its max, 10, off by 1)");
});

test("what a laboratory rounded is one line, in the command and in the report, and a real miss has its size", () => {
  const rounded = String(tableFile("mixture-rounded.csv"));
  const folder = folderWith({ "p.yaml": tableFile("mixture.yaml"), "t.csv": `${rounded}0.5,0.3,0.201,50,,,\n` });
  const { stdout } = run("measure p.yaml t.csv --sample-size 100 --report r.html", folder);
  const line = "7 rows are off only by rounding: by at most 0.0001";
  expect(stdout).toContain(`13 rows, 1 not feasible:\n  row 14: a + b + c == 1 (line 7), off by 0.001\n${line}`);
  const report = readFileSync(join(folder, "r.html"), "utf8");
  expect([report.split(line).length, report.match(/<tr[^>]*"faulty"/g).length]).toEqual([2, 1]);
  expect(report).toContain("off by 0.001");
});

test("trailing zeros are recorded digits, and a table's outputs are checked", () => {
  const folder = folderWith({
    "p.yaml": `${tableFile("mixture.yaml")}`.replace("outputs", "  - y <= 5\noutputs"),
    "t.csv": "a,b,c,T,y\n0.3300,0.3300,0.3300,50,1\n1,0,0,50,7\n0,1,0,50,\n",
  });
  const { stdout, stderr } = run("measure p.yaml t.csv --sample-size 100", folder);
  expect(stdout).toContain("row 2: a + b + c == 1 (line 7), off by 0.01\n  row 3: y <= 5 (line 8), off by 2\n");
  expect(stderr).toContain("not checked, for want of outputs in row 4 of t.csv: y <= 5 (line 8)");
});

test("a header of wavelengths is read with the flag that the message names", () => {
  const folder = folderWith({ "t.csv": "900,902,904\n0.6,0.7,0.1\n0.8,0.2,0.4\n0.61,0.7,0.1\n" });
  expect(run("select t.csv -n 2", folder).stderr).toContain("or give --header");
  expect(run("select t.csv -n 2 --header --effort none", folder).stdout).toMatch(/^900,902,904\n(.*\n){2}$/);
});

test("--bom marks CSV as UTF-8 for Excel, and says if it cannot", () => {
  const folder = folderWith({ "p.yaml": "variables: { Größe: { values: [2, 3] } }" });
  expect(run("sample p.yaml -n 1 --bom", folder).stdout).toMatch(/^\ufeffGröße\n[23]\n$/);
  expect(run("design p.yaml -n 1 --bom -o d.json", folder).stderr).toContain("--bom is not used");
  expect(readFileSync(join(folder, "d.json"), "utf8")[0]).toBe("[");
});

test("percent cells of an output in that unit are written in that unit", () => {
  const sheet = utils.aoa_to_sheet([
    ["x", "yield"],
    [1, { t: "n", v: 0.66, z: "0%" }],
  ]);
  const files = {
    "p.yaml": `${LINE}outputs: { yield: { unit: "%" } }`,
    "t.xlsx": write(utils.book_new(sheet), { type: "buffer" }),
  };
  expect(run("design p.yaml -n 1 --candidates t.xlsx", folderWith(files)).stdout).toBe("x,yield\n1,66\n");
});
