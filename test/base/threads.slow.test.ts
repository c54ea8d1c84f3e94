import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { CancelledError, design } from "../../src/index.js";
import { checkedDesign, load, pathOf, spacefill } from "../support/helpers.js";

const seen = vi.hoisted(() => ({ started: 0, running: new Set(), ordered: 0, done: 0, script: undefined }));

vi.mock("../../src/base/threads.js", async (original) => {
  const real = await original();
  const startThread = (source, receive, fail) => {
    seen.started++;
    const hear = (news) => {
      seen.done += Number(news.type === "done");
      receive(news);
    };
    const thread = real.startThread(seen.script ?? source, hear, fail);
    seen.running.add(thread);
    return {
      send(order) {
        seen.ordered += Number("index" in order);
        thread.send(order);
      },
      stop() {
        seen.running.delete(thread);
        thread.stop();
      },
    };
  };
  return { ...real, startThread };
});

// With a clock that races, every job looks long enough for workers.
beforeEach(() => {
  Object.assign(seen, { started: 0, running: new Set(), ordered: 0, done: 0, script: undefined });
  const now = performance.now.bind(performance);
  performance.now = () => 1000 * now();
});
afterEach(() => delete performance.now);

/** Holds the job's own thread back until a worker has been given a piece. */
function dawdle() {
  if (seen.started > 0 && seen.ordered === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
}

const comparable = ({ rows, summary }) => ({ rows, summary: { ...summary, seconds: 0 } });

test.each([
  ["annealing chains", "mot", { n: 8, criterion: "maximin" }],
  ["restarts in the twin", "mot", { n: 9, criterion: "maxpro", effort: "none", restarts: 100, backend: "js" }],
  ["greedy restarts", "wbd", { n: 30, criterion: "maximin", effort: "none", restarts: 300 }],
  ["CoNcaD's starts", "elbow", { n: 6, method: "concad", effort: "none", restarts: 30 }],
  ["attempts at minimax", "solvent-rules", { n: 12, criterion: "minimax", effort: "quick" }],
  ["chains beside existing runs", "mot", { n: 5, criterion: "maximin", existing: [{ x1: 0.5, x2: 0.5 }] }],
])("%s give the same rows and counts on any number of threads", async (_, name, options) => {
  const alone = await design(load(name), { ...options, threads: 1 });
  expect(seen.started).toBe(0);
  const shared = await design(load(name), { ...options, threads: 3, onProgress: dawdle });
  expect(seen.done).toBeGreaterThan(0);
  expect(seen.running.size).toBe(0);
  expect(comparable(shared)).toEqual(comparable(alone));
});

test("a default design needs no worker, and has the same rows and counts on any number of threads", async () => {
  const on = async (threads) => comparable(await design(load("coating"), { n: 100, threads }));
  expect(await on(3)).toEqual(await on(1));
  expect(seen.started).toBe(0);
});

const RESTARTS = { n: 30, criterion: "maximin", effort: "none", restarts: 300 };

test("the pieces of a worker that dies are done all the same", async () => {
  seen.script = `const { parentPort } = require("node:worker_threads");
    parentPort.on("message", (order) => order.setup ? parentPort.postMessage({ type: "ready" }) : process.exit(1));`;
  const { rows } = await design(load("wbd"), { ...RESTARTS, threads: 2, onProgress: dawdle });
  expect([seen.ordered > 0, seen.done]).toEqual([true, 0]);
  expect(rows).toEqual((await design(load("wbd"), { ...RESTARTS, threads: 1 })).rows);
});

test("cancelling stops the workers", async () => {
  const controller = new AbortController();
  const onProgress = () => (seen.ordered > 0 ? controller.abort() : dawdle());
  const options = { n: 100, effort: "thorough", criterion: "maximin", threads: 2, signal: controller.signal };
  await expect(design(load("mot"), { ...options, onProgress })).rejects.toThrow(CancelledError);
  expect([seen.started, seen.running.size]).toEqual([1, 0]);
});

test("a worker heeds the time limit", async () => {
  delete performance.now;
  const options = { n: 1400, effort: "thorough", criterion: "maximin", threads: 2, timeLimit: 4 };
  const { summary } = await checkedDesign(load("mot"), options);
  expect(summary.stopReason).toBe("time-limit");
  expect(seen.running.size).toBe(0);
});

test("a user's functions and a cap on evaluations keep the work on one thread", async () => {
  const problem = { variables: { x: [0, 1], y: [0, 1] }, constraints: [({ x, y }) => x + y - 1] };
  await design(problem, { ...RESTARTS, threads: 2 });
  await design(load("wbd"), { ...RESTARTS, threads: 2, maxEvaluations: 50_000 });
  expect(seen.started).toBe(0);
});

test("the command's bytes do not depend on --threads, which must be a count", () => {
  const run = (threads) =>
    spacefill(["design", pathOf("mot"), "-n", "20", "--method", "concad", "--restarts", "40", "--threads", threads]);
  const { stdout } = run("1");
  expect(stdout.split("\n")).toHaveLength(22);
  expect(run("2").stdout).toBe(stdout);
  expect(run("0").stderr).toContain("--threads");
});
