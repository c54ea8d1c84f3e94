// Undoes what word processors and papers do to text, and what YAML does to levels.
import { type Document, isAlias, isMap, isScalar, isSeq, type Node, type Scalar, visit } from "yaml";
import { quoted } from "../base/words.js";

type Fail = (offset: number, cause: string) => Error;

const NUMERIC_KEYS = ["min", "max", "step", "weight", "values"];

function unquote(scalar: Scalar): void {
  const inner =
    typeof scalar.value === "string" && scalar.type === "PLAIN" ? /^[“„‘]([^“”„‘’]*)[”“’]$/.exec(scalar.value) : null;
  if (inner) scalar.value = scalar.source = inner[1];
}

function toNumber(node: unknown): void {
  if (!isScalar(node) || typeof node.value !== "string") return;
  const text = node.value.trim().replace(/[−–‐‑]/g, "-");
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) node.value = Number(text);
}

/** In `[0,5, 1,5]` YAML sees four numbers, and the writer most likely two. */
function refuseDecimalCommas({ range }: Node, text: string, fail: Fail): void {
  const source = range ? text.slice(range[0], range[1]) : "";
  if (range && /\d,\d/.test(source) && /\d(, +|; *)[-\d]/.test(source)) {
    throw fail(
      range[0],
      `${quoted(source)} seems to have decimal commas; write decimals with a point, and a space after each comma`,
    );
  }
}

function mendVariable(document: Document, written: unknown, text: string, fail: Fail): void {
  const resolved = (node: unknown) => (isAlias(node) ? node.resolve(document) : node);
  const spec = resolved(written);
  const numeric = isMap(spec) ? NUMERIC_KEYS.map((key) => resolved(spec.get(key, true))) : [spec];
  for (const node of numeric) {
    if (isSeq(node)) refuseDecimalCommas(node, text, fail);
    for (const item of isSeq(node) ? node.items : [node]) toNumber(item);
  }
  // A level is the text that was typed: `1.50` and `true` are not a number and a truth value.
  const levels = isMap(spec) ? resolved(spec.get("levels", true)) : undefined;
  for (const level of isSeq(levels) ? levels.items : [])
    if (isScalar(level) && level.source !== undefined) level.value = level.source;
}

export function mendPasted(document: Document, text: string, fail: Fail): void {
  visit(document, { Scalar: (_, scalar) => unquote(scalar) });
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        if (seen.has(key.value)) throw fail(key.range?.[0] ?? 0, `the key ${quoted(String(key.value))} appears twice`);
        seen.add(key.value);
      }
    },
  });
  const variables = document.get("variables");
  for (const { value } of isMap(variables) ? variables.items : []) mendVariable(document, value, text, fail);
}
