// The report of `recommend`.
import { runJob } from "../base/job.js";
import { extremes, indicesUpTo, pairsOf } from "../base/points.js";
import { listed } from "../base/words.js";
import { type Goal, outputsUsed } from "../goals/goals.js";
import { CompiledProblem } from "../problem/compiled.js";
import { unitsOf, withoutSteps } from "../problem/declared.js";
import { PROMISED } from "../problem/formula/conditions.js";
import { valuesOf } from "../problem/rows.js";
import type { Problem, Row } from "../problem/types.js";
import type { Recommendation } from "../recommend/recommend.js";
import type { Verdict } from "../recommend/verdict.js";
import { WINDOW_CHANCE } from "../recommend/window.js";
import { cellText, labelOf, numeral } from "./axis.js";
import { contourCaption, contourPlot } from "./contour.js";
import { listingOf } from "./depict-fit.js";
import { builder, bulleted } from "./elements.js";
import type { Figure } from "./figure.js";
import { frontFigures } from "./front.js";
import type { Listing, Slice } from "./picture.js";
import { profilePlots } from "./profiles.js";
import type { Recipe } from "./recipe.js";
import { pageAround, stills } from "./report.js";
import { sliceOf } from "./slices.js";
import { warningList } from "./tables.js";

export interface DecisionPicture extends Listing {
  goals: Goal[];
  words: string[];
  /** All the recommended settings. The figures are those of the first given row, if there are several. */
  chosen: Row[];
  verdict: Verdict;
  /** By the output that they show. */
  slices: Map<string, Slice>;
  /** The values of each measured output at which a limit begins, if the others are as predicted. */
  limits: Map<string, number[]>;
}

/** So many of the variables that matter most are tried in pairs, until one has room in the region. */
const MOST_TRIED = 4;
const MOST_PROFILES = 12;

/** For each goal, or else for each limited output: a slice through the setting, along the variables that matter most to it. */
function slicesThrough(problem: Problem, runs: readonly Row[], { goals, predictions, verdicts }: Recommendation) {
  const [{ rows, profiles }] = verdicts;
  return runJob({}, async (job) => {
    const compiled = await CompiledProblem.of(job, withoutSteps(problem), { tolerances: PROMISED, simulated: true });
    const shown =
      goals.length > 0 ? goals.map(({ output }) => output) : outputsUsed(problem, compiled.loadOutputs(), []);
    const numeric = profiles.filter(({ leeway }) => "low" in leeway);
    const bases = [{ setting: rows[0], name: "the recommended setting", isMarked: true }];
    const slices = new Map<string, Slice>();
    for (const output of shown) {
      const swingOf = (along: Row[]) =>
        Math.max(...along.map((row) => Math.abs(Number(row[output]) - Number(rows[0][output]))));
      const leading = numeric.toSorted((a, b) => swingOf(b.rows) - swingOf(a.rows)).map(({ variable }) => variable);
      for (const pair of pairsOf(leading.slice(0, MOST_TRIED))) {
        const slice = await sliceOf(compiled, [...runs, rows[0]], bases, pair, [output], async (some) =>
          predictions.at(some, true),
        );
        if (slice) slices.set(output, slice);
        if (slice) break;
      }
    }
    return slices;
  });
}

/** Each output is swept over so many values along the profiles, to find where a limit begins. */
const SWEPT = 400;

function limitsOn({ analysis, verdicts: [{ rows, profiles }] }: Recommendation): Map<string, number[]> {
  const { compiled } = analysis.fitted;
  const formulas = compiled.loadOutputs();
  const [setting, predicted] = [
    valuesOf(compiled.declared, rows, "the settings").row(0),
    formulas.reported.map((name) => Number(rows[0][name])),
  ];
  const limits = formulas.reported.map((name, k): [string, number[]] => {
    const [low, high] = extremes(
      profiles.flatMap((own) => own.rows.flatMap((row) => [Number(row[`${name}_low`]), Number(row[`${name}_high`])])),
    );
    const values = indicesUpTo(low < high ? SWEPT + 1 : 0).map((step) => low + ((high - low) * step) / SWEPT);
    const broken = values.map((value) => String(formulas.judge(setting, predicted.with(k, value)).broken));
    return [name, values.filter((_, step) => step > 0 && broken[step] !== broken[step - 1])];
  });
  return new Map(limits);
}

export async function depictDecision(
  problem: Problem,
  runs: readonly Row[],
  recommendation: Recommendation,
  warnings: string[],
): Promise<DecisionPicture> {
  const { goals, words, verdicts, analysis, predictions, results } = recommendation;
  const listing = await listingOf(problem, runs, analysis.findings, warnings);
  return {
    ...listing,
    title: String(problem.name ?? "Recommendation"),
    outputs: predictions.names.map((name) => ({ name, unit: unitsOf(problem).get(name) })),
    runs: listing.runs.map((run, i) => ({ ...results(i), ...run })),
    goals,
    words,
    chosen: verdicts.flatMap(({ rows }) => rows),
    verdict: verdicts[0],
    limits: limitsOn(recommendation),
    slices: await slicesThrough(problem, runs, recommendation),
  };
}

function settingsTable(document: Document, { inputs, outputs, chosen }: DecisionPicture): Element {
  const html = builder(document);
  const predictionOf = (row: Row, name: string) => {
    const [mean, low, high] = ["", "_low", "_high"].map((ending) => numeral(Number(row[name + ending]), 4));
    return low === high ? mean : `${mean} (${low} to ${high})`;
  };
  const lines = [
    ...inputs.map((input) => [labelOf(input), ...chosen.map((row) => cellText(row[input.name]))]),
    ...outputs.map((output) => [labelOf(output), ...chosen.map((row) => predictionOf(row, output.name))]),
    ...("probability" in chosen[0]
      ? [["probability that the limits hold", ...chosen.map((row) => cellText(row.probability))]]
      : []),
  ];
  const head = ["Setting", ...chosen.map((_, i) => String(i + 1))].map((name) => html("th", { scope: "col" }, name));
  const body = lines.map(([name, ...cells]) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, name),
      cells.map((cell) => html("td", {}, cell)),
    ),
  );
  const table = html("table", {}, html("thead", {}, html("tr", {}, head)), html("tbody", {}, body));
  return html("div", { class: "runs", tabindex: 0, role: "region", "aria-label": "The recommended settings" }, table);
}

function profileFigures(picture: DecisionPicture): Figure[] {
  const { rows, profiles } = picture.verdict;
  const [setting, others] = [rows[0], profiles.slice(MOST_PROFILES).map(({ variable }) => variable)];
  const profiled = {
    setting,
    profiles: profiles.slice(0, MOST_PROFILES),
    hasWindow: Number(setting.probability) >= WINDOW_CHANCE,
  };
  const key = `${profiled.hasWindow ? " The operating window is green." : ""}${others.length > 0 ? ` Not shown: ${listed(others)}.` : ""}`;
  const ofOutputs = picture.outputs.map(
    (output): Figure => ({
      title: `${output.name} around the setting`,
      caption: `What a run would give as one variable leaves the first setting, which is the orange dot, with a 95% band. A dashed line is a target or a limit.${key}`,
      half: false,
      draw: ({ document, width }) =>
        profilePlots(document, picture, output, profiled, width, [
          ...picture.goals.flatMap((goal) =>
            goal.output === output.name && goal.target !== undefined ? goal.target : [],
          ),
          ...(picture.limits.get(output.name) ?? []),
        ]),
    }),
  );
  const ofLimits: Figure = {
    title: "The limits around the setting",
    caption: `The probability that all the limits hold. The window ends where it falls to ${WINDOW_CHANCE}, or where the region does.${key}`,
    half: false,
    draw: ({ document, width }) =>
      profilePlots(document, picture, { name: "probability", bounds: [0, 1] }, profiled, width, [WINDOW_CHANCE]),
  };
  return profiles.length > 0 ? [...ofOutputs, ...("probability" in setting ? [ofLimits] : [])] : [];
}

export function decisionReportHtml(document: Document, picture: DecisionPicture, recipe: Recipe): string {
  const { goals, verdict, slices, words } = picture;
  const contours = [...slices].map(
    ([output, slice]): Figure => ({
      title: `${output} over ${listed(slice.names)}`,
      caption: contourCaption(output, slice),
      half: true,
      draw: ({ width }) => contourPlot(document, picture, slice, output, Math.min(width, 400)),
    }),
  );
  const fronts = frontFigures(picture, goals, { front: verdict.front, chosen: verdict.rows });
  return pageAround(document, picture, recipe, [
    warningList(document, picture),
    bulleted(document, "words", words),
    settingsTable(document, picture),
    stills(document, fronts),
    stills(document, profileFigures(picture)),
    stills(document, contours),
  ]);
}
