import fc from "fast-check";
import { expect, test } from "vitest";
import { DEFAULT_OPTIONS } from "../../src/web/draft.js";
import { draftOf, fragmentOf } from "../../src/web/link.js";

test("a link gives back any draft, and holds nothing that markup or mail would change", () => {
  const text = fc.string({ unit: "grapheme" });
  fc.assert(
    fc.property(text, text, (problem, seed) => {
      const draft = { ...DEFAULT_OPTIONS, seed, problem: `#${problem}` };
      expect(draftOf(fragmentOf(draft))).toEqual(draft);
      expect(fragmentOf(draft)).toMatch(/^#[\w=&%+.*-]+$/);
    }),
  );
});

test("a link that is cut short, or of a later version, is refused", () => {
  const fragment = fragmentOf({ ...DEFAULT_OPTIONS, problem: "variables:\n  x: [0, 1]\nconstraints:\n  - x < 0.25" });
  for (let length = 1; length < fragment.length; length++)
    expect(() => draftOf(fragment.slice(0, length))).toThrow("damaged or cut short");
  expect(() => draftOf(fragment.replace("v=1", "v=2"))).toThrow('version "2", which needs a later spacefill');
  expect(() => draftOf(fragment.replace(/size=\d+/, "size=1e12"))).toThrow("damaged");
});
