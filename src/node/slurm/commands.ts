// Slurm's own programs. Comments name the manual page on which each assumption rests.
import { execFile } from "node:child_process";
import { InputError } from "../../base/errors.js";
import { clusterSetting, slurmEnvironment } from "./options.js";
import { reasonOf } from "./reasons.js";

/** slurm.conf(5): the default of MaxArraySize. */
const USUAL_ARRAY_SIZE = 1001;
/** squeue(1), "Job state codes": those from which a job does not run again. */
const ENDED = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT)$/;
/** Milliseconds after which a program has hung. sbatch retries a full queue by itself for two minutes. */
const LONGEST_CALL = 300_000;

export const hasEnded = (state: string): boolean => ENDED.test(state);

/**
 * What a failure says. `limited` is a limit that is not named, which may or may not be on the number of jobs. With
 * `unreachable` and `unknown`, a request may have been carried out although its answer was lost; with the others, it was not.
 */
export type Fault = "full" | "limited" | "unreachable" | "refused" | "unknown";

/** Slurm's words for each, in the order in which they are tried. */
const FAULTS: [Fault, RegExp][] = [
  [
    "unreachable",
    /unable to contact|timed out|zero bytes|(communication \w+|message \w+) failure|connection re|socket error|unexpected message|standby|authenticat|ended by SIG/i,
  ],
  ["full", /temporarily (un|dis)|queue full|try again/i],
  ["limited", /job submit limit/i],
  ["refused", /invalid|unrecognized|ambiguous|requires an argument|not available|denied|not on the PATH/i],
  ["refused", /(not|than) permitted|can ?not be satisfied|no partition specified|dependency|breached|limit exceeded/i],
];

/** A limit that sbatch names passes only if it counts jobs: any other refuses a job that is over it alone. */
function faultIn(cause: string): Fault {
  const limit = /\b(Assoc|QOS|Max)[A-Za-z]+/.exec(cause)?.[0];
  const reason = limit === undefined ? "busy" : reasonOf(limit);
  if (reason !== "busy") return reason === "count" ? "full" : "refused";
  return FAULTS.find(([, words]) => words.test(cause))?.[0] ?? "unknown";
}

export class SlurmError extends InputError {
  readonly fault: Fault;

  constructor(program: string, cause: string) {
    const cluster = clusterSetting();
    super(`Slurm's ${program} failed${cluster ? ` (with ${cluster})` : ""}: ${cause}`);
    this.fault = faultIn(cause);
  }
}

function call(program: string, args: readonly string[], signal?: AbortSignal): Promise<string> {
  const options = { env: slurmEnvironment(), maxBuffer: 2 ** 30, timeout: LONGEST_CALL, signal };
  return new Promise((resolve, reject) => {
    execFile(program, args, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const said = error.signal ? `it was ended by ${error.signal}` : stderr.trim() || `it ended with ${error.code}`;
      reject(new SlurmError(program, error.code === "ENOENT" ? "it is not on the PATH" : said));
    });
  });
}

/** slurm.conf(5): indices stay below MaxArraySize, and max_array_tasks in SchedulerParameters may limit their number. */
export async function largestArray(signal: AbortSignal): Promise<number> {
  const settings = await call("scontrol", ["show", "config"], signal);
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /\bmax_array_tasks=(\d+)/].map(
    (pattern) => pattern.exec(settings)?.[1],
  );
  const size = Math.min(Number(limits[0] ?? USUAL_ARRAY_SIZE), Number(limits[1] ?? Infinity));
  if (size === 0) throw new InputError("this cluster allows no job arrays: its MaxArraySize is 0");
  return size;
}

export interface Submission {
  script: string;
  args: readonly string[];
  size: number;
  /** The folder for Slurm's own messages, with its last slash. */
  logs: string;
  options: readonly string[];
}

/** sbatch(1): a later option outranks an earlier one, and what follows the script is passed to it unchanged. */
export async function submit({ script, args, size, logs, options }: Submission, signal: AbortSignal): Promise<void> {
  // "Filename pattern": %a is the task's index, %A its array's id, and %% a percent sign. A requeued task starts a new log.
  const layout = [`--array=0-${size - 1}`, `--output=${logs.replaceAll("%", "%%")}%a.%A.log`, "--open-mode=truncate"];
  await call("sbatch", ["--job-name=spacefill", ...options, ...layout, script, ...args], signal);
}

export interface QueuedTask {
  job: string;
  index: number;
  state: string;
  /** Why it is pending. */
  reason: string;
  /** With its arguments, in some versions. */
  script: string;
}

/**
 * The user's array tasks. squeue(1): --array gives a line to each, --all includes hidden partitions, and %o is the
 * script. slurm.conf(5): one that has ended is listed for MinJobAge. So no accounting database is needed.
 */
export async function queuedTasks(signal?: AbortSignal): Promise<QueuedTask[]> {
  const options = ["--me", "--all", "--array", "--noheader", "--states=all", "--format=%F|%K|%T|%r|%o"];
  const listing = await call("squeue", options, signal);
  return [...listing.matchAll(/^(\d+)\|(\d+)\|(\w+)\|([^|\n]*)\|(.*)$/gm)].map(
    ([, job, index, state, reason, script]) => ({ job, index: Number(index), state, reason, script }),
  );
}

/** scancel(1): an array's own id stands for all its tasks. */
export async function cancel(jobs: readonly string[]): Promise<void> {
  if (jobs.length > 0) await call("scancel", ["--quiet", ...jobs]);
}
