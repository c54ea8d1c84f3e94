import { type ChildProcess, spawn } from "node:child_process";
import type { Readable } from "node:stream";
import type { Attempt, Executor } from "../runs/evaluator.js";
import { answerIn, type Command, failure, KEPT_BYTES, requestFor } from "./protocol.js";

/** How long a simulator has to end by itself before it is killed, and to close its output after it has ended. */
const GRACE_MILLISECONDS = 2000;
const HAS_GROUPS = process.platform !== "win32";

/** Signals a simulator and whatever it has started. Tells whether any of them was still there. */
function signalAll(child: ChildProcess, signal: NodeJS.Signals | 0): boolean {
  if (child.pid === undefined) return false;
  try {
    if (HAS_GROUPS) return process.kill(-child.pid, signal);
    if (signal !== 0) spawn("taskkill", ["/pid", String(child.pid), "/t", "/f"]).on("error", () => {});
  } catch {
    // They have all ended.
  }
  return false;
}

function tailOf(stream: Readable): () => string {
  const chunks: Buffer[] = [];
  let length = 0;
  stream.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    for (length += chunk.length; length - chunks[0].length > KEPT_BYTES; ) length -= chunks.shift()?.length ?? 0;
  });
  return () => Buffer.concat(chunks).toString();
}

/** Runs a simulator on this machine, each run in a process group of its own so that it can be ended whole. */
export class LocalExecutor implements Executor {
  private readonly children = new Set<ChildProcess>();
  private readonly endings: Promise<void>[] = [];
  private readonly killAll = () => {
    for (const child of this.children) signalAll(child, "SIGKILL");
  };

  constructor(private readonly command: Command) {
    process.on("exit", this.killAll);
  }

  execute({ inputs, signal }: Attempt): Promise<unknown> {
    const [program, ...args] = [this.command].flat();
    const child = spawn(program, args, {
      shell: typeof this.command === "string",
      detached: HAS_GROUPS,
      windowsHide: true,
    });
    return new Promise((resolve, reject) => {
      child.on("error", (error) => reject(new Error(`the simulator could not be started: ${error.message}`)));
      if (child.pid === undefined) return;
      this.children.add(child);
      const [stdout, stderr] = [tailOf(child.stdout), tailOf(child.stderr)];
      const closePipes = () => {
        child.stdout.destroy();
        child.stderr.destroy();
      };
      signal.addEventListener("abort", () => this.endings.push(this.end(child).then(closePipes)));
      // A simulator need not read its input, and something that it left running may hold its output open.
      child.stdin.on("error", () => {}).end(requestFor(inputs));
      child.on("exit", () => setTimeout(() => setImmediate(closePipes), GRACE_MILLISECONDS).unref());
      child.on("close", (status, killer) => {
        if (!signal.aborted) this.children.delete(child);
        const cause = killer ? `was killed by ${killer}` : `ended with status ${status}`;
        if (status === 0) resolve(Promise.resolve().then(() => answerIn(stdout(), stderr())));
        else reject(failure(`the simulator ${cause}`, stderr() || stdout()));
      });
    });
  }

  private async end(child: ChildProcess): Promise<void> {
    signalAll(child, "SIGTERM");
    for (let waited = 0; waited < GRACE_MILLISECONDS && signalAll(child, 0); waited += 20)
      await new Promise((resolve) => setTimeout(resolve, 20));
    signalAll(child, "SIGKILL");
    this.children.delete(child);
  }

  async close(): Promise<void> {
    await Promise.all(this.endings);
    process.off("exit", this.killAll);
  }
}
