import { fstatSync, rmSync, type Stats, statSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, extname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileError } from "../node/files.js";
import { paced } from "../node/pace.js";
import { type Content, createUnique, isStream, piecesOf, writeWhole } from "../node/writing.js";
import { fail } from "./messages.js";

/** Milliseconds before each further try: a virus scanner or a sync client lets go within these, and Excel does not. */
const PAUSES = [100, 400, 1000, 1500, 2000];

/** Saves beside a file, or else in the system's temporary folder. */
function saveAside(file: string, content: Content): string | undefined {
  const extension = extname(file);
  for (const folder of [dirname(file), tmpdir()]) {
    let created: string | undefined;
    try {
      const stem = join(folder, `${basename(file, extension)}-new`);
      created = createUnique(stem, extension, (name) => writeFileSync(name, "", { flag: "wx" }));
      writeWhole(created, content);
      return created;
    } catch {
      if (created) rmSync(created, { force: true });
    }
  }
  return undefined;
}

/** If the file cannot be replaced, the result is saved under another name. */
async function saveResult(file: string, content: Content): Promise<void> {
  const attempt = (): Error | undefined => {
    try {
      return void writeWhole(file, content);
    } catch (error) {
      return error as Error;
    }
  };
  const fault = attempt();
  if (!fault) return;
  // First, so that an impatient Ctrl-C loses nothing.
  const aside = saveAside(file, content);
  for (const pause of PAUSES) {
    await sleep(paced(pause));
    if (attempt()) continue;
    if (aside) rmSync(aside, { force: true });
    return;
  }
  if (!aside) throw fault;
  // A script that goes on to read the file would find the old one.
  fail({ code: "invalid-input", message: `${fault.message}; it is saved as ${aside} instead`, place: { file } });
}

/** A reader such as `head` may close the pipe early, which is no fault. */
export function reportUnprinted(error: NodeJS.ErrnoException): void {
  if (error.code === "EPIPE") return;
  process.stderr.write(`spacefill: ${fileError("write to", "standard output", error).message}\n`);
  process.exitCode = 2;
}

/** Node puts this device in the place of a standard output that is closed. */
function isNullDevice(stats: Stats): boolean {
  return stats.isCharacterDevice() && process.platform !== "win32" && stats.rdev === statSync("/dev/null").rdev;
}

/**
 * Prints each piece once the last has gone, or a slow reader would have them all wait in memory. Tells whether all of it
 * has gone to someone.
 */
export async function printResult(content: Content): Promise<boolean> {
  const stats = fstatSync(1);
  try {
    for (const piece of piecesOf(content)) {
      // Node's stream does not notice when a full disk takes only a part. Any other fault goes to its listener.
      if (stats.isFile()) writeFileSync(1, piece);
      else if (await new Promise((resolve) => process.stdout.write(piece, resolve))) return false;
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    reportUnprinted(error as Error);
    return false;
  }
  return !isNullDevice(stats);
}

/** Writes a result that may have taken days, to a file or for "-" to standard output. Tells whether the user has it. */
export async function writeResult(file: string, content: Content): Promise<boolean> {
  if (file === "-") return printResult(content);
  if (!isStream(file)) return saveResult(file, content).then(() => true);
  // A pipe may wait long for its reader, and signals are to be heard meanwhile.
  await writeFile(file, piecesOf(content), { flag: "a" }).catch((error) =>
    Promise.reject(fileError("write", file, error)),
  );
  return !isNullDevice(statSync(file));
}

/** Milliseconds in which a reader that has had enough goes away. */
const LINGER = 200;

/** As `printResult`, but the last character comes a moment later. Only so does it show that a reader such as `head` has left. */
export async function printToTheEnd(content: Content): Promise<boolean> {
  const stats = fstatSync(1);
  if (!stats.isFIFO() && !stats.isSocket()) return printResult(content);
  const text = [...piecesOf(content)].join("");
  if (!(await printResult(text.slice(0, -1)))) return false;
  await sleep(LINGER);
  return printResult(text.slice(-1));
}
