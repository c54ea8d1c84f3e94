// The script of a worker thread. The build bundles it into a string.
import { openJob } from "../../base/job.js";
import { servePieces } from "../../base/pool.js";
import { Random } from "../../base/random.js";
import { Metric } from "../../measure/metric.js";
import { CompiledProblem } from "../../problem/compiled.js";
import { annealing } from "../anneal.js";
import { restarting } from "../choose.js";
import { constructing } from "../concad/index.js";
import { swapping } from "../latin/swaps.js";
import { covering } from "../minimax.js";
import { type Routine, revived, type TaskSetup } from "./protocol.js";

const ROUTINES: Routine<never, unknown>[] = [annealing, restarting, constructing, covering, swapping];

servePieces<TaskSetup>(async ({ routine, input, seed, backend, deadline, blueprint, axes, held, task }, onProgress) => {
  const job = await openJob({ backend, threads: 1, timeLimit: (deadline - Date.now()) / 1000, onProgress });
  const compiled = await CompiledProblem.from(job, blueprint);
  const { prepare } = ROUTINES[ROUTINES.findIndex(({ name }) => name === routine)];
  const rebuilt = {
    ...revived(task),
    job,
    compiled,
    metric: new Metric(job.core, axes),
    branches: compiled.branches.holding(held),
  };
  const piece = await prepare(rebuilt, revived(input as never));
  return { job, piece: (index) => piece(index, new Random(seed, index)) };
});
