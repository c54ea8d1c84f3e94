import {
  closeSync,
  existsSync,
  fstatSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { timedOut } from "../../runs/evaluator.js";
import { writeWhole } from "../files.js";
import { answerIn, failure, KEPT_BYTES } from "../protocol.js";

/**
 * One task: it needs only sh and coreutils on the node. The arguments are the folder, the time-out (0 for none) and
 * the simulator. The link makes sure that if a restarted driver submits an array twice, only one job runs each task.
 */
const SCRIPT = `#!/bin/sh
task="$1/$SLURM_ARRAY_TASK_ID"
seconds=$2
shift 2
ln -s "$SLURM_ARRAY_JOB_ID" "$task.job" 2>/dev/null
[ "$(readlink "$task.job")" = "$SLURM_ARRAY_JOB_ID" ] || exit 0
[ "$seconds" = 0 ] || set -- timeout --kill-after=2 "$seconds" "$@"
"$@" <"$task.in" >"$task.out" 2>"$task.err"
status=$?
echo $status >"$task.tmp" && mv "$task.tmp" "$task.status"
exit $status
`;
/** The status with which timeout(1) ends when the time is up. */
const TIME_IS_UP = "124";

/** The end of a file's text, or "" if there is no such file. */
function endOf(file: string): string {
  if (!existsSync(file)) return "";
  const descriptor = openSync(file, "r");
  try {
    const { size } = fstatSync(descriptor);
    const bytes = Buffer.alloc(Math.min(size, KEPT_BYTES));
    return bytes.toString("utf8", 0, readSync(descriptor, bytes, 0, bytes.length, size - bytes.length));
  } finally {
    closeSync(descriptor);
  }
}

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

  static create(parent: string, tasks: readonly { key: string; request: string }[]): JobArray {
    const array = new JobArray(
      mkdtempSync(join(parent, "array-")),
      tasks.map(({ key }) => key),
    );
    writeFileSync(array.script, SCRIPT);
    for (const [index, { request }] of tasks.entries()) writeFileSync(array.file(index, "in"), request);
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

  /** `submitted` once sbatch has taken it; `withdrawn` if the driver cancelled it, so that its failures do not count. */
  mark(fact: "submitted" | "withdrawn"): void {
    writeFileSync(join(this.folder, fact), "");
  }

  is(fact: "submitted" | "withdrawn"): boolean {
    return existsSync(join(this.folder, fact));
  }

  /** The names of its files. One listing is kinder to a network file system than a look for each task. */
  list(): Set<string> {
    return new Set(readdirSync(this.folder));
  }

  /** The simulator's exit status, or "" if it has not ended. */
  statusOf(index: number): string {
    return endOf(this.file(index, "status")).trim();
  }

  /** The answer of a task that has ended, or else it throws why there is none. `state` is Slurm's, if it knows one. */
  answerOf(index: number, state: string | undefined, timeout?: number): unknown {
    const [status, stderr] = [this.statusOf(index), endOf(this.file(index, "err"))];
    if (status === "0") return answerIn(endOf(this.file(index, "out")), stderr);
    if (status === TIME_IS_UP && timeout !== undefined) throw timedOut(timeout);
    const said = `${stderr}\n${endOf(this.file(index, "log"))}`;
    if (status !== "" && (state === undefined || state === "FAILED"))
      throw failure(`the simulator ended with status ${status}`, said);
    if (state === undefined) throw failure("the Slurm task was cancelled or lost, and left no result", said);
    const unshared = status === "" && /FAILED|COMPLETED/.test(state) ? `; can the nodes write to ${this.folder}?` : "";
    throw failure(`the Slurm task ended as ${state}, with no result${unshared}`, said);
  }
}
