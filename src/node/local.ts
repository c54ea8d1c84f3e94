import { type ChildProcess, spawn } from "node:child_process";
import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import type { Readable } from "node:stream";
import type { Attempt, Executor } from "../runs/executor.js";
import { OWN_FILES } from "./decks/folders.js";
import { onFile } from "./files.js";
import { endTree, GRACE_MILLISECONDS, HAS_GROUPS, killTree, Reaper } from "./processes.js";
import { KEPT_BYTES, requestFor } from "./protocol.js";
import { type Simulator, type Stream, streamIn } from "./simulator.js";

function tailOf(stream: Readable | null, keptBytes: number): Stream {
  const chunks: Buffer[] = [];
  let length = 0;
  stream?.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    for (length += chunk.length; length - chunks[0].length > keptBytes; ) length -= chunks.shift()?.length ?? 0;
  });
  return (mostBytes) => Buffer.concat(chunks).subarray(-mostBytes);
}

/** Runs a simulator on this machine, each run in a process group of its own so that it can be ended whole. */
export class LocalExecutor implements Executor {
  readonly firstPause: number;
  readonly tidy?: (folder: string) => void;
  private readonly pids = new Set<number>();
  private readonly endings: Promise<void>[] = [];
  private reaper?: Reaper;
  private readonly killAll = () => {
    for (const pid of this.pids) killTree(pid);
  };

  constructor(private readonly simulator: Simulator) {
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
    const pipe = typeof command === "string" ? this.reaper?.pipe : undefined;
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
    const { inputs, signal } = attempt;
    const folder = simulator.folderFor(attempt);
    const logs = folder === undefined ? undefined : [join(folder, OWN_FILES.stdout), join(folder, OWN_FILES.stderr)];
    const child = this.start(attempt, folder, logs);
    const [stdout, stderr] = logs?.map(streamIn) ?? [
      tailOf(child.stdout, simulator.stdoutBytes),
      tailOf(child.stderr, KEPT_BYTES),
    ];
    const fault = await new Promise<string | undefined>((resolve) => {
      child.on("error", (error) => resolve(`could not be started: ${error.message}`));
      const { pid } = child;
      if (pid === undefined) return;
      this.pids.add(pid);
      const forget = () => {
        this.pids.delete(pid);
        this.reaper?.release(pid);
      };
      const closePipes = () => {
        child.stdout?.destroy();
        child.stderr?.destroy();
      };
      signal.addEventListener("abort", () => this.endings.push(endTree(pid).then(forget).then(closePipes)));
      // A simulator need not read its input, and something that it left running may hold its output open.
      child.stdin?.on("error", () => {}).end(requestFor(inputs));
      child.on("exit", () => setTimeout(() => setImmediate(closePipes), GRACE_MILLISECONDS).unref());
      child.on("close", (status, killer) => {
        if (!signal.aborted) forget();
        if (status === 0) resolve(undefined);
        else resolve(killer ? `was killed by ${killer}` : `ended with status ${status}`);
      });
    });
    if (fault) throw simulator.failure(`the simulator ${fault}`, { stdout, stderr });
    return simulator.answer({ stdout, stderr }, folder);
  }

  async close(): Promise<void> {
    await Promise.all(this.endings);
    process.off("exit", this.killAll);
    this.reaper?.close();
    this.simulator.close();
  }
}
