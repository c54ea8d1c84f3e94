import {
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join, resolve } from "node:path";
import { OWN_FILES } from "../decks/folders.js";
import { KEPT_BYTES } from "../protocol.js";
import { streamIn } from "../simulator.js";
import { writeWhole } from "../writing.js";

/**
 * One task: it needs only sh and coreutils on the node. The arguments are the folder, the time-out (0 for none) and
 * the simulator.
 * - The link makes sure that if an array is submitted twice, only one job runs each task.
 * - sbatch(1), --requeue: the script may start again from the top. A run's folder then has files of the first start,
 *   so the task is given back, for a new one.
 * - Slurm writes to the log before it signals a task. A simulator that was stopped so leaves no status, since it may
 *   have ended with 0 and half a result.
 */
const SCRIPT = `#!/bin/sh
task="$1/$SLURM_ARRAY_TASK_ID"
seconds=$2
shift 2
ln -s "$SLURM_ARRAY_JOB_ID" "$task.job" 2>/dev/null
[ "$(readlink "$task.job")" = "$SLURM_ARRAY_JOB_ID" ] || exit 0
[ ! -e "$task.status" ] || exit "$(cat "$task.status")"
{ read -r SPACEFILL_RUN; IFS= read -r SPACEFILL_HOME; IFS= read -r folder; read -r SPACEFILL_CHECK; } <"$task.run"
export SPACEFILL_RUN SPACEFILL_HOME SPACEFILL_CHECK
out=$task.out err=$task.err
if [ -n "$folder" ]; then
  out=$folder/${OWN_FILES.stdout} err=$folder/${OWN_FILES.stderr}
  [ ! -e "$out" ] || { : >"$task.requeued"; exit 0; }
  cd "$folder" || { : >"$task.unshared"; exit 1; }
fi
[ "$seconds" = 0 ] || set -- timeout --kill-after=2 "$seconds" "$@"
"$@" <"$task.in" >"$out" 2>"$err"
status=$?
case $(cat "$task.$SLURM_ARRAY_JOB_ID.log") in *"*** JOB "*" CANCELLED AT "*) exit 1 ;; esac
echo $status >"$task.tmp" && mv "$task.tmp" "$task.status"
exit $status
`;

const NO_JOB = "none";

export interface TaskPlan {
  key: string;
  run: number;
  isCheck: boolean;
  request: string;
  /** Where it starts, if it has a folder of its own. */
  folder?: string;
}

/**
 * `submitted`: sbatch has taken the array. `withdrawn`: the driver cancelled it, so its failures do not count.
 * `N.replaced`: the driver has given task N up, and submits its run anew.
 */
type Fact = "submitted" | "withdrawn" | `${number}.replaced`;

/** The folder of one job array, which the driver and the nodes share. It is complete before the array is submitted. */
export class JobArray {
  readonly script: string;

  private constructor(
    readonly folder: string,
    /** Each task's attempt. */
    readonly keys: readonly string[],
  ) {
    this.script = join(folder, "task.sh");
  }

  static create(parent: string, tasks: readonly TaskPlan[]): JobArray {
    const array = new JobArray(
      mkdtempSync(join(parent, "array-")),
      tasks.map(({ key }) => key),
    );
    writeFileSync(array.script, SCRIPT);
    for (const [index, { run, isCheck, request, folder }] of tasks.entries()) {
      writeFileSync(array.file(index, "in"), request);
      const lines = [run, process.cwd(), folder ? resolve(folder) : "", isCheck ? 1 : "", ""];
      writeFileSync(array.file(index, "run"), lines.join("\n"));
    }
    writeWhole(join(array.folder, "tasks.json"), JSON.stringify(array.keys));
    return array;
  }

  static allIn(parent: string): JobArray[] {
    return readdirSync(parent)
      .map((name) => join(parent, name))
      .filter((folder) => existsSync(join(folder, "tasks.json")))
      .map((folder) => new JobArray(folder, JSON.parse(readFileSync(join(folder, "tasks.json"), "utf8"))));
  }

  private file(index: number, kind: string): string {
    return join(this.folder, `${index}.${kind}`);
  }

  private textOf(index: number, kind: string): string {
    return streamIn(this.file(index, kind))(KEPT_BYTES).toString();
  }

  mark(fact: Fact): void {
    writeFileSync(join(this.folder, fact), "");
  }

  is(fact: Fact): boolean {
    return existsSync(join(this.folder, fact));
  }

  /** The names of its files. One listing is kinder to a network file system than a look for each task. */
  list(): Set<string> {
    return new Set(readdirSync(this.folder));
  }

  /** The id of the job that has started a task, if one has. */
  jobOf(index: number): string | undefined {
    try {
      const job = readlinkSync(this.file(index, "job"));
      return job === NO_JOB ? undefined : job;
    } catch {
      return undefined;
    }
  }

  /** The simulator's exit status, or "" if it has not ended by itself. */
  statusOf(index: number): string {
    return this.textOf(index, "status").trim();
  }

  /** What Slurm and the script said of a task. The first release had no job's id in the name. */
  logOf(index: number): string {
    return this.textOf(index, `${this.jobOf(index)}.log`) || this.textOf(index, "log");
  }

  /** Where a task starts, if it has a folder of its own. */
  runFolderOf(index: number): string | undefined {
    return this.textOf(index, "run").split("\n")[2] || undefined;
  }

  /** The files with a task's standard output and error. */
  outputsOf(index: number): { stdout: string; stderr: string } {
    const folder = this.runFolderOf(index);
    if (folder) return { stdout: join(folder, OWN_FILES.stdout), stderr: join(folder, OWN_FILES.stderr) };
    return { stdout: this.file(index, "out"), stderr: this.file(index, "err") };
  }

  /** Takes the tasks that no job has started, so that none will, and gives them up. */
  reclaim(): void {
    for (const index of this.keys.keys()) {
      try {
        symlinkSync(NO_JOB, this.file(index, "job"));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
      }
      if (this.jobOf(index) === undefined) this.mark(`${index}.replaced`);
    }
  }

  /** Only for an array that Slurm has certainly not taken. */
  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
