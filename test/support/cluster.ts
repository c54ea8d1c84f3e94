// Slurm's programs as tests call them, and clusters that a test may break.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { studyFolder, until } from "./studies.js";
import { isAlive } from "./system.js";

/** A program's standard output. `env` may name another cluster. */
export const call = async (program, args, env = {}) =>
  (await promisify(execFile)(program, args, { env: { ...process.env, ...env } })).stdout;

/** The tasks that were submitted from a folder. */
export const tasksOf = async (folder, env) =>
  (await call("squeue", ["-h", "-r", "-t", "all", "-o", "%Z %F %K %T %j"], env))
    .split("\n")
    .map((line) => line.split(" "))
    .filter(([from]) => from === folder)
    .map(([, array, index, state, name]) => ({ id: `${array}_${index}`, array, state, name }));

/** Runs `work` with a cluster of its own, which forgets a job two seconds after its end. */
export async function withOwnCluster(work) {
  const [home, script] = [studyFolder(), resolve(".ci/slurm-cluster")];
  const env = { SLURM_CONF: join(home, "slurm.conf") };
  async function stopController() {
    const pid = readFileSync(join(home, "slurmctld.pid"), "utf8").trim();
    process.kill(Number(pid));
    await until(() => !isAlive(pid));
  }
  try {
    await call(script, ["start", home], { SLURM_SETTINGS: "MinJobAge=2" });
    await work({ env, stopController, startController: () => call("slurmctld", [], env) });
  } finally {
    await call(script, ["stop", home]);
  }
}
