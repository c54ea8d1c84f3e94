import { appendFileSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { RunRecord } from "../base/run-record.js";
import { counted, listed } from "../base/words.js";
import type { Problem } from "../problem/types.js";
import type { Rescue } from "../runs/ledger.js";
import { annulment, headerFor } from "./journal.js";
import { createUnique } from "./writing.js";

const STEM = "spacefill-rescued";
const NAME = new RegExp(`^${STEM}(-\\d+)?\\.jsonl$`);

const quotedForShell = (path: string): string => (/\s/.test(path) ? `"${path}"` : path);

/** Whether some work on files went well. A study is not to stop over a file that nobody asked for. */
function succeeds(work: () => void): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

/**
 * A journal that is written as the runs end, so that not even kill -9 loses one. It is in the current folder or else the
 * temporary one, and its text is held too, in case the disk fills up or someone removes the file.
 */
export class RescueFile implements Rescue {
  private readonly header: string;
  private text: string;
  private file?: { name: string; size: number };
  private isKept = false;

  constructor(problem: Problem) {
    this.header = `${headerFor(problem)}\n`;
    this.text = this.header;
  }

  /**
   * Makes the file before any run, so that it is not taken for one of theirs. Tells of those that other starts have
   * left, which after a kill -9 nothing else does.
   */
  begin(tell: (message: string) => void): void {
    succeeds(() => {
      const others = readdirSync(".").flatMap((name) => {
        const text = NAME.test(name) ? readFileSync(name, "utf8") : "";
        const runs = text.startsWith(this.header) ? text.match(/^\{"run":.*\n/gm) : undefined;
        return runs ? `${name} has ${counted(runs.length, "run")}` : [];
      });
      const advice =
        "To go on from a study that has ended, give its file as `journal`; remove one that you do not need";
      if (others.length > 0) tell(`${listed(others, "and", 3)} of this problem. ${advice}`);
    });
    this.writeAnew();
  }

  append(record: RunRecord): void {
    this.write(`${JSON.stringify(record)}\n`);
  }

  annul(failure?: RunRecord): void {
    this.write(`${annulment(failure)}\n`);
  }

  keep(): string {
    this.isKept = true;
    if (!this.intactFile) this.writeAnew();
    if (!this.file)
      return `No file could be written. Save the next lines as one, and give it as \`journal\`:\n${this.text.trimEnd()}`;
    return `The finished runs are saved: to go on from them, add \`journal\` ${quotedForShell(this.file.name)}`;
  }

  discard(): void {
    const name = this.intactFile;
    if (name && !this.isKept) succeeds(() => rmSync(name));
  }

  /** A file of another size is no longer ours: another study may have taken its name, or go on from it. */
  private get intactFile(): string | undefined {
    const { name = "", size } = this.file ?? {};
    let isIntact = false;
    succeeds(() => (isIntact = statSync(name).size === size));
    return isIntact ? name : undefined;
  }

  private write(line: string): void {
    const { intactFile: name, file } = this;
    this.text += line;
    if (name && file && succeeds(() => appendFileSync(name, line))) file.size += Buffer.byteLength(line);
    else this.writeAnew(name);
  }

  /** The `old` file goes only once the new one is complete. */
  private writeAnew(old?: string): void {
    this.file = undefined;
    for (const folder of [".", tmpdir()]) {
      let name = "";
      const isWritten = succeeds(() => {
        name = createUnique(join(folder, STEM), ".jsonl", (path) => writeFileSync(path, "", { flag: "wx" }));
        writeFileSync(name, this.text);
      });
      const spare = isWritten ? old : name;
      if (spare) succeeds(() => rmSync(spare));
      if (!isWritten) continue;
      this.file = { name, size: Buffer.byteLength(this.text) };
      return;
    }
  }
}
