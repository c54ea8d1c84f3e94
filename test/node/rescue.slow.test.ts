import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/base/random.js";
import { design } from "../../src/node/index.js";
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

describe("a design that goes on from another's journal", () => {
  const variables = { x: [0, 1], z: { min: 1, max: 900, log: true } };
  const problem = { variables, outputs: ["y"], constraints: ["y <= 0.8"] };
  function study() {
    const [made, journal] = [[], join(studyFolder(), "runs.jsonl")];
    const simulator = ({ x, z }) => ({
      y: made.push(`${x.toPrecision(10)} ${z.toPrecision(10)}`) && x + Math.log(z) / 6.8,
    });
    const go = (options) =>
      design(problem, { n: 6, effort: "quick", simulator, journal, ...options }).then(
        ({ rows }) => rows,
        ({ code }) => code,
      );
    return { made, go };
  }

  test.each(Array.from({ length: 16 }, (_, i) => i + 1))("repeats itself and no run, after seed %i", async (seed) => {
    const { made, go } = study();
    await go({ seed, maxEvaluations: 14 });
    for (const maxEvaluations of [14, 25]) {
      const [first, count] = [await go({ seed: seed + 3, maxEvaluations }), made.length];
      expect([await go({ seed: seed + 3, maxEvaluations }), made.length]).toEqual([first, count]);
    }
    expect(new Set(made).size).toBe(made.length);
  });

  test("repeats itself if it has run a corner that an earlier step wanted too", async () => {
    const square = { variables: { x: [0, 1], y: [0, 1] }, outputs: ["u"], constraints: ["u <= 1"] };
    const options = {
      n: 6,
      maxEvaluations: 14,
      simulator: ({ x, y }) => ({ u: x + y }),
      journal: join(studyFolder(), "runs.jsonl"),
    };
    await design(square, { ...options, seed: 6 });
    const [first, again] = [
      await design(square, { ...options, seed: 9 }),
      await design(square, { ...options, seed: 9 }),
    ];
    expect([again.rows, again.summary.runs.made]).toEqual([first.rows, 0]);
  });

  test("is no worse off with `digits` than one with no journal", async () => {
    const { go } = study();
    await go({ maxEvaluations: 30 });
    const options = { maxEvaluations: 30, digits: 2 };
    expect(await go(options)).toEqual(await study().go(options));
  });
});
