// Which of Slurm's reasons pass by themselves, and which last. They are the "Job reason codes" of squeue(1), which sbatch
// also prints when it refuses a job. Slurm's "Resource limits" page says what each limit counts.

export type Reason =
  /** It says nothing. */
  | "none"
  /** The cluster is busy, or a part of it is down. */
  | "busy"
  /** Too many jobs of the user, the account or the QOS are in the queue or running. */
  | "count"
  /** A limit on what the jobs of the user, the account or the QOS may use together, which one job may exceed alone. */
  | "shared"
  /** The account's allocation is used up. */
  | "spent"
  | "held"
  /** The job asks for more time than is allowed. */
  | "time"
  /** It asks for something else that is not allowed. */
  | "request";

/** In the order in which they are tried. Most names are made of a scope, Max, Min or Grp, a resource and a unit. */
const REASONS: [Reason, RegExp][] = [
  ["none", /^(None|WaitingForScheduling|SchedDefer|Prolog|Cleaning|)$/],
  ["held", /^JobH[eo]ld|held$/],
  ["time", /^PartitionTimeLimit|MaxWall|^DeadLine/i],
  ["count", /(Max|Grp)(Submit)?Jobs?(Per|Limit)|^(Association|QOS)JobLimit/],
  ["request", /Max\w*Per(Job|Node|Limit)|^QOSMin|NotAllowed$|^Invalid|NeverSatisfied$/],
  ["request", /^(Partition(NodeLimit|Config)|BadConstraints|ReservationDeleted|AccountingPolicy)$/],
  ["shared", /Max\w*Per(User|Account)|Grp\w*RunMin/],
  ["spent", /Grp(Wall|\w*Minutes)|^QOSUsageThreshold/],
  ["shared", /^(Assoc|QOS)Grp|^(Association|QOS)(Resource|Time)Limit/],
];

export const reasonOf = (code: string): Reason => REASONS.find(([, codes]) => codes.test(code))?.[0] ?? "busy";

const REMEDY = "Change them with scontrol, or press Ctrl-C and give other `sbatch` options";

/** For tasks that are pending, where waiting may not help. */
export const ADVICE: Partial<Record<Reason, string>> = {
  shared: "they start as other jobs under that limit end, but never if one task alone is over it",
  spent: `the allocation is used up, so they will not start until it is renewed. ${REMEDY}`,
  held: `they will not start until they are released. ${REMEDY}`,
  time: `their time limit is more than is allowed there, so they will not start until it is lowered. ${REMEDY}`,
  request: `they will not start as they were submitted. ${REMEDY}`,
};
