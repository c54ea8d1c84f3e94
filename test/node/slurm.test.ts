import { describe, expect, test } from "vitest";
import { SlurmError } from "../../src/node/slurm/commands.js";
import { fateOf } from "../../src/node/slurm/fate.js";
import { reasonOf } from "../../src/node/slurm/reasons.js";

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
    [POLICY, "limited"],
    ["More processors requested than permitted", "refused"],
    ["User's group not permitted to use this partition", "refused"],
    ["Memory specification can not be satisfied", "refused"],
    ["Requested account has breached requested QOS usage threshold", "refused"],
    ["Unable to create job record, try again", "full"],
  ])("sbatch's %j means %s", (words, fault) => expect(new SlurmError("sbatch", words).fault).toBe(fault));

  // Each form of name in Slurm 22.05's list, with some of later versions.
  const REASONS = {
    none: "None SchedDefer Prolog Cleaning",
    busy: `Priority Resources Dependency BeginTime Licenses Reservation ReqNodeNotAvail PartitionDown PartitionInactive
      NodeDown FrontEndDown JobArrayTaskLimit BurstBufferResources PowerNotAvail FedJobLock`,
    count: `AssocMaxSubmitJobLimit AssocMaxJobsLimit AssocGrpJobsLimit AssocGrpSubmitJobsLimit QOSGrpJobsLimit
      QOSGrpSubmitJobsLimit QOSMaxJobsPerUserLimit QOSMaxSubmitJobPerUserLimit MaxJobsPerAccount MaxSubmitJobsPerAccount
      AssociationJobLimit QOSJobLimit`,
    shared: `MaxBBPerAccount MaxCpuPerAccount MaxEnergyPerAccount MaxGRESPerAccount MaxNodePerAccount MaxLicensePerAccount
      MaxMemoryPerAccount MaxUnknownPerAccount MaxBillingPerAccount MaxCpuRunMinsPerAccount MaxGRESRunMinsPerUser
      QOSMaxCpuPerUserLimit QOSMaxGRESPerUser AssocGrpCpuLimit QOSGrpMemLimit AssocGrpGRES AssocGrpCPURunMinutesLimit
      QOSGrpBillingRunMinutes AssociationResourceLimit QOSTimeLimit`,
    spent: "AssocGrpCPUMinutesLimit QOSGrpBillingMinutes AssocGrpWallLimit QOSGrpWallLimit QOSUsageThreshold",
    held: "JobHeldAdmin JobHeldUser JobHoldMaxRequeue",
    time: "PartitionTimeLimit QOSMaxWallDurationPerJobLimit AssocMaxWallDurationPerJobLimit DeadLine",
    request: `QOSMaxCpuPerJobLimit AssocMaxNodePerJobLimit AssocMaxMemPerNode QOSMaxGRESMinutesPerJob QOSMinCpuNotSatisfied
      QOSMinGRES MaxMemPerLimit QOSNotAllowed AccountNotAllowed InvalidAccount InvalidQOS PartitionNodeLimit
      PartitionConfig BadConstraints DependencyNeverSatisfied ReservationDeleted AccountingPolicy`,
  };

  test.each(Object.entries(REASONS))("the reasons of the kind %s are told from the others", (kind, codes) => {
    for (const code of codes.split(/\s+/)) {
      expect(reasonOf(code), code).toBe(kind);
      if (kind === "busy" || !/^(Assoc|QOS|Max)/.test(code)) continue;
      const refusal = new SlurmError("sbatch", `sbatch: error: ${code}\nsbatch: error: ${POLICY}`);
      expect(refusal.fault, code).toBe(kind === "count" ? "full" : "refused");
    }
  });
});
