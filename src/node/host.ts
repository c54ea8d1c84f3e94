import * as z from "zod/mini";
import { EXECUTORS } from "../base/choices.js";
import { InputError } from "../base/errors.js";
import { expecting, flag, oneOf } from "../base/shape.js";
import type { Variables } from "../problem/types.js";
import type { Host, SimulationOptions } from "../runs/context.js";
import type { Executor } from "../runs/executor.js";
import type { DeckOptions } from "./decks/options.js";
import { openJournal, rescueRuns } from "./journal.js";
import { LocalExecutor } from "./local.js";
import type { Command } from "./protocol.js";
import { Simulator } from "./simulator.js";
import { SlurmExecutor } from "./slurm/executor.js";
import { checkSlurmSettings } from "./slurm/options.js";

export interface NodeOptions<V extends Variables = Variables> extends DeckOptions {
  /** A function; a command line, which the shell reads; or a program and its arguments, which it does not. */
  simulator?: SimulationOptions<V>["simulator"] | Command;
  /** Where a command runs. The default is `local`. */
  executor?: (typeof EXECUTORS)[number];
  /** Further arguments for Slurm's sbatch, such as `["--partition=short", "--time=30"]`. */
  sbatch?: readonly string[];
  /** The file in which each run is recorded, and from which the same call resumes. */
  journal?: string;
  /** Make the journal's failed runs again. */
  retryFailed?: boolean;
}

const isWord = (value: unknown): boolean => typeof value === "string" && value.trim() !== "" && !value.includes("\0");
const areWords = (value: unknown): boolean => Array.isArray(value) && value.every(isWord);

const oneOrMore = (what: string) => z.optional(z.custom((value) => areWords([value].flat()), expecting(what)));

const DECK_CHECKS = {
  runFolders: z.optional(z.custom(isWord, expecting("the name of a folder"))),
  template: oneOrMore("the name of a file, or a list of them"),
  copy: oneOrMore("the name of a file or folder, or a list of them"),
  read: oneOrMore("NAME=FILE:PATTERN, or a list of such"),
};

const CHECKS = {
  ...DECK_CHECKS,
  retryFailed: z.optional(flag()),
  simulator: z.optional(
    z.custom(
      (value) => typeof value === "function" || isWord(value) || (areWords(value) && isWord(Object(value)[0])),
      expecting("a command or a function"),
    ),
  ),
  executor: z.optional(oneOf(EXECUTORS)),
  sbatch: z.optional(z.custom(areWords, expecting("a list of sbatch's options"))),
  journal: z.optional(z.custom(isWord, expecting("the name of a file"))),
};

export function hostFor(options: NodeOptions & { timeout?: number }): Host {
  // The options are checked only once this has been made.
  const isCluster = options?.executor === "slurm";
  return {
    options: CHECKS,
    isCluster,
    open(subject) {
      const { problem } = subject;
      const { sbatch, timeout, journal: file, retryFailed } = options;
      const command = typeof options.simulator === "function" ? undefined : options.simulator;
      if (isCluster && !command) throw new InputError("`executor` slurm needs a command as the `simulator`");
      if (sbatch && !isCluster) throw new InputError("`sbatch` is only for `executor` slurm");
      const forDecks = Object.keys(DECK_CHECKS).find((name) => Reflect.get(options, name) !== undefined);
      if (forDecks && !command) throw new InputError(`\`${forDecks}\` needs a command as the \`simulator\``);
      if (retryFailed && file === undefined)
        throw new InputError("`retryFailed` needs the `journal` that has the runs");
      if (isCluster) checkSlurmSettings(sbatch ?? [], subject.warn);
      const simulator = command ? new Simulator(command, options, subject) : undefined;
      const journal = file === undefined ? undefined : openJournal(file, problem);
      try {
        let executor: Executor | undefined;
        if (simulator && isCluster)
          executor = new SlurmExecutor(simulator, { sbatch: sbatch ?? [], timeout, journal: file, tell: subject.tell });
        else if (simulator) executor = new LocalExecutor(simulator);
        return { executor, journal, retryFailed, rescue: simulator && ((records) => rescueRuns(problem, records)) };
      } catch (error) {
        journal?.close();
        throw error;
      }
    },
  };
}
