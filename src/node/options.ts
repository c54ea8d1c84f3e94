// Apart from the code that uses them, so that the package's public types need none of Node's.
import { type Given, option } from "../base/option.js";
import { flag, oneOf, suiting } from "../base/shape.js";
import type { Variables } from "../problem/types.js";
import { SIMULATION_OPTIONS, type SimulationOptions } from "../runs/context.js";
import type { Command } from "./protocol.js";

const isWord = (value: unknown): boolean => typeof value === "string" && value.trim() !== "" && !value.includes("\0");
const areWords = (value: unknown): boolean => Array.isArray(value) && value.every(isWord);
const isCommand = (value: unknown): boolean => isWord(value) || (areWords(value) && isWord(Object(value)[0]));

const oneOrMore = (what: string, help: string, takes: string) =>
  option(
    suiting<string | readonly string[]>(what, (value) => areWords([value].flat())),
    help,
    { takes, reads: "item" },
  );

export const DECK_OPTIONS = {
  /** Each run starts in a new folder inside this one, which keeps its standard output and error. */
  runFolders: option(
    suiting<string>("the name of a folder", isWord),
    "start each run in a folder of its own, inside this one",
    { takes: "folder" },
  ),
  /** Files to put in each run's folder, with its values for `{{name}}`. A last `.tpl` is dropped from the name. */
  template: oneOrMore(
    "the name of a file, or a list of them",
    "put in each run's folder, with its values for {{name}}; may be repeated",
    "file",
  ),
  /** Files and folders to copy into each run's folder. */
  copy: oneOrMore(
    "the name of a file or folder, or a list of them",
    "a file or folder to copy into each run's folder; may be repeated",
    "path",
  ),
  /** `NAME=FILE:PATTERN`: the output is the first group of the last match in that file; `-` is standard output. */
  read: oneOrMore(
    "NAME=FILE:PATTERN, or a list of such",
    "an output is the group of the last match (- is standard output)",
    "name=file:pattern",
  ),
};

export const NODE_OPTIONS = {
  ...DECK_OPTIONS,
  simulator: {
    ...SIMULATION_OPTIONS.simulator,
    check: suiting("a command or a function", (value) => typeof value === "function" || isCommand(value)),
  },
  /** Where a command runs. The default is `local`. */
  executor: option(oneOf(["local", "slurm"]), "", { default: "local" }),
  /** Further arguments for Slurm's sbatch, such as `["--partition=short", "--time=30"]`. */
  sbatch: option(
    suiting<readonly string[]>("a list of sbatch's options", areWords),
    'passed on to sbatch, as in --sbatch "--time=30 --mem=4G"',
    { takes: "options", reads: "words" },
  ),
  /** The file in which each run is recorded, and from which the same call resumes. */
  journal: option(suiting<string>("the name of a file", isWord), "record each run here; the same command resumes", {
    takes: "file",
  }),
  /** Make the journal's failed runs again. */
  retryFailed: option(flag(), "make the journal's failed runs again"),
};

export interface NodeOptions<V extends Variables = Variables> extends Given<typeof NODE_OPTIONS> {
  /** A function; a command line, which the shell reads; or a program and its arguments, which it does not. */
  simulator?: SimulationOptions<V>["simulator"] | Command;
}
