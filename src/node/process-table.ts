// What Linux tells of processes in /proc.
import { readFileSync, readlinkSync } from "node:fs";

/** A container that was given its host's /proc has other numbers there than its own, and so has none. */
export function hasProcessTable(): boolean {
  try {
    return readlinkSync("/proc/self") === String(process.pid);
  } catch {
    return false;
  }
}

interface Status {
  /** Nobody has waited for it yet. */
  hasEnded: boolean;
  group: number;
  session: number;
  /** When it started, which tells it from a later one with its number. */
  birth: string;
}

/** proc_pid_stat(5). Gives nothing for a process that has gone. */
export function statusOf(pid: number): Status | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "latin1");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return { hasEnded: fields[0] === "Z", group: Number(fields[2]), session: Number(fields[3]), birth: fields[19] };
  } catch {
    return undefined;
  }
}
