import { fstatSync, lstatSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { listed } from "../base/words.js";

/** So many entries are looked at, the shallowest first: the current folder may be a whole home. */
const MOST_ENTRIES = 2000;
/** What tools write by themselves, and spacefill's own files. */
const UNRELATED = /^(\.git|__pycache__|node_modules|spacefill-(slurm-.*|runs|rescued.*))$/;

interface Entry {
  stamp: string;
  /** For a folder, how many unrelated entries it has: making one moves the folder's time too. */
  unrelated?: number;
}

/** Notices when runs that overlap in the current folder change files there, since they may read each other's. */
export class SharedFolderWatch {
  private underWay = 0;
  private ended = 0;
  private hasOverlapped = false;
  /** From before the first run. */
  private before?: Map<string, Entry>;
  private hasWarned = false;

  constructor(
    private readonly journal: string | undefined,
    private readonly warn: (message: string) => void,
  ) {}

  async during<T>(attempt: () => Promise<T>): Promise<T> {
    this.before ??= this.survey();
    if (++this.underWay > 1) this.hasOverlapped = true;
    try {
      return await attempt();
    } finally {
      this.underWay--;
      // After 1, 2, 4 … runs, so that quick runs are not slowed.
      if (Number.isInteger(Math.log2(++this.ended))) this.look();
    }
  }

  look(): void {
    const { before } = this;
    if (!before || !this.hasOverlapped || this.hasWarned) return;
    const after = this.survey();
    const isComplete = Math.max(before.size, after.size) < MOST_ENTRIES;
    const changed = [...after].filter(([path, now]) => {
      const then = before.get(path);
      return then ? then.stamp !== now.stamp && then.unrelated === now.unrelated : isComplete;
    });
    const files = changed.filter(([, { unrelated }]) => unrelated === undefined).map(([path]) => path);
    if (changed.length === 0) return;
    this.hasWarned = true;
    this.warn(
      `runs overlapped in the current folder, and ${files.length > 0 ? `${listed(files, "and", 4)} changed` : "files came and went"} there meanwhile. ` +
        "If runs share a file, their results may be wrong; `runFolders` gives each a folder of its own",
    );
  }

  /** The state of each path. A folder's shows files that have come and gone. */
  private survey(): Map<string, Entry> {
    const states = new Map<string, Entry>();
    const journal = this.journal === undefined ? undefined : resolve(this.journal);
    const isJournals = (path: string) =>
      journal !== undefined && path.startsWith(journal) && /^(\.slurm|\.lock-.*)?$/.test(path.slice(journal.length));
    // Such as nohup.out.
    const ownOutputs = [1, 2].map((descriptor) => fstatSync(descriptor)).map(({ dev, ino }) => `${dev} ${ino}`);
    const paths = ["."];
    for (const path of paths) {
      if (states.size >= MOST_ENTRIES) break;
      try {
        const stats = lstatSync(path);
        if (ownOutputs.includes(`${stats.dev} ${stats.ino}`) || isJournals(resolve(path))) continue;
        const names = stats.isDirectory() ? readdirSync(path) : undefined;
        const related = names?.filter((name) => !UNRELATED.test(name)) ?? [];
        states.set(path, {
          stamp: `${stats.size} ${stats.mtimeMs}`,
          unrelated: names && names.length - related.length,
        });
        paths.push(...related.slice(0, MOST_ENTRIES).map((name) => join(path, name)));
      } catch {
        // It has gone, or may not be read.
      }
    }
    return states;
  }
}
