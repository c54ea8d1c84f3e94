import { execFileSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { formatted, parseFormat } from "../../src/node/decks/formats.js";
import * as node from "../../src/node/index.js";
import { checkCircuit } from "../support/circuit.js";
import { column } from "../support/helpers.js";
import { designOf, recordsOf, spread, start, studyFolder, textOf } from "../support/studies.js";
import { has, isPosix } from "../support/system.js";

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
      // The pause comes last, so that no run is caught in the middle of its work when another ends.
      `${work}; sleep 0.5; echo '{"u":1,"v":1}'`,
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
