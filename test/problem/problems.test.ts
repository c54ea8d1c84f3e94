import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fromJSONSchema } from "zod";
import { decodeText } from "../../src/base/text.js";
import { design, parseProblem } from "../../src/index.js";
import { checkedDesign } from "../support/helpers.js";

const read = (text) => parseProblem(text, { file: "p.yaml" });
const messageFor = (text) =>
  (async () => design(read(text), { n: 2, effort: "none" }))().then(
    () => "no error",
    (error) => `${error.code} ${error.message}`,
  );
const EXAMPLES = readdirSync("examples").filter((file) => file.endsWith(".yaml"));

test.each([
  [
    "variables:\n  depth: [0, 1]\nconstraints:\n  - 2*dpeth <= 1",
    'p.yaml:4:7: unknown name "dpeth"; did you mean "depth"?',
  ],
  ['{"variables": {"x": [0, 1]},\n "constraints": ["x != \\"a\\" or z < 1"]}', 'p.yaml:2:25: "a" is text'],
  ["variables:\n  x: [0, 1]\nconstraints:\n  - >\n    x +\n    z <= 1", 'p.yaml:6:5: unknown name "z"'],
  ["variables:\n  x: [0, 1]\nconstraint: []", 'p.yaml:3:1: unknown key "constraint"; did you mean "constraints"?'],
  ["variables:\n  x: { min: 0, maximum: 1 }", 'p.yaml:2:16: unknown key "maximum"; did you mean "max"?'],
  ["variables:\n  x: [2, 1]", "p.yaml:2:6: min of x (2) is above its max (1)"],
  ["variables:\n  x: [0, 1]\nconstraints:\n  - x + 1", "p.yaml:4:5: a constraint must be a comparison"],
  ["variables:\n  x: [0, 1, 2]", "p.yaml:2:6: x must be [min, max]; for a list of choices"],
  ["variables:\n  x: { min: zero, max: 1 }", 'p.yaml:2:13: min of x must be a finite number, got "zero"'],
  ["variables:\n  x: { values: [0,5, 1,5] }", 'p.yaml:2:16: "[0,5, 1,5]" seems to have decimal commas'],
  ["variables:\n  x: { min: 0, max: 1, log: true }", "log scale, so its values must be above 0"],
  ["variables:\n  x: { min: 0.2, max: 0.8, integer: true }", "no whole number lies between"],
  ["variables:\n  x: { levels: [a, b, a] }", 'x lists "a" twice'],
  ["variables:\n  x: { levels: [a], min: 0 }", "cannot have both levels and min"],
  ["variables:\n  x: [0, 1]\n  x: [1, 2]", 'p.yaml:3:3: the key "x" appears twice'],
  ["variables:\n  x: [0, 1]\nlet:\n  x: 2", 'p.yaml:4:3: the name "x" is used twice'],
  ["variables:\n  x: [0, 1]\nlet:\n  a: b\n  b: x", 'p.yaml:4:6: "b" is used before it is defined'],
  ["variables:\n  __proto__: [0, 1]", 'p.yaml:2:3: the name "__proto__" is reserved'],
  ["variables:\n\tx: [0, 1]", "indent with spaces"],
  ["variables:\n  a b: [0, 1]\nconstraints:\n  - `a b` <= 1", "in single quotes"],
  ["version: 2\nvariables:\n  x: [0, 1]", "a later format needs a later spacefill"],
  ["", 'a problem is a mapping with the key "variables"'],
  ["variables: {}", "at least one variable"],
])("a mistake is placed and explained: %#", async (text, message) => {
  expect(await messageFor(text)).toMatch(/^invalid-input p\.yaml:\d+:\d+: /);
  expect(await messageFor(text)).toContain(message);
});

const many = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join("\n");

test.each([
  [`variables:\n${many(501, (i) => `  x${i}: [0, 1]`)}`, "the limit is 500"],
  [`variables:\n  x: [0, 1]\nconstraints:\n${many(2001, () => "  - x <= 1")}`, "at most 2000"],
  [`variables:\n  x: { min: 0, max: 1, step: 1e-14 }`, "more than 1e+12 steps"],
  [`a0: &a0 [1, 1]\n${many(40, (i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`)}`, "aliases expand to more than 1000"],
  [`variables: ${"[".repeat(50_000)}`, "not valid YAML"],
  [`# ${"-".repeat(2 ** 20)}`, "at most 1 MiB"],
])("a limit is stated: %#", async (text, message) => {
  expect(await messageFor(text)).toContain(message);
});

test("pasted typography, exponents and odd levels are read as they were meant", () => {
  const text =
    "variables:\r\n\u00a0\u00a0x: [−1, 1e-3]\r\n  k: { levels: [no, 1, 1.50, true, null, “wet”] }\r\nconstraints:\r\n  - “x ≤ 0”\r\n";
  expect(read(text)).toEqual({
    variables: { x: [-1, 0.001], k: { levels: ["no", "1", "1.50", "true", "null", "wet"] } },
    constraints: ["x ≤ 0"],
  });
});

test("every encoding gives the same text", () => {
  const text = "unit: °C – €\nx: 1\n";
  const utf16 = Buffer.from(text.replaceAll("\n", "\r\n"), "utf16le");
  const files = [
    Buffer.from(`\ufeff${text}`),
    utf16,
    Buffer.concat([Buffer.of(0xff, 0xfe), utf16]),
    Buffer.concat([Buffer.of(0xff, 0xfe), utf16]).swap16(),
    Buffer.from("unit: \xb0C \x96 \x80\rx: 1\r", "latin1"),
  ];
  for (const bytes of files) expect(decodeText(bytes, "f")).toBe(text);
});

test("names that mean something to JavaScript are ordinary", async () => {
  const problem = read(
    "variables:\n  constructor: [0, 1]\n  toString: { levels: [__proto__, valueOf] }\nconstraints:\n  - constructor <= 0.5",
  );
  const { rows } = await checkedDesign(problem, { n: 2 });
  expect(rows.map((row) => row.toString).sort()).toEqual(["__proto__", "valueOf"]);
});

test.each([
  [{ n: 0 }, "`n` must be a whole number from 1 to 100,000, got 0"],
  [{ n: 5, critrion: "maximin" }, 'unknown option "critrion"; did you mean "criterion"?'],
  [{ n: 5, effort: "hard" }, '`effort` must be one of none, quick, standard, thorough, got "hard"'],
  [{ n: 5, rigidity: [3, 2] }, "rising numbers"],
  [{ n: 5, maxEvaluations: 4 }, "must be at least n"],
])("a bad option is explained: %j", async (options, message) => {
  await expect(design({ variables: { x: [0, 1] } }, options)).rejects.toThrow(message);
});

test.each([
  [({ x }) => x > 0.5, /returned (true|false) \(return how far/],
  [() => JSON.parse("{"), /constraints\[0\]: the function threw .* for the row \{"x":/],
  [({ x }) => (x > 0.5 ? [x] : [x, x]), /numbers at first and now/],
])("a function that misbehaves is named: %#", async (constraint, message) => {
  await expect(design({ variables: { x: [0, 1] }, constraints: [constraint] }, { n: 5 })).rejects.toThrow(message);
});

test("the JSON Schema accepts the examples and refuses a misspelt key", () => {
  const schema = fromJSONSchema(JSON.parse(readFileSync("dist/problem.schema.json", "utf8")));
  for (const file of EXAMPLES)
    expect(schema.safeParse(read(readFileSync(`examples/${file}`, "utf8"))).error).toBeUndefined();
  expect(schema.safeParse({ variables: { x: { mini: 0 } } }).success).toBe(false);
});

test("a problem file of version 1, with every key, still opens", async () => {
  const { rows } = await checkedDesign(read(readFileSync("test/fixtures/problem-v1.yaml", "utf8")), { n: 10 });
  expect(rows[0].cost).toBeCloseTo(12 * rows[0].resin + 30 * rows[0].hardener, 12);
});
