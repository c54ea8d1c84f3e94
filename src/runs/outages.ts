// Tells an outage, such as a licence server that has stopped, from a part of the region where the simulator fails.
import { InputError } from "../base/errors.js";
import type { RunRecord } from "../base/run-record.js";
import { counted } from "../base/words.js";
import { describeFailure } from "./records.js";

/** Failures in a row that call for a check. Each check that passes doubles it, so a bad region costs few runs. */
const PATIENCE = { first: 3, most: 24 };
/** Words that call for a check at the first failure. They decide nothing: only the check does. */
const SOUNDS_LIKE_OUTAGE =
  /licen[cs]e|no space left|disk quota|stale (nfs )?file|connection (refused|timed out)|unreachable|status 12[67]\b/i;

export class OutageError extends InputError {}

export interface Checker {
  /** Makes a run again, with further attempts if need be. Gives the errors of those that failed. */
  repeat(record: RunRecord): Promise<{ passed: boolean; errors: string[] }>;
  annul(failure: RunRecord): void;
  warn(message: string): void;
}

/**
 * A failure is suspect until a run that started after it succeeds: one that started earlier may hold its licence still.
 * When suspects gather, the quickest run that has worked is repeated.
 */
export class OutageWatch {
  private clock = 0;
  private suspects: { record: RunRecord; started: number }[] = [];
  /** The failures with which the journal ended. They call for no check, but share the verdict of one. */
  private inherited: RunRecord[];
  private quickest?: RunRecord;
  private patience = PATIENCE.first;
  /** A check that is under way, which gives whether its first attempt passed. */
  private checking?: Promise<boolean>;
  private lastCheck = 0;
  /** In the order of their starts. */
  private readonly underWay = new Set<number>();
  private readonly sleepers: (() => void)[] = [];

  constructor(
    records: readonly RunRecord[],
    private readonly checker: Checker,
  ) {
    for (const record of records) if (record.outputs) this.remember(record);
    this.inherited = records.slice(records.findLastIndex(({ outputs }) => outputs) + 1);
  }

  get hasSeenSuccess(): boolean {
    return this.quickest !== undefined;
  }

  private get oldestUnderWay(): number | undefined {
    return this.underWay.values().next().value;
  }

  /** A number that puts the starts of attempts in order. */
  tick(): number {
    return ++this.clock;
  }

  /** Notes that an attempt is under way, until `end` is called with the number that this gives. */
  begin(): number {
    const started = this.tick();
    this.underWay.add(started);
    return started;
  }

  end(started: number): void {
    this.underWay.delete(started);
    for (const wake of this.sleepers.splice(0)) wake();
  }

  private remember(record: RunRecord): void {
    if (!this.quickest || record.seconds < this.quickest.seconds) this.quickest = record;
  }

  succeeded(record: RunRecord, started: number): void {
    this.remember(record);
    this.suspects = this.suspects.filter((suspect) => suspect.started > started);
    this.inherited = [];
  }

  /** Whether a failure may be recorded; if not, an outage has come and gone. It throws if one goes on. */
  async stands(record: RunRecord, started: number): Promise<boolean> {
    // There is no run to repeat yet, but an earlier one may become it. Quick failures must not use up the design meanwhile.
    while (!this.quickest && this.suspects.length >= PATIENCE.first && (this.oldestUnderWay ?? started) < started)
      await new Promise<void>((wake) => this.sleepers.push(wake));
    while (this.checking) {
      if (!(await this.checking)) return false;
      if (started < this.lastCheck) return true;
    }
    const heedsWords = this.patience === PATIENCE.first;
    if (this.quickest && (this.suspects.length + 1 >= this.patience || (heedsWords && soundsLikeOutage(record))))
      return this.check(this.quickest, record);
    this.suspects.push({ record, started });
    return true;
  }

  /** To be called when every run has ended. */
  async checkLast(): Promise<void> {
    const records = this.suspects.map(({ record }) => record);
    if (this.quickest && (records.length >= PATIENCE.first || records.some(soundsLikeOutage)))
      await this.check(this.quickest);
  }

  /** Resolves once nothing more will be written to the journal. */
  async idle(): Promise<void> {
    await this.checking?.catch(() => {});
  }

  private check(good: RunRecord, latest?: RunRecord): Promise<boolean> {
    const suspects = this.suspects.map(({ record }) => record);
    const recorded = [...this.inherited, ...suspects];
    [this.suspects, this.inherited, this.lastCheck] = [[], [], this.tick()];
    this.patience = Math.min(2 * this.patience, PATIENCE.most);
    const verdict = async () => {
      let isSound = false;
      try {
        const { passed, errors } = await this.checker.repeat(good);
        if (!passed) throw outage(good, latest ? [...suspects, latest] : suspects, errors[errors.length - 1]);
        isSound = errors.length === 0;
        if (!isSound && recorded.length > 0) this.checker.warn(passingOutage(good, recorded));
        return isSound;
      } finally {
        this.checking = undefined;
        // Also if the study is stopped meanwhile: the doubt is not to be held against them.
        if (!isSound) for (const record of recorded) this.checker.annul(record);
      }
    };
    this.checking = verdict();
    return this.checking;
  }
}

const soundsLikeOutage = ({ error = "" }: RunRecord): boolean => SOUNDS_LIKE_OUTAGE.test(error);

const outage = (good: RunRecord, failures: readonly RunRecord[], error: string): OutageError =>
  new OutageError(
    `the simulator has stopped working: after ${counted(failures.length, "failed run")}, run ${good.run} was repeated, ` +
      "and it fails now although it worked before. The study has stopped, and nothing is held against those runs; " +
      `mend the cause and start it again. ${describeFailure({ run: good.run, inputs: good.inputs, error })}`,
  );

const passingOutage = (good: RunRecord, failures: readonly RunRecord[]): string =>
  `the simulator was out of order for a while: run ${good.run}, which had worked, failed once when it was repeated. ` +
  `The next start makes ${counted(failures.length, "failed run")} from that time again (the first is run ${failures[0].run})`;
