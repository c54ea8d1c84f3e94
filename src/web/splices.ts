// Edits to YAML text that touch only what they must, so that comments and layout stay as the user wrote them.
import { isCollection, isMap, isNode, isPair, isScalar, isSeq, parseDocument, type YAMLMap, type YAMLSeq } from "yaml";

export type Collection = YAMLMap | YAMLSeq;
export type Span = [start: number, end: number];

export const parse = (text: string) => parseDocument(text, { stringKeys: true, uniqueKeys: false, merge: true });

/** From the first character of a node or a pair to its last, without the comment or line break that follows. */
export function spanOf(item: unknown): Span {
  if (isPair(item)) {
    const [key, value] = [spanOf(item.key), isNode(item.value) ? spanOf(item.value) : undefined];
    return [key[0], (value ?? key)[1]];
  }
  const [start, end] = (isNode(item) && item.range) || [0, 0];
  const isBlockText = isScalar(item) && item.type?.startsWith("BLOCK");
  if (isCollection(item) && !item.flow) return [start, spanOf(item.items.at(-1))[1]];
  return [start, isBlockText ? end - 1 : end];
}

const spliced = (text: string, [start, end]: Span, insert: string): string =>
  text.slice(0, start) + insert + text.slice(end);
const lineStart = (text: string, at: number): number => text.slice(0, at).lastIndexOf("\n") + 1;
const lineEnd = (text: string, at: number): number => `${text}\n`.indexOf("\n", at);

/** What was typed, in quotes only if YAML would not read it back as it is. With `isText`, 12 and true need them too. */
export function scalar(typed: string, { inFlow = true, isText = false } = {}): string {
  const { contents, errors, warnings } = parse(inFlow ? `[${typed}]` : `- ${typed}`);
  const [item] = isSeq(contents) && errors.length + warnings.length === 0 ? contents.items : [];
  const isPlain = isScalar(item) && item.type === "PLAIN" && item.source === typed && typed !== "";
  if (isPlain && !(isText && typeof item.value !== "string")) return typed;
  return typed.includes('"') && !/['\n]/.test(typed) ? `'${typed}'` : JSON.stringify(typed);
}

/** The comments in a stretch that is about to go. */
function commentsIn(text: string, item: unknown): string[] {
  const [start, end] = spanOf(item);
  const scalars = (node: unknown): Span[] =>
    isCollection(node)
      ? node.items.flatMap(scalars)
      : isPair(node)
        ? [node.key, node.value].flatMap(scalars)
        : isNode(node)
          ? [spanOf(node)]
          : [];
  const bare = scalars(item).reduce((rest, span) => spliced(rest, span, " ".repeat(span[1] - span[0])), text);
  return bare.slice(start, end).match(/#.*/g) ?? [];
}

/** Puts `insert` in place of a span, and the comments of `item` on lines of their own above it. */
function overwrite(text: string, span: Span, insert: string, item: unknown): string {
  const start = lineStart(text, span[0]);
  const indent = /^ */.exec(text.slice(start))?.[0];
  const comments = commentsIn(text, item).map((comment) => `${indent}${comment}\n`);
  return spliced(spliced(text, span, insert), [start, start], comments.join(""));
}

export function replace(text: string, node: unknown, source: string): string {
  const span = spanOf(node);
  const isEmpty = span[0] === span[1];
  const [before, after] = [isEmpty && text[span[0] - 1] !== " ", isEmpty && text[span[1]] === "#"];
  // A block list may stand level with its key, where nothing else may.
  const indent = isSeq(node) && !node.flow ? "  " : "";
  return overwrite(text, span, `${before ? " " : indent}${source}${after ? " " : ""}`, node);
}

/** Adds an item, which is `key: value` in a mapping. Lines after its first are indented along with it. */
export function append(text: string, collection: Collection, source: string): string {
  const [start, end] = spanOf(collection);
  const last = collection.items.length > 0 ? spanOf(collection.items.at(-1)) : undefined;
  if (collection.flow) {
    if (!last) return spliced(text, [start + 1, end - 1], isMap(collection) ? ` ${source} ` : source);
    const lead = text.slice(lineStart(text, last[0]), last[0]);
    return spliced(text, [last[1], last[1]], `,${lead.trim() === "" ? `\n${lead}` : " "}${source}`);
  }
  const indent = `\n${" ".repeat(start - lineStart(text, start))}`;
  const at = lineEnd(text, end);
  return spliced(text, [at, at], `\n${isSeq(collection) ? "- " : ""}${source}`.replaceAll("\n", indent));
}

export function remove(text: string, collection: Collection, index: number): string {
  const item = collection.items[index];
  let [start, end] = spanOf(item);
  if (collection.flow) {
    const comma = /^\s*, */.exec(text.slice(end));
    if (comma) end += comma[0].length;
    else start -= /, *$/.exec(text.slice(lineStart(text, start), start))?.[0].length ?? 0;
  } else if (isSeq(collection)) {
    const dash = [...text.slice(0, start).matchAll(/^( *)-(?=\s|$)/gm)].at(-1);
    if (dash) start = dash.index + dash[1].length;
  }
  const line: Span = [lineStart(text, start), lineEnd(text, end)];
  const [before, after] = [text.slice(line[0], start), text.slice(end, line[1])];
  if ((before + after).trim() === "") return overwrite(text, [line[0], line[1] + 1], "", item);
  return overwrite(text, [start, before.trim() === "" ? line[1] - after.trimStart().length : end], "", item);
}

/** Adds an item to a top-level section, which may be missing or empty. */
export function appendToSection(text: string, name: string, kind: "list" | "mapping", source: string): string {
  const root = parse(text).contents;
  const pair = isMap(root) ? root.items.find(({ key }) => isScalar(key) && key.value === name) : undefined;
  const node = pair?.value;
  // An empty collection may be of the other kind.
  if (isCollection(node) && (node.items.length > 0 || isSeq(node) === (kind === "list")))
    return append(text, node, source);
  const flow = kind === "list" ? `[${source}]` : `{ ${source} }`;
  const block = `\n  ${kind === "list" ? "- " : ""}${source}`;
  if (!isMap(root)) return `${text}${text === "" || text.endsWith("\n") ? "" : "\n"}${name}:${block}\n`;
  if (!pair) return append(text, root, root.flow ? `"${name}": ${flow}` : `${name}:${block}`);
  const [start, end] = spanOf(pair.value);
  if (root.flow || start < end) return replace(text, pair.value, flow);
  const at = lineEnd(text, spanOf(pair.key)[1]);
  return spliced(text, [at, at], block);
}
