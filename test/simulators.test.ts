import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, existsSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { design, run } from "../src/index.js";
import * as node from "../src/node/index.js";
import { CLI, column, folderWith, spacefill } from "./support/helpers.js";
import { expectPromises } from "./support/promises.js";
import { killAndResume, linesOf, PROBLEM, recordsOf, start, studyFolder, textOf, until } from "./support/studies.js";
import { has, isAlive, isPosix } from "./support/system.js";

const problem = { variables: { x: [0, 1] }, outputs: ["u"] };
const rowsAt = (...xs) => xs.map((x) => ({ x }));
const sleep = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

describe("functions as simulators", () => {
  test("each kind of failure is recorded with its cause, and the others go on", async () => {
    const answers = [
      () => ({ u: 5, extra: "ignored" }),
      () => Promise.reject(new Error("mesh collapsed")),
      () => ({ u: NaN }),
      () => ({ U: 1 }),
      () => 3,
      () => new Promise(() => {}),
    ];
    const simulator = ({ x }) => answers[10 * x]();
    const { rows, summary } = await run(problem, rowsAt(0, 0.1, 0.2, 0.3, 0.4, 0.5), { simulator, timeout: 0.05 });
    expect(column(rows, "u")).toEqual([5, NaN, NaN, NaN, NaN, NaN]);
    const causes = [/mesh collapsed/, /u must be a finite number, got NaN/, /is it "U"/, /an object/, /timed out/];
    expect(column(summary.runs.failures, "error")).toEqual(causes.map((cause) => expect.stringMatching(cause)));
    expect(summary.warnings).toEqual([expect.stringContaining("5 of 6 runs failed")]);
  });

  test("no more than `jobs` run at once, and a failed run is tried `retries` times more", async () => {
    const calls = new Map();
    let [busy, busiest] = [0, 0];
    async function simulator({ x }) {
      calls.set(x, (calls.get(x) ?? 0) + 1);
      busiest = Math.max(busiest, ++busy);
      await sleep(2);
      busy--;
      return { u: calls.get(x) > 10 * x ? x : NaN };
    }
    const { rows } = await run(problem, rowsAt(0, 0.1, 0.2, 0.3, 0.4), { simulator, jobs: 3, retries: 2 });
    expect(column(rows, "u")).toEqual([0, 0.1, 0.2, NaN, NaN]);
    expect([busiest, ...calls.values()]).toEqual([3, 1, 2, 3, 3, 3]);
  });

  test("formulas, functions and formulas of functions mix", async () => {
    const outputs = { a: "2*x", b: async ({ x }) => x + 1, c: "a*b" };
    const { rows } = await run({ variables: { x: [0, 4] }, outputs }, [{ id: "A", x: 3 }]);
    expect(rows).toEqual([{ x: 3, a: 6, b: 4, c: 24, id: "A" }]);
  });

  test("a study whose first runs all fail stops there", async () => {
    let calls = 0;
    const simulator = () => Promise.reject(new Error(`no licence (${++calls})`));
    const study = run(problem, rowsAt(...Array(50).fill(0.5)), { simulator });
    await expect(study).rejects.toThrow(/first 10 runs all failed.*no licence \(1\)/);
    expect(calls).toBe(10);
  });

  test("aborting reaches the runs under way", async () => {
    const controller = new AbortController();
    const signals = [];
    const simulator = (_, { signal }) => new Promise(() => signals.push(signal) === 2 && controller.abort());
    const study = run(problem, rowsAt(0, 0.5, 1), { simulator, jobs: 2, signal: controller.signal });
    await expect(study).rejects.toMatchObject({ code: "cancelled" });
    expect(column(signals, "aborted")).toEqual([true, true]);
  });
});

describe("design with constraints on outputs", () => {
  const variables = { x: [0, 1], y: [0, 1] };
  const ring = { variables, constraints: ["x*y <= 0.3", "0.5 <= r <= 0.9"], outputs: ["r"] };

  test("keeps to them within the cap, never runs a forbidden point, and resumes for nothing", async () => {
    const folder = folderWith();
    const made = [];
    const simulator = (row) => ({ r: Math.hypot(row.x, row.y), count: made.push(row) });
    const options = { n: 12, simulator, maxEvaluations: 300, jobs: 4, journal: join(folder, "runs.jsonl") };
    const { rows } = await node.design(ring, options);
    expectPromises({ ...ring, outputs: { r: "sqrt(x^2 + y^2)" } }, rows, 12);
    for (const { x, y, r } of rows) expect(r).toBe(Math.hypot(x, y));
    expect(made.length).toBeLessThanOrEqual(300);
    expect(made.filter(({ x, y }) => x * y > 0.3)).toEqual([]);
    const records = recordsOf(folder);
    for (const { status, outputs } of records)
      expect(status).toBe(outputs.r < 0.5 || outputs.r > 0.9 ? "infeasible" : "ok");
    expect(column(records, "status")).toContain("infeasible");

    expect((await node.design(ring, options)).rows).toEqual(rows);
    expect(new Set(made.map((row) => JSON.stringify(row))).size).toBe(records.length);
    expect(made).toHaveLength(records.length);
  });

  test("checks the user's candidates by running them", async () => {
    const candidates = [0.1, 0.6, 0.7, 1].map((x) => ({ x, y: 0 }));
    const { rows } = await design(ring, { n: 2, candidates, maxEvaluations: 10, simulator: ({ x }) => ({ r: x }) });
    expect(column(rows, "r").sort()).toEqual([0.6, 0.7]);
  });

  test("needs a simulator and a cap", async () => {
    await expect(design(ring, { n: 3 })).rejects.toThrow("a `simulator` is needed to report r");
    await expect(design(ring, { n: 3, simulator: () => ({ r: 1 }) })).rejects.toThrow("give `maxEvaluations`");
  });
});

describe.runIf(isPosix)("programs as simulators", () => {
  test("crashes and garbled answers are failed runs", async () => {
    const script = `case $(cat) in
      *:0}) printf 'step 1\\r\\n{"u": 4, "residual": NaN}\\r\\n\\n' ;;
      *0.1}) echo "bad mesh" >&2; exit 3 ;;
      *0.2}) kill -KILL $$ ;;
      *0.3}) echo '{"u": NaN}' ;;
      *0.4}) echo '{"u": 1' ;;
    esac`;
    const { rows, summary } = await node.run(problem, rowsAt(0, 0.1, 0.2, 0.3, 0.4, 0.5), { simulator: script });
    expect(rows[0].u).toBe(4);
    const causes = [/status 3: bad mesh/, /SIGKILL/, /u must be a finite number, got "NaN"/, /not JSON/, /nothing/];
    expect(column(summary.runs.failures, "error")).toEqual(causes.map((cause) => expect.stringMatching(cause)));
    await expect(node.run(problem, rowsAt(0), { simulator: ["./no-such-program"] })).rejects.toThrow(
      "could not be started",
    );
  });

  test("values reach the program untouched by a shell", async () => {
    const folder = folderWith();
    const level = "$(echo hi); 'a' \"b\" `c`";
    const simulator = ["sh", "-c", `cat > "$0"; echo '{"u": 1}'`, join(folder, "got.json")];
    await node.run({ variables: { s: { levels: [level] } }, outputs: ["u"] }, [{ s: level }], { simulator });
    expect(JSON.parse(textOf(folder, "got.json"))).toEqual({ s: level });
  });

  const STUBBORN = "trap '' TERM; sleep 60 & echo $! >> pids; wait";

  test("a time-out ends the program and what it started", () => {
    const folder = studyFolder({ "d.csv": "x,y\n0,0\n" });
    const { stderr } = spacefill(["run", "p.yaml", "d.csv", "--simulator", STUBBORN, "--timeout", "0.5"], folder);
    expect(stderr).toContain("timed out after 0.5 s");
    return until(() => linesOf(folder, "pids").length === 1 && !linesOf(folder, "pids").some(isAlive));
  });

  test.each([
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ])("%s ends the programs too, and records no failure", async (signal, status) => {
    const folder = studyFolder();
    const args = ["explore", "p.yaml", "-n", "9", "--simulator", STUBBORN, "--jobs", "2", "--journal", "runs.jsonl"];
    const { child, ended } = start(args, folder);
    await until(() => linesOf(folder, "pids").length === 2);
    child.kill(signal);
    expect((await ended).status).toBe(status);
    await until(() => !linesOf(folder, "pids").some(isAlive));
    expect(recordsOf(folder)).toEqual([]);
  });

  test.each([
    ["a command line", STUBBORN],
    ["a program and its arguments", ["sh", "-c", `cat; ${STUBBORN}`]],
  ])("after kill -9, nothing that %s started goes on", async (_, simulator) => {
    const script = `import { run } from ${JSON.stringify(resolve("dist/node.js"))};
      await run(${JSON.stringify(problem)}, [{ x: 0 }, { x: 1 }], { simulator: ${JSON.stringify(simulator)}, jobs: 2 });`;
    const folder = studyFolder({ "study.mjs": script });
    const child = spawn(process.execPath, ["study.mjs"], { cwd: folder });
    await until(() => linesOf(folder, "pids").length === 2);
    expect(linesOf(folder, "pids").map(isAlive)).toEqual([true, true]);
    child.kill("SIGKILL");
    await vi.waitUntil(() => !linesOf(folder, "pids").some(isAlive), { timeout: 30_000 });
  });

  test("what a finished run leaves running on purpose is not killed", () => {
    const folder = studyFolder({ "d.csv": "x,y\n0,0\n" });
    spacefill(["run", "p.yaml", "d.csv", "--simulator", "sleep 60 >&- 2>&- & echo $! > pids; sh sim.sh"], folder);
    const [pid] = linesOf(folder, "pids");
    expect(isAlive(pid)).toBe(true);
    process.kill(Number(pid));
  });

  const WAITING = "echo $PPID > driver; touch began; until [ -e go ]; do sleep 0.05; done; sh sim.sh";

  test("under nohup, a hang-up does not end the study", async () => {
    const folder = studyFolder({ "d.csv": "x,y\n0,0\n" });
    const args = ["run", "p.yaml", "d.csv", "--simulator", WAITING, "-o", "out.csv"];
    const child = spawn("nohup", [process.execPath, CLI, ...args], { cwd: folder, stdio: "ignore" });
    await until(() => existsSync(join(folder, "began")));
    child.kill("SIGHUP");
    writeFileSync(join(folder, "go"), "");
    expect(await once(child, "exit")).toEqual([0, null]);
    expect(textOf(folder, "out.csv")).toBe("x,y,u,v\n0,0,1,0\n");
  });

  test.runIf(has("python3"))("on a terminal, a hang-up does", async () => {
    const folder = studyFolder({ "d.csv": "x,y\n0,0\n" });
    const onTerminal =
      "import os, pty, sys; m, s = pty.openpty(); os.set_inheritable(m, True); os.dup2(s, 2); os.execv(sys.argv[1], sys.argv[1:])";
    const args = ["-c", onTerminal, process.execPath, CLI, "run", "p.yaml", "d.csv", "--simulator", WAITING];
    const child = spawn("python3", args, { cwd: folder });
    await until(() => existsSync(join(folder, "began")));
    // python3 may be a wrapper, so the simulator says which process drives it.
    process.kill(Number(textOf(folder, "driver")), "SIGHUP");
    expect(await once(child, "exit")).toEqual([129, null]);
  });

  test("an output file that cannot be replaced is tried again, and then saved beside", async () => {
    for (const [pace, isFreed] of [
      ["0.05", false],
      ["10", true],
    ]) {
      const folder = studyFolder({ "d.csv": "x,y\n0,0\n", "out-new.csv": "mine" });
      // Not even root can put a file in the place of a folder.
      const args = ["run", "p.yaml", "d.csv", "--simulator", "mkdir out.csv; sh sim.sh", "-o", "out.csv"];
      const { ended } = start(args, folder, { SPACEFILL_TEST_PACE: pace });
      await until(() => textOf(folder, "out-new-2.csv") === "x,y,u,v\n0,0,1,0\n");
      if (isFreed) rmdirSync(join(folder, "out.csv"));
      const { status, stderr } = await ended;
      expect([status, stderr.includes("saved as out-new-2.csv")]).toEqual(isFreed ? [0, false] : [2, true]);
      expect(textOf(folder, isFreed ? "out.csv" : "out-new-2.csv")).toBe("x,y,u,v\n0,0,1,0\n");
      expect([textOf(folder, "out-new.csv"), existsSync(join(folder, "out-new-2.csv"))]).toEqual(["mine", !isFreed]);
    }
  });

  test("`run` keeps the table's other columns, and makes each replicate", () => {
    const folder = studyFolder({ "d.csv": "id,y,x\n007,0,0\n008,1,1\n009,0,0\n" });
    const { stdout } = spacefill(["run", "p.yaml", "d.csv", "--simulator", "sh sim.sh"], folder);
    expect(stdout).toBe("x,y,u,v,id\n0,0,1,0,007\n1,1,,,008\n0,0,1,0,009\n");
    expect(linesOf(folder, "started.log")).toHaveLength(3);
  });

  test.runIf(has("python3"))("the Python example gives a study", () => {
    const args = ["explore", "throw.yaml", "-n", "4", "--simulator", "python3 throw.py", "--jobs", "2"];
    const { stdout, stderr } = spacefill(args, resolve("examples/simulator"));
    expect(stdout, stderr).toMatch(/^speed,angle,drag,length,height\n(([\d.e-]+[,\n]){5}){4}$/);
  });

  test.each([
    [["--executor", "slurm", "--sbatch", "--array=1-3"], "--sbatch cannot take --array=1-3"],
    ...["--test", "--wra=x", "--clu=a", "--out", "-HW", "--usage"].map((option) => [
      ["--executor", "slurm", `--sbatch=${option}`],
      `--sbatch cannot take ${option}:`,
    ]),
    [["--executor", "slurm", "--sbatch", "--time=5 job.sh"], "got job.sh"],
    [["--retry-failed"], "--retry-failed needs the --journal"],
    [["--sbatch", "--time=1"], "--sbatch is only for --executor slurm"],
    [["--journal", "a.csv", "-o", "a.csv"], "name the same file"],
    [["--journal", "nowhere/a.jsonl"], "no such file or folder"],
    [["--jobs", "0"], "--jobs must be a whole number"],
    [["--method", "lhs"], "--method must be one of auto, greedy, ei"],
  ])("%j is refused", (flags, message) => {
    const { status, stderr } = spacefill(
      ["explore", "p.yaml", "-n", "5", "--simulator", "sh sim.sh", ...flags],
      studyFolder(),
    );
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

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

  test("a study that is killed again and again loses and repeats no finished run", async () => {
    const killPoints = [0, 7, 50, 101, 160];
    // Only the runs that were under way at a kill are started again.
    expect(await killAndResume(3, killPoints)).toBeLessThanOrEqual(200 + 3 * killPoints.length);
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
