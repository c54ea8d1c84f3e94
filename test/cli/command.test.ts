import { spawnSync } from "node:child_process";
import { lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { design } from "../../src/index.js";
import { CLI, folderWith, load, pathOf, spacefill } from "../support/helpers.js";
import { expectPromises } from "../support/promises.js";
import { isPosix } from "../support/system.js";
import { DISC, parsed, readIn, run } from "./command.support.js";

test("design prints the library's rows, feasible as printed, and a summary", async () => {
  const folder = folderWith();
  const flags =
    "-n 109 --method comined --neighbours 19 --criterion maximin --effort none --scale bounds --summary s.json";
  const { status, stdout, stderr } = spacefill(["design", pathOf("wbd"), ...flags.split(" ")], folder);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/^109 feasible rows.*\n$/)]);
  expectPromises(load("wbd"), parsed(stdout), 109);
  const { rows, summary } = await design(load("wbd"), {
    n: 109,
    method: "comined",
    neighbours: 19,
    criterion: "maximin",
    effort: "none",
    scale: "bounds",
  });
  expect(parsed(stdout)).toEqual(rows);
  expect(JSON.parse(readIn(folder, "s.json"))).toEqual({ ...summary, backend: "wasm", seconds: expect.any(Number) });
});

test("measure lists the rows that break a rule, and reads standard input", () => {
  const { status, stdout } = run("measure p.yaml -", folderWith({ "p.yaml": DISC }), "x,y\n0,0\n1,1\n");
  expect([status, stdout]).toEqual([
    0,
    expect.stringContaining("1 not feasible:\n  row 3: x^2 + y^2 <= 1 (line 5), off by 1"),
  ]);
});

test("sample repeats with its seed", () => {
  const folder = folderWith({ "p.yaml": DISC });
  const [first, again, other] = [1, 1, 2].map((seed) => run(`sample p.yaml -n 50 --seed ${seed}`, folder).stdout);
  expectPromises(load("ball2"), parsed(first.replace("x,y", "x1,x2")), 50);
  expect([again === first, other === first]).toEqual([true, false]);
});

test("select and --candidates keep the other columns untouched", () => {
  const table =
    'Stock list;;;;\ncode;Y;x;price;note\n007;0;0;1,50;=A1\n008;0,1;0,1;2,00;\n009;0;1,0;-3,10;"a;b"\n010;1;1;4;far\n';
  const folder = folderWith({ "p.yaml": DISC, "t.csv": table });
  expect(run("select t.csv -n 2 --columns x,y --criterion maximin", folder).stdout).toBe(
    "code,Y,x,price,note\n007,0,0,1.50,'=A1\n010,1,1,4,far\n",
  );
  const { stdout, stderr } = run(
    "design p.yaml -n 2 --candidates t.csv --criterion maximin --scale bounds --effort quick",
    folder,
  );
  expect(stdout.trim().split("\n").sort()).toEqual(["0,0,007,1.50,'=A1", '1,0,009,-3.10,"a;b"', "x,y,code,price,note"]);
  expect(stderr).toContain("1 candidate outside the region was left out");
});

test.each([
  ["design p.yaml -n 0", 2, "-n must be a whole number from 1 to 100,000, got 0"],
  ["design p.yaml -n many", 2, 'got "many"'],
  ["design p.yaml", 2, "required option '-n <rows>'"],
  ["design p.yaml -n 5 --critrion ard", 2, "did you mean --criterion?"],
  ["design p.yaml -n 5 --max-evaluations 2", 2, "--max-evaluations must be at least n"],
  ["desing p.yaml", 2, "did you mean design?"],
  ["design missing.yaml -n 5", 2, "cannot read missing.yaml: no such file"],
  ["design typo.yaml -n 5", 2, 'typo.yaml:5:11: unknown name "yy"; did you mean "y"?'],
  ["design none.yaml -n 5", 3, "Hardest to meet: x^2 + y^2 <= -1 (line 5)"],
  ["design none.yaml -n 5 -o no/such/d.csv", 2, "cannot write no/such/d.csv: no such file or folder"],
  ["design none.yaml -n 5 --summary .", 2, "it is a folder"],
  ["design none.yaml -n 5 -o d.xls", 2, "must end in .csv, .tsv, .json or .xlsx"],
  ["design p.yaml -n 5 --existing runs.csv -o runs.csv", 2, "would replace the input runs.csv"],
  ["design none.yaml -n 5 -o runs.csv", 3, "found no feasible point"],
])("%s: exit %s, one line, and no file touched", (line, status, message) => {
  const files = {
    "p.yaml": DISC,
    "typo.yaml": DISC.replace("+ y", "+ yy"),
    "none.yaml": DISC.replace("<= 1", "<= -1"),
    "runs.csv": "x,y,note\n0,0,first\n0,0,Total\n",
  };
  const folder = folderWith(files);
  const result = run(line, folder);
  expect(result).toMatchObject({ status, stdout: "", stderr: expect.stringMatching(/^spacefill: .*\n$/) });
  expect(result.stderr).toContain(message);
  expect(Object.fromEntries(readdirSync(folder).map((file) => [file, readIn(folder, file)]))).toEqual(files);
});

test.runIf(isPosix)("an output that is a link is written through", () => {
  const folder = folderWith({ "p.yaml": DISC });
  writeFileSync(join(folder, "real.csv"), "old");
  symlinkSync("real.csv", join(folder, "link.csv"));
  run("sample p.yaml -n 3 -o link.csv", folder);
  expect([lstatSync(join(folder, "link.csv")).isSymbolicLink(), parsed(readIn(folder, "real.csv")).length]).toEqual([
    true,
    3,
  ]);
});

test("the README shows what its example prints", () => {
  const [, line, rows] = /\$ spacefill (.*)\n([^`]*)```/.exec(readFileSync("README.md", "utf8"));
  expect(run(line).stdout).toBe(rows);
});

test("a guess at the code page is not silent", () => {
  const text = "x,note\n1,Größe\n";
  const folder = folderWith({ "old.csv": Buffer.from(text, "latin1"), "new.csv": text });
  const [old, clean] = ["old.csv", "new.csv"].map((file) => spacefill(["select", file, "-n", "1"], folder));
  expect([old.stdout, clean.stdout]).toEqual([text, text]);
  expect(old.stderr).toContain("warning: old.csv is not UTF-8, and was read as Windows-1252");
  expect(clean.stderr).not.toContain("UTF-8");
});

test("a command has its flags after a double dash too", () => {
  expect(spacefill(["help", "--", "design"]).stdout).toContain("--effort");
  expect(spacefill(["--", "lookup", "runs.csv"]).stderr).toContain("required option '--target");
});

test("an internal error shows its stack", () => {
  const fault = "data:text/javascript,String.prototype.normalize = function broken() { return null.length }";
  const { status, stderr } = spawnSync(process.execPath, ["--import", fault, CLI, "sample", "-", "-n", "1"], {
    input: DISC,
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/internal error.*\n +at .*broken.*parseProblem.*Node \d+/s),
  ]);
});

test("a design for a model says what it dropped and repeated, and measure reads its blocks", () => {
  const folder = folderWith({
    "p.yaml": "variables: { a: [0, 1], b: [0, 1], c: [0, 1] }\nconstraints: [a + b + c == 1]",
  });
  const made = run("design p.yaml -n 12 --model quadratic --blocks 2 --replicates 2 --effort quick -o r.csv", folder);
  expect(made.stderr).toContain("a^2, b^2 and c^2 are left out of the model");
  expect(made.stderr).toMatch(/runs that repeat each other.*\d+ = \d+/);
  const { stdout } = run("measure p.yaml r.csv --model quadratic --noise 0.2 --report r.html", folder);
  expect(stdout).toContain("That leaves 5 runs to show the noise, within 2 blocks.");
  expect(stdout).toMatch(/^a\*b +\d+%\+? +[\d.]+$/m);
  expect(readIn(folder, "r.html")).toContain("The variance of a prediction");
});
