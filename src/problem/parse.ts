import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, type Node, parseDocument } from "yaml";
import { blaming, InputError, type Place } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { shown } from "../base/words.js";
import { Origin, type Path, placeText, rememberOrigin, type Within } from "./origin.js";
import { mendPasted } from "./pasted.js";
import { checkShape } from "./schema.js";
import type { Problem } from "./types.js";

/** The node at a path, or else the deepest one on the way to it. */
function nodeAt(document: Document, path: Path, within?: Within): Node | undefined {
  let node: unknown = document.contents;
  for (const [depth, key] of path.entries()) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && item.key.value === key) : undefined;
    const wantsKey = within === "key" && depth === path.length - 1;
    const child = isSeq(node) ? node.items[Number(key)] : wantsKey ? pair?.key : (pair?.value ?? pair?.key);
    if (!isNode(child)) break;
    node = child;
  }
  return isNode(node) ? node : undefined;
}

/** Where a character of a text value stands in the file, found by skipping quotes, escapes and folded space. */
function offsetInFile(text: string, node: Node, character: number): number {
  const [start, end] = node.range ?? [0, 0];
  if (!isScalar(node) || typeof node.value !== "string") return start;
  let at = node.type === "PLAIN" ? start : start + 1;
  for (const [index, letter] of node.value.split("").entries()) {
    if (/\s/.test(letter)) continue;
    const found = text.indexOf(letter, at);
    if (found < 0 || found >= end) break;
    if (index >= character) return found;
    at = found + 1;
  }
  return at;
}

/** What to do about the mistakes that YAML's own messages explain least. */
function hintFor(text: string, offset: number): string {
  const line = text.slice(text.lastIndexOf("\n", offset) + 1).split("\n", 1)[0];
  if (/^\s*-\s+[`"'].*[<>=]/.test(line))
    return "; put a formula that starts with a quote or a backtick in single quotes";
  if (/^\s*(```|\/\/)/.test(line)) return "; remove this line, or start it with # to make it a comment";
  return /^ *\t/.test(line) ? "; indent with spaces, not tabs" : "";
}

/**
 * Reads a problem from YAML or JSON text and checks its shape. Later errors about the returned object
 * name the file and line.
 *
 * @example const problem = parseProblem(await readFile("beam.yaml", "utf8"), { file: "beam.yaml" });
 */
export function parseProblem(source: string, { file }: { file?: string } = {}): Problem {
  if (typeof source !== "string") throw new InputError(`parseProblem takes a file's text, got ${shown(source)}`);
  const text = source
    .replace(/^\ufeff/, "")
    .replace(/\r\n?/g, "\n")
    .replace(/[\u00a0\u2009\u202f]/g, " ")
    .normalize();
  const lineCounter = new LineCounter();
  const placeOf = (offset: number): Place => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line: Math.max(line, 1), column: Math.max(col, 1) };
  };
  const fail = (offset: number, cause: string) =>
    blaming({ bareMessage: cause }, new InputError(`${placeText(placeOf(offset))}: ${cause}`, placeOf(offset)));
  if (text.length > LIMITS.problemBytes)
    throw fail(0, `a problem file holds at most ${LIMITS.problemBytes / 2 ** 20} MiB`);

  let document: Document;
  let problem: unknown;
  try {
    // The library's own check for repeated keys takes time in the square of their number.
    document = parseDocument(text, {
      lineCounter,
      prettyErrors: false,
      stringKeys: true,
      merge: true,
      uniqueKeys: false,
    });
    const [fault] = [...document.errors, ...document.warnings];
    if (fault) throw fail(fault.pos[0], `not valid YAML or JSON: ${fault.message}${hintFor(text, fault.pos[0])}`);
    mendPasted(document, text, fail);
    problem = document.toJS({ maxAliasCount: LIMITS.yamlAliases });
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { message } = error as Error;
    if (/alias count/.test(message)) throw fail(0, `aliases expand to more than ${LIMITS.yamlAliases} copies`);
    throw fail(0, `not valid YAML or JSON: ${error instanceof RangeError ? "it is nested too deeply" : message}`);
  }
  if (typeof problem !== "object" || problem === null) throw fail(0, 'a problem is a mapping with the key "variables"');

  rememberOrigin(problem, (path, within) => {
    const node = nodeAt(document, path, within);
    if (!node?.range) return placeOf(0);
    return placeOf(typeof within === "number" ? offsetInFile(text, node, within) : node.range[0]);
  });
  return checkShape(problem, new Origin(problem));
}
