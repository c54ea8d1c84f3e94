// The script of a worker thread. The build bundles it into a string.

import { openJob, type Progress } from "../../base/job.js";
import { type Prepared, servePieces } from "../../base/pool.js";
import { Random } from "../../base/random.js";
import { bindRecipe } from "../../criteria/bound.js";
import { Metric } from "../../measure/metric.js";
import { CompiledProblem } from "../../problem/compiled.js";
import { annealing } from "../anneal/anneal.js";
import { constructing } from "../concad/index.js";
import { domainOf } from "../domain.js";
import { swapping } from "../latin/swaps.js";
import { covering } from "../minimax/minimax.js";
import { restarting } from "../start/greedy.js";
import { type Routine, revived, type TaskSetup } from "./protocol.js";

const ROUTINES: Routine<never, unknown>[] = [annealing, restarting, constructing, covering, swapping];

async function forTask(setup: TaskSetup, onProgress: (progress: Progress) => void): Promise<Prepared> {
  const { routine, input, seed, backend, deadline, blueprint, axes, held, criterion, domain, task } = setup;
  const job = await openJob({ backend, threads: 1, timeLimit: (deadline - Date.now()) / 1000, onProgress });
  const compiled = await CompiledProblem.from(job, blueprint);
  const { prepare } = ROUTINES[ROUTINES.findIndex(({ name }) => name === routine)];
  const rebuilt = {
    ...revived(task),
    job,
    compiled,
    metric: new Metric(job.core, axes),
    criterion: bindRecipe(criterion, compiled),
    domain: domainOf(job, compiled, revived(domain)),
    branches: compiled.branches.holding(held),
  };
  const piece = await prepare(rebuilt, revived(input as never));
  return { job, piece: (index) => piece(index, new Random(seed, index)) };
}

servePieces(forTask);
