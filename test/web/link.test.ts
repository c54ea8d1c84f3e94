import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { DEFAULT_OPTIONS } from "../../src/web/draft.js";
import { draftOf, fragmentOf, releaseOf } from "../../src/web/link.js";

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
  expect(() => draftOf(fragment.replace("v=2", "v=3"))).toThrow('version "3", which needs a later spacefill');
  expect(() => draftOf(fragment.replace(/size=\d+/, "size=1e12"))).toThrow("damaged");
});

test("a link says which release made it, and those of the first release are known by their silence", () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  expect(releaseOf(fragmentOf({ ...DEFAULT_OPTIONS, problem: "" }))).toBe(version);
  expect(releaseOf(new URL(readFileSync("test/fixtures/link-v1.txt", "utf8")).hash)).toBe("0.1.0");
});

test("links of each version open whole, and the first keeps every digit", () => {
  const [first, second] = [1, 2].map((v) =>
    draftOf(new URL(readFileSync(`test/fixtures/link-v${v}.txt`, "utf8")).hash),
  );
  expect(first).toMatchObject({ n: "12", goal: "maximin", seed: "7", digits: "all", blocks: "" });
  expect(second).toMatchObject({ n: "12", digits: "3", order: "random", blocks: "2", hold: "1,2-diol\noven" });
  expect(second.problem).toContain("hours: [1, 4]");
});
