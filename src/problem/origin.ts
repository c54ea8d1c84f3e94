import { blaming, InputError, type Place } from "../base/errors.js";
import { shortened } from "../base/words.js";

export type Path = readonly (string | number)[];

/** A character of the formula at a path, or the path's last key itself. */
export type Within = number | "key";

export type Locate = (path: Path, within?: Within) => Place;

const locators = new WeakMap<object, Locate>();

/** Lets later errors about a parsed problem name the line that they concern. */
export function rememberOrigin(problem: object, locate: Locate): void {
  locators.set(problem, locate);
}

const pathText = (path: Path): string =>
  path.map((key, i) => (typeof key === "number" ? `[${key}]` : i === 0 ? key : `.${key}`)).join("");

export function placeText({ file, line, column }: Place): string {
  if (line === undefined) return file ?? "";
  return file === undefined ? `line ${line}, column ${column}` : `${file}:${line}:${column}`;
}

/** Names places in one problem: by line if it came from a file, otherwise by path. */
export class Origin {
  private readonly locate?: Locate;
  private readonly lines = new Map<string, number | undefined>();

  constructor(problem: unknown) {
    this.locate = typeof problem === "object" && problem !== null ? locators.get(problem) : undefined;
  }

  error(path: Path, cause: string, within?: Within): InputError {
    const place = { ...this.locate?.(path, within), path };
    const character = typeof within === "number" ? `, character ${within + 1}` : "";
    const where = this.locate ? placeText(place) : `${pathText(path) || "problem"}${character}`;
    return blaming({ bareMessage: cause }, new InputError(`${where}: ${cause}`, place));
  }

  /** "line 7" or "constraints[2]". */
  name(path: Path): string {
    const line = this.locate?.(path).line;
    return line === undefined ? pathText(path) : `line ${line}`;
  }

  /** "x + y <= 1 (line 7)". */
  label(path: Path, formula: string): string {
    const label = `${shortened(formula.replace(/\s+/g, " ").trim())} (${this.name(path)})`;
    this.lines.set(label, this.locate?.(path).line);
    return label;
  }

  /** The lines of the formulas that these labels of rules quote. */
  linesOf(labels: readonly string[]): number[] {
    return [...this.lines].flatMap(([own, line]) => (line && labels.some((label) => label.includes(own)) ? line : []));
  }
}
