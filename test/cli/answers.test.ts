// Standard input, `--json` and `call`.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, folderWith, spacefill } from "../support/helpers.js";
import { isPosix } from "../support/system.js";

const PROBLEM = "variables:\n  x: { values: [1, 2] }\n  kind: { levels: [é] }\n";

function ask(line, input, folder) {
  const { status, stdout, stderr } = spacefill(line.split(" "), folder, input);
  expect([stdout, stderr]).toEqual([expect.stringMatching(/^\p{ASCII}+$/u), ""]);
  return { status, ...JSON.parse(stdout) };
}

test("one document has the rows, the summary and the warnings, in version 1 of its format", () => {
  const folder = folderWith();
  const { status, ...answer } = ask("design - -n 2 --seed 1 --seed 2 --json -o d.json", PROBLEM, folder);
  const stored = JSON.parse(readFileSync("test/fixtures/answer-1.json", "utf8"));
  expect(status).toBe(0);
  expect(answer.rows).toEqual(JSON.parse(readFileSync(join(folder, "d.json"), "utf8")));
  expect({ ...answer, rows: answer.rows.sort((a, b) => a.x - b.x) }).toMatchObject(stored);
});

test("measure's findings are in the summary alone", () => {
  const folder = folderWith({ "d.csv": "x,kind\n1,é\n3,é\n" });
  expect(ask("measure - d.csv --json", PROBLEM, folder)).toMatchObject({
    rows: [],
    summary: { violations: [{ row: 3 }] },
  });
});

test.each([
  [
    "design - -n 2 --json",
    `${PROBLEM}constraints: [y < 1]`,
    2,
    { place: { file: "standard input", line: 4, column: 15, path: ["constraints", 0] } },
  ],
  [
    "design - -n 2 --json",
    "variables: {x: [0, 1]}\nconstraints: [x >= 2]",
    3,
    { code: "impossible", conflict: { constraints: [0] } },
  ],
  [
    "sample - -n 2 --sed 1 --json",
    "",
    2,
    { code: "invalid-input", message: "unknown option '--sed' (did you mean --seed?)", place: {} },
  ],
  ["sample - -n 2 --json", "", 2, { message: expect.stringContaining("standard input is empty") }],
  ["fit - - --json", "", 2, { message: expect.stringContaining("only one input can come from standard input") }],
  ["sample - -n 2 --summary - --json", "", 2, { message: expect.stringContaining("so --summary must name a file") }],
  ["call", '{"variables": {}}', 2, { message: expect.stringContaining("expected a JSON list") }],
  ["call", '["sample", "p", "-o", []]', 2, { message: expect.stringContaining("the word after -o must be text") }],
  [
    "call",
    '["fit", {"variables": {"x": [0, 1]}, "outputs": "y"}, [{"x": 1}]]',
    2,
    { message: expect.stringMatching(/^<table>: there is no column "y"/) },
  ],
  ["call", '["ui"]', 2, { message: expect.stringContaining("ui gives no answer") }],
])("%s with %j fails in JSON", (line, input, status, error) => {
  expect(ask(line, input)).toMatchObject({ status, version: 1, rows: [], error });
});

test.runIf(isPosix)("a slow pipe is waited for, even one that does not block", () => {
  // Touching process.stdin makes the pipe non-blocking.
  const line = `(sleep 0.6; echo 'variables: {x: 1}') | "$0" --import 'data:text/javascript,process.stdin' "$1" sample - -n 1`;
  expect(spawnSync("sh", ["-c", line, process.execPath, CLI], { encoding: "utf8" }).stdout).toBe("x\n1\n");
});
