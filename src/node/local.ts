import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { type Attempt, type Executor, timedOut } from "../runs/executor.js";
import { afterSecondsAwake } from "../runs/time-limit.js";
import { OWN_FILES } from "./decks/folders.js";
import { onFile } from "./files.js";
import { endTree, GRACE_MILLISECONDS, HAS_GROUPS, killTree, Reaper, signalTree } from "./processes.js";
import { KEPT_BYTES, requestFor } from "./protocol.js";
import { type Simulator, type Stream, streamIn } from "./simulator.js";

/** Time for a signal to arrive, and for what was printed before it to be read. */
const SETTLING_SECONDS = 0.05;

function tailOf(stream: Readable | null, keptBytes: number): Stream {
  const chunks: Buffer[] = [];
  let length = 0;
  stream?.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    for (length += chunk.length; length - chunks[0].length > keptBytes; ) length -= chunks.shift()?.length ?? 0;
  });
  return (mostBytes) => Buffer.concat(chunks).subarray(-mostBytes);
}

/** Runs a simulator on this machine, each run in a session of its own so that it can be ended whole. */
export class LocalExecutor implements Executor {
  readonly firstPause: number;
  readonly tidy?: (folder: string) => void;
  /** Those that may still have processes, by their leaders' numbers. Each settles once it has been cleared up. */
  private readonly sessions = new Map<number, Promise<void>>();
  private reaper?: Reaper;
  private readonly killAll = () => {
    for (const pid of this.sessions.keys()) killTree(pid);
  };

  constructor(
    private readonly simulator: Simulator,
    private readonly timeout?: number,
  ) {
    this.firstPause = simulator.firstPause;
    this.tidy = simulator.tidy;
    process.on("exit", this.killAll);
  }

  execute(attempt: Attempt): Promise<unknown> {
    return this.simulator.follow(() => this.make(attempt));
  }

  /** `logs` are the files for standard output and error; without them, those are pipes. */
  private start({ run, isCheck }: Attempt, folder?: string, logs?: readonly string[]): ChildProcess {
    const { command } = this.simulator;
    if (HAS_GROUPS && !this.reaper?.pipe) this.reaper = new Reaper();
    // Before version 1.3, Bun cannot hand a pipe on.
    const pipe = typeof command === "string" && !process.versions.bun ? this.reaper?.pipe : undefined;
    const [program, ...args] = pipe ? [Reaper.ENLIST + command] : [command].flat();
    const descriptors = logs?.map((file) => onFile("write", file, () => openSync(file, "a")));
    try {
      const child = spawn(program, args, {
        shell: typeof command === "string",
        cwd: folder,
        env: {
          ...process.env,
          SPACEFILL_RUN: String(run),
          SPACEFILL_HOME: process.cwd(),
          SPACEFILL_CHECK: isCheck ? "1" : "",
        },
        stdio: ["pipe", ...(descriptors ?? (["pipe", "pipe"] as const)), ...(pipe ? [pipe] : [])],
        detached: HAS_GROUPS,
        windowsHide: true,
      });
      if (child.pid !== undefined && !pipe) this.reaper?.enlist(child.pid);
      return child;
    } finally {
      for (const descriptor of descriptors ?? []) closeSync(descriptor);
    }
  }

  private async make(attempt: Attempt): Promise<unknown> {
    const { simulator } = this;
    const folder = simulator.folderFor(attempt);
    const logs = folder === undefined ? undefined : [join(folder, OWN_FILES.stdout), join(folder, OWN_FILES.stderr)];
    const child = this.start(attempt, folder, logs);
    const [stdout, stderr] = logs?.map(streamIn) ?? [
      tailOf(child.stdout, simulator.stdoutBytes),
      tailOf(child.stderr, KEPT_BYTES),
    ];
    const streams = { stdout, stderr };
    const { pid } = child;
    if (pid === undefined) {
      const [{ message }] = await once(child, "error");
      throw simulator.failure(`the simulator could not be started: ${message}`, streams);
    }
    // A simulator need not read its input.
    child.stdin?.on("error", () => {}).end(requestFor(attempt.inputs));
    const answer = this.untilEnded(child, attempt.signal, () => simulator.hasAnswered(streams, folder)).then(() => {
      const { exitCode: status, signalCode: killer } = child;
      if (status === 0) return simulator.answer(streams, folder);
      const fault = killer ? `was killed by ${killer}` : `ended with status ${status}`;
      throw simulator.failure(`the simulator ${fault}`, streams);
    });
    const clearUp = () => this.clearUp(child, pid);
    this.sessions.set(pid, answer.then(clearUp, clearUp));
    return answer;
  }

  /** Waits until a simulator has ended by itself and its output has been read. It throws if that is not to be. */
  private async untilEnded(child: ChildProcess, stop: AbortSignal, hasAnswered: () => boolean): Promise<void> {
    const { timeout } = this;
    const pid = child.pid as number;
    const closed = new Promise((resolve) => child.on("close", resolve));
    let callOff: (() => void) | undefined;
    const interruption = await new Promise<Error | undefined>((resolve) => {
      child.on("exit", () => resolve(undefined));
      stop.addEventListener("abort", () => resolve(stop.reason));
      if (timeout) callOff = afterSecondsAwake(timeout, () => resolve(timedOut(timeout)));
    }).finally(() => callOff?.());
    const hasExited = () => child.exitCode !== null || child.signalCode !== null;
    if (stop.aborted) {
      // A run that has ended unnoticed, or has only its tidying up left, is paid for. It is held still to tell which.
      signalTree(pid, "SIGSTOP");
      await within(SETTLING_SECONDS, closed);
      if (!hasExited() && !hasAnswered()) throw interruption;
      signalTree(pid, "SIGCONT");
      if (!hasExited()) await within(GRACE_MILLISECONDS / 1000, closed);
    }
    if (!hasExited()) throw interruption;
    // Something that it left running may hold its output open, and have the last line yet to pass on.
    await within(GRACE_MILLISECONDS / 1000, closed);
  }

  /** Ends whatever is left of a run. */
  private async clearUp(child: ChildProcess, pid: number): Promise<void> {
    // Windows finds what a process has started only while that lives.
    await (HAS_GROUPS || child.exitCode === null ? endTree(pid) : undefined);
    this.sessions.delete(pid);
    this.reaper?.release(pid);
    child.stdout?.destroy();
    child.stderr?.destroy();
  }

  async close(): Promise<void> {
    await Promise.all(this.sessions.values());
    process.off("exit", this.killAll);
    this.reaper?.close();
    this.simulator.close();
  }
}

/** Waits for something, but for no longer than these seconds. */
function within(seconds: number, event: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const callOff = afterSecondsAwake(seconds, resolve);
    event.then(callOff).then(resolve);
  });
}
