// Changes to a problem's text that take more than one edit.
import { isMap, isScalar } from "yaml";
import { inFormula, withName } from "../problem/formula/tokens.js";
import type { VariableSpec } from "../problem/types.js";
import { type Field, type Form, formOf } from "./form-model.js";
import { appendToSection, parse, replace, scalar } from "./splices.js";

const namesIn = ({ variables, sections }: Form): Field[] =>
  [...variables, ...sections.let, ...sections.outputs].flatMap(({ name }) => name ?? []);

export const namesOf = (form: Form): string[] => namesIn(form).map(({ value }) => value);

const formulasIn = ({ variables, sections }: Form): Field[] => [
  ...variables.map(({ field }) => field("when")),
  ...Object.values(sections).flatMap((entries) => entries.flatMap(({ formula }) => formula ?? [])),
];

/** A variable, a named value or an output under another name, in every formula too. */
export function renamed(start: string, from: string, to: string): string {
  const form = formOf(start);
  const own = form && namesIn(form).find(({ value }) => value === from);
  if (!form || !own) return start;
  let text = own.set(to);
  for (const [i, { value }] of formulasIn(form).entries()) {
    const now = withName(value, from, to) === value ? undefined : formOf(text);
    if (now) text = formulasIn(now)[i].set(withName(value, from, to));
  }
  const root = parse(text).contents;
  const density = isMap(root) ? root.get("logDensity", true) : undefined;
  const formula = isScalar(density) ? String(density.value) : "";
  return withName(formula, from, to) === formula ? text : replace(text, density, scalar(withName(formula, from, to)));
}

function sourceOf(spec: VariableSpec): string {
  const written = (value: unknown): string =>
    Array.isArray(value)
      ? `[${value.map(written).join(", ")}]`
      : scalar(String(value), { isText: typeof value === "string" });
  const pairs = Object.entries(spec).map(([key, value]) => `${key}: ${written(value)}`);
  return pairs.length > 0 ? `{ ${pairs.join(", ")} }` : "{}";
}

/** A variable of a name that the problem has already takes its place. */
export const withVariables = (start: string, variables: readonly [string, VariableSpec][]): string =>
  variables.reduce((text, [name, spec]) => {
    const old = parse(text).getIn(["variables", name], true);
    if (old) return replace(text, old, sourceOf(spec));
    return appendToSection(text, "variables", "mapping", `${scalar(name, { isText: true })}: ${sourceOf(spec)}`);
  }, start);

export const withMixture = (text: string, parts: readonly string[], total: string): string =>
  appendToSection(text, "constraints", "list", scalar(`${parts.map(inFormula).join(" + ")} == ${total}`));

export function withMeasured(text: string, names: readonly string[]): string {
  const written = parse(text).get("outputs");
  const suffix = isMap(written) && written.items.length > 0 ? ": {}" : "";
  const add = (now: string, name: string) =>
    appendToSection(now, "outputs", suffix ? "mapping" : "list", scalar(name, { isText: true }) + suffix);
  return names.reduce(add, text);
}
