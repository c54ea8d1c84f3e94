import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as node from "../../src/node/index.js";
import { column, folderWith, spacefill } from "../support/helpers.js";
import { linesOf, PROBLEM, recordsOf, start, studyFolder, textOf, until } from "../support/studies.js";
import { isPosix } from "../support/system.js";

const problem = { variables: { x: [0, 1] }, outputs: ["u"] };
const rowsAt = (...xs) => xs.map((x) => ({ x }));

describe.runIf(isPosix)("the journal", () => {
  const study = (n, ...flags) => [
    "explore",
    "p.yaml",
    "-n",
    String(n),
    "--simulator",
    "sh sim.sh",
    "--journal",
    "runs.jsonl",
    ...flags,
  ];

  test("formulas beside measured outputs may be added, renamed and changed, and no run is made again", async () => {
    const journal = join(folderWith(), "runs.jsonl");
    let calls = 0;
    const rowsWith = async (outputs) => {
      const options = { simulator: () => ({ u: ++calls }), journal };
      return (await node.run({ variables: { x: [0, 1] }, outputs }, [{ x: 0.5 }], options)).rows;
    };
    expect(await rowsWith(["u"])).toEqual([{ x: 0.5, u: 1 }]);
    expect(await rowsWith({ u: {}, cost: "u + x" })).toEqual([{ x: 0.5, u: 1, cost: 1.5 }]);
    expect(await rowsWith({ u: {}, price: "4*u" })).toEqual([{ x: 0.5, u: 1, price: 4 }]);
  });

  test("a run that fails by a formula keeps what it measured", async () => {
    const journal = join(folderWith(), "runs.jsonl");
    const ratio = { variables: { x: [0, 1] }, outputs: { u: {}, ratio: "u / x" } };
    await node.run(ratio, [{ x: 1 }, { x: 0 }], { simulator: () => ({ u: 7.25 }), journal });
    expect(readFileSync(journal, "utf8")).toContain("the formula of ratio gives Infinity, with u = 7.25");
  });

  test("version 1 is still read", async () => {
    const folder = folderWith({ "runs.jsonl": readFileSync("test/fixtures/journal-v1.jsonl") });
    const old = { variables: { x: [0, 1], kind: { levels: ["a", "b"] } }, constraints: ["u <= 2"], outputs: ["u"] };
    const rows = [0, 0.25, 0.5, 1].map((x) => ({ x, kind: "a" }));
    const result = await node.run(old, rows, { simulator: () => ({ u: -1 }), journal: join(folder, "runs.jsonl") });
    expect(column(result.rows, "u")).toEqual([-1, 1.5, NaN, 3]);
    expect(result.summary.runs).toMatchObject({
      made: 1,
      resumed: 3,
      infeasible: 1,
      failures: [{ error: "timed out after 60 s" }],
    });
  });

  test("a replicate that is missing is the one that is made", async () => {
    const journal = join(folderWith(), "runs.jsonl");
    let calls = 0;
    const options = { simulator: () => ({ u: ++calls }), journal };
    await node.run(problem, rowsAt(0, 0, 0), options);
    writeFileSync(journal, readFileSync(journal, "utf8").replace(/{"run":1,.*\n/, ""));
    expect(column((await node.run(problem, rowsAt(0, 0, 0), options)).rows, "u")).toEqual([4, 2, 3]);
  });

  test("it is survived wherever it is cut off", async () => {
    const folder = folderWith();
    const accented = { variables: { x: [0, 1] }, outputs: ["é"] };
    const options = { simulator: ({ x }) => ({ é: x }), journal: join(folder, "runs.jsonl") };
    const { rows } = await node.run(accented, rowsAt(0, 1), options);
    const whole = readFileSync(options.journal);
    for (let length = 0; length <= whole.length; length++) {
      const kept = whole.subarray(0, length);
      writeFileSync(options.journal, kept);
      const again = await node.run(accented, rowsAt(0, 1), options);
      expect(again.rows).toEqual(rows);
      expect(again.summary.runs.resumed).toBe(kept.toString().match(/"seconds":[\d.]+}/g)?.length ?? 0);
      expect(column(recordsOf(folder), "run")).toEqual([1, 2]);
    }
  });

  test("other options and a larger n go on from the recorded runs", () => {
    const folder = studyFolder();
    const first = spacefill(study(25), folder).stdout;
    expect(spacefill(study(30, "--jobs", "3", "--seed", "9", "--method", "ei"), folder).stdout).toContain(first);
    expect(linesOf(folder, "started.log")).toHaveLength(30);
  });

  test("after the first runs have all failed, a mended simulator makes them again", () => {
    const folder = studyFolder();
    expect(spacefill([...study(12), "--simulator", "exit 1"], folder).status).toBe(2);
    expect(spacefill(study(12), folder).status).toBe(0);
    expect(linesOf(folder, "started.log")).toHaveLength(12);
  });

  test("one that is another problem's, damaged, newer or no journal is refused and left as it is", () => {
    const folder = studyFolder();
    const refuses = (message) => {
      const before = [textOf(folder, "runs.jsonl"), readdirSync(folder)];
      expect(spacefill(study(3), folder)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
      expect([textOf(folder, "runs.jsonl"), readdirSync(folder)]).toEqual(before);
    };
    const write = (name, text) => writeFileSync(join(folder, name), text);
    spacefill(study(2), folder);
    appendFileSync(join(folder, "runs.jsonl"), '{"run":3,"sta');
    write("p.yaml", PROBLEM.replace("[0, 1]", "[0, 2]"));
    refuses('another problem, which differs in "variables"');
    write("p.yaml", `name: Renamed\n${PROBLEM}`);
    const journal = textOf(folder, "runs.jsonl");
    write("runs.jsonl", journal.replace('"run":1', '"run"1'));
    refuses("line 2 is damaged");
    write("runs.jsonl", journal.replace('"version":1', '"version":2'));
    refuses("needs a later spacefill");
    write("runs.jsonl", "my notes");
    refuses("not a journal");
  });

  test("one that is in use is refused", async () => {
    const folder = studyFolder();
    const { child, ended } = start([...study(3), "--simulator", "sleep 60"], folder);
    await until(() => linesOf(folder, "runs.jsonl").length === 1);
    const { status, stderr } = spacefill(study(3), folder);
    expect([status, stderr, recordsOf(folder)]).toEqual([
      2,
      expect.stringContaining(`in use by process ${child.pid}`),
      [],
    ]);
    child.kill("SIGINT");
    await ended;
    expect(spacefill(study(3), folder).status).toBe(0);
  });
});
