// What tests need of the system. Those that it cannot serve are skipped.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";

/** With sh, awk, signals and symbolic links. */
export const isPosix = process.platform !== "win32";

export const whereIs = (program) =>
  (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);

/** In CI nothing is skipped, so a test whose program is missing fails. */
export function has(program, isThere = whereIs(program) !== undefined) {
  if (isThere || (process.env.CI && process.platform === "linux")) return true;
  process.stderr.write(`Skipping the tests that need ${program}, which was not found.\n`);
  return false;
}

/** One that has ended, and that nobody has waited for, is not. */
export function isAlive(pid) {
  if (!existsSync("/proc/self/stat"))
    return /^\s*[^Z\s]/.test(spawnSync("ps", ["-o", "stat=", "-p", pid], { encoding: "utf8" }).stdout);
  try {
    return /\) [^Z]/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}
