import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { design, run } from "../../src/index.js";
import * as node from "../../src/node/index.js";
import { column, folderWith } from "../support/helpers.js";
import { expectPromises } from "../support/promises.js";
import { recordsOf } from "../support/studies.js";

const problem = { variables: { x: [0, 1] }, outputs: ["u"] };
const rowsAt = (...xs) => xs.map((x) => ({ x }));
const sleep = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

describe("functions as simulators", () => {
  test("each kind of failure is recorded with its cause, and the others go on", async () => {
    const answers = [
      () => ({ u: 5, extra: "ignored" }),
      () => Promise.reject(new Error("mesh collapsed")),
      () => ({ u: NaN }),
      () => ({ U: 1 }),
      () => 3,
      () => new Promise(() => {}),
    ];
    const simulator = ({ x }) => answers[10 * x]();
    const { rows, summary } = await run(problem, rowsAt(0, 0.1, 0.2, 0.3, 0.4, 0.5), { simulator, timeout: 0.05 });
    expect(column(rows, "u")).toEqual([5, NaN, NaN, NaN, NaN, NaN]);
    const causes = [/mesh collapsed/, /u must be a finite number, got NaN/, /is it "U"/, /an object/, /timed out/];
    expect(column(summary.runs.failures, "error")).toEqual(causes.map((cause) => expect.stringMatching(cause)));
    expect(summary.warnings).toEqual([expect.stringContaining("5 of 6 runs failed")]);
  });

  test("no more than `jobs` run at once, and a failed run is tried `retries` times more", async () => {
    const calls = new Map();
    let [busy, busiest] = [0, 0];
    async function simulator({ x }) {
      calls.set(x, (calls.get(x) ?? 0) + 1);
      busiest = Math.max(busiest, ++busy);
      await sleep(2);
      busy--;
      return { u: calls.get(x) > 10 * x ? x : NaN };
    }
    const { rows } = await run(problem, rowsAt(0, 0.1, 0.2, 0.3, 0.4), { simulator, jobs: 3, retries: 2 });
    expect(column(rows, "u")).toEqual([0, 0.1, 0.2, NaN, NaN]);
    expect([busiest, ...calls.values()]).toEqual([3, 1, 2, 3, 3, 3]);
  });

  test("formulas, functions and formulas of functions mix", async () => {
    const outputs = { a: "2*x", b: async ({ x }) => x + 1, c: "a*b" };
    const { rows } = await run({ variables: { x: [0, 4] }, outputs }, [{ id: "A", x: 3 }]);
    expect(rows).toEqual([{ x: 3, a: 6, b: 4, c: 24, id: "A" }]);
  });

  test("a study whose first runs all fail stops there", async () => {
    let calls = 0;
    const simulator = () => Promise.reject(new Error(`no licence (${++calls})`));
    const study = run(problem, rowsAt(...Array(50).fill(0.5)), { simulator });
    await expect(study).rejects.toThrow(/first 10 runs all failed.*no licence \(1\)/);
    expect(calls).toBe(10);
  });

  test("aborting reaches the runs under way", async () => {
    const controller = new AbortController();
    const signals = [];
    const simulator = (_, { signal }) => new Promise(() => signals.push(signal) === 2 && controller.abort());
    const study = run(problem, rowsAt(0, 0.5, 1), { simulator, jobs: 2, signal: controller.signal });
    await expect(study).rejects.toMatchObject({ code: "cancelled" });
    expect(column(signals, "aborted")).toEqual([true, true]);
  });
});

describe("design with constraints on outputs", () => {
  const variables = { x: [0, 1], y: [0, 1] };
  const ring = { variables, constraints: ["x*y <= 0.3", "0.5 <= r <= 0.9"], outputs: ["r"] };

  test("keeps to them within the cap, never runs a forbidden point, and resumes for nothing", async () => {
    const folder = folderWith();
    const made = [];
    const simulator = (row) => ({ r: Math.hypot(row.x, row.y), count: made.push(row) });
    const options = { n: 12, simulator, maxEvaluations: 300, jobs: 4, journal: join(folder, "runs.jsonl") };
    const { rows } = await node.design(ring, options);
    expectPromises({ ...ring, outputs: { r: "sqrt(x^2 + y^2)" } }, rows, 12);
    for (const { x, y, r } of rows) expect(r).toBe(Math.hypot(x, y));
    expect(made.length).toBeLessThanOrEqual(300);
    expect(made.filter(({ x, y }) => x * y > 0.3)).toEqual([]);
    const records = recordsOf(folder);
    for (const { status, outputs } of records)
      expect(status).toBe(outputs.r < 0.5 || outputs.r > 0.9 ? "infeasible" : "ok");
    expect(column(records, "status")).toContain("infeasible");

    expect((await node.design(ring, options)).rows).toEqual(rows);
    expect(new Set(made.map((row) => JSON.stringify(row))).size).toBe(records.length);
    expect(made).toHaveLength(records.length);
  });

  test("checks the user's candidates by running them", async () => {
    const candidates = [0.1, 0.6, 0.7, 1].map((x) => ({ x, y: 0 }));
    const { rows } = await design(ring, { n: 2, candidates, maxEvaluations: 10, simulator: ({ x }) => ({ r: x }) });
    expect(column(rows, "r").sort()).toEqual([0.6, 0.7]);
  });

  test("makes no runs without a simulator, says so, and with one needs a cap", async () => {
    const { rows, summary } = await design(ring, { n: 3 });
    expect([rows.length, summary.warnings]).toEqual([
      3,
      [expect.stringMatching(/^only the runs can tell whether 0.5 <= r/)],
    ]);
    await expect(design(ring, { n: 3, jobs: 2 })).rejects.toThrow("a `simulator` is needed to report r");
    await expect(design(ring, { n: 3, simulator: () => ({ r: 1 }) })).rejects.toThrow("give `maxEvaluations`");
  });
});
