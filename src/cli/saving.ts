import { rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, extname, join } from "node:path";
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

/** Writes a result that may have taken days. If its file cannot be replaced, it is saved under another name. */
export function saveResult(file: string, content: Content): void {
  const attempt = (): Error | undefined => {
    try {
      return void writeWhole(file, content);
    } catch (error) {
      return error as Error;
    }
  };
  const fault = attempt();
  if (!fault) return;
  if (isStream(file)) throw fault;
  // First, so that an impatient Ctrl-C loses nothing.
  const aside = saveAside(file, content);
  for (const pause of PAUSES) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, paced(pause));
    if (attempt()) continue;
    if (aside) rmSync(aside, { force: true });
    return;
  }
  if (!aside) throw fault;
  // A script that goes on to read the file would find the old one.
  fail({ code: "invalid-input", message: `${fault.message}; it is saved as ${aside} instead`, place: { file } });
}

/** Prints each piece once the last has gone, or a slow reader would have them all wait in memory. */
export async function printResult(content: Content): Promise<void> {
  for (const piece of piecesOf(content)) {
    // The stream's own listener reports a fault.
    if (await new Promise((resolve) => process.stdout.write(piece, resolve))) return;
  }
}
