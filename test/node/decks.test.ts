import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { formatted, parseFormat } from "../../src/node/decks/formats.js";
import { numberIn, parseReadings } from "../../src/node/decks/readings.js";
import { Template } from "../../src/node/decks/template.js";
import { openJournal } from "../../src/node/journal.js";
import { studyFolder } from "../support/studies.js";

const write = (value, format) => formatted(value, parseFormat(format));

describe("number formats", () => {
  test.each([
    [1000, "10.3D", " 1.000D+03"],
    [42, "%05d", "00042"],
    [0.123456789, "8", ".1234568"],
    [-0.5, "8", "    -0.5"],
    [210e9, "8", "  2.1e11"],
    [1234567.8, "8", "1234568."],
    [1.23456789e-7, "8", "1.235e-7"],
    [3, "8", "      3."],
    ["steel", "-8s", "steel   "],
  ])("%s as %s is %j", (value, format, text) => expect(write(value, format)).toBe(text));

  test("a bare width is always kept, with a point and three digits or more", () => {
    const numbers = fc.tuple(
      fc.double({ min: 1, max: 10, noNaN: true }),
      fc.integer({ min: -9, max: 30 }),
      fc.constantFrom(1, -1),
    );
    const holds = ([digits, power, sign]) => {
      const value = sign * digits * 10 ** power;
      const text = write(value, "8");
      return text.length === 8 && text.includes(".") && Math.abs(Number(text) / value - 1) <= 5e-3;
    };
    fc.assert(fc.property(numbers, holds), { seed: 1, numRuns: 500 });
  });
});

describe("templates", () => {
  const variables = [
    { name: "x", min: 0, max: 1 },
    { name: "a:b", min: 0, max: 9 },
    { name: "größe", min: 0, max: 9 },
    { name: "n", min: 1, max: 9 },
    { name: "kind", min: 0, max: 1, levels: ["$&", "{{x}}"] },
  ];
  const problem = { variables: { n: { min: 1, max: 9, integer: true } } };
  const ROW = { x: 0.25, "a:b": 2, größe: 3, n: 4, kind: "{{x}}" };
  function fill(content, row = {}, warnings = []) {
    const file = join(studyFolder({ t: content }), "t");
    return new Template(file, { problem, variables, warn: (text) => warnings.push(text) }).filled(7, {
      ...ROW,
      ...row,
    });
  }

  test.each([
    ["{{x}} {{ x : 6.2f }} {{run:03d}} {{n:3}}", {}, "0.25   0.25 007   4"],
    ["{{a:b}} {{a:b:.1f}} {{kind}}", {}, "2 2.0 {{x}}"],
    ['{{{x}}*2} {{"{{"}}x}} {x}', {}, "{0.25*2} {{x}} {x}"],
    ["{{x}} {{x:5.1f}} {{x:5.1f|-1}} {{x:5.1f|}}, {{kind|none}}", { x: null, kind: null }, "0   0.0  -1.0      , none"],
  ])("%s", (template, row, text) => expect(fill(template, row).toString()).toBe(text));

  test.each([
    ["UTF-8 with a mark", (text) => Buffer.from(`\ufeff${text}`)],
    ["Latin-1", (text) => Buffer.from(text, "latin1")],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ])("one in %s keeps its encoding and line ends", (_, encode) => {
    expect(fill(encode("* 20 °C\r\n\tL={{größe}} \r\n"))).toEqual(encode("* 20 °C\r\n\tL=3 \r\n"));
  });

  test.each([
    ["a\r\n\r\n{{kinds}}", 't:3: {{kinds}} names no variable; did you mean "kind"?'],
    ["{{x}\n}", "t:1: {{ is not closed"],
    ["{{x:F10.3}}", "unknown format"],
    ["{{kind:5.1f}}", "kind has levels"],
    ["{{kind:3}}", "needs 5 columns"],
    ["{{x:d}}", "0.25, which is not a whole number"],
    ["{{x:5.3f}} {{a:b:5.3e}}", "needs 9 columns"],
  ])("%j is refused", (template, message) => expect(() => fill(template)).toThrow(message));

  test("a format that changes a value is warned of", () => {
    const warnings = [];
    fill("{{x:.1f}} {{x:.4f}}", { x: 0.123456 }, warnings);
    expect(warnings).toEqual([expect.stringContaining("{{x:.1f}} writes 0.123456 as 0.1")]);
  });

  test("a journal keeps a variable that has no value", async () => {
    const file = join(studyFolder(), "runs.jsonl");
    const record = { run: 1, status: "ok", inputs: { x: null }, outputs: { u: 1 }, attempts: 1, seconds: 0 };
    for (const expected of [[], [record]]) {
      const journal = await openJournal(file, { variables: { x: [0, 1] }, outputs: ["u"] }, {});
      expect(journal.records).toEqual(expected);
      journal.append(record);
      journal.close();
    }
  });
});

describe("patterns", () => {
  const read = (text, pattern = "u = (\\S+)") => numberIn(text, parseReadings([`u=f:${pattern}`], ["u"])[0], "f");

  test.each([
    ["u = 1\nu = 2\n", undefined, 2],
    ["u = 1.0D+03", undefined, 1000],
    ["u = -.25d-2", undefined, -0.0025],
    ["u = 0.1234-101", undefined, 0.1234e-101],
    ["u = 5.", undefined, 5],
    ["u = 1.5D+03 K", "u = ([-+.\\dE]+)", 1500],
    ["at 12:30    4.5 \n", "^at \\d+:\\d+(.*)$", 4.5],
  ])("%j is read", (text, pattern, value) => expect(read(text, pattern)).toBe(value));

  test.each(["********", "NaN", "1,5", "0x10", "1e999", "12-345"])("%s is no result", (text) => {
    expect(() => read(`u = 1\nu = ${text}`)).toThrow(`but f has "${text}"`);
  });
});
