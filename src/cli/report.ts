import { parseHTML } from "linkedom";
import type { FitOptions, FitResult } from "../api/fit.js";
import { ownedOptions, withDefaults } from "../base/option.js";
import { CRITERIA } from "../criteria/list.js";
import { goalsOf, isGoalAim } from "../goals/goals.js";
import type { Recommendation } from "../recommend/recommend.js";
import { decisionReportHtml, depictDecision } from "../report/decision.js";
import { type DepictOptions, depict, type Subject } from "../report/depict.js";
import { depictFit } from "../report/depict-fit.js";
import { fitReportHtml } from "../report/fit-report.js";
import { type AnySummary, factsOf, type Recipe } from "../report/recipe.js";
import { reportHtml } from "../report/report.js";
import { warned } from "./messages.js";
import { watched } from "./watch.js";

/** What a command did. `options` are the ones that it was given, with tables as their rows. */
export interface Account extends Pick<Recipe, "command">, Pick<Subject, "problem" | "rows" | "stages"> {
  text: string;
  options: Recipe["options"] & DepictOptions & Pick<Subject, "existing">;
  summary: AnySummary;
}

const blankDocument = () => parseHTML("<!doctype html><html><body></body></html>").document;

export async function reportOn({ command, problem, text, rows, stages, options, summary }: Account): Promise<string> {
  const { seed, backend } = summary;
  const isMeasure = command === "measure";
  const warnings = [...warned];
  const subject = { problem, rows, stages, existing: options.existing, warnings, gap: summary.measures?.gap };
  // To design, `sampleSize` means something else.
  const sampling = {
    ...withDefaults(ownedOptions(CRITERIA), options),
    model: isMeasure ? options.model : summary.model && (options.model ?? "linear"),
    block: options.block,
    seed,
    backend,
    scale: options.scale,
    sampleSize: isMeasure ? options.sampleSize : undefined,
  };
  const { aim } = summary;
  const [explored, isAimed] = [aim === "outputs", aim !== undefined && aim !== "outputs"];
  const picture = await watched((hooks) => depict({ ...subject, explored, isAimed }, { ...sampling, ...hooks }));
  return reportHtml(
    blankDocument(),
    { ...picture, goals: isGoalAim(aim) ? goalsOf(problem, aim) : [] },
    {
      command,
      problem: text,
      design: isMeasure ? rows : undefined,
      options: { ...options, seed },
      facts: factsOf(summary),
    },
  );
}

export interface FitAccount extends Pick<Account, "problem" | "text" | "rows"> {
  options: FitOptions;
  result: FitResult;
}

export async function reportOnFit({ problem, text, rows, options, result }: FitAccount): Promise<string> {
  const { summary } = result;
  const picture = await depictFit(problem, rows, result, [...warned]);
  const recipe = { problem: text, design: rows, options: { ...options, seed: summary.seed }, facts: factsOf(summary) };
  return fitReportHtml(blankDocument(), picture, { command: "fit", ...recipe });
}

export interface DecisionAccount extends Pick<Account, "problem" | "text" | "rows" | "summary"> {
  options: Recipe["options"];
  recommendation: Recommendation;
}

export async function reportOnRecommendation(account: DecisionAccount): Promise<string> {
  const { problem, text, rows, options, summary, recommendation } = account;
  const picture = await depictDecision(problem, rows, recommendation, [...warned]);
  const facts = factsOf({ ...summary, n: rows.length });
  const recipe = { problem: text, design: rows, options: { ...options, seed: summary.seed }, facts };
  return decisionReportHtml(blankDocument(), picture, { command: "recommend", ...recipe });
}
