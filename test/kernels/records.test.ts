import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as twins from "../../bindings/js/index.js";
import { deriveRecords } from "../../scripts/derive-records.mjs";

test("each kernel has a twin with as many parameters, and none takes more than seven", async () => {
  const { instance } = await WebAssembly.instantiate(readFileSync("build/core.wasm"));
  const { memory: _memory, heapBase: _heapBase, ...kernels } = instance.exports;
  const counts = (functions) =>
    Object.fromEntries(Object.entries(functions).map(([name, { length }]) => [name, length]));
  expect(counts(kernels)).toEqual(counts(twins));
  expect(Object.entries(counts(kernels)).filter(([, count]) => count > 7)).toEqual([]);
});

test("records and enums are derived with their comments, from any file", () => {
  const inner = "/** Doc. */\n@unmanaged export class Inner {\n  /** Not a field: f64; */\n  values: Floats;\n}";
  const outer =
    "export const enum Kind { A, /** Or A, B. */ B }\n@unmanaged export class Outer {\n  n: i32;\n  inner: Inner;\n}";
  const { module, layouts } = deriveRecords([
    ["a.ts", inner],
    ["b.ts", outer],
  ]);
  expect(layouts).toEqual({
    Inner: [["values", "Floats"]],
    Outer: [
      ["n", "i32"],
      ["inner", "Inner"],
    ],
  });
  expect(module).toContain(
    "/** Doc. */\nexport interface Inner {\n  /** Not a field: f64; */\n  values: Float64Array;\n}",
  );
  expect(module).toContain("export const Kind = { A: 0, /** Or A, B. */ B: 1 } as const;");
});

test.each([
  ["@unmanaged export class R {\n  x: f32;\n}", 'a.ts: in R, "x: f32" must be a field of type'],
  ["export const enum E { A = 2 }", 'a.ts: in E, "A = 2" must be a bare name'],
  ["export const enum E { A }\nexport const enum E { B }", "a.ts: E is declared in a.ts too"],
])("a declaration that cannot be derived stops the build: %j", (text, message) => {
  expect(() => deriveRecords([["a.ts", text]])).toThrow(message);
});
