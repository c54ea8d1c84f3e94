// How a command that reads tables begins: its outputs are checked before any work, so that none can replace an input.
import { type ReadingFlags, Tables } from "./inputs.js";
import { Outputs, type WritingFlags } from "./outputs.js";
import { type LoadedProblem, loadProblem } from "./problem.js";

type FileFlags = ReadingFlags & WritingFlags;

/** The library's options as the command has them: with files in place of rows, and files to write. */
export type FlagsFor<Options> = Omit<Options, keyof FileFlags> & FileFlags;

interface Files {
  tables: Tables;
  outputs: Outputs;
}

/** The flags that go to the library as they are. */
export function optionsIn<Flags extends FileFlags>(flags: Flags): Omit<Flags, keyof FileFlags> {
  const { existing, candidates, given, decimal, sheet, header, output, bom, summary, report, save, ...options } = flags;
  return options;
}

/** `named` are its tables besides those of `ReadingFlags`. */
export function openFiles(flags: FileFlags, named: readonly (string | undefined)[], problemFile?: string): Files {
  const tables = new Tables(flags, named);
  return { tables, outputs: new Outputs(flags, [problemFile, ...tables.files]) };
}

export function openProblem(file: string, flags: FileFlags, ...named: (string | undefined)[]): Files & LoadedProblem {
  return { ...openFiles(flags, named, file), ...loadProblem(file) };
}

/** `--hold` is split at commas, and a name such as 1,2-hexanediol has one of its own. */
export function rejoined(pieces: readonly string[], names: readonly string[]): string[] {
  if (pieces.length === 0) return [];
  const length = pieces.findLastIndex((_, last) => names.includes(pieces.slice(0, last + 1).join(","))) + 1 || 1;
  return [pieces.slice(0, length).join(","), ...rejoined(pieces.slice(length), names)];
}
