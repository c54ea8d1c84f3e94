import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, spacefill } from "./support/helpers.js";
import { killAndResume, linesOf, recordsOf, start, studyFolder, until } from "./support/studies.js";

// Only a cluster that SLURM_CONF names is used, so that nobody's real one gets hundreds of jobs by accident.
const isUp = process.env.SLURM_CONF !== undefined && spawnSync("sinfo").status === 0;
const skips = !isUp && !process.env.CI;
if (skips) process.stderr.write("Skipping the Slurm tests: no cluster is running. `.ci/slurm-cluster` starts one.\n");

const SLURM = ["--executor", "slurm", "--journal", "runs.jsonl"];
const designOf = (xs) => `x,y\n${xs.map((x) => `${x},0.5\n`).join("")}`;
const runArgs = (simulator, ...flags) => ["run", "p.yaml", "d.csv", "--simulator", simulator, ...SLURM, ...flags];

/** The tasks that were submitted from a folder. */
const tasksOf = (folder) =>
  execFileSync("squeue", ["-h", "-r", "-t", "all", "-o", "%Z %F %T %j"], { encoding: "utf8" })
    .split("\n")
    .map((line) => line.split(" "))
    .filter(([from]) => from === folder)
    .map(([, array, state, name]) => ({ array, state, name }));

describe.skipIf(skips)("on Slurm", () => {
  test("a design is split into arrays that the cluster takes, with the user's options", () => {
    expect(isUp, "a cluster must be running; see .ci/services/slurm.sh").toBe(true);
    const folder = studyFolder({ "d.csv": designOf(Array.from({ length: 40 }, (_, i) => i / 40)) });
    const onCluster = spacefill(runArgs("sh sim.sh", "--sbatch", "--time=5 -J mine"), folder);
    expect(onCluster.stdout, onCluster.stderr).toBe(spacefill(runArgs("sh sim.sh").slice(0, 5), folder).stdout);
    const tasks = tasksOf(folder);
    expect(tasks.map(({ name }) => name)).toEqual(Array(40).fill("mine"));
    expect(new Set(tasks.map(({ array }) => array)).size).toBe(3);
    expect(existsSync(join(folder, "runs.jsonl.slurm"))).toBe(false);
  });

  test("failed, garbled, timed-out and cancelled tasks become failed runs", async () => {
    const folder = studyFolder({
      "d.csv": designOf([0, 1, 0.2, 0.3, 0.4, 0.6]),
      "odd.sh": `case $(cat) in
        *'"x":1,'*) echo "no licence" >&2; exit 3 ;;
        *0.2,*) echo oops ;;
        *0.3,*) sleep 60 ;;
        *0.4,*) scancel "$SLURM_ARRAY_JOB_ID"_"$SLURM_ARRAY_TASK_ID"; sleep 60 ;;
        *0.6,*) kill -KILL $$ ;;
        *) echo '{"u": 1, "v": 2}' ;;
      esac`,
    });
    const { status, stderr } = await start(runArgs("sh odd.sh", "--timeout", "3"), folder).ended;
    expect(status, stderr).toBe(0);
    const errors = recordsOf(folder)
      .sort((a, b) => a.run - b.run)
      .map(({ error }) => error);
    const expected = [/status 3: no licence/, /"oops", is not JSON/, /timed out after 3 s/, /CANCELLED/, /status 137/];
    expect(errors).toEqual([undefined, ...expected.map((pattern) => expect.stringMatching(pattern))]);
  });

  test("a task that is cancelled before it starts becomes a failed run", async () => {
    const folder = studyFolder({ "d.csv": designOf([0]) });
    const { ended } = start(runArgs("sh sim.sh", "--sbatch", "--hold"), folder);
    await until(() => tasksOf(folder).length > 0);
    execFileSync("scancel", [tasksOf(folder)[0].array]);
    expect(await ended).toMatchObject({ status: 2, stderr: expect.stringMatching(/cancelled/i) });
  });

  test("sbatch's refusal is shown, and leaves nothing behind", () => {
    const folder = studyFolder({ "d.csv": designOf([0]) });
    const { status, stderr } = spacefill(runArgs("sh sim.sh", "--sbatch=--partition=nowhere"), folder);
    expect([status, stderr]).toEqual([2, expect.stringContaining("invalid partition")]);
    expect(readdirSync(folder).filter((name) => name.includes("slurm"))).toEqual([]);
  });

  test("Ctrl-C cancels the tasks, and the next start makes those runs", async () => {
    const folder = studyFolder({ "d.csv": designOf([0, 0.5]) });
    const { child, ended } = start(runArgs("echo >> began.log; sleep 60"), folder);
    await until(() => linesOf(folder, "began.log").length === 2);
    child.kill("SIGINT");
    expect((await ended).status).toBe(130);
    await until(() => tasksOf(folder).every(({ state }) => state === "CANCELLED"));
    expect(spacefill(runArgs("sh sim.sh"), folder).status).toBe(0);
    expect(recordsOf(folder).map(({ status }) => status)).toEqual(["ok", "ok"]);
  });

  test("a driver that dies just before or after sbatch takes an array still runs each task once", async () => {
    const real = execFileSync("sh", ["-c", "command -v sbatch"], { encoding: "utf8" }).trim();
    for (const dying of ["kill -KILL $PPID", `${real} "$@"; kill -KILL $PPID`]) {
      const folder = studyFolder({ "d.csv": designOf([0, 0.5]), sbatch: `#!/bin/sh\n${dying}\n` });
      chmodSync(join(folder, "sbatch"), 0o755);
      const env = { ...process.env, PATH: `${folder}:${process.env.PATH}` };
      expect(spawnSync(process.execPath, [CLI, ...runArgs("sh sim.sh")], { cwd: folder, env }).signal).toBe("SIGKILL");
      expect(spacefill(runArgs("sh sim.sh"), folder).status).toBe(0);
      expect(recordsOf(folder).map(({ status }) => status)).toEqual(["ok", "ok"]);
      expect(linesOf(folder, "started.log")).toHaveLength(2);
    }
  });

  test("a study that is killed again and again starts each of its 200 runs exactly once", async () => {
    expect(await killAndResume(32, [1, 45, 110, 160], ["--executor", "slurm"])).toBe(200);
  });
});
