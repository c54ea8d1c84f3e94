import { describe, expect, test } from "vitest";
import { SlurmError } from "../../src/node/slurm/commands.js";
import { fateOf } from "../../src/node/slurm/fate.js";

describe("what one node cannot show", () => {
  test.each([
    ["PREEMPTED", "143", "", "lost"],
    ["NODE_FAIL", "", "", "lost"],
    ["BOOT_FAIL", "", "", "lost"],
    [
      undefined,
      "",
      "slurmstepd: error: *** JOB 5 ON n1 CANCELLED AT 2026-01-01T00:00:00 DUE TO PREEMPTION ***",
      "lost",
    ],
    ["OUT_OF_MEMORY", "137", "", "failed"],
    [undefined, "", "slurmstepd: error: Detected 1 oom-kill event(s) in StepId=5.batch", "failed"],
    ["COMPLETED", "", "", "unseen"],
  ])("a task that is %s, with status %j and the log %j, is %s", (state, status, log, kind) => {
    expect(fateOf({ state, status, log, hasStarted: true, isOverdue: false }).kind).toBe(kind);
  });

  const POLICY = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";

  test.each([
    [`AssocMaxSubmitJobLimit\n${POLICY}`, "full"],
    [`QOSMaxWallDurationPerJobLimit\n${POLICY}`, "refused"],
    ["Resource temporarily unavailable", "full"],
    ["Zero Bytes were transmitted or received", "unreachable"],
    ["unrecognized option '--socket-count'", "refused"],
    ["Unspecified error", "unknown"],
  ])("sbatch's %j means %s", (words, fault) => expect(new SlurmError("sbatch", words).fault).toBe(fault));
});
