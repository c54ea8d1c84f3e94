import { InputError } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { quoted, shown, suggestion } from "../../base/words.js";
import type { Problem, Row } from "../../problem/types.js";
import type { Variable } from "../../problem/variables.js";
import type { Subject } from "../../runs/context.js";
import { readBytes } from "../files.js";
import { type Decoded, decode } from "./encoding.js";
import { type Format, formatted, isForText, parseFormat } from "./formats.js";

/** `{{name:format|default}}`. */
interface Placeholder {
  /** Missing for the run's number. */
  variable?: Variable;
  format?: Format;
  /** For a variable that does not exist in a run. */
  fallback: number | string;
  /** Its file, line and text, to start a message with. */
  where: string;
  line: number;
}

/** Quoted text, a placeholder, or an opening that is never closed. Of three braces, the first is the deck's own. */
const MARKUP = /\{\{\s*"([^"\n]*)"\s*\}\}|\{\{(?!\{)(?:([^\n]*?)\}\})?/g;
const RUN_NUMBER = "run";
/** A format that moves a value by more than this share of its range, or of its size, has changed the design. */
const NOTABLE_ROUNDING = 1e-3;

const isInteger = ({ variables }: Problem, { name }: Variable): boolean => Object(variables[name]).integer === true;

/** A solver's input file with places for a run's values. All but those is kept byte for byte. */
export class Template {
  private readonly parts: (string | Placeholder)[] = [];
  private readonly source: Decoded;
  private readonly rounded = new Set<Placeholder>();

  constructor(
    readonly file: string,
    private readonly subject: Pick<Subject, "problem" | "variables" | "warn">,
  ) {
    this.source = decode(Buffer.from(readBytes(file, LIMITS.tableBytes)));
    const { text } = this.source;
    let [end, line] = [0, 1];
    for (const { 0: whole, 1: literal, 2: content, index } of text.matchAll(MARKUP)) {
      const before = text.slice(end, index);
      line += before.match(/\r\n?|\n/g)?.length ?? 0;
      this.parts.push(before, literal ?? this.placeholder(whole, content, line));
      end = index + whole.length;
    }
    this.parts.push(text.slice(end));
  }

  uses(variable: Variable): boolean {
    return this.parts.some((part) => typeof part !== "string" && part.variable === variable);
  }

  private placeholder(whole: string, content: string | undefined, line: number): Placeholder {
    const { file, subject } = this;
    const where = `${file}:${line}: ${whole}`;
    const fail = (cause: string) => new InputError(`${where} ${cause}`, { file, line });
    if (content === undefined) throw fail('is not closed on its line; for the braces themselves, write {{"{{"}}');
    const inside = content.trim();
    // A name may itself have a colon or a bar in it.
    const names = [...subject.variables.map(({ name }) => name), RUN_NUMBER];
    const [name] = names
      .filter((known) => inside.startsWith(known) && /^\s*([:|]|$)/.test(inside.slice(known.length)))
      .sort((a, b) => b.length - a.length);
    if (name === undefined) throw fail(`names no variable; ${suggestion(inside.split(/[:|]/)[0].trim(), names)}`);
    const variable = subject.variables.find((known) => known.name === name);
    const [, spec, fallback = "0"] = /^\s*(?::([^|]*))?(?:\|(.*))?$/s.exec(inside.slice(name.length)) ?? [];
    let format = spec === undefined ? undefined : parseFormat(spec.trim());
    if (spec !== undefined && !format)
      throw fail(`has an unknown format, ${quoted(spec)}; write it as in 10.3f, 12.4e, 12.4D, .6g, 5d or 8`);
    if (format && variable?.levels && !isForText(format)) throw fail(`has a number's format, but ${name} has levels`);
    if (format && format.type === undefined && (!variable || isInteger(subject.problem, variable)))
      format = { ...format, type: "d" };
    const text = fallback.trim();
    const isNumber = !variable?.levels && text !== "" && Number.isFinite(Number(text));
    const placeholder = { variable, format, fallback: format && isNumber ? Number(text) : text, where, line };
    // What is known of the values is tried now, and not in the middle of a study.
    for (const value of [placeholder.fallback, ...(variable?.levels ?? variable?.values ?? [])]) {
      const written = this.write(placeholder, value);
      if (!this.source.canHold(written))
        throw fail(`cannot hold ${quoted(written)} in this file's encoding; save the file as UTF-8`);
    }
    return placeholder;
  }

  private write(placeholder: Placeholder, value: number | string): string {
    const { format, where, line } = placeholder;
    try {
      return format ? formatted(value, format) : String(value);
    } catch (error) {
      throw new InputError(`${where} cannot take ${shown(value)}, which ${(error as Error).message}`, {
        file: this.file,
        line,
      });
    }
  }

  private noteRounding(placeholder: Placeholder, value: number, written: string): void {
    const { variable, where } = placeholder;
    if (!variable || this.rounded.has(placeholder)) return;
    const range = variable.max - variable.min;
    const scale =
      variable.log || variable.distribution || variable.values || !(range > 0 && range < Infinity)
        ? Math.abs(value)
        : range;
    if (Math.abs(Number(written.replace("D", "e")) - value) <= NOTABLE_ROUNDING * scale) return;
    this.rounded.add(placeholder);
    this.subject.warn(`${where} writes ${value} as ${written.trim()}, so the simulator does not get the table's value`);
  }

  filled(run: number, inputs: Row): Buffer {
    const pieces = this.parts.map((part) => {
      if (typeof part === "string") return part;
      const value: number | string | null = part.variable ? inputs[part.variable.name] : run;
      const written = this.write(part, value ?? part.fallback);
      if (typeof value === "number") this.noteRounding(part, value, written);
      return written;
    });
    return this.source.encode(pieces.join(""));
  }
}
