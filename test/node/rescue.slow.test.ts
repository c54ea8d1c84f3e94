import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/base/random.js";
import { CLI } from "../support/helpers.js";
import { designOf, linesOf, PROBLEM, spread, start, studyFolder, until } from "../support/studies.js";
import { isPosix } from "../support/system.js";
import { inputsOf, rescuedIn, startedIn } from "./rescue.support.js";

/** A run has finished once it has answered, which it then logs. It takes a moment more to end. */
const SIMULATOR = `read -r request; sleep 0.0$((SPACEFILL_RUN * 7 % 10))
echo "$request" | awk -F'[:,}]' '{ printf "{\\"u\\": %.17g, \\"v\\": %.17g}\\n", $2 + $4, $2 * $4 }'
echo "$request" >> finished.log; sleep 0.03`;

const FILES = {
  "sim.sh": SIMULATOR,
  "d.csv": designOf(spread(24)),
  "limited.yaml": `${PROBLEM}constraints: [u >= 0.8]`,
};
const STUDIES = {
  run: ["run", "p.yaml", "d.csv"],
  explore: ["explore", "limited.yaml", "-n", "24", "--aim", "minimize:v"],
  design: ["design", "limited.yaml", "-n", "8", "--max-evaluations", "40"],
};
const argsOf = (name) => [...STUDIES[name], "--simulator", "sh sim.sh", "--jobs", "3"];

const tables = {};
const unbroken = (name) =>
  (tables[name] ??= start(argsOf(name), studyFolder(FILES)).ended.then(({ stdout }) => stdout));

/** Each finished run is in the journal that was named, and resuming gives the whole table and repeats none. */
async function expectResumes(name, folder, said) {
  const finished = linesOf(folder, "finished.log");
  const { file, records } = rescuedIn(said, folder);
  expect(finished.length).toBeGreaterThan(0);
  expect(inputsOf(records), said).toEqual(expect.arrayContaining(finished));
  const resumed = await start([...argsOf(name), "--journal", file], folder).ended;
  expect(resumed.stdout, resumed.stderr).toBe(await unbroken(name));
  const all = linesOf(folder, "finished.log");
  expect(new Set(all).size).toBe(all.length);
}

/** Runs a study through the shell, after some commands and with some words added. */
const inShell = (name, folder, before, after) =>
  spawnSync("sh", ["-c", `${before}; exec "$@" ${after}`, "sh", process.execPath, CLI, ...argsOf(name)], {
    cwd: folder,
    encoding: "utf8",
  });

describe.runIf(isPosix)("with no journal, no finished run is lost", () => {
  const random = new Random(1);
  const moments = Object.keys(STUDIES).flatMap((name) =>
    ["SIGINT", "SIGTERM", "SIGINT", "SIGTERM"].map((signal) => [name, signal, 1 + random.below(10), random.below(80)]),
  );

  test.each(moments)("by %s to %s after %i runs and %i ms", async (name, signal, runs, milliseconds) => {
    const folder = studyFolder(FILES);
    const { child, ended } = start(argsOf(name), folder);
    await until(() => linesOf(folder, "finished.log").length >= runs, 2);
    await sleep(milliseconds);
    child.kill(signal);
    const { status, stdout, stderr } = await ended;
    expect([status, stdout]).toEqual([signal === "SIGINT" ? 130 : 143, ""]);
    await expectResumes(name, folder, stderr);
  });

  test.each(Object.keys(STUDIES))("by %s when its reader goes away", async (name) => {
    const folder = studyFolder(FILES);
    const { child, ended } = start(argsOf(name), folder);
    await until(() => linesOf(folder, "finished.log").length > random.below(8), 2);
    child.stdout.destroy();
    await expectResumes(name, folder, (await ended).stderr);
  });

  test.each(
    [
      ["a closed standard output", ">&-", 0],
      ["a full one", "> /dev/full", 2],
      ["a full one with --json", "--json > /dev/full", 2],
      ["a full output file", "-o /dev/full", 2],
    ].filter(([, after]) => !after.includes("/dev/full") || existsSync("/dev/full")),
  )("on %s", async (_, after, status) => {
    const folder = studyFolder(FILES);
    const ended = inShell("run", folder, "true", after);
    expect(ended.status).toBe(status);
    await expectResumes("run", folder, ended.stderr);
  });

  test("to a reader that wants only the first rows", async () => {
    const folder = studyFolder(FILES);
    const { stdout, stderr } = inShell("run", folder, "true", "| head -3");
    expect(stdout.split("\n")).toHaveLength(4);
    await expectResumes("run", folder, stderr);
  });

  test("when a file as standard output takes only a part of the rows", async () => {
    const folder = studyFolder({ ...FILES, "out.csv": "x".repeat(20 * 512 - 100) });
    const { status, stderr } = inShell("run", folder, "trap '' XFSZ; ulimit -f 20", ">> out.csv");
    expect([status, stderr]).toEqual([2, expect.stringContaining("cannot write to standard output")]);
    await expectResumes("run", folder, stderr);
  });

  test("when no file can be written: the journal's lines are printed", () => {
    const folder = studyFolder({ ...FILES, "sim.sh": SIMULATOR.replace(">> finished.log", ">&2") });
    const { status, stderr } = inShell("run", folder, "trap '' XFSZ; ulimit -f 0", "-o out.csv");
    expect([status, stderr.match(/^\{"journal"/gm)?.length, stderr.match(/^\{"run"/gm)?.length]).toEqual([2, 1, 24]);
    expect(readdirSync(folder).filter((name) => name.includes("rescued"))).toEqual([]);
  });

  test("to SIGTERM while the rows wait for a reader", async () => {
    const folder = studyFolder(FILES);
    spawnSync("mkfifo", ["out.csv"], { cwd: folder });
    const { child, ended } = start([...argsOf("run"), "-o", "out.csv"], folder);
    await until(() => linesOf(folder, "spacefill-rescued.jsonl").length === 25);
    await sleep(500);
    child.kill("SIGTERM");
    await expectResumes("run", folder, (await ended).stderr);
  });

  test("when the simulator removes the file", async () => {
    const folder = studyFolder({ ...FILES, "sim.sh": `[ $SPACEFILL_RUN != 9 ] || rm -f *.jsonl; ${SIMULATOR}` });
    const { stderr } = inShell("run", folder, "true", ">&-");
    expect(rescuedIn(stderr, folder).records).toHaveLength(24);
  });

  test("by kill -9, and the next start says where they are", async () => {
    const folder = studyFolder({ "d.csv": designOf(spread(6)) });
    const args = ["run", "p.yaml", "d.csv", "--simulator"];
    await start([...args, "[ $SPACEFILL_RUN != 4 ] || exec kill -KILL $PPID; sh sim.sh"], folder).ended;
    const { records } = rescuedIn("add --journal spacefill-rescued.jsonl", folder);
    expect([records.length, inputsOf(records)]).toEqual([3, startedIn(folder)]);
    expect((await start([...args, "sh sim.sh"], folder).ended).stderr).toContain("spacefill-rescued.jsonl has 3 runs");
  });

  test("but a simulator that answers only when it is told to end has not finished", async () => {
    const folder = studyFolder({ "d.csv": designOf([0]) });
    const simulator = `trap 'echo "{\\"u\\": 1, \\"v\\": 1}"; exit 0' TERM; touch began; sleep 60 & wait`;
    const { child, ended } = start(["run", "p.yaml", "d.csv", "--simulator", simulator], folder);
    await until(() => existsSync(join(folder, "began")));
    child.kill("SIGINT");
    expect((await ended).stderr).toBe("spacefill: cancelled\n");
    expect(readdirSync(folder).sort()).toEqual(["began", "d.csv", "p.yaml", "sim.sh"]);
  });
});

test.runIf(isPosix).each([
  ["echo >> runs.jsonl", "another process has written to it"],
  ["cp runs.jsonl new; mv new runs.jsonl", "it was replaced while in use"],
  ["rm runs.jsonl", "no such file"],
])("after %j, a journal's runs and the later ones go to a new one", async (meddling, cause) => {
  const folder = studyFolder({
    ...FILES,
    "sim.sh": `[ $SPACEFILL_RUN != 9 ] || [ -e did ] || { touch did; ${meddling}; }; ${SIMULATOR}`,
  });
  const { status, stderr } = await start([...argsOf("run"), "--journal", "runs.jsonl"], folder).ended;
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  await expectResumes("run", folder, stderr);
});
