import * as z from "zod/mini";
import { EXECUTORS } from "../base/choices.js";
import { InputError } from "../base/errors.js";
import { expecting, oneOf } from "../base/shape.js";
import type { Variables } from "../problem/types.js";
import type { Executor } from "../runs/evaluator.js";
import type { Host, SimulationOptions } from "../runs/study.js";
import { openJournal } from "./journal.js";
import { LocalExecutor } from "./local.js";
import type { Command } from "./protocol.js";
import { checkSbatchOptions } from "./slurm/commands.js";
import { SlurmExecutor } from "./slurm/executor.js";

export interface NodeOptions<V extends Variables = Variables> {
  /** A function; a command line, which the shell reads; or a program and its arguments, which it does not. */
  simulator?: SimulationOptions<V>["simulator"] | Command;
  /** Where a command runs. The default is `local`. */
  executor?: (typeof EXECUTORS)[number];
  /** Further arguments for Slurm's sbatch, such as `["--partition=short", "--time=30"]`. */
  sbatch?: readonly string[];
  /** The file in which each run is recorded, and from which the same call resumes. */
  journal?: string;
}

const isWord = (value: unknown): boolean => typeof value === "string" && value.trim() !== "" && !value.includes("\0");
const areWords = (value: unknown): boolean => Array.isArray(value) && value.every(isWord);

const CHECKS = {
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
    open(problem) {
      const { simulator, sbatch, timeout, journal: file } = options;
      const command = typeof simulator === "function" ? undefined : simulator;
      if (isCluster && !command) throw new InputError("`executor` slurm needs a command as the `simulator`");
      if (sbatch && !isCluster) throw new InputError("`sbatch` is only for `executor` slurm");
      checkSbatchOptions(sbatch ?? []);
      const journal = file === undefined ? undefined : openJournal(file, problem);
      try {
        let executor: Executor | undefined;
        if (command && isCluster)
          executor = new SlurmExecutor({ command, sbatch: sbatch ?? [], timeout, journal: file });
        else if (command) executor = new LocalExecutor(command);
        return { executor, journal };
      } catch (error) {
        journal?.close();
        throw error;
      }
    },
  };
}
