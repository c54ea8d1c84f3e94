// The script of a worker thread. The build bundles it into a string.
import { openJob } from "../../base/job.js";
import { Random } from "../../base/random.js";
import { joinParent } from "../../base/threads.js";
import { Metric } from "../../measure/metric.js";
import { CompiledProblem } from "../../problem/compiled.js";
import { annealing } from "../anneal.js";
import { restarting } from "../choose.js";
import { constructing } from "../concad/index.js";
import { covering } from "../minimax.js";
import { type Brief, type News, type Order, type Routine, revived } from "./protocol.js";

const ROUTINES: Routine<never, unknown>[] = [annealing, restarting, constructing, covering];

let doPiece: (index: number) => Promise<News>;

async function takeBrief({ routine, input, seed, backend, deadline, blueprint, axes, task }: Brief): Promise<News> {
  const job = await openJob({
    backend,
    threads: 1,
    timeLimit: (deadline - Date.now()) / 1000,
    onProgress: ({ fraction }) => send({ type: "progress", fraction }),
  });
  const compiled = await CompiledProblem.of(job, blueprint.problem, blueprint.options);
  const { prepare } = ROUTINES[ROUTINES.findIndex(({ name }) => name === routine)];
  const piece = await prepare(
    { ...revived(task), job, compiled, metric: new Metric(job.core, axes) },
    revived(input as never),
  );
  doPiece = async (index) => {
    const before = job.evaluations;
    const output = await piece(index, new Random(seed, index));
    return { type: "done", output, evaluations: job.evaluations - before, stopReason: job.stopReason };
  };
  return { type: "ready" };
}

const fail = (): void => send({ type: "failed" });

/** Orders arrive while a piece pauses, and must wait for it: pieces share the core's memory. */
let line = Promise.resolve();

const send = joinParent<News, Order>((order) => {
  line = line
    .then(() => ("brief" in order ? takeBrief(order.brief) : doPiece(order.index)))
    .then(send)
    .catch(fail);
}, fail);
