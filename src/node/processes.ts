// Ending a simulator together with whatever it has started.
import { type ChildProcess, execFile, spawn, spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import type { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { hasProcessTable, statusOf } from "./process-table.js";

export const HAS_GROUPS = process.platform !== "win32";
/** How long a simulator has to end by itself before it is killed, and to close its output after it has ended. */
export const GRACE_MILLISECONDS = 2000;

const taskkillArguments = (pid: number) => ["/pid", String(pid), "/t", "/f"];

/** Tells whether any process of the group was still there. */
function signalGroup(group: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(-group, signal);
  } catch {
    return false;
  }
}

/**
 * The session of each process, since none can join another's. That spares quick runs from reading every stranger's again.
 * It is trusted for so many milliseconds, in which no number is used twice.
 */
let known = { sessions: new Map<string, number>(), since: -Infinity };
const TRUSTED_FOR = 500;

/**
 * The process groups that are alive in a simulator's session. Programs such as timeout and mpirun start groups of their
 * own; only a daemon leaves the session. Without /proc, the simulator's own group is all that can be found.
 */
function groupsOf(session: number): number[] {
  if (!hasProcessTable()) return [session];
  if (performance.now() > known.since + TRUSTED_FOR) known = { sessions: new Map(), since: performance.now() };
  const [{ sessions }, groups] = [known, new Set<number>()];
  for (const pid of readdirSync("/proc").filter((name) => /^\d+$/.test(name))) {
    const earlier = sessions.get(pid) ?? session;
    const status = earlier === session || Number(pid) === session ? statusOf(Number(pid)) : undefined;
    sessions.set(pid, status?.session ?? earlier);
    if (status?.session === session && !status.hasEnded) groups.add(status.group);
  }
  return [...groups];
}

/** Tells whether there was any process to signal. Windows has no signals. */
export const signalTree = (pid: number, signal: NodeJS.Signals | 0): boolean =>
  HAS_GROUPS && groupsOf(pid).filter((group) => signalGroup(group, signal)).length > 0;

/** For when this process is about to exit. */
export function killTree(pid: number): void {
  if (HAS_GROUPS) signalTree(pid, "SIGKILL");
  else spawnSync("taskkill", taskkillArguments(pid), { windowsHide: true });
}

export async function endTree(pid: number): Promise<void> {
  if (!HAS_GROUPS)
    return new Promise((resolve) =>
      execFile("taskkill", taskkillArguments(pid), { windowsHide: true }, () => resolve()),
    );
  const deadline = performance.now() + GRACE_MILLISECONDS;
  // One that is stopped hears the first signal only after the second.
  for (let isAlive = signalTree(pid, "SIGTERM") && signalTree(pid, "SIGCONT"); isAlive; isAlive = signalTree(pid, 0)) {
    if (performance.now() > deadline) return killTree(pid);
    await sleep(20);
  }
}

/** Keeps a list of process groups from lines such as "+ 12" and "- 12", and kills those that are left at the end. */
const REAPER = `trap '' HUP INT TERM
groups=' '
while read -r change group; do
  case $groups in *" $group "*) groups="\${groups%% $group *} \${groups#* $group }" ;; esac
  [ "$change" = - ] || groups="$groups$group "
done
for group in $groups; do kill -s KILL -- "-$group"; pkill -KILL -s "$group"; done`;

/**
 * A shell that kills the simulators if this process dies with no chance to, as by kill -9: it reads a pipe, which the
 * system then closes.
 */
export class Reaper {
  /**
   * With this before a command line, and `pipe` as descriptor 3, the shell enlists itself before it starts anything.
   * It holds the pipe open until then, so there is no moment at which it could be missed.
   */
  static readonly ENLIST = '(echo "+ $$" >&3) 2>/dev/null; exec 3>&-; ';
  private readonly shell: ChildProcess;

  constructor() {
    this.shell = spawn("/bin/sh", ["-c", REAPER], { cwd: "/", detached: true, stdio: ["pipe", "ignore", "ignore"] });
    this.shell.on("error", () => {}).stdin?.on("error", () => {});
  }

  /** Missing if someone has killed the reaper. */
  get pipe(): Writable | undefined {
    return this.shell.stdin?.writable ? this.shell.stdin : undefined;
  }

  enlist(group: number): void {
    this.pipe?.write(`+ ${group}\n`);
  }

  release(group: number): void {
    this.pipe?.write(`- ${group}\n`);
  }

  close(): void {
    this.pipe?.end();
  }
}
