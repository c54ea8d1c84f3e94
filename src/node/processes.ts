// Ending a simulator together with whatever it has started.
import { type ChildProcess, execFile, spawn, spawnSync } from "node:child_process";
import type { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";

export const HAS_GROUPS = process.platform !== "win32";
/** How long a simulator has to end by itself before it is killed, and to close its output after it has ended. */
export const GRACE_MILLISECONDS = 2000;

const taskkillArguments = (pid: number) => ["/pid", String(pid), "/t", "/f"];

/** Tells whether any process of the group was still there. */
function signalGroup(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(-pid, signal);
  } catch {
    return false;
  }
}

/** For when this process is about to exit. */
export function killTree(pid: number): void {
  if (HAS_GROUPS) signalGroup(pid, "SIGKILL");
  else spawnSync("taskkill", taskkillArguments(pid), { windowsHide: true });
}

export async function endTree(pid: number): Promise<void> {
  if (!HAS_GROUPS)
    return new Promise((resolve) =>
      execFile("taskkill", taskkillArguments(pid), { windowsHide: true }, () => resolve()),
    );
  signalGroup(pid, "SIGTERM");
  const deadline = performance.now() + GRACE_MILLISECONDS;
  while (performance.now() < deadline && signalGroup(pid, 0)) await sleep(20);
  signalGroup(pid, "SIGKILL");
}

/** Keeps a list of process groups from lines such as "+ 12" and "- 12", and kills those that are left at the end. */
const REAPER = `trap '' HUP INT TERM
groups=' '
while read -r change group; do
  case $groups in *" $group "*) groups="\${groups%% $group *} \${groups#* $group }" ;; esac
  [ "$change" = - ] || groups="$groups$group "
done
for group in $groups; do kill -s KILL -- "-$group"; done`;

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
