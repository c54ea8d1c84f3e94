/** A finished run, as a line of a journal has it. */
export interface RunRecord {
  /** Its place in the order asked, from 1. */
  run: number;
  status: "ok" | "failed" | "infeasible";
  inputs: Record<string, number | string>;
  outputs?: Record<string, number>;
  error?: string;
  /** The constraints on outputs that it breaks. */
  broken?: string[];
  /** Which of the runs with these inputs it is, if not the first. */
  replicate?: number;
  /** Where its last attempt's files are kept. */
  folder?: string;
  attempts: number;
  seconds: number;
}
