// Slurm's own programs. Comments name the manual page on which each assumption rests.
import { execFile } from "node:child_process";
import { InputError } from "../../base/errors.js";

/** sbatch(1): options on the command line outrank those in the environment, so the user's cannot undo these. */
const RESERVED = /^(--(array|wrap|output|error|input|wait|test-only|clusters?)(=|$)|-[aoeiWM])/;
/** slurm.conf(5): the default of MaxArraySize. */
const USUAL_ARRAY_SIZE = 1001;
/** squeue(1), "Job state codes": those from which a job does not run again. */
const ENDED = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT)$/;

export const hasEnded = (state: string): boolean => ENDED.test(state);

function call(program: string, args: readonly string[]): Promise<string> {
  // squeue(1) and scancel(1) take filters from the environment, which would hide jobs.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(SQUEUE|SCANCEL)_|^SBATCH_WAIT$/.test(name)),
  );
  return new Promise((resolve, reject) => {
    execFile(program, args, { env, maxBuffer: 2 ** 30 }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const cause = error.code === "ENOENT" ? "it is not on the PATH" : stderr.trim() || error.message;
      reject(new InputError(`Slurm's ${program} failed: ${cause}`));
    });
  });
}

export function checkSbatchOptions(options: readonly string[]): void {
  const reserved = options.find((option) => RESERVED.test(option));
  if (reserved)
    throw new InputError(`\`sbatch\` cannot take ${reserved}: spacefill lays out and follows the jobs itself`);
  if (options[0]?.startsWith("-") === false)
    throw new InputError(`\`sbatch\` takes options such as --time=10, got ${options[0]}`);
}

/** slurm.conf(5): indices stay below MaxArraySize, and max_array_tasks in SchedulerParameters may limit their number. */
export async function largestArray(): Promise<number> {
  const settings = await call("scontrol", ["show", "config"]);
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /\bmax_array_tasks=(\d+)/].map(
    (pattern) => pattern.exec(settings)?.[1],
  );
  const size = Math.min(Number(limits[0] ?? USUAL_ARRAY_SIZE), Number(limits[1] ?? Infinity));
  if (size === 0) throw new InputError("this cluster allows no job arrays: its MaxArraySize is 0");
  return size;
}

/** sbatch(1): a later option outranks an earlier one, and what follows the script is passed to it unchanged. */
export async function submit(
  script: string,
  args: readonly string[],
  size: number,
  log: string,
  options: readonly string[],
): Promise<void> {
  // "Filename pattern": %a is the task's index, and %% a percent sign.
  const output = `--output=${log.replaceAll("%", "%%")}%a.log`;
  await call("sbatch", ["--job-name=spacefill", ...options, `--array=0-${size - 1}`, output, script, ...args]);
}

export interface QueuedTask {
  job: string;
  index: number;
  state: string;
  script: string;
}

/**
 * The user's array tasks. squeue(1): --array gives a line to each, --all includes hidden partitions, and %o is the
 * script. slurm.conf(5): one that has ended is listed for MinJobAge. So no accounting database is needed.
 */
export async function queuedTasks(): Promise<QueuedTask[]> {
  const listing = await call("squeue", [
    "--me",
    "--all",
    "--array",
    "--noheader",
    "--states=all",
    "--format=%F %K %T %o",
  ]);
  return [...listing.matchAll(/^(\d+) (\d+) (\S+) (.*)$/gm)].map(([, job, index, state, script]) => ({
    job,
    index: Number(index),
    state,
    script,
  }));
}

/** scancel(1): an array's own id stands for all its tasks. */
export async function cancel(jobs: readonly string[]): Promise<void> {
  if (jobs.length > 0) await call("scancel", ["--quiet", ...jobs]);
}
