import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";

/** When a process started, which tells it from a later one with its number; nothing if it has ended. */
function birthOf(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "latin1");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return fields[0] === "Z" ? undefined : fields[19];
  } catch {
    try {
      process.kill(pid, 0);
      return "";
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === "EPERM" ? "" : undefined;
    }
  }
}

let taken = 0;

/**
 * Claims a file for this process, and returns the way to let go. Node has no file locks, so each claimant leaves
 * a mark beside the file and then looks for others': of two that come at once, at least one sees the other.
 */
export function lock(file: string): () => void {
  const [folder, prefix, here] = [dirname(file), `${basename(file)}.lock-`, encodeURIComponent(hostname())];
  const own = `${prefix}${process.pid}-${birthOf(process.pid)}-${++taken}@${here}`;
  const release = () => rmSync(join(folder, own), { force: true });
  writeFileSync(join(folder, own), "");
  for (const name of readdirSync(folder)) {
    const mark = name !== own && name.startsWith(prefix) && /^(\d+)-(\d*)-\d+@(.*)$/.exec(name.slice(prefix.length));
    if (!mark) continue;
    const [, pid, birth, host] = mark;
    if (host === here && ![birth, ""].includes(birthOf(Number(pid)) ?? "ended")) {
      rmSync(join(folder, name), { force: true });
      continue;
    }
    release();
    const elsewhere = host === here ? "" : ` on ${host}; if that has ended, remove ${join(folder, name)}`;
    throw new Error(`it is in use by process ${pid}${elsewhere}`);
  }
  return release;
}
