// What is known of the runs that have been made.
import type { RunRecord } from "../base/run-record.js";
import { shortened } from "../base/words.js";
import type { Row } from "../problem/types.js";

export interface Journal {
  /** Those that it had when it was opened, in the order in which the runs ended. */
  readonly records: readonly RunRecord[];
  /** Returns once the record is on the disk. */
  append(record: RunRecord): void;
  /** Notes that a failure, or else every one so far, does not count, so that the next start makes the run again. */
  annul(failure?: RunRecord): void;
  close(): void;
}

export type Failure = Pick<RunRecord, "run" | "inputs" | "folder"> & { error: string };

export const describeFailure = ({ run, inputs, error, folder }: Failure | RunRecord): string =>
  `Run ${run}${folder === undefined ? "" : `, in ${folder}`}, with ${shortened(JSON.stringify(inputs), 300)}: ${error}`;

/** Records by their inputs and replicate. One that names no replicate is the first that is not yet taken. */
export function byReplicate(records: readonly RunRecord[], textOf: (inputs: Row) => string): Map<string, RunRecord> {
  const found = new Map<string, RunRecord>();
  const taken = new Map<string, number>();
  for (const record of records.toSorted((a, b) => (b.replicate ?? 0) - (a.replicate ?? 0) || a.run - b.run)) {
    const text = textOf(record.inputs);
    let replicate = record.replicate ?? taken.get(text) ?? 1;
    while (found.has(`${text} ${replicate}`)) replicate++;
    if (record.replicate === undefined) taken.set(text, replicate);
    found.set(`${text} ${replicate}`, record);
  }
  return found;
}
