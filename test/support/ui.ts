import { spawn } from "node:child_process";
import { once } from "node:events";
import { CLI } from "./helpers.js";

/** Starts `spacefill ui` on a free port. `stop` presses Ctrl-C, and gives the exit status. */
export async function startUi() {
  const child = spawn(process.execPath, [CLI, "ui", "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
  const ended = once(child, "exit").then(([status]) => status);
  const [line] = await Promise.race([
    once(child.stdout, "data"),
    ended.then((status) => Promise.reject(new Error(`spacefill ui ended with status ${status}`))),
  ]);
  const stop = () => {
    child.kill("SIGINT");
    return ended;
  };
  return { url: String(line).trim(), stop };
}
