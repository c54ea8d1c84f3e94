import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { run } from "../../src/index.js";
import * as node from "../../src/node/index.js";
import { column } from "../support/helpers.js";
import { spread, start, studyFolder } from "../support/studies.js";
import { isPosix } from "../support/system.js";

const problem = { variables: { x: [0, 1] }, outputs: ["u"] };
const rowsAt = (xs) => xs.map((x) => ({ x }));
const newJournal = () => join(studyFolder(), "runs.jsonl");
const sleep = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

/** A simulator that fails where `isBad` says, from a value and the number of the call. */
function failing(isBad, message = "error 17") {
  const simulator = ({ x }) => {
    if (isBad(x, simulator.calls.push(x))) throw new Error(message);
    return { u: 2 * x };
  };
  simulator.calls = [];
  return simulator;
}

describe("outages", () => {
  test.each([1, 4, 50])("one stops a study with %i jobs, and is held against no run", async (jobs) => {
    const [journal, rows] = [newJournal(), rowsAt(spread(100))];
    const broken = failing((_, call) => call > 5);
    await expect(node.run(problem, rows, { simulator: broken, journal, jobs })).rejects.toThrow(
      /stopped working.*error 17/,
    );
    expect(broken.calls.length).toBeLessThan(12 + jobs);
    const { summary } = await node.run(problem, rows, { simulator: failing(() => false), journal });
    expect(summary.runs).toMatchObject({ resumed: 5, made: 95, failures: [] });
  });

  test("a wide bad part of the region is none, and costs few checks", async () => {
    const simulator = failing((x) => x >= 0.05);
    const { summary } = await run(problem, rowsAt(spread(100)), { simulator });
    expect(summary.runs.failures).toHaveLength(95);
    expect(simulator.calls).toHaveLength(100 + summary.runs.checks);
    expect(summary.runs.checks).toBeLessThan(8);
  });

  test("scattered failures cost none", async () => {
    const { summary } = await run(problem, rowsAt(spread(60)), { simulator: failing((_, call) => call % 3 !== 1) });
    expect([summary.runs.failures.length, summary.runs.checks]).toEqual([40, 0]);
  });

  test("a run that started before it and ends well does not hide it", async () => {
    let [calls, finish] = [0, undefined];
    async function simulator() {
      const call = ++calls;
      if (call === 1) await new Promise((resolve) => (finish = resolve));
      if (call === 4) await sleep(20, finish());
      if (call > 2) throw new Error("error 17");
      return { u: 1 };
    }
    await expect(run(problem, rowsAt(spread(5)), { simulator, jobs: 2 })).rejects.toThrow("after 3 failed runs");
  });

  test("with fewer licences than jobs, quick failures do not use up the design", async () => {
    let [calls, seats] = [0, 2];
    async function simulator() {
      calls++;
      if (seats === 0) throw new Error("error 17");
      await sleep(300, seats--);
      return { u: ++seats };
    }
    await expect(run(problem, rowsAt(spread(200)), { simulator, jobs: 4 })).rejects.toThrow("stopped working");
    expect(calls).toBeLessThan(100);
  });

  test("one in the last run is found if it speaks of a licence, and the error has the finished runs", async () => {
    const simulator = failing((_, call) => call > 5, "FlexLM: License server is down");
    const error = await run(problem, rowsAt(spread(6)), { simulator }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: "invalid-input", message: expect.stringContaining("stopped working") });
    expect(column(error.runs, "run")).toEqual([1, 2, 3, 4, 5]);
  });

  test("one that passes during the check leaves its failures to the next start", async () => {
    const [journal, rows] = [newJournal(), rowsAt(spread(10))];
    const { summary } = await node.run(problem, rows, {
      simulator: failing((_, call) => call > 2 && call < 7),
      journal,
    });
    expect(column(summary.runs.failures, "run")).toEqual([3, 4]);
    expect(summary.warnings[0]).toContain("out of order for a while");
    const again = await node.run(problem, rows, { simulator: failing(() => false), journal });
    expect(again.summary.runs).toMatchObject({ made: 2, failures: [] });
  });

  test("failures from before it still count", async () => {
    const [journal, rows] = [newJournal(), rowsAt(spread(10))];
    const simulator = failing((x, call) => x === 0.1 || call > 4);
    await expect(node.run(problem, rows, { simulator, journal })).rejects.toThrow("stopped working");
    const { summary } = await node.run(problem, rows, { simulator: failing(() => false), journal });
    expect([summary.runs.resumed, ...column(summary.runs.failures, "run")]).toEqual([4, 2]);
  });
});

describe("trying again", () => {
  test("the pause between attempts grows", async () => {
    const times = [];
    await run(problem, rowsAt([0]), { simulator: failing(() => times.push(performance.now()) < 4), retries: 3 });
    for (const [i, least] of [95, 195, 395].entries()) expect(times[i + 1] - times[i]).toBeGreaterThan(least);
  });

  test("`retryFailed` makes the very runs that failed, and only once", async () => {
    const options = { n: 30, journal: newJournal() };
    const first = await node.explore(problem, { ...options, simulator: failing((_, call) => call % 4 === 0) });
    const simulator = failing((_, call) => call === 2);
    const second = await node.explore(problem, { ...options, simulator, retryFailed: true });
    expect(simulator.calls).toEqual(first.summary.runs.failures.map(({ inputs }) => inputs.x));
    expect(column(second.rows, "x")).toEqual(column(first.rows, "x"));
    const third = await node.explore(problem, { ...options, simulator });
    expect(third.rows).toEqual(second.rows);
    expect(third.summary.runs).toMatchObject({ made: 0, failures: [{ run: 8 }] });
  });

  test.runIf(isPosix)("--retry-failed mends a journal of version 1", async () => {
    const folder = studyFolder({
      "runs.jsonl": readFileSync("test/fixtures/journal-v1.jsonl"),
      "p.yaml": "variables: { x: [0, 1], kind: { levels: [a, b] } }\nconstraints: [u <= 2]\noutputs: [u]\n",
      "d.csv": "x,kind\n0.25,a\n0.5,a\n",
    });
    const args = ["run", "p.yaml", "d.csv", "--journal", "runs.jsonl", "--simulator"];
    for (const rest of [[`echo '{"u": -1}'`, "--retry-failed"], ["exit 1"]])
      expect((await start([...args, ...rest], folder).ended).stdout).toBe("x,kind,u\n0.25,a,1.5\n0.5,a,-1\n");
  });
});
