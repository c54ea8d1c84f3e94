// A program as a simulator: where an attempt starts and how its answer is read, on this machine and on a cluster alike.
import { existsSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import type { Subject } from "../runs/context.js";
import { type Attempt, numbersIn } from "../runs/executor.js";
import { decode } from "./decks/encoding.js";
import { RunFolders } from "./decks/folders.js";
import { numberIn, parseReadings, type Reading, STANDARD_OUTPUT } from "./decks/readings.js";
import { fileError, readEnd } from "./files.js";
import type { NodeOptions } from "./options.js";
import { paced } from "./pace.js";
import { answerIn, type Command, failure, KEPT_BYTES } from "./protocol.js";
import { SharedFolderWatch } from "./shared-folder.js";

/** Gives so many of the last bytes of an output stream. */
export type Stream = (mostBytes: number) => Buffer;

export interface Streams {
  stdout: Stream;
  stderr: Stream;
}

export const streamIn =
  (file: string): Stream =>
  (mostBytes) =>
    existsSync(file) ? readEnd(file, mostBytes) : Buffer.alloc(0);

/** Patterns are looked for in so many bytes at the end of a file: half of the longest string. */
const SEARCHED_BYTES = 2 ** 28;
/** Milliseconds before a failed run is tried again: long enough for a licence to be handed back. */
const FIRST_PAUSE = 1000;

export class Simulator {
  readonly firstPause = paced(FIRST_PAUSE);
  readonly folders: RunFolders;
  /** Otherwise runs start in the current folder. */
  readonly usesFolders: boolean;
  /** Removes the folder of a run that worked. Missing if those are kept. */
  readonly tidy?: (folder: string) => void;
  /** How much of standard output may be needed. */
  readonly stdoutBytes: number;
  private readonly readings: Reading[];
  private readonly shared?: SharedFolderWatch;

  constructor(
    readonly command: Command,
    options: NodeOptions,
    private readonly subject: Subject,
  ) {
    const [templates, copies, reads] = [options.template, options.copy, options.read].map((it) => [it ?? []].flat());
    this.readings = parseReadings(reads, subject.outputs);
    const results = this.readings.map(({ file }) => file).filter((file) => file !== STANDARD_OUTPUT);
    this.folders = new RunFolders({ place: options.runFolders, templates, copies, results }, subject);
    this.usesFolders = this.folders.keepsAll || templates.length + copies.length + results.length > 0;
    this.stdoutBytes = results.length < reads.length ? SEARCHED_BYTES : KEPT_BYTES;
    if (!this.folders.keepsAll) this.tidy = (folder) => this.folders.remove(folder);
    if (!this.usesFolders) this.shared = new SharedFolderWatch(options.journal, subject.warn);
  }

  /** Makes the attempt's folder, if it is to have one. */
  folderFor(attempt: Attempt): string | undefined {
    if (!this.usesFolders) return undefined;
    const folder = this.folders.prepare(attempt);
    attempt.keptIn(folder);
    return folder;
  }

  /** To be told of each attempt, which is under way until the promise settles. */
  follow<T>(attempt: () => Promise<T>): Promise<T> {
    return this.shared ? this.shared.during(attempt) : attempt();
  }

  /** The outputs of an attempt that ended with status 0. It throws if one is missing. */
  answer(streams: Streams, folder = "."): Record<string, number> {
    const { readings, subject } = this;
    const answer: Record<string, number> = {};
    for (const file of new Set(readings.map((reading) => reading.file))) {
      try {
        const bytes = file === STANDARD_OUTPUT ? streams.stdout(SEARCHED_BYTES) : resultIn(folder, file);
        const text = decode(bytes)
          .text.replace(/^\ufeff/, "")
          .replace(/\r\n?/g, "\n");
        const place = file === STANDARD_OUTPUT ? "standard output" : file;
        for (const reading of readings)
          if (reading.file === file) answer[reading.name] = numberIn(text, reading, place);
      } catch (error) {
        throw this.failure((error as Error).message, streams);
      }
    }
    const rest = subject.outputs.filter((name) => !Object.hasOwn(answer, name));
    if (rest.length === 0) return answer;
    try {
      const numbers = numbersIn(answerIn(textOf(streams.stdout), textOf(streams.stderr)), rest);
      return { ...answer, ...Object.fromEntries(rest.map((name, k) => [name, numbers[k]])) };
    } catch (error) {
      if (readings.length === 0) throw error;
      throw new Error(`${rest[0]} has no \`read\`, and ${(error as Error).message}`);
    }
  }

  /** Whether an attempt that is still under way has given all its outputs. */
  hasAnswered(streams: Streams, folder?: string): boolean {
    try {
      return Boolean(this.answer(streams, folder));
    } catch {
      return false;
    }
  }

  /** A failure, with the last that the simulator said. `more` is what Slurm has to add. */
  failure(cause: string, streams: Streams, more = ""): Error {
    const said = textOf(streams.stderr).trim() || textOf(streams.stdout).trim();
    const error = failure(cause, `${said}\n${more}`);
    const missed = this.usesFolders ? this.leftBehind(error.message) : undefined;
    if (missed) error.message += `\n(${missed} is not in the run's folder; \`copy\` would put it there)`;
    return error;
  }

  /** A file of the current folder that the command names and the simulator complains of. */
  private leftBehind(complaint: string): string | undefined {
    const words = typeof this.command === "string" ? this.command.split(/[\s"';<>|&]+/) : this.command;
    return words.find(
      (word) =>
        /\w/.test(word) && !isAbsolute(word) && complaint.includes(word) && existsSync(word) && !this.folders.has(word),
    );
  }

  close(): void {
    this.shared?.look();
    this.folders.close();
  }
}

const textOf = (stream: Stream): string => stream(KEPT_BYTES).toString();

function resultIn(folder: string, file: string): Buffer {
  try {
    return readEnd(join(folder, file), SEARCHED_BYTES);
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw new Error(isMissing ? `the simulator wrote no ${file}` : fileError("read", file, error).message);
  }
}
