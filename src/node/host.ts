import { InputError } from "../base/errors.js";
import type { Host } from "../runs/context.js";
import type { Executor } from "../runs/executor.js";
import { Ledger } from "../runs/ledger.js";
import { openJournal } from "./journal.js";
import { LocalExecutor } from "./local.js";
import { DECK_OPTIONS, NODE_OPTIONS, type NodeOptions } from "./options.js";
import { RescueFile } from "./rescue.js";
import { Simulator } from "./simulator.js";
import { SlurmExecutor } from "./slurm/executor.js";
import { checkSlurmSettings } from "./slurm/options.js";

export function hostFor(options: NodeOptions & { timeout?: number }): Host {
  // The options are checked only once this has been made.
  const isCluster = options?.executor === "slurm";
  return {
    options: NODE_OPTIONS,
    isCluster,
    ledger: new Ledger(),
    async open(subject) {
      const { problem, tell } = subject;
      const { sbatch, timeout, journal: file, retryFailed } = options;
      const command = typeof options.simulator === "function" ? undefined : options.simulator;
      if (isCluster && !command) throw new InputError("`executor` slurm needs a command as the `simulator`");
      if (sbatch && !isCluster) throw new InputError("`sbatch` is only for `executor` slurm");
      const forDecks = Object.keys(DECK_OPTIONS).find((name) => Reflect.get(options, name) !== undefined);
      if (forDecks && !command) throw new InputError(`\`${forDecks}\` needs a command as the \`simulator\``);
      if (retryFailed && file === undefined)
        throw new InputError("`retryFailed` needs the `journal` that has the runs");
      if (isCluster) checkSlurmSettings(sbatch ?? [], subject.warn);
      const simulator = command ? new Simulator(command, options, subject) : undefined;
      const journal = file === undefined ? undefined : await openJournal(file, problem, subject);
      try {
        let executor: Executor | undefined;
        if (simulator && isCluster)
          executor = new SlurmExecutor(simulator, { sbatch: sbatch ?? [], timeout, journal: file, tell });
        else if (simulator) executor = new LocalExecutor(simulator, timeout);
        const rescue = simulator && new RescueFile(problem);
        if (!journal) rescue?.begin(tell);
        return { executor, journal, retryFailed, rescue };
      } catch (error) {
        journal?.close();
        throw error;
      }
    },
  };
}
