// What has become of a task, from its files and from what squeue says of it.

export interface Evidence {
  /** The simulator's exit status, or "" if none can be seen. */
  status: string;
  /** Slurm's messages in the task's log. */
  log: string;
  hasStarted: boolean;
  /** Undefined if squeue no longer lists it. */
  state?: string;
  /** Whether slow shared files have had their time to show a result. */
  isOverdue: boolean;
}

export type Fate =
  /** The run's own doing. */
  | { kind: "failed"; cause: string }
  /** The cluster's doing, so the run is submitted again. */
  | { kind: "lost"; cause: string }
  /** It ended with status 0, and what can be seen of its files is all that there will be. */
  | { kind: "answered" }
  /** It has ended, and its files may yet appear. */
  | { kind: "unseen" }
  /** It never got as far as its first file. */
  | { kind: "unshared" };

/** squeue(1), "Job state codes". */
const LOSSES: Record<string, string> = {
  CANCELLED: "cancelled",
  PREEMPTED: "preempted or requeued",
  NODE_FAIL: "lost with its node",
  BOOT_FAIL: "lost with its node",
};
export const PREEMPTED = LOSSES.PREEMPTED;

/** slurmstepd's last words, which outlast squeue's memory of a task. */
const LAST_WORDS: [RegExp, string][] = [
  [/CANCELLED AT \S+ DUE TO TIME LIMIT/, "TIMEOUT"],
  [/CANCELLED AT \S+ DUE TO PREEMPTION/, "PREEMPTED"],
  [/CANCELLED AT \S+ DUE TO NODE FAILURE/, "NODE_FAIL"],
  [/oom[-_]kill|exceeded (job )?memory limit/i, "OUT_OF_MEMORY"],
  [/CANCELLED AT/, "CANCELLED"],
];

/** The fate of a task that has ended without an answer. */
export function fateOf({ status, log, hasStarted, state: listed, isOverdue }: Evidence): Fate {
  const isVague = listed === undefined || listed === "FAILED" || listed === "COMPLETED";
  const state = (isVague && LAST_WORDS.find(([words]) => words.test(log))?.[1]) || listed;
  if (state !== undefined && state in LOSSES) return { kind: "lost", cause: LOSSES[state] };
  if (state === "DEADLINE" && !hasStarted) return { kind: "lost", cause: "not started before its deadline" };
  if (state === "TIMEOUT" || state === "OUT_OF_MEMORY" || state === "DEADLINE")
    return { kind: "failed", cause: `the Slurm task ended as ${state}, with no result` };
  if (status !== "" && status !== "0") return { kind: "failed", cause: `the simulator ended with status ${status}` };
  if (!isOverdue) return { kind: "unseen" };
  if (status === "0") return { kind: "answered" };
  if (state === undefined) return { kind: "lost", cause: "gone from the queue with no result" };
  return hasStarted
    ? { kind: "failed", cause: `the Slurm task ended as ${state}, with no result` }
    : { kind: "unshared" };
}
