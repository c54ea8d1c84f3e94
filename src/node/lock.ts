// Node has no file locks, so each claimant leaves a mark beside the file and then looks for others': of two that come at
// once, at least one sees the other. A mark is named FILE.lock-PID-BIRTH-COUNT@HOST+SPACE.
import { readdirSync, readFileSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Subject } from "../runs/context.js";
import { hasProcessTable, statusOf } from "./process-table.js";

export type Waiter = Pick<Subject, "tell" | "stopIfCancelled">;

/** A holder changes its mark so often, in milliseconds, for those who cannot see its process. */
const HEARTBEAT = 1000;
/** A holder that misses so many beats has died. */
const MOST_MISSED_BEATS = 10;

/** When a process started, or "" if that cannot be told; nothing if it has ended. */
function birthOf(pid: number): string | undefined {
  const status = hasProcessTable() ? statusOf(pid) : undefined;
  if (status) return status.hasEnded ? undefined : status.birth;
  try {
    process.kill(pid, 0);
    return "";
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM" ? "" : undefined;
  }
}

function isRunning(pid: number, birth: string): boolean {
  const found = birthOf(pid);
  return found === birth || found === "";
}

/** The same for processes that mean the same by a process number. Containers repeat both those and the host's name. */
function numberSpace(): string {
  try {
    const boot = readFileSync("/proc/sys/kernel/random/boot_id", "latin1").slice(0, 8);
    return `${boot}-${readlinkSync("/proc/self/ns/pid").replace(/\D/g, "")}`;
  } catch {
    return process.platform;
  }
}

/** Reading, unlike asking for the file's time, gets past the cache of a network file system. */
function beatIn(mark: string): string | undefined {
  try {
    return readFileSync(mark, "latin1");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error;
  }
}

async function isBeating(mark: string, user: Waiter): Promise<boolean> {
  const first = beatIn(mark);
  for (let missed = 0; missed < MOST_MISSED_BEATS; missed++) {
    await sleep(HEARTBEAT);
    user.stopIfCancelled();
    const latest = beatIn(mark);
    if (latest !== first || latest === undefined) return latest !== undefined;
  }
  return false;
}

/** Leaves a mark, and gives the way to remove it. */
function hold(mark: string): () => void {
  let beats = 0;
  writeFileSync(mark, "");
  const timer = setInterval(() => {
    try {
      writeFileSync(mark, String(++beats));
    } catch {
      // The journal's own next write will meet the fault, and name it.
    }
  }, HEARTBEAT).unref();
  const release = () => {
    clearInterval(timer);
    process.off("exit", release);
    try {
      rmSync(mark);
    } catch {
      // A study is not to be lost over tidying up. The next start clears the mark.
    }
  };
  process.on("exit", release);
  return release;
}

let taken = 0;

/** Claims a file for this process, and gives the way to let go. */
export async function lock(file: string, user: Waiter): Promise<() => void> {
  const [folder, prefix] = [dirname(file), `${basename(file)}.lock-`];
  const [ownHost, ownSpace] = [encodeURIComponent(hostname()), numberSpace()];
  const own = `${prefix}${process.pid}-${birthOf(process.pid)}-${++taken}@${ownHost}+${ownSpace}`;
  const release = hold(join(folder, own));
  try {
    for (const name of readdirSync(folder).filter((other) => other !== own && other.startsWith(prefix))) {
      const [, pid, birth, host, space] = /^(\d+)-(\d*)-\d+@([^+]*)(?:\+(.*))?$/.exec(name.slice(prefix.length)) ?? [];
      if (!pid) continue;
      const [mark, holder] = [join(folder, name), `process ${pid}`];
      if (host === ownHost && (space ?? ownSpace) === ownSpace) {
        if (isRunning(Number(pid), birth)) throw new Error(`it is in use by ${holder}`);
      } else {
        const where = host === ownHost ? `of another container or machine named ${host}` : `on ${host}`;
        // Up to version 0.2, a mark had no space and no heartbeat.
        if (!space) throw new Error(`it is in use by ${holder} ${where}; if that has ended, remove ${mark}`);
        user.tell(`${holder} ${where} has used this journal; waiting to see whether it still does`);
        if (await isBeating(mark, user)) throw new Error(`it is in use by ${holder} ${where}`);
      }
      rmSync(mark, { force: true });
    }
    return release;
  } catch (error) {
    release();
    throw error;
  }
}
