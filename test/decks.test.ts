import { execFileSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { formatted, parseFormat } from "../src/node/decks/formats.js";
import { numberIn, parseReadings } from "../src/node/decks/readings.js";
import { Template } from "../src/node/decks/template.js";
import * as node from "../src/node/index.js";
import { openJournal } from "../src/node/journal.js";
import { checkCircuit } from "./support/circuit.js";
import { column } from "./support/helpers.js";
import { designOf, recordsOf, spread, start, studyFolder, textOf } from "./support/studies.js";
import { has, isPosix } from "./support/system.js";

const write = (value, format) => formatted(value, parseFormat(format));

describe("number formats", () => {
  test.runIf(isPosix)("agree with C's printf", () => {
    const values = [
      0, 1, -1, 100, 0.1, -1234.56789, 9.99999996, 1.23456e-5, 0.00012349, 6.02214076e23, -1e-120, 123456.7,
    ];
    const formats = [".3f", "+.0f", "40.2f", "e", "14.4E", "-14.2e", "+015.3e", ".0e", "g", ".3g", "20.10G"];
    const cases = formats.flatMap((format) => values.map((value) => [format, value]));
    const program = cases.map(([format, value]) => `printf "%${format}\\n", ${value}`).join("; ");
    const expected = execFileSync("awk", [`BEGIN { ${program} }`], {
      encoding: "utf8",
      env: { ...process.env, LC_ALL: "C" },
    });
    expect(cases.map(([format, value]) => `${write(value, format)}\n`).join("")).toBe(expected);
  });

  test.each([
    [1000, "10.3D", " 1.000D+03"],
    [42, "%05d", "00042"],
    [0.123456789, "8", ".1234568"],
    [-0.5, "8", "    -0.5"],
    [210e9, "8", "  2.1e11"],
    [1234567.8, "8", "1234568."],
    [1.23456789e-7, "8", "1.235e-7"],
    [3, "8", "      3."],
    ["steel", "-8s", "steel   "],
  ])("%s as %s is %j", (value, format, text) => expect(write(value, format)).toBe(text));

  test("a bare width is always kept, with a point and three digits or more", () => {
    const numbers = fc.tuple(
      fc.double({ min: 1, max: 10, noNaN: true }),
      fc.integer({ min: -9, max: 30 }),
      fc.constantFrom(1, -1),
    );
    const holds = ([digits, power, sign]) => {
      const value = sign * digits * 10 ** power;
      const text = write(value, "8");
      return text.length === 8 && text.includes(".") && Math.abs(Number(text) / value - 1) <= 5e-3;
    };
    fc.assert(fc.property(numbers, holds), { seed: 1, numRuns: 500 });
  });
});

describe("templates", () => {
  const variables = [
    { name: "x", min: 0, max: 1 },
    { name: "a:b", min: 0, max: 9 },
    { name: "größe", min: 0, max: 9 },
    { name: "n", min: 1, max: 9 },
    { name: "kind", min: 0, max: 1, levels: ["$&", "{{x}}"] },
  ];
  const problem = { variables: { n: { min: 1, max: 9, integer: true } } };
  const ROW = { x: 0.25, "a:b": 2, größe: 3, n: 4, kind: "{{x}}" };
  function fill(content, row = {}, warnings = []) {
    const file = join(studyFolder({ t: content }), "t");
    return new Template(file, { problem, variables, warn: (text) => warnings.push(text) }).filled(7, {
      ...ROW,
      ...row,
    });
  }

  test.each([
    ["{{x}} {{ x : 6.2f }} {{run:03d}} {{n:3}}", {}, "0.25   0.25 007   4"],
    ["{{a:b}} {{a:b:.1f}} {{kind}}", {}, "2 2.0 {{x}}"],
    ['{{{x}}*2} {{"{{"}}x}} {x}', {}, "{0.25*2} {{x}} {x}"],
    ["{{x}} {{x:5.1f}} {{x:5.1f|-1}} {{x:5.1f|}}, {{kind|none}}", { x: null, kind: null }, "0   0.0  -1.0      , none"],
  ])("%s", (template, row, text) => expect(fill(template, row).toString()).toBe(text));

  test.each([
    ["UTF-8 with a mark", (text) => Buffer.from(`\ufeff${text}`)],
    ["Latin-1", (text) => Buffer.from(text, "latin1")],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ])("one in %s keeps its encoding and line ends", (_, encode) => {
    expect(fill(encode("* 20 °C\r\n\tL={{größe}} \r\n"))).toEqual(encode("* 20 °C\r\n\tL=3 \r\n"));
  });

  test.each([
    ["a\r\n\r\n{{kinds}}", 't:3: {{kinds}} names no variable; did you mean "kind"?'],
    ["{{x}\n}", "t:1: {{ is not closed"],
    ["{{x:F10.3}}", "unknown format"],
    ["{{kind:5.1f}}", "kind has levels"],
    ["{{kind:3}}", "needs 5 columns"],
    ["{{x:d}}", "0.25, which is not a whole number"],
    ["{{x:5.3f}} {{a:b:5.3e}}", "needs 9 columns"],
  ])("%j is refused", (template, message) => expect(() => fill(template)).toThrow(message));

  test("a format that changes a value is warned of", () => {
    const warnings = [];
    fill("{{x:.1f}} {{x:.4f}}", { x: 0.123456 }, warnings);
    expect(warnings).toEqual([expect.stringContaining("{{x:.1f}} writes 0.123456 as 0.1")]);
  });

  test("a journal keeps a variable that has no value", () => {
    const file = join(studyFolder(), "runs.jsonl");
    const record = { run: 1, status: "ok", inputs: { x: null }, outputs: { u: 1 }, attempts: 1, seconds: 0 };
    for (const expected of [[], [record]]) {
      const journal = openJournal(file, { variables: { x: [0, 1] }, outputs: ["u"] });
      expect(journal.records).toEqual(expected);
      journal.append(record);
      journal.close();
    }
  });
});

describe("patterns", () => {
  const read = (text, pattern = "u = (\\S+)") => numberIn(text, parseReadings([`u=f:${pattern}`], ["u"])[0], "f");

  test.each([
    ["u = 1\nu = 2\n", undefined, 2],
    ["u = 1.0D+03", undefined, 1000],
    ["u = -.25d-2", undefined, -0.0025],
    ["u = 0.1234-101", undefined, 0.1234e-101],
    ["u = 5.", undefined, 5],
    ["u = 1.5D+03 K", "u = ([-+.\\dE]+)", 1500],
    ["at 12:30    4.5 \n", "^at \\d+:\\d+(.*)$", 4.5],
  ])("%j is read", (text, pattern, value) => expect(read(text, pattern)).toBe(value));

  test.each(["********", "NaN", "1,5", "0x10", "1e999", "12-345"])("%s is no result", (text) => {
    expect(() => read(`u = 1\nu = ${text}`)).toThrow(`but f has "${text}"`);
  });
});

describe.runIf(isPosix).concurrent("runs in folders", () => {
  const run = (folder, simulator, ...flags) =>
    start(["run", "p.yaml", "d.csv", "--simulator", simulator, ...flags], folder).ended;
  const READS = ["--read", "u=out.txt:^x (.*)", "--read", "v=-:run (\\d+)"];

  test.runIf(has("ngspice"))("ngspice gives the closed form in every row", () => checkCircuit());

  test("each has its own files, and keeps what it printed", async () => {
    const folder = studyFolder({
      "d.csv": designOf(spread(8)),
      "case/system/deck.tpl": "x {{x}}\r\ny {{y}}\r\n",
      "case/out.txt": "x 99\n",
      "tools/solve":
        '#!/bin/sh\ncp case/system/deck case/out.txt; sleep 0.1; echo "run $SPACEFILL_RUN"; echo noise >&2',
    });
    const flags = [
      "--template",
      "case/system/deck.tpl",
      "--copy",
      "case",
      "--copy",
      "tools/.",
      "--run-folders",
      "all/runs",
    ];
    const reads = ["--read", "u=case/out.txt:^x (.*)$", ...READS.slice(2)];
    const { stdout, stderr } = await run(folder, "./solve", ...flags, ...reads, "--jobs", "4");
    expect(stdout, stderr).toBe(
      `x,y,u,v\n${spread(8)
        .map((x, i) => `${x},0.5,${x},${i + 1}\n`)
        .join("")}`,
    );
    expect(stderr).toContain("case/out.txt is not copied");
    expect(["stdout.txt", "stderr.txt"].map((name) => textOf(folder, `all/runs/run-0003/${name}`))).toEqual([
      "run 3\n",
      "noise\n",
    ]);
    expect(readdirSync(join(folder, "all/runs/run-0003/case/system"))).toEqual(["deck"]);
  });

  test("no file of an earlier attempt, an earlier study or a copy is read as a result", async () => {
    const folder = studyFolder({ "d.csv": designOf([0]), "out.txt": "x 1\n", "runs/run-0001/out.txt": "x 2\n" });
    const firstOnly = 'echo run 1; mkdir "$SPACEFILL_HOME/once" || exit 0; echo x 3 > out.txt; exit 1';
    const { status, stderr } = await run(
      folder,
      firstOnly,
      ...READS,
      "--copy",
      "out.txt",
      "--run-folders",
      "runs",
      "--retries",
      "1",
    );
    expect([status, stderr]).toEqual([2, expect.stringMatching(/in runs\/run-0001-3,.* wrote no out.txt/)]);
    expect(["", "-2"].map((suffix) => textOf(folder, `runs/run-0001${suffix}/out.txt`))).toEqual(["x 2\n", "x 3\n"]);
  });

  test("with no place named, only the folders of failed runs stay", async () => {
    const folder = studyFolder({ "d.csv": "x,y\n0,0\n1,1\n0,1\n" });
    const { stdout } = await run(
      folder,
      "sh sim.sh",
      "--copy",
      "sim.sh",
      "--read",
      'v=-:"u": (\\d)',
      "--journal",
      "runs.jsonl",
    );
    expect(stdout).toBe("x,y,u,v\n0,0,1,1\n1,1,,\n0,1,2,2\n");
    expect(readdirSync(join(folder, "spacefill-runs"))).toEqual(["run-0002"]);
    expect(column(recordsOf(folder), "folder")).toEqual([undefined, "spacefill-runs/run-0002", undefined]);
    expect(textOf(folder, "spacefill-runs/run-0002/stderr.txt")).toBe("diverged\n");
  });

  test("a script that was not copied is pointed out", async () => {
    const { stderr } = await run(studyFolder({ "d.csv": designOf([0]) }), "sh sim.sh", "--run-folders", "runs");
    expect(stderr).toContain("sim.sh is not in the run's folder; --copy would put it there");
  });

  test("a result far from the end of a long output is found", async () => {
    const simulator = "echo u = 7; head -c 3000000 /dev/zero | tr '\\0' .";
    const { rows } = await node.run({ variables: { x: [0, 1] }, outputs: ["u"] }, [{ x: 0 }], {
      simulator,
      read: "u=-:u = (.+)",
    });
    expect(rows).toEqual([{ x: 0, u: 7 }]);
  });

  test.each([
    ["echo > scratch", "2", "scratch changed"],
    ["touch $$; rm $$", "2", "files came and went"],
    ["echo > scratch", "1", undefined],
    ["true", "2", undefined],
  ])("in the current folder, %j with %s jobs warns: %s", async (work, jobs, warning) => {
    const folder = studyFolder({ "d.csv": designOf(spread(3)) });
    const { stderr } = await run(
      folder,
      `sleep 0.05; ${work}; echo '{"u":1,"v":1}'`,
      "--jobs",
      jobs,
      "--journal",
      "runs.jsonl",
    );
    expect(stderr).toEqual(warning ? expect.stringContaining(warning) : expect.stringMatching(/^3 runs/));
  });

  test.each([
    [{ template: "t.tpl" }, "t.tpl:2: {{z}} names no variable"],
    [{ template: "none.tpl" }, "no such file"],
    [{ template: ["a/t", "b/t"] }, "would both become t"],
    [{ copy: ["a/t", "b/t"] }, "would have two of t"],
    [{ copy: "." }, "it holds the run folders"],
    [{ read: "w=f:(.)" }, "names no output"],
    [{ read: "u=f" }, "must be NAME=FILE:PATTERN"],
    [{ read: "u=f:u = \\S+" }, "needs brackets"],
    [{ read: "u=f:(" }, "faulty pattern"],
    [{ read: "u=../f:(.)" }, "inside the run's folder"],
    [{ read: ["u=f:(.)", "u=g:(.)"] }, "twice for u"],
    [{ simulator: () => ({ u: 1 }) }, "`runFolders` needs a command"],
  ])("%j is refused before any run", async (options, message) => {
    const folder = studyFolder({ "t.tpl": "{{x}}\n{{z}}", "a/t": "", "b/t": "" });
    const inFolder = (names = []) => [names].flat().map((name) => join(folder, name));
    const [runFolders, journal] = inFolder(["runs", "runs.jsonl"]);
    const all = {
      simulator: "true",
      runFolders,
      journal,
      ...options,
      template: inFolder(options.template),
      copy: inFolder(options.copy),
    };
    await expect(node.run({ variables: { x: [0, 1] }, outputs: ["u"] }, [{ x: 0 }], all)).rejects.toThrow(message);
    expect([runFolders, journal].filter(existsSync)).toEqual([]);
  });
});
