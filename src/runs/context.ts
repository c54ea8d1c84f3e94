// What `run`, `explore` and `design` share when they make runs.

import { CancelledError, InputError } from "../base/errors.js";
import type { Job, JobOptions } from "../base/job.js";
import { LIMITS } from "../base/limits.js";
import { type Given, type Options, option, withDefaults } from "../base/option.js";
import { callback, positive, whole } from "../base/shape.js";
import { listed } from "../base/words.js";
import type { CompiledProblem } from "../problem/compiled.js";
import { hasMeasuredOutputs } from "../problem/declared.js";
import { Origin } from "../problem/origin.js";
import type { OutputFormulas } from "../problem/outputs.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import type { Variable } from "../problem/variables.js";
import { Evaluator, type Outcome } from "./evaluator.js";
import type { Executor } from "./executor.js";
import { inProcess, outputFunctions } from "./in-process.js";
import { Ledger, type Rescue } from "./ledger.js";
import type { Journal } from "./records.js";

export const SIMULATION_OPTIONS = {
  simulator: option(
    callback('a function; for a command, import from "spacefill/node"'),
    "reads a run's inputs as JSON, and prints its outputs as JSON",
    { takes: "command" },
  ),
  /** How many runs are under way at once. The default is 1, or more on a cluster. */
  jobs: option(whole(1, LIMITS.designRows), "runs under way at once (default: 1, or more on Slurm)"),
  /** Seconds after which an attempt at a run has failed. */
  timeout: option(positive(), "after which a run has failed", { takes: "seconds" }),
  /** How often a run that fails is tried again. The default is 0. */
  retries: option(whole(0, 1000), "how often a failed run is tried again", { default: 0 }),
};

export interface SimulationOptions<V extends Variables = Variables> extends Given<typeof SIMULATION_OPTIONS> {
  /** Gives the outputs that the problem lists by name. The signal is aborted at a time-out, and on cancelling. */
  simulator?: (inputs: Row<V>, context: { signal: AbortSignal }) => object | Promise<object>;
}

/** A run's variables and then its outputs, which are NaN if it failed. */
export type RunRow<V extends Variables = Variables, Output extends string = string> = string extends keyof V
  ? Row
  : Row<V> & Record<Output, number>;

/** Where one call makes its runs. Only Node's has programs as simulators, and journals. */
export interface Host {
  /** The options that it adds or widens. */
  options: Options;
  /** Whether runs go to a queue, which takes any number of them at once. */
  isCluster: boolean;
  ledger: Ledger;
  open(subject: Subject): Promise<{ executor?: Executor; journal?: Journal; retryFailed?: boolean; rescue?: Rescue }>;
}

export const plainHost = (): Host => ({ options: {}, isCluster: false, ledger: new Ledger(), open: async () => ({}) });

/** What a host is told of a study, and how it speaks to the user. */
export interface Subject {
  problem: Problem;
  variables: readonly Variable[];
  /** The outputs that the simulator reports. */
  outputs: readonly string[];
  /** For the summary. */
  warn(message: string): void;
  /** For now, such as why the study is waiting. */
  tell(message: string): void;
  stopIfCancelled(): void;
}

export interface RunContext {
  job: Job;
  compiled: CompiledProblem;
  problem: Problem;
  options: SimulationOptions & JobOptions;
  host: Host;
}

export function requireOutputs({ names }: OutputFormulas, problem: Problem): void {
  if (names.length > 0) return;
  throw new Origin(problem).error(
    ["outputs"],
    'the problem has no outputs; under "outputs", give their formulas or list the names that a simulator reports',
  );
}

/** Whether any option is given that only concerns the making of runs. */
export const asksForRuns = (options: object, host: Host): boolean =>
  Object.keys({ ...SIMULATION_OPTIONS, ...host.options }).some((name) => Reflect.get(options, name) !== undefined);

/** A study that outlasts a warning by so many milliseconds shows it then, and not only at the end. */
const WARNING_DELAY = 10_000;

/**
 * Runs `work` with an evaluator. However that ends, no run is left under way and the journal is closed.
 * `progress` tells what share of the runs is done.
 */
export async function withEvaluator<T>(
  context: RunContext,
  formulas: OutputFormulas,
  work: (evaluator: Evaluator) => Promise<T>,
  progress?: (ended: number) => number,
): Promise<T> {
  const { job, compiled, problem, options, host } = context;
  const { jobs = host.isCluster ? Infinity : 1, timeout, retries } = withDefaults(SIMULATION_OPTIONS, options);
  const { signal } = options;
  requireOutputs(formulas, problem);
  if (hasMeasuredOutputs(problem) && options.simulator === undefined)
    throw new InputError(`a \`simulator\` is needed to report ${listed(formulas.reported)}`);
  if (options.simulator !== undefined && !hasMeasuredOutputs(problem)) {
    throw new InputError(
      `the problem works out its outputs itself, so \`simulator\` has nothing to report; to use it, write "outputs: [${formulas.names.join(", ")}]"`,
    );
  }
  const timers = new Map<string, ReturnType<typeof setTimeout>>();
  const stopIfCancelled = () => job.stopIfCancelled();
  const tell = (message: string) => job.tell(message);
  const warn = (message: string) => {
    job.warn(message);
    if (!timers.has(message)) timers.set(message, setTimeout(tell, WARNING_DELAY, `warning: ${message}`));
  };
  const forgetWarnings = () => timers.forEach((timer) => void clearTimeout(timer));
  const subject = { problem, variables: compiled.declared, outputs: formulas.reported, warn, tell, stopIfCancelled };
  const opened = await host.open(subject).catch((error) => {
    forgetWarnings();
    throw error;
  });
  const { journal, retryFailed, rescue } = opened;
  const executor = opened.executor ?? inProcess(options.simulator ?? outputFunctions(problem, formulas), timeout);
  const { ledger } = host;
  if (journal || formulas.reported.length > 0) ledger.open(journal, rescue);
  const evaluator: Evaluator = new Evaluator(
    compiled.declared,
    formulas,
    { executor, journal, ledger, jobs, retries, retryFailed, warn },
    () => (progress ? job.pause("run", progress(evaluator.tally.made + evaluator.tally.resumed)) : job.pause()),
  );
  const cancel = () => evaluator.stop(new CancelledError("cancelled", { cause: signal?.reason }));
  signal?.addEventListener("abort", cancel);
  try {
    await (progress ? job.pause("run", 0) : job.pause());
    const result = await work(evaluator);
    for (const warning of await evaluator.conclude()) job.warn(warning);
    return result;
  } catch (error) {
    evaluator.stop(error as Error);
    throw error;
  } finally {
    signal?.removeEventListener("abort", cancel);
    await evaluator.close().finally(forgetWarnings);
  }
}

export function rowWithOutputs(names: readonly string[], inputs: Row, outputs?: readonly number[]): Row {
  return { ...inputs, ...Object.fromEntries(names.map((name, k) => [name, outputs?.[k] ?? NaN])) };
}

export const rowOfOutcome = ({ names }: OutputFormulas, { record, judgement }: Outcome): Row =>
  rowWithOutputs(names, record.inputs, judgement?.outputs);

/** With a simulator, the search for runs that meet constraints on outputs must have a stated end. */
export function requireCap({ rules }: OutputFormulas, options: { simulator?: unknown; maxEvaluations?: number }): void {
  if (rules.length === 0 || options.simulator === undefined || options.maxEvaluations !== undefined) return;
  throw new InputError(
    `only a run can tell whether ${rules[0].label} holds, so give \`maxEvaluations\`: the most runs that may be made`,
  );
}
