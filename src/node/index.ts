// `spacefill/node`: the functions that make runs, with programs as simulators, journals and Slurm.
import { type DesignOptions, type DesignResult, designOn, type GivenOptions } from "../api/design.js";
import { type ExploreOptions, type ExploreResult, exploreOn } from "../api/explore.js";
import { type RunOptions, type RunResult, runOn } from "../api/run.js";
import type { Problem, Row, Variables } from "../problem/types.js";
import type { Host } from "../runs/context.js";
import { hostFor } from "./host.js";
import type { NodeOptions } from "./options.js";

export type { NodeOptions };

type WithNode<Options, V extends Variables> = Omit<Options, "simulator"> & NodeOptions<V>;

async function onNode<Result>(options: NodeOptions, study: (host: Host) => Promise<Result>): Promise<Result> {
  const host = hostFor(options);
  const result = await study(host);
  host.ledger.discard();
  return result;
}

/** As `design` of the main entry, with `NodeOptions`. */
export async function design<const V extends Variables, Output extends string = never>(
  problem: Problem<V, Output>,
  options: NoInfer<WithNode<DesignOptions<V>, V> | GivenOptions<WithNode<DesignOptions<V>, V>>>,
): Promise<DesignResult<V, Output>> {
  return (await onNode(options as NodeOptions, (host) =>
    designOn(host, problem as Problem, options as DesignOptions),
  )) as DesignResult<V, Output>;
}

/**
 * As `explore` of the main entry, with `NodeOptions`.
 *
 * @example await explore(problem, { n: 200, simulator: ["python3", "beam.py"], jobs: 4, journal: "beam.jsonl" });
 */
export async function explore<const V extends Variables, const Output extends string = string>(
  problem: Problem<V, Output>,
  options: NoInfer<WithNode<ExploreOptions<V>, V> | GivenOptions<WithNode<ExploreOptions<V>, V>>>,
): Promise<ExploreResult<V, Output>> {
  return (await onNode(options as NodeOptions, (host) =>
    exploreOn(host, problem as Problem, options as ExploreOptions),
  )) as ExploreResult<V, Output>;
}

/** As `run` of the main entry, with `NodeOptions`. */
export async function run<const V extends Variables, const Output extends string = string>(
  problem: Problem<V, Output>,
  rows: readonly Row<NoInfer<V>>[],
  options: NoInfer<WithNode<RunOptions<V>, V>> = {},
): Promise<RunResult<V, Output>> {
  return (await onNode(options as NodeOptions, (host) =>
    runOn(host, problem as Problem, rows as readonly Row[], options as RunOptions),
  )) as RunResult<V, Output>;
}
