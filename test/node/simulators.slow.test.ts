import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, rmdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { CLI, spacefill } from "../support/helpers.js";
import { linesOf, recordsOf, start, studyFolder, textOf, until } from "../support/studies.js";
import { has, isAlive, isPosix } from "../support/system.js";

const problem = { variables: { x: [0, 1] }, outputs: ["u"] };

describe.runIf(isPosix)("programs as simulators", () => {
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
    expect(readdirSync(folder).filter((name) => name.includes(".lock-"))).toEqual([]);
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

  test("a daemon that a run starts is left alone", () => {
    const folder = studyFolder({ "d.csv": "x,y\n0,0\n" });
    const daemon = "setsid sh -c 'echo $$ > pids; exec sleep 60' >&- 2>&- & until [ -s pids ]; do sleep 0.02; done";
    spacefill(["run", "p.yaml", "d.csv", "--simulator", `${daemon}; sh sim.sh`], folder);
    const [pid] = linesOf(folder, "pids");
    expect(isAlive(pid)).toBe(true);
    process.kill(Number(pid));
  });

  test.each([
    ["that holds its output", "sleep 60 &", []],
    ["that has let go of it", "sleep 60 >&- 2>&- &", []],
    ["that ignores SIGTERM", "trap '' TERM; sleep 60 >&- 2>&- &", []],
    ["in a process group of its own", "timeout 60 sleep 60 >&- 2>&- & sleep 0.2;", []],
    ["in a run's folder", "sleep 60 &", ["--run-folders", "runs"]],
  ])("a background child %s ends with its run, and not only with the study", async (_, child, flags) => {
    const folder = studyFolder({ "d.csv": "x,y\n0,0\n1,0\n" });
    const first = `${child} echo $! > "$SPACEFILL_HOME/pids"`;
    const second = 'until [ -e "$SPACEFILL_HOME/go" ]; do sleep 0.05; done';
    const simulator = `if [ $SPACEFILL_RUN = 1 ]; then ${first}; else ${second}; fi; sh "$SPACEFILL_HOME/sim.sh"`;
    const { ended } = start(["run", "p.yaml", "d.csv", "--simulator", simulator, ...flags], folder);
    await until(() => linesOf(folder, "pids").length === 1);
    await vi.waitUntil(() => !linesOf(folder, "pids").some(isAlive), { timeout: 30_000 });
    writeFileSync(join(folder, "go"), "");
    expect((await ended).stdout).toMatch(/^x,y,u,v\n0,0,1,0\n1,0,0.0067\d+,0\n$/);
  });

  test("a last line that a background child passes on is still read", () => {
    const folder = studyFolder({ "d.csv": "x,y\n0,0\n" });
    const simulator = "sh sim.sh > answer; (sleep 0.3; cat answer) &";
    expect(spacefill(["run", "p.yaml", "d.csv", "--simulator", simulator], folder).stdout).toBe("x,y,u,v\n0,0,1,0\n");
  });

  // The second fills the pipe, and so cannot end while nobody reads it.
  test.each(["true", "seq 200000"])(
    "a run that does %j while spacefill is suspended has not timed out",
    async (work) => {
      const folder = studyFolder({ "d.csv": "x,y\n0,0\n" });
      const simulator = `kill -STOP $PPID; touch began; ${work}; sh sim.sh`;
      const { child, ended } = start(
        ["run", "p.yaml", "d.csv", "--simulator", `sleep 0.1; ${simulator}`, "--timeout", "3"],
        folder,
      );
      await until(() => existsSync(join(folder, "began")));
      await sleep(3500);
      child.kill("SIGCONT");
      expect((await ended).stdout).toBe("x,y,u,v\n0,0,1,0\n");
    },
  );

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
