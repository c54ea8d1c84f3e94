import { indicesWhere } from "../base/points.js";
import { listed } from "../base/words.js";
import type { Findings } from "../fit/findings.js";
import type { Problem, Row, VariableSpec } from "../problem/types.js";
import { builder } from "./elements.js";
import { fitFiguresOf } from "./fit-figures.js";
import type { Listing, Quantity } from "./picture.js";
import type { Recipe } from "./recipe.js";
import { pageAround, stills } from "./report.js";
import { warningList } from "./tables.js";

/** All that the plots of a fit need, as plain data. */
export interface FitPicture extends Listing {
  findings: Record<string, Findings>;
}

export function depictFit(
  problem: Problem,
  rows: readonly Row[],
  findings: FitPicture["findings"],
  warnings: string[],
): FitPicture {
  const inputs = Object.entries(problem.variables).map(([name, spec]): Quantity => {
    const { unit, log, levels, integer, step, values } = spec as VariableSpec;
    const discrete = Boolean(integer || step || Array.isArray(values));
    return { name, unit, log, discrete, levels: levels?.map((level) => String(level).trim()) };
  });
  const names = Object.keys(findings);
  const runs = rows.map((row) => ({ ...row }));
  for (const name of names) for (const { index, observed } of findings[name].heldOut) runs[index][name] = observed;
  const lacking = runs.map((run) => names.filter((name) => name in run && !Number.isFinite(run[name])));
  const failed = indicesWhere(runs.length, (i) => lacking[i].length > 0);
  return {
    title: String(problem.name ?? "Fit"),
    description: problem.description,
    inputs,
    outputs: names.map((name) => ({ name })),
    runs,
    existingCount: 0,
    faults: new Map(failed.map((i) => [i, `no result for ${listed(lacking[i], "or")}`])),
    warnings,
    findings,
  };
}

export function fitReportHtml(document: Document, picture: FitPicture, recipe: Recipe): string {
  const html = builder(document);
  const sections = Object.entries(picture.findings).map(([name, findings]) =>
    html(
      "section",
      { class: "findings" },
      html("h2", {}, name),
      html(
        "ul",
        {},
        findings.words.map((sentence) => html("li", {}, sentence)),
      ),
      stills(document, fitFiguresOf(picture, name, findings)),
    ),
  );
  return pageAround(document, picture, recipe, [warningList(document, picture), ...sections]);
}
