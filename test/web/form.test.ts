import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { parseProblem } from "../../src/index.js";
import { formOf, KINDS } from "../../src/web/form-model.js";

const COMMENTED = `# c1
name: Trial # c2
variables:
  # c3
  a: [0, 1e-4] # c4
  b: { min: 1,   max: 2, weight: 3 } # c5
  c: # c6
    # c7
    min: 0 # c8
    max: 5 # c9
  d:
    levels:
    - one # c10
    - "two, too"
  e: 7
constraints: # c11
  - a + b <= 2 # c12
  # c13
  - >-
    c >=
    a
let: # c14
# c15`;
const ALIASED = "variables:\n  a: &r [0, 1]\n  b: *r\n  c: &m { min: 1, max: 3 }\n  d: { <<: *m, max: 4 }\n";
const JSON_TEXT = JSON.stringify(
  { variables: { a: [0, 1], b: { levels: ["x", "y"] } }, constraints: ["a < 1"] },
  null,
  2,
);

const variable = (text, index) => formOf(text).variables[index];

test("an edit changes only its own characters", () => {
  expect(variable(COMMENTED, 1).field("max").set("2.50")).toBe(COMMENTED.replace("max: 2,", "max: 2.50,"));
  expect(variable(COMMENTED, 0).field("min").set("-1")).toBe(COMMENTED.replace("[0, 1e-4]", "[-1, 1e-4]"));
  expect(variable(COMMENTED, 2).name.set("c 2")).toBe(COMMENTED.replace("  c: #", "  c 2: #"));
  expect(variable(COMMENTED, 2).field("log").set("true")).toBe(COMMENTED.replace("c9\n", "c9\n    log: true\n"));
  expect(formOf(COMMENTED).sections.constraints[0].remove()).toBe(COMMENTED.replace("- a + b <= 2 ", ""));
  expect(formOf(COMMENTED).add("let")).toBe(COMMENTED.replace("c14\n", 'c14\n  a1: ""\n'));
});

test("a bound that is cleared and typed again leaves the line as it was", () => {
  const cleared = variable(COMMENTED, 0).field("min").set("");
  expect(parse(cleared).variables.a).toEqual({ max: 1e-4 });
  expect(variable(cleared, 0).field("min").set("0")).toBe(COMMENTED);
});

test("fields show what was typed, through aliases and merges too", () => {
  expect(variable(COMMENTED, 0).field("max").value).toBe("1e-4");
  expect(variable(COMMENTED, 3).field("levels").value).toBe('one, "two, too"');
  expect(formOf(COMMENTED).variables.map(({ kind }) => kind.value)).toEqual([
    "range",
    "range",
    "range",
    "levels",
    "fixed",
  ]);
  expect(formOf(COMMENTED).sections.constraints[1].formula.value).toBe("c >= a");
  expect(["min", "max"].map((key) => variable(ALIASED, 3).field(key).value)).toEqual(["1", "4"]);
  expect(parseProblem(variable(ALIASED, 1).field("max").set("2")).variables).toMatchObject({ a: [0, 1], b: [0, 2] });
});

test("a change of kind keeps what still applies", () => {
  const as = (index, kind) => Object.values(parse(variable(COMMENTED, index).kind.set(kind)).variables)[index];
  expect(as(1, "integer")).toEqual({ min: 1, max: 2, weight: 3, integer: true });
  expect(as(1, "values")).toEqual({ values: [1, 2], weight: 3 });
  expect(as(3, "range")).toEqual([0, 1]);
  expect(as(2, "fixed")).toBe(0);
});

test("whatever is typed as a formula is read back as it was typed", () => {
  const typed = fc
    .string({ unit: fc.constantFrom(..."ab1 #:-,[]{}'\"`*&!|>%@?\\<=") })
    .map((text) => `${text}<1`.trim());
  fc.assert(
    fc.property(typed, fc.constantFrom(COMMENTED, JSON_TEXT, "constraints: [a]"), (formula, text) => {
      expect(parse(formOf(text).sections.constraints[0].formula.set(formula)).constraints[0]).toBe(formula);
    }),
  );
});

/** Every edit that the form offers, with how it changes the number of rows. */
function editsOf(form, typed) {
  const entries = [...form.variables, ...Object.values(form.sections).flat()];
  const keysOf = (kind) =>
    ({ fixed: [], levels: ["levels"], values: ["values", "unit"] })[kind] ?? ["min", "max", "step", "unit"];
  const fields = [
    form.title,
    ...entries.flatMap(({ name, formula }) => [name ?? [], formula ?? []].flat()),
    ...form.variables.flatMap(({ kind, field, fixed }) =>
      kind.value === "fixed" ? fixed : keysOf(kind.value).map(field),
    ),
  ];
  return [
    ...fields.map((field) => [() => field.set(typed), 0]),
    ...form.variables.flatMap(({ kind }) => Object.keys(KINDS).map((other) => [() => kind.set(other), 0])),
    ...entries.map(({ remove }) => [remove, -1]),
    ...["variables", "constraints", "let", "outputs"].map((section) => [() => form.add(section), 1]),
  ];
}

test("no series of edits loses a comment, a row or the form", () => {
  const step = fc.tuple(fc.nat(), fc.constantFrom("", "1", "1e", "-", "a, b", "x: y", '"', "[", "a #b", "null"));
  const rowsOf = (form) => form.variables.length + Object.values(form.sections).flat().length;
  const commentsOf = (text) => (text.match(/# c\d+/g) ?? []).sort();
  fc.assert(
    fc.property(
      fc.constantFrom(COMMENTED, JSON_TEXT, ALIASED, "", "# c1"),
      fc.array(step, { maxLength: 12 }),
      (start, steps) => {
        let text = start;
        for (const [pick, typed] of steps) {
          const form = formOf(text);
          const edits = editsOf(form, typed);
          const [edit, change] = edits[pick % edits.length];
          text = edit();
          expect(formOf(text), text).toBeDefined();
          expect(rowsOf(formOf(text)), text).toBe(rowsOf(form) + change);
          expect(commentsOf(text), text).toEqual(commentsOf(start));
        }
      },
    ),
    { numRuns: 300, seed: 1 },
  );
});

test("text that the form could damage is left to the YAML view", () => {
  for (const text of ["variables: [", "- a", "variables: 3", "constraints: { a: 1 }"])
    expect(formOf(text)).toBeUndefined();
});
