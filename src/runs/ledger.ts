// Runs cost time and money, so each one that has finished ends up with the user, however the study ends.
import type { RunRecord } from "../base/run-record.js";
import { counted } from "../base/words.js";
import type { Row } from "../problem/types.js";
import type { Journal } from "./records.js";

type Writer = Pick<Journal, "append" | "annul">;

/** Stands in for a journal that was not asked for, or that can no longer be written. It never throws. */
export interface Rescue extends Writer {
  /** Leaves the runs for the user, and tells where they are and how to go on from them. */
  keep(): string;
  /** Removes them, unless they have been kept. */
  discard(): void;
}

interface Result {
  rows: readonly Row[];
  summary: { warnings: string[]; runs?: { leftOut?: RunRecord[] } };
}

/** The finished runs of one call. Until it is opened it takes none, since the runs of formulas cost nothing. */
export class Ledger {
  private records?: Set<RunRecord>;
  private journal?: Journal;
  private rescue?: Rescue;

  open(journal?: Journal, rescue?: Rescue): void {
    [this.records, this.journal, this.rescue] = [new Set(journal?.records), journal, rescue];
  }

  add(record: RunRecord): void {
    this.records?.add(record);
    this.write((writer) => writer.append(record));
  }

  /** As for a `Journal`. */
  annul(failure?: RunRecord): void {
    for (const record of failure ? [failure] : (this.records ?? [])) if (!record.outputs) this.records?.delete(record);
    this.write((writer) => writer.annul(failure));
  }

  private write(entry: (writer: Writer) => void): void {
    const writer = this.journal ?? this.rescue;
    try {
      if (writer) entry(writer);
    } catch (error) {
      // The journal may now end in half a line, so no other may follow.
      this.journal = undefined;
      for (const record of this.unsaved) this.rescue?.append(record);
      throw error;
    }
  }

  private get unsaved(): RunRecord[] {
    return this.journal ? [] : [...(this.records ?? [])];
  }

  /** For a study whose rows will not reach the user. Gives what to tell them, if any run is at stake. */
  keep(): string | undefined {
    return this.unsaved.length > 0 ? this.rescue?.keep() : undefined;
  }

  /** Removes the stand-in for a journal, unless it has been kept. */
  discard(): void {
    this.rescue?.discard();
  }

  /** Makes a study, and adds to its result or its error the finished runs that no row and no journal has. */
  async accountFor<Made extends Result>(study: () => Promise<Made>): Promise<Made> {
    try {
      const result = await study();
      this.noteLeftOut(result);
      return result;
    } catch (error) {
      const words = this.keep();
      this.discard();
      if (error instanceof Error && this.unsaved.length > 0)
        Object.assign(error, { runs: this.unsaved }, words && { message: `${error.message}\n${words}` });
      throw error;
    }
  }

  private noteLeftOut({ rows, summary }: Result): void {
    const { unsaved, rescue } = this;
    const names = Object.keys(unsaved[0]?.inputs ?? {});
    const textOf = (row: Row) => JSON.stringify(names.map((name) => row[name]));
    const returned = new Set(rows.map(textOf));
    const leftOut = unsaved.filter(({ inputs }) => !returned.has(textOf(inputs)));
    if (leftOut.length === 0 || !summary.runs) return;
    summary.runs.leftOut = leftOut.sort((a, b) => a.run - b.run);
    if (rescue)
      summary.warnings.push(
        `the rows leave out ${leftOut.length} of ${counted(unsaved.length, "run")}. ${rescue.keep()}`,
      );
  }
}
