import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { Core, openCore } from "../../bindings/core.js";
import { runJob } from "../../src/base/job.js";
import { design, measure, sample } from "../../src/index.js";
import { load } from "../support/helpers.js";

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

test("a handle outlives the growth of memory, and freed memory comes back zeroed", async () => {
  const core = await openCore("wasm");
  const kept = core.floats([1, 2, 3]);
  const pointer = core.scope(() => {
    const large = core.floats(2 ** 22);
    large.data.fill(7);
    return large.pointer;
  });
  expect([...kept.data]).toEqual([1, 2, 3]);
  const next = core.floats(100);
  expect(next.pointer).toBe(pointer);
  expect(next.data.every((value) => value === 0)).toBe(true);
});

test("no step holds a view across an allocation", async () => {
  const coating = {
    variables: { a: { min: 0.1, max: 1, optional: true }, b: [0, 1], k: { levels: ["p", "q"] } },
    constraints: ["a + b == 1"],
  };
  const work = async () => [
    (
      await design(load("wbd"), {
        n: 9,
        effort: "quick",
        criterion: "minimax",
        method: "lhs",
        maxEvaluations: 3000,
      })
    ).rows,
    (await design(load("ball2"), { n: 3, effort: "none", criterion: "maximin", maxEvaluations: 12 })).rows,
    (await design(load("ball2"), { n: 6, effort: "none", method: "concad", alpha: 0.5, restarts: 2 })).rows,
    (await design(load("ball2"), { n: 6, effort: "none", method: "fff", sampleSize: 200 })).rows,
    (await design(coating, { n: 6, effort: "quick" })).rows,
    (await measure(load("g06"), (await sample(load("g06"), { n: 5 })).rows, { sampleSize: 100 })).measures,
  ];
  const expected = await work();
  // Growing by nothing empties every view, as real growth would.
  for (const method of ["floats", "ints"]) {
    const allocate = Core.prototype[method];
    vi.spyOn(Core.prototype, method).mockImplementation(function (content) {
      this.backend.memory.grow(0);
      return allocate.call(this, content);
    });
  }
  expect(await work()).toEqual(expected);
});

test("jobs that overlap in time do not disturb each other", async () => {
  const jobs = ["wbd", "g06", "torus"].map(
    (name) => async () => (await design(load(name), { n: 20, effort: "quick" })).rows,
  );
  const together = await Promise.all(jobs.map((job) => job()));
  for (const [i, job] of jobs.entries()) expect(await job()).toEqual(together[i]);
});

test.each(["wasm", "js"])("a job that would need too much memory is refused (%s)", async (backend) => {
  const refusal = { code: "invalid-input", message: expect.stringContaining("the limit is 2048 MiB") };
  await expect(runJob({ backend }, async ({ core }) => core.floats(2 ** 28))).rejects.toMatchObject(refusal);
});

test("where WebAssembly is refused, the twin runs and says so", async () => {
  vi.resetModules();
  // The fresh modules remember the refusal, and the next file must not get them.
  onTestFinished(() => void vi.resetModules());
  vi.spyOn(WebAssembly, "compile").mockRejectedValue(new Error("blocked by policy"));
  const fresh = await import("../../src/index.js");
  const { summary } = await fresh.design(load("ball2"), { n: 5, effort: "none" });
  expect(summary).toMatchObject({ backend: "js", warnings: [expect.stringContaining("WebAssembly")] });
  await expect(fresh.design(load("ball2"), { n: 5, backend: "wasm" })).rejects.toThrow(/blocked by policy/);
});
