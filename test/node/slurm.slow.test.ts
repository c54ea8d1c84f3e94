import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkCircuit } from "../support/circuit.js";
import { call, tasksOf, withOwnCluster } from "../support/cluster.js";
import { column } from "../support/helpers.js";
import {
  designOf,
  killAndResume,
  linesOf,
  recordsOf,
  spread,
  start,
  studyFolder,
  textOf,
  until,
} from "../support/studies.js";
import { has, isPosix, whereIs } from "../support/system.js";
import { rescuedIn } from "./rescue.support.js";

// Only a cluster that SLURM_CONF names is used, so that nobody's real one gets hundreds of jobs by accident.
const isUp = process.env.SLURM_CONF !== undefined && spawnSync("sinfo").status === 0;
const skips = !isUp && !(process.env.CI && process.platform === "linux");
if (skips) process.stderr.write("Skipping the Slurm tests: no cluster is running. `.ci/slurm-cluster` starts one.\n");
const canStartClusters = !skips && process.getuid() === 0 && has("slurmctld");

const SLURM = ["--executor", "slurm", "--journal", "runs.jsonl"];
const runArgs = (simulator, ...flags) => ["run", "p.yaml", "d.csv", "--simulator", simulator, ...SLURM, ...flags];
const touch = (folder, name) => writeFileSync(join(folder, name), "");
/** For a folder whose bin/ has stand-ins for Slurm's programs. */
const shimmed = (folder) => ({ PATH: `${join(folder, "bin")}:${process.env.PATH}` });
/** Milliseconds between a test's own calls of squeue. */
const SELDOM = 500;

/** The table of the same study on this machine, with nothing in its way. */
const unbroken = async (args, files) =>
  (
    await start(
      args.filter((word) => !SLURM.includes(word)),
      studyFolder(files),
    ).ended
  ).stdout;

async function expectEachOnce(folder, { status, stdout, stderr }, table, n) {
  expect([status, stdout], stderr).toEqual([0, await table]);
  const started = linesOf(folder, "started.log");
  expect([started.length, new Set(started).size, recordsOf(folder).length]).toEqual([n, n, n]);
}

/** Logs its job, and waits for the file `go` if its run's number matches. */
const waitingIn = (runs) => `case $SPACEFILL_RUN$SPACEFILL_CHECK in ${runs})
  echo "$SLURM_ARRAY_JOB_ID"_"$SLURM_ARRAY_TASK_ID" >> "$SPACEFILL_HOME/waiting.log"
  until [ -e "$SPACEFILL_HOME/go" ]; do sleep 0.3; done
esac
sh "$SPACEFILL_HOME/sim.sh"`;

describe.skipIf(skips).concurrent("on Slurm", { timeout: 300_000 }, () => {
  test.runIf(canStartClusters)(
    "a task that hits its time limit is a failed run, even once squeue has forgotten it",
    () =>
      withOwnCluster(async ({ env }) => {
        const files = { "d.csv": "x,y\n0,0\n1,1\n0.5,0\n0.9,0.9\n0,1\n" };
        const folder = studyFolder(files);
        const args = runArgs(`echo meshing; ${waitingIn("2|4")}`, "--sbatch", "--time=5");
        const first = start(args, folder, env);
        await until(() => linesOf(folder, "waiting.log").length === 2 && recordsOf(folder).length === 3);
        first.child.kill("SIGKILL");
        // Slurm's shortest limit is a minute, so the end is brought forward.
        for (const job of linesOf(folder, "waiting.log"))
          await call("scontrol", ["update", `job=${job}`, "EndTime=now+2"], env);
        await until(async () => (await tasksOf(folder, env)).length === 0, SELDOM);
        const { stdout, stderr } = await start(args, folder, env).ended;
        expect(stdout, stderr).toBe(await unbroken(runArgs("sh sim.sh"), files));
        expect(column(recordsOf(folder), "error").slice(3)).toEqual(
          Array(2).fill(expect.stringMatching(/ended as TIMEOUT/)),
        );
        expect(textOf(folder, "spacefill-runs/run-0004/stdout.txt")).toBe("meshing\n");
        expect(["waiting.log", "started.log"].map((log) => linesOf(folder, log).length)).toEqual([2, 3]);
      }),
  );

  test.runIf(canStartClusters)("a study goes on when the controller stops and comes back", () =>
    withOwnCluster(async ({ env, stopController, startController }) => {
      const folder = studyFolder();
      const study = (simulator) => ["explore", "p.yaml", "-n", "20", "--jobs", "4", "--simulator", simulator, ...SLURM];
      const { said, ended } = start(study(waitingIn("7")), folder, env);
      await until(() => linesOf(folder, "waiting.log").length === 1);
      await stopController();
      touch(folder, "go");
      await until(() => /sbatch failed/.test(said.stderr) && /squeue keeps failing/.test(said.stderr));
      expect(column(recordsOf(folder), "run")).toContain(7);
      await startController();
      await expectEachOnce(folder, await ended, unbroken(study("sh sim.sh")), 20);
    }),
  );

  test.runIf(canStartClusters)("tasks that are cancelled while the driver is dead are submitted again", () =>
    withOwnCluster(async ({ env }) => {
      const files = { "d.csv": designOf(spread(8)) };
      const folder = studyFolder(files);
      // Three tasks fit at once, so two are cancelled before they start. Stopped ones claim to have an answer.
      const simulator = `trap 'echo "{\\"u\\":0,\\"v\\":0}"; exit 0' TERM; ${waitingIn("[4-8]")}`;
      const args = runArgs(simulator, "--sbatch", "--cpus-per-task=10", "--run-folders", "runs");
      const first = start(args, folder, env);
      await until(() => linesOf(folder, "waiting.log").length === 3);
      first.child.kill("SIGKILL");
      await first.ended;
      await call("scancel", ["--me"], env);
      await until(async () => (await tasksOf(folder, env)).length === 0, SELDOM);
      touch(folder, "go");
      const resumed = await start(args, folder, env).ended;
      await expectEachOnce(folder, resumed, unbroken(runArgs("sh sim.sh"), files), 8);
      expect(resumed.stderr).toContain("to be submitted again");
    }),
  );

  test("a study that is killed again and again starts each of its 200 runs exactly once", async () => {
    expect(await killAndResume(32, [1, 45, 110, 160], ["--executor", "slurm"])).toBe(200);
  });

  test("ngspice gives the closed form in every row", (context) =>
    has("ngspice") ? checkCircuit("--executor", "slurm") : context.skip());

  test("a task that has vanished from squeue is given time for its files to appear", async () => {
    const files = {
      "d.csv": designOf([0]),
      "bin/squeue": "#!/bin/sh\necho >> polls.log",
      "bin/mv": '#!/bin/sh\necho "$1" > late.log',
    };
    const folder = studyFolder(files);
    const { ended } = start(runArgs("sh sim.sh"), folder, { ...shimmed(folder), SPACEFILL_TEST_PACE: "0.5" });
    await until(() => linesOf(folder, "late.log").length === 1 && linesOf(folder, "polls.log").length >= 2);
    const [late] = linesOf(folder, "late.log");
    renameSync(late, late.replace(/tmp$/, "status"));
    await expectEachOnce(folder, await ended, unbroken(runArgs("sh sim.sh"), files), 1);
  });

  test("at the real pace, squeue is asked at most every 15 s", async () => {
    const folder = studyFolder({
      "d.csv": designOf([0]),
      "bin/squeue": `#!/bin/sh\necho >> polls.log; ${whereIs("squeue")} "$@"`,
    });
    const began = Date.now();
    const { status } = await start(runArgs("sleep 5; sh sim.sh"), folder, {
      ...shimmed(folder),
      SPACEFILL_TEST_PACE: "",
    }).ended;
    expect(status).toBe(0);
    expect(linesOf(folder, "polls.log").length).toBeLessThanOrEqual(1 + (Date.now() - began) / 15_000);
  });

  test("a design is split into arrays that the cluster takes, with the user's options", async () => {
    expect(isUp, "a cluster must be running; see .ci/services/slurm.sh").toBe(true);
    const files = { "d.csv": designOf(spread(40)) };
    const folder = studyFolder(files);
    const env = { SBATCH_WAIT: "1", SBATCH_ERROR: "elsewhere", SQUEUE_PARTITION: "short" };
    const result = await start(runArgs("sh sim.sh", "--sbatch", "--time=5 -J mine"), folder, env).ended;
    await expectEachOnce(folder, result, unbroken(runArgs("sh sim.sh"), files), 40);
    expect(result.stderr).toContain("SBATCH_ERROR is ignored");
    const tasks = await tasksOf(folder);
    expect(column(tasks, "name")).toEqual(Array(40).fill("mine"));
    expect(new Set(column(tasks, "array")).size).toBe(3);
    expect(["runs.jsonl.slurm", "elsewhere"].filter((name) => existsSync(join(folder, name)))).toEqual([]);
  });

  test("failed, garbled and timed-out tasks become failed runs, and keep what they printed", async () => {
    const folder = studyFolder({
      "d.csv": designOf([0, 1, 0.2, 0.3, 0.4, 0.6]),
      "odd.sh": `case $(cat) in
        *'"x":1,'*) echo "step 9"; echo "bad mesh" >&2; exit 3 ;;
        *0.2,*) echo oops ;;
        *0.3,*) sleep 200 ;;
        *0.4,*) echo "singular matrix"; exit 1 ;;
        *0.6,*) kill -KILL $$ ;;
        *) echo '{"u": 1, "v": 2}' ;;
      esac`,
    });
    const { status, stderr } = await start(runArgs("sh odd.sh", "--timeout", "10"), folder).ended;
    expect(status, stderr).toBe(0);
    const errors = column(
      recordsOf(folder).sort((a, b) => a.run - b.run),
      "error",
    );
    const expected = [
      /status 3: bad mesh/,
      /"oops", is not JSON/,
      /timed out after 10 s/,
      /singular matrix/,
      /status 137/,
    ];
    expect(errors).toEqual([undefined, ...expected.map((pattern) => expect.stringMatching(pattern))]);
    expect(textOf(folder, "spacefill-runs/run-0002/stdout.txt")).toBe("step 9\n");
  });

  test("a task that is cancelled or requeued starts again, in a new folder", async () => {
    const files = { "d.csv": designOf([0, 0.5]) };
    const folder = studyFolder(files);
    const simulator = `[ ! -e left ] || exit 9; touch left; ${waitingIn("*")}`;
    const { ended } = start(runArgs(simulator, "--run-folders", "runs"), folder);
    await until(() => linesOf(folder, "waiting.log").length === 2);
    const [cancelled, requeued] = linesOf(folder, "waiting.log");
    await call("scancel", [cancelled]);
    await call("scontrol", ["requeue", requeued]);
    await until(async () => {
      // Slurm would hold it back for two minutes.
      await call("scontrol", ["update", `job=${requeued}`, "StartTime=now"]).catch(() => {});
      return linesOf(folder, "waiting.log").length === 4;
    }, SELDOM);
    touch(folder, "go");
    await expectEachOnce(folder, await ended, unbroken(runArgs("sh sim.sh"), files), 2);
  });

  test("the user is told why tasks are pending", async () => {
    const folder = studyFolder({ "d.csv": designOf([0]) });
    const { said, ended } = start(runArgs("sh sim.sh", "--sbatch", "--partition=short --time=30"), folder);
    await until(() => /1 task pending on Slurm \(PartitionTimeLimit\): their time limit/.test(said.stderr));
    await call("scontrol", ["update", `job=${(await tasksOf(folder))[0].array}`, "Partition=tests"]);
    expect((await ended).status).toBe(0);
  });

  test("sbatch's refusal is shown, and leaves nothing behind", async () => {
    const folder = studyFolder({ "d.csv": designOf([0]) });
    const { status, stderr } = await start(
      runArgs("sh sim.sh", "--sbatch=--partition=nowhere", "--copy", "sim.sh"),
      folder,
    ).ended;
    expect([status, stderr]).toEqual([2, expect.stringContaining("invalid partition")]);
    expect(readdirSync(folder).sort()).toEqual(["d.csv", "p.yaml", "runs.jsonl", "sim.sh"]);
  });

  const LOST_ANSWER =
    "echo 'sbatch: error: Batch job submission failed: Socket timed out on send/recv operation' >&2; exit 1";
  const FULL = "echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1";

  test.each([
    ["takes an array and then times out", `[ $calls -gt 1 ] || { $real "$@"; ${LOST_ANSWER}; }`],
    ["times out, and takes the array late", `case $calls in 1) ${LOST_ANSWER} ;; 2) $real "$@" ;; esac`],
    ["finds the queue full of other jobs", `[ $calls -gt 5 ] || { ${FULL}; }`],
    [
      "times out on an array that can never fit",
      `case "$calls $*" in "1 "*) ${LOST_ANSWER} ;; *--array=0-[2-9]*) ${FULL} ;; esac`,
    ],
  ])("if sbatch %s, each run is still made once", async (_, fault) => {
    const sbatch = `#!/bin/sh\necho >> calls.log; calls=$(wc -l < calls.log) real=${whereIs("sbatch")}\n${fault}\n$real "$@"`;
    const files = { "d.csv": designOf(spread(4)), "bin/sbatch": sbatch };
    const folder = studyFolder(files);
    const result = await start(runArgs("sh sim.sh", "--copy", "sim.sh"), folder, shimmed(folder)).ended;
    await expectEachOnce(folder, result, unbroken(runArgs("sh sim.sh"), files), 4);
    expect(result.stderr).toContain("it is tried again");
  });

  test("an outage stops the study, and is held against no run", async () => {
    const files = { "d.csv": designOf(spread(12)), down: "" };
    const folder = studyFolder(files);
    // As many solvers do, it ends with 0 all the same.
    const args = runArgs(
      'if [ -e down ] && [ "$SPACEFILL_CHECK$SPACEFILL_RUN" -gt 3 ]; then echo no seat; else sh sim.sh; fi',
    );
    expect(await start(args, folder).ended).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/stopped working/),
    });
    rmSync(join(folder, "down"));
    const { stdout, stderr } = await start(args, folder).ended;
    expect(stdout, stderr).toBe(await unbroken(runArgs("sh sim.sh"), files));
  });

  test("Ctrl-C cancels the tasks, and the next start makes those runs", async () => {
    const folder = studyFolder({ "d.csv": designOf([0, 0.5]) });
    const { child, ended } = start(runArgs("echo >> began.log; sleep 200"), folder);
    await until(() => linesOf(folder, "began.log").length === 2);
    child.kill("SIGINT");
    expect((await ended).status).toBe(130);
    await until(async () => (await tasksOf(folder)).every(({ state }) => state === "CANCELLED"), SELDOM);
    expect((await start(runArgs("sh sim.sh"), folder).ended).status).toBe(0);
    expect(column(recordsOf(folder), "status")).toEqual(["ok", "ok"]);
  });

  test("SIGTERM leaves the tasks to the next start, and no lock", async () => {
    const files = { "d.csv": designOf([0, 0.5]) };
    const folder = studyFolder(files);
    const { child, ended } = start(runArgs(waitingIn("2")), folder);
    await until(() => linesOf(folder, "waiting.log").length === 1);
    child.kill("SIGTERM");
    expect([(await ended).status, readdirSync(folder).filter((name) => name.includes(".lock-"))]).toEqual([143, []]);
    touch(folder, "go");
    await expectEachOnce(
      folder,
      await start(runArgs(waitingIn("2")), folder).ended,
      unbroken(runArgs("sh sim.sh"), files),
      2,
    );
    expect(linesOf(folder, "waiting.log")).toHaveLength(1);
  });

  test("with no journal, Ctrl-C saves the results that were not yet collected", async () => {
    const folder = studyFolder({ "d.csv": designOf([0, 0.5]) });
    const args = ["run", "p.yaml", "d.csv", "--simulator", `${waitingIn("1")}; [ $SPACEFILL_RUN = 1 ] || sleep 200`];
    const { child, ended } = start([...args, "--executor", "slurm"], folder);
    await until(() => linesOf(folder, "waiting.log").length === 1);
    child.kill("SIGSTOP");
    touch(folder, "go");
    await until(() => readdirSync(folder, { recursive: true }).some((path) => path.endsWith("0.status")));
    for (const signal of ["SIGINT", "SIGCONT"]) child.kill(signal);
    const { status, stderr } = await ended;
    expect([status, column(rescuedIn(stderr, folder).records, "run")]).toEqual([130, [1]]);
  });

  test.each(["before", "after"])(
    "a driver that dies just %s sbatch takes an array still runs each task once",
    async (when) => {
      const sbatch = `#!/bin/sh\n${when === "after" ? `${whereIs("sbatch")} "$@"` : ""}\nkill -KILL $PPID\n`;
      const files = { "d.csv": designOf([0, 0.5]), "bin/sbatch": sbatch };
      const folder = studyFolder(files);
      expect((await start(runArgs("sh sim.sh"), folder, shimmed(folder)).ended).status).toBeNull();
      await expectEachOnce(
        folder,
        await start(runArgs("sh sim.sh"), folder).ended,
        unbroken(runArgs("sh sim.sh"), files),
        2,
      );
    },
  );
});

describe("what one node cannot show", () => {
  test.runIf(isPosix).each(["MaxCpuPerAccount", ""])(
    "a refusal for the limit %j is not retried for ever",
    async (limit) => {
      const policy = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";
      const folder = studyFolder({
        "d.csv": designOf([0, 0.5]),
        "bin/sbatch": `#!/bin/sh\necho "${limit} ${policy}" >&2; exit 1\n`,
        "bin/scontrol": "#!/bin/sh\n",
        "bin/squeue": "#!/bin/sh\n",
      });
      const { status, stderr } = await start(runArgs("true"), folder, {
        ...shimmed(folder),
        SPACEFILL_TEST_PACE: "0.005",
      }).ended;
      expect([status, stderr]).toEqual([2, expect.stringContaining(policy)]);
    },
  );

  test.runIf(isPosix)("all of Slurm's programs go to the cluster that SBATCH_CLUSTERS names", async () => {
    const folder = studyFolder({
      "d.csv": designOf([0]),
      "bin/scontrol": '#!/bin/sh\necho "invalid: $SLURM_CLUSTERS" >&2; exit 1',
    });
    const stderrWith = async (clusters) =>
      (await start(runArgs("sh sim.sh"), folder, { ...shimmed(folder), SBATCH_CLUSTERS: clusters }).ended).stderr;
    expect(await stderrWith("west")).toContain("invalid: west");
    expect(await stderrWith("west,east")).toContain("a study is followed on one");
  });
});
