import {
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { InputError } from "../../base/errors.js";
import { listed } from "../../base/words.js";
import { isFixed } from "../../problem/variables.js";
import type { Subject } from "../../runs/context.js";
import type { Attempt } from "../../runs/executor.js";
import { fileError, onFile } from "../files.js";
import { requestFor } from "../protocol.js";
import { createUnique } from "../writing.js";
import { Template } from "./template.js";

/** What spacefill itself leaves in a run's folder. */
export const OWN_FILES = { stdin: "stdin.json", stdout: "stdout.txt", stderr: "stderr.txt" };
/** Where folders go that the user named no place for. Only those of failed runs stay. */
const USUAL_PLACE = "spacefill-runs";

export interface FolderSettings {
  place?: string;
  templates: readonly string[];
  copies: readonly string[];
  /** The files that results are read from. */
  results: readonly string[];
}

function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** Makes a folder for each attempt. None is ever used twice, so an earlier attempt's files cannot be taken for results. */
export class RunFolders {
  readonly place: string;
  /** Whether the folders of runs that worked are kept too. */
  readonly keepsAll: boolean;
  /** What each folder gets, by its path there: a template, the path of a file to copy, or nothing for a folder. */
  private readonly contents = new Map<string, { source?: string; template?: Template; mode: number }>();

  constructor(
    settings: FolderSettings,
    private readonly subject: Subject,
  ) {
    this.place = settings.place ?? USUAL_PLACE;
    this.keepsAll = settings.place !== undefined;
    if (existsSync(this.place) && !statSync(this.place).isDirectory())
      throw new InputError(`cannot make run folders in ${this.place}: it is a file`, { file: this.place });
    // As for cp, FOLDER/. stands for what is in it.
    const copies = settings.copies.map((path) => ({
      path,
      target: /(^|[\\/])\.[\\/]?$/.test(path) ? "." : basename(resolve(path)),
    }));
    for (const { path, target } of copies) this.addCopy(path, target, []);
    for (const file of settings.templates) {
      const holder = copies.find(({ path }) => isWithin(path, dirname(file)));
      this.addTemplate(file, holder ? join(holder.target, relative(holder.path, file)) : basename(file));
    }
    for (const target of [...settings.results, ...Object.values(OWN_FILES)]) {
      const { source, template } = this.contents.get(target) ?? {};
      if (template && !settings.results.includes(target))
        throw new InputError(`the template ${template.file} cannot become ${target}, which spacefill writes itself`);
      if (source === undefined) continue;
      this.contents.delete(target);
      subject.warn(`${source} is not copied, since it could be taken for a run's own ${target}`);
    }
    const templates = [...this.contents.values()].flatMap(({ template }) => template ?? []);
    const unused = subject.variables.filter((it) => !isFixed(it) && !templates.some((template) => template.uses(it)));
    const names = unused.map(({ name }) => name);
    if (templates.length > 0 && names.length > 0) subject.warn(`no template has a place for ${listed(names, "or")}`);
  }

  /** Links are followed, since runs that wrote through one would share a file. */
  private addCopy(source: string, target: string, parents: readonly string[]): void {
    onFile("copy", source, () => {
      const stats = statSync(source);
      const other = this.contents.get(target);
      if (other && (other.source !== undefined || !stats.isDirectory()))
        throw new Error(`each run's folder would have two of ${target}`);
      if (stats.isFile()) return void this.contents.set(target, { source, mode: stats.mode });
      if (!stats.isDirectory()) throw new Error("it is neither a file nor a folder");
      const real = realpathSync(source);
      if (parents.includes(real)) throw new Error("it is a link to a folder that holds it");
      if (isWithin(real, resolve(this.place)) || isWithin(source, this.place))
        throw new Error(`it holds the run folders, ${this.place}; name the files that a run needs`);
      this.contents.set(target, { mode: stats.mode });
      for (const name of readdirSync(source)) this.addCopy(join(source, name), join(target, name), [...parents, real]);
    });
  }

  private addTemplate(file: string, path: string): void {
    if (file === "-") throw new InputError("`template` must be a file, whose name the runs' copies take");
    const template = new Template(file, this.subject);
    const target = path.replace(/(?<=[^\\/])\.tpl$/i, "");
    const other = this.contents.get(target)?.template;
    if (other) throw new InputError(`the templates ${other.file} and ${file} would both become ${target}`);
    if (this.contents.get(path)?.source !== undefined) this.contents.delete(path);
    this.contents.set(target, { template, mode: statSync(file).mode });
  }

  /** Whether each folder gets something by this name. */
  has(path: string): boolean {
    return this.contents.has(join(path, "."));
  }

  /** A new folder with all that the attempt needs. A fault here is not the run's, and so ends the study. */
  prepare({ run, inputs, isCheck }: Attempt): string {
    const filled = new Map([...this.contents].map(([target, { template }]) => [target, template?.filled(run, inputs)]));
    let path = this.place;
    try {
      mkdirSync(path, { recursive: true });
      const stem = join(path, `run-${String(run).padStart(4, "0")}${isCheck ? "-check" : ""}`);
      const folder = createUnique(stem, "", (name) => mkdirSync(name));
      for (const [target, { source, mode }] of this.contents) {
        path = join(folder, target);
        const content = filled.get(target);
        if (content) writeFileSync(path, content, { mode: mode | constants.S_IWUSR });
        else if (source === undefined) mkdirSync(path, { recursive: true });
        else {
          copyFileSync(source, path, constants.COPYFILE_FICLONE);
          if (!(mode & constants.S_IWUSR)) chmodSync(path, mode | constants.S_IWUSR);
        }
      }
      writeFileSync(join(folder, OWN_FILES.stdin), requestFor(inputs));
      return folder;
    } catch (error) {
      throw fileError("make", path, error);
    }
  }

  /** A study is not to be lost over tidying up. */
  remove(folder: string): void {
    try {
      rmSync(folder, { recursive: true, force: true, maxRetries: 2 });
    } catch (error) {
      this.subject.warn(fileError("remove", folder, error).message);
    }
  }

  close(): void {
    try {
      if (!this.keepsAll) rmdirSync(this.place);
    } catch {
      // It has the folders of failed runs, or was never needed.
    }
  }
}
