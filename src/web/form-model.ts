// The problem's text as the form sees it. Every field knows where it stands, and what the text becomes if it changes.
import {
  type Document,
  isAlias,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  type Pair,
  type YAMLMap,
} from "yaml";
import { PARAMETERS, type Parameter } from "../problem/distributions/families.js";
import {
  append,
  appendToSection,
  type Collection,
  parse,
  remove,
  replace,
  type Span,
  scalar,
  spanOf,
} from "./splices.js";
import { itemsOf, listText, withPoint } from "./typed-cells.js";

export interface Field {
  value: string;
  span?: Span;
  /** The whole text, with this typed into the field. */
  set(typed: string): string;
}

export interface Entry {
  span: Span;
  name?: Field;
  /** A measured output has none. */
  formula?: Field;
  remove(): string;
}

export const KINDS = { range: "Range", integer: "Whole", values: "Numbers", levels: "Levels", fixed: "Fixed" };
export type Kind = keyof typeof KINDS;

type SpecKey =
  "min" | "max" | "step" | "values" | "levels" | "unit" | "log" | "optional" | "integer" | "when" | Parameter;

const NO_DISTRIBUTION = Object.fromEntries(["distribution", ...Object.keys(PARAMETERS)].map((key) => [key, ""]));

export interface VariableEntry extends Entry {
  name: Field;
  kind: Field;
  fixed: Field;
  /** Choosing another clears the parameters of the last. */
  distribution: Field;
  field(key: SpecKey): Field;
}

export type Section = "constraints" | "let" | "outputs";

export interface Form {
  title: Field;
  variables: VariableEntry[];
  sections: Record<Section, Entry[]>;
  /** A name that nothing has yet. */
  freeName(stem: string): string;
  add(section: Section | "variables"): string;
}

const pairOf = (map: unknown, name: string): Pair | undefined =>
  isMap(map) ? map.items.find(({ key }) => isScalar(key) && key.value === name) : undefined;

const listSource = (typed: string, kind: "levels" | "values"): string =>
  `[${itemsOf(typed, kind)
    .map((item) => scalar(item))
    .join(", ")}]`;

class Reader {
  constructor(
    readonly text: string,
    readonly document: Document,
  ) {}

  resolved(node: unknown): unknown {
    return isAlias(node) ? node.resolve(this.document) : node;
  }

  /** A value as it was typed: 1e-4 and not 0.0001. */
  shown(written: unknown): string {
    const node = this.resolved(written);
    if (isScalar(node)) return (node.source ?? "").trim().replace(/\s*\n\s*/g, " ");
    if (!isSeq(node)) return isNode(node) ? this.text.slice(...spanOf(node)) : "";
    return listText(node.items.map((item) => this.shown(item)));
  }

  field(node: unknown, style: Parameters<typeof scalar>[1]): Field {
    const set = (typed: string) => replace(this.text, node, scalar(typed.trim(), style));
    return { value: this.shown(node), span: spanOf(node), set };
  }

  entry(collection: Collection, index: number): Entry & { formula: Field } {
    const item = collection.items[index];
    return {
      span: spanOf(item),
      name: isPair(item) ? this.field(item.key, { isText: true }) : undefined,
      formula: this.field(isPair(item) ? item.value : item, { inFlow: collection.flow === true }),
      remove: () => remove(this.text, collection, index),
    };
  }

  /** A variable's keys and their nodes, whichever way it is written. */
  private keysOf(written: unknown): Map<string, unknown> {
    const spec = this.resolved(written);
    if (isSeq(spec)) return new Map(spec.items.slice(0, 2).map((item, i) => [i === 0 ? "min" : "max", item]));
    if (!isMap(spec)) return new Map();
    const own = spec.items.map(({ key, value }) => [this.shown(key), value] as const);
    const merged = this.resolved(own.find(([key]) => key === "<<")?.[1]);
    const bases = (isSeq(merged) ? merged.items.toReversed() : [merged]).filter((base) => this.resolved(base) !== spec);
    return new Map([...bases.flatMap((base) => [...this.keysOf(base)]), ...own.filter(([key]) => key !== "<<")]);
  }

  /** The variable written anew on one line, with some keys changed; an empty one is left out. */
  private rewritten(spec: unknown, changes: Record<string, string>): string {
    const sourceOf = (node: unknown) =>
      isSeq(this.resolved(node))
        ? listSource(this.shown(node), "levels")
        : scalar(this.shown(node), { isText: typeof Object(node).value === "string" });
    const sources = {
      min: "",
      max: "",
      ...Object.fromEntries([...this.keysOf(spec)].map(([key, node]) => [key, sourceOf(node)])),
      ...changes,
    };
    const pairs = Object.entries(sources).filter(([, source]) => source !== "");
    const isPlainRange = pairs.length === 2 && sources.min && sources.max;
    const mapping = `{ ${pairs.map(([key, source]) => `${key}: ${source}`).join(", ")} }`;
    return replace(this.text, spec, isPlainRange ? `[${sources.min}, ${sources.max}]` : mapping);
  }

  private withKey(spec: unknown, key: string, source: string): string {
    const pair = pairOf(spec, key);
    // A bound that was cleared to be typed again goes back to its place, in front.
    const regainsBound = !pair && (key === "min" || key === "max") && isMap(spec) && spec.flow && !pairOf(spec, "<<");
    if (!isMap(spec) || regainsBound || (source === "" && (!pair || spec.items.length === 1)))
      return this.rewritten(spec, { [key]: source });
    if (!pair) return append(this.text, spec, `${key}: ${source}`);
    return source === "" ? remove(this.text, spec, spec.items.indexOf(pair)) : replace(this.text, pair.value, source);
  }

  private asKind(spec: unknown, kind: Kind, shown: (key: string) => string): string {
    const listed = (shown("values") || shown("levels"))
      .split(", ")
      .filter((item) => Number.isFinite(Number.parseFloat(item)));
    const fixed = isScalar(this.resolved(spec)) ? this.shown(spec) : "";
    const [min, max] = [shown("min") || listed[0] || fixed, shown("max") || listed.at(-1) || fixed];
    if (kind === "fixed") return replace(this.text, spec, scalar(min || "0"));
    const cleared = { ...NO_DISTRIBUTION, min: "", max: "", step: "", integer: "", values: "", levels: "" };
    const list = shown("values") || shown("levels") || [...new Set([min, max])].join(", ");
    if (kind === "values")
      return this.rewritten(spec, {
        ...cleared,
        values: listSource(listed.length > 0 || min ? list : "0, 1", "values"),
      });
    if (kind === "levels") {
      const levels = listSource(shown("values") || "A, B", "levels");
      return this.rewritten(spec, { ...cleared, log: "", optional: "", levels });
    }
    const bounds = min || max ? { min: min && scalar(min), max: max && scalar(max) } : { min: "0", max: "1" };
    return this.rewritten(spec, { ...bounds, values: "", levels: "", integer: kind === "integer" ? "true" : "" });
  }

  variable(variables: YAMLMap, index: number): VariableEntry {
    const { key, value: spec } = variables.items[index];
    const { formula: fixed, ...entry } = this.entry(variables, index);
    const keys = this.keysOf(spec);
    const shown = (name: string) => this.shown(keys.get(name));
    const listKind = (["levels", "values"] as const).find((name) => keys.has(name));
    const kind = isScalar(this.resolved(spec))
      ? "fixed"
      : (listKind ?? (shown("integer") === "true" ? "integer" : "range"));
    const field = (name: SpecKey): Field => ({
      value: shown(name),
      span: keys.has(name) ? spanOf(keys.get(name)) : undefined,
      set: (typed) => {
        if (name === "values" || name === "levels") return this.withKey(spec, name, listSource(typed, name));
        const isText = name === "unit" || name === "when";
        return this.withKey(
          spec,
          name,
          typed.trim() && scalar(isText ? typed.trim() : withPoint(typed.trim()), { isText }),
        );
      },
    });
    const name = this.field(key, { isText: true });
    return {
      ...entry,
      name,
      fixed: { ...fixed, set: (typed) => fixed.set(withPoint(typed.trim())) },
      field,
      distribution: {
        value: shown("distribution"),
        set: (typed) => this.rewritten(spec, { ...NO_DISTRIBUTION, distribution: typed }),
      },
      kind: { value: kind, set: (typed) => this.asKind(spec, typed as Kind, shown) },
    };
  }
}

function withTitle(text: string, root: unknown, typed: string): string {
  const pair = pairOf(root, "name");
  const source = scalar(typed.trim(), { inFlow: isMap(root) && root.flow === true, isText: true });
  if (pair)
    return typed.trim()
      ? replace(text, pair.value, source)
      : remove(text, root as YAMLMap, (root as YAMLMap).items.indexOf(pair));
  if (isMap(root) && root.flow) return append(text, root, `"name": ${source}`);
  const at = isMap(root) ? spanOf(root)[0] : 0;
  const indent = " ".repeat(at - text.slice(0, at).lastIndexOf("\n") - 1);
  return `${text.slice(0, at)}name: ${source}\n${indent}${text.slice(at)}`;
}

/** Undefined if the text is not shaped so that the form could edit it safely. */
export function formOf(text: string): Form | undefined {
  const document = parse(text);
  const root = document.contents;
  if (document.errors.length > 0 || (root !== null && !isMap(root))) return undefined;
  const reader = new Reader(text, document);
  const nodeOf = (name: string) => pairOf(root, name)?.value;
  const fits = (name: string) => {
    const node = nodeOf(name);
    if (isMap(node)) return name !== "constraints" && node.items.every(({ value }) => isNode(value));
    return isSeq(node)
      ? name === "constraints" || name === "outputs"
      : !node || (isScalar(node) && node.value === null);
  };
  if (!["variables", "constraints", "let", "outputs"].every(fits)) return undefined;

  const entries = (name: Section): Entry[] => {
    const node = nodeOf(name);
    if (name === "outputs" && isSeq(node))
      return node.items.map((item, i) => ({
        ...reader.entry(node, i),
        name: reader.field(item, { isText: true }),
        formula: undefined,
      }));
    const isMeasured = (item: unknown) => name === "outputs" && isPair(item) && isMap(reader.resolved(item.value));
    return isCollection(node)
      ? node.items.map((item, i) => ({ ...reader.entry(node, i), ...(isMeasured(item) && { formula: undefined }) }))
      : [];
  };
  const declared = nodeOf("variables");
  const variables = isMap(declared) ? declared.items.map((_, index) => reader.variable(declared, index)) : [];
  const sections = { constraints: entries("constraints"), let: entries("let"), outputs: entries("outputs") };
  const taken = new Set([...variables, ...sections.let, ...sections.outputs].map(({ name }) => name?.value));
  const freeName = (stem: string, number = 1): string =>
    taken.has(stem + number) ? freeName(stem, number + 1) : stem + number;
  const title = nodeOf("name");
  return {
    title: {
      value: reader.shown(title),
      span: title ? spanOf(title) : undefined,
      set: (typed) => withTitle(text, root, typed),
    },
    variables,
    sections,
    freeName,
    add(section) {
      if (section === "constraints") return appendToSection(text, section, "list", '""');
      const source =
        section === "variables" ? `${freeName("x")}: [0, 1]` : `${freeName(section === "let" ? "a" : "y")}: ""`;
      return appendToSection(text, section, "mapping", source);
    },
  };
}
