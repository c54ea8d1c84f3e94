// A recommendation in plain words.
import { extremes } from "../base/points.js";
import { rowNames } from "../base/recorded.js";
import { counted, listed, rounded } from "../base/words.js";
import { CAUTION, CAUTIONS } from "../fit/cautions.js";
import type { Findings } from "../fit/findings.js";
import type { Analysis } from "../fit/fitted.js";
import { type Goal, lossOf } from "../goals/goals.js";
import { outputNames, unitsOf } from "../problem/declared.js";
import type { Problem, Row } from "../problem/types.js";
import type { Confirmation } from "./confirmation.js";
import type { Verdict } from "./verdict.js";
import { type Leeway, WINDOW_CHANCE } from "./window.js";

interface Circumstances {
  problem: Problem;
  goals: readonly Goal[];
  /** The outputs that the goals and the limits depend on. */
  used: readonly string[];
  analysis: Analysis;
  doubts?: string;
  /** The runs that it takes to confirm a setting. */
  needed: number;
  given?: readonly object[];
}

/** Why the models cannot be relied on, if they cannot. A poor model may still show that a limit is far off, but not which setting is best. */
export function doubtsOf(
  findings: Record<string, Findings>,
  used: readonly string[],
  ofGoals: readonly string[],
): string | undefined {
  const those = (names: readonly string[], quality: string) =>
    names.filter((name) => findings[name].quality === quality);
  const [untested, poor, constant] = [those(used, "too-few-runs"), those(ofGoals, "poor"), those(ofGoals, "constant")];
  const doubts = [
    untested.length > 0 && `there are too few results to test a model of ${listed(untested, "or")}`,
    poor.length > 0 && `the model of ${listed(poor)} is too poor to tell good settings from bad`,
    constant.length > 0 && `${listed(constant)} ${constant.length > 1 ? "are" : "is"} the same in all runs`,
  ].filter((doubt) => typeof doubt === "string");
  return doubts.length > 0 ? listed(doubts) : undefined;
}

/** With enough digits to show a change of this size, and at least three. */
function figure(value: number, size = 0): string {
  let digits = 3;
  for (let unit = Math.abs(value) / 100; size > 0 && unit > size && digits < 8; unit /= 10) digits++;
  return rounded(value, digits);
}

const chanceText = (chance: number): string =>
  chance > 0.99 ? "over 0.99" : chance < 0.01 ? "under 0.01" : chance.toFixed(2);

/** A setting is only said to be likely to meet the limits from this probability on. */
const LIKELY = 0.8;

/** Such a setting is not worth confirming. */
export const isUnlikely = (row: Row): boolean => typeof row.probability === "number" && row.probability < 0.5;

/** The most given rows that get words. */
const MOST_DESCRIBED = 3;

const LACKS = {
  success: "too many runs failed",
  limits: "the limits did not hold",
  agreement: "the results are not as the model expects",
};

class Account {
  private readonly units: Map<string, string>;
  private readonly row: Row;

  constructor(
    private readonly circumstances: Circumstances,
    private readonly verdict: Verdict,
  ) {
    this.units = unitsOf(circumstances.problem);
    this.row = verdict.rows[0];
  }

  private withUnit(name: string, text: string): string {
    const unit = this.units.get(name);
    return unit ? `${text}${unit === "%" ? "" : " "}${unit}` : text;
  }

  private amount(name: string, value: number): string {
    return this.withUnit(name, figure(value, Number(this.row[`${name}_sd`])));
  }

  private stretch(name: string, low: number, high: number): string {
    const [from, to] = [low, high].map((end) => figure(end, (high - low) / 4));
    return this.withUnit(name, from === to ? from : `${from} to ${to}`);
  }

  private interval(name: string, row: Row): string | undefined {
    const [low, high] = [Number(row[`${name}_low`]), Number(row[`${name}_high`])];
    return low < high ? this.stretch(name, low, high) : undefined;
  }

  private results(names: readonly string[], values: Record<string, unknown>): string {
    return listed(names.map((name) => `${name} ${this.amount(name, Number(values[name]))}`));
  }

  onSetting(): string[] {
    const { row } = this;
    const { problem, goals, doubts } = this.circumstances;
    const settings = Object.keys(problem.variables).flatMap((name) => {
      const value = row[name];
      return value === null
        ? []
        : `${name} ${this.withUnit(name, typeof value === "number" ? rounded(value, 6) : value)}`;
    });
    const usual = goals.length > 1 ? "The best compromise" : "The recommended setting";
    const what = doubts || isUnlikely(row) ? "The best guess" : usual;
    const expected = outputNames(problem).flatMap((name) => {
      const interval = this.interval(name, row);
      return Number.isFinite(row[name])
        ? `${name} ${this.amount(name, Number(row[name]))}${interval ? ` (${interval})` : ""}`
        : [];
    });
    return [`${what} is ${listed(settings, "and", 30)}.`, `A run there should give ${listed(expected)}.`];
  }

  onLimits(): string[] {
    const { row } = this;
    const { goals } = this.circumstances;
    const chance = Number(row.probability);
    const { expected } = this.verdict.confirmation;
    const missed = goals.filter(({ output, target = NaN }) => {
      const slack = 1e-3 * Math.abs(target);
      return target < Number(expected[`${output}_low`]) - slack || target > Number(expected[`${output}_high`]) + slack;
    });
    return [
      chance >= LIKELY && `It meets the limits with probability ${chanceText(chance)}.`,
      chance < LIKELY &&
        `The probability that it meets the limits is ${chanceText(chance)}, and no setting is much surer.`,
      missed.length > 0 &&
        `It misses the target for ${listed(missed.map(({ output }) => output))}${goals.length > 1 ? ", and a greater weight may bring it nearer" : ", which no setting was found to reach"}.`,
      row[CAUTION] === CAUTIONS.far &&
        "It is far from every run, so the model may be wrong there by more than it says.",
      row[CAUTION] === CAUTIONS.failed && "Its nearest run failed, and these figures are for a run that does not.",
    ].filter((sentence) => typeof sentence === "string");
  }

  onBestRun(): string[] {
    const { row } = this;
    const { goals, analysis, needed, given } = this.circumstances;
    const { bestRun, confirmation } = this.verdict;
    if (!bestRun)
      return goals.length > 0 && !given && "probability" in row ? ["No run so far has met every constraint."] : [];
    const { index, measured, predicted } = bestRun;
    const best = `The best run so far${given ? " with these given values" : ""}`;
    const [names, which] = [goals.map(({ output }) => output), rowNames(analysis.table.rows, [index])];
    if (confirmation.repeats.includes(index)) return [`${best}, ${which}, was made at this setting.`];
    const chance = Number(predicted.probability);
    const repeat = [
      needed > 1 && `should give ${this.results(names, predicted)}`,
      chance < LIKELY && `would meet the limits only with probability ${chanceText(chance)}`,
    ].filter((part) => typeof part === "string");
    const changes = goals.map((goal) => {
      const { output } = goal;
      const gain = lossOf(goal, Number(predicted[output])) - lossOf(goal, Number(row[output]));
      const isSlight =
        Math.abs(gain) <= Math.max(Number(row[`${output}_sd`]) / 2 || 0, 1e-4 * Math.abs(Number(row[output])));
      const amount = rounded(Math.abs(gain), 2);
      const size = this.units.get(output) === "%" ? `${amount} percentage points` : this.withUnit(output, amount);
      if (!isSlight && goal.target !== undefined)
        return `${size} ${gain > 0 ? "nearer to" : "further from"} the target for ${output}`;
      return isSlight ? `about as good in ${output}` : `${gain > 0 ? "better" : "worse"} by ${size} in ${output}`;
    });
    return [
      `${best} is ${which}, with ${this.results(names, measured)}.${repeat.length > 0 ? ` A repeat of it ${repeat.join(", and ")}.` : ""}`,
      `Compared with that, this setting is expected to be ${listed(changes)}.`,
    ];
  }

  onTradeOffs(): string[] {
    const { goals } = this.circumstances;
    const { front, rows } = this.verdict;
    if (goals.length < 2 || front.length === 0) return [];
    if (front.length === 1) return ["The goals do not conflict: one setting serves them all best."];
    const spans = goals.map(({ output }) => {
      const [low, high] = extremes([...front, ...rows].map((row) => Number(row[output])));
      return `${output} from ${this.stretch(output, low, high)}`;
    });
    const more = rows.length > 1 ? "The other rows lie along it" : "`n` lists settings along it";
    return [`The front of trade-offs runs in ${listed(spans)}. ${more}, and a goal's weight moves the compromise.`];
  }

  onWindow(): string[] {
    const textOf = (name: string, leeway: Leeway) =>
      "levels" in leeway
        ? listed(leeway.levels, "or")
        : `${leeway.mayBeAbsent ? "0, or " : ""}${this.stretch(name, leeway.low, leeway.high)}`;
    const ranges = this.verdict.profiles.map(({ variable, leeway }) => `${variable} ${textOf(variable, leeway)}`);
    if (ranges.length === 0 || !(Number(this.row.probability) >= WINDOW_CHANCE)) return [];
    const mixture =
      this.circumstances.analysis.space.mixtures.size > 0 ? " The rest of a mixture makes up its total." : "";
    const cost = this.circumstances.goals.length > 0 ? " The goals may suffer much within these ranges." : "";
    return [
      `With one variable moved at a time, the limits still hold with probability ${WINDOW_CHANCE} for: ${ranges.join("; ")}.${mixture}${cost}`,
    ];
  }

  /** What came of the runs at a setting. */
  private factsOf({ repeats, breaking, failed, pending, measured }: Confirmation): string {
    const { used, analysis } = this.circumstances;
    const namesOf = (runs: number[]) => rowNames(analysis.table.rows, runs);
    const means = analysis.table.results.flatMap(({ name, outcomes }) => {
      const side = repeats.map((run) => outcomes[run].side).find(Boolean) ?? 0;
      return measured && used.includes(name)
        ? `${name} ${["below ", "", "above "][side + 1]}${this.amount(name, measured[name])}`
        : [];
    });
    const gave = repeats.length > 1 ? "were run there, and gave on average" : "was run there, and gave";
    return [
      means.length > 0 && `${namesOf(repeats)} ${gave} ${listed(means)}`,
      breaking.length > 0 && `${namesOf(breaking)} broke a limit`,
      failed.length > 0 && `${namesOf(failed)} failed there`,
      pending.length > 0 && `${namesOf(pending)} ${pending.length > 1 ? "are" : "is"} pending there`,
    ]
      .filter((fact) => typeof fact === "string")
      .join("; ");
  }

  onGivenUp(): string[] {
    const facts = this.verdict.givenUp && this.factsOf(this.verdict.givenUp);
    return facts ? [`It is preferred to the setting that the last runs repeat: ${facts}.`] : [];
  }

  onConfirming(): string[] {
    const { used, needed } = this.circumstances;
    const { repeats, measured, expected, lack } = this.verdict.confirmation;
    const facts = this.factsOf(this.verdict.confirmation);
    if (!lack) return facts ? [`It is confirmed: ${facts}.`] : [];
    if (lack !== "runs") return [`It is not confirmed, since ${LACKS[lack]}: ${facts}. Seek further with "explore".`];
    const bounds = used.flatMap((name) => {
      const interval = this.interval(name, expected);
      return interval ? `${name} ${interval}` : [];
    });
    const more = counted(needed - repeats.length, measured ? "more run" : "run");
    const result = needed > 1 ? `on average ${measured ? `all ${needed}` : "they"} should give` : "it should give";
    const next = `${more} there would confirm it${bounds.length > 0 ? `: ${result} ${listed(bounds)}` : ""}.`;
    return [facts ? `So far ${facts}. ${next}` : next];
  }
}

/** For the given rows in turn, or else for the one verdict. */
export function wordsFor(circumstances: Circumstances, verdicts: readonly Verdict[]): string[] {
  const { doubts, given, used, analysis } = circumstances;
  const accounts = verdicts.slice(0, MOST_DESCRIBED).flatMap((verdict, i) => {
    const account = new Account(circumstances, verdict);
    const further = () => [
      ...account.onBestRun(),
      ...account.onGivenUp(),
      ...account.onTradeOffs(),
      ...account.onWindow(),
      ...account.onConfirming(),
    ];
    return [
      ...(given && given.length > 1 ? [`For given ${rowNames(given, [i])}:`] : []),
      ...(!doubts && isUnlikely(verdict.rows[0]) ? ["No setting is likely to meet the limits."] : []),
      ...account.onSetting(),
      ...account.onLimits(),
      ...(doubts || isUnlikely(verdict.rows[0]) ? [] : further()),
    ];
  });
  const confounded = new Set(used.flatMap((name) => analysis.findings[name].confounded.map((group) => listed(group))));
  const outliers = used.flatMap((name) =>
    analysis.findings[name].outliers.map(
      ({ index, observed, expected }) =>
        `Check ${rowNames(analysis.table.rows, [index])}: its ${name} is ${rounded(observed, 12)} where about ${rounded(expected, 3)} was expected, so it counts for little.`,
    ),
  );
  return [
    ...(doubts ? [`No setting can be recommended yet: ${doubts}. Make more runs first; "explore" chooses them.`] : []),
    ...accounts,
    ...(verdicts.length > MOST_DESCRIBED
      ? [`The rows have the settings for the other ${counted(verdicts.length - MOST_DESCRIBED, "given row")}.`]
      : []),
    ...Array.from(
      confounded,
      (group) => `The runs cannot tell the effects of ${group} apart, so the choice rests on little there.`,
    ),
    ...outliers,
  ];
}
