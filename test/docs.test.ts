// What a reader of the manual follows or types is there.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { COMMANDS, flagsOf } from "../src/cli/commands.js";

const pagesIn = (folder) =>
  readdirSync(folder)
    .filter((file) => file.endsWith(".md"))
    .map((file) => join(folder, file));
const PAGES = ["README.md", ...pagesIn("docs"), ...pagesIn("examples")];
const read = (file) => readFileSync(file, "utf8");

const anchorsOf = (file) =>
  [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(PAGES)("%s has no broken link, and nothing left of a merge", (page) => {
  const links = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)];
  const broken = links.filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
  expect(read(page)).not.toMatch(/<{7}|={7}|(> ?){7}/);
});

const ENTRIES = Object.values(COMMANDS).flat();

test.each(ENTRIES.map((entry) => [entry.syntax.split(" ")[0], entry]))(
  "the manual has each flag of %s, and its examples use no other",
  async (name, entry) => {
    const manual = PAGES.map(read).join("\n");
    const flags = (await flagsOf(entry)).flatMap(({ short, long }) => [short, long].filter(Boolean));
    expect(flags.filter((flag) => flag !== "--output" && !new RegExp(`${flag}(?![\\w-])`).test(manual))).toEqual([]);
    const lines = [
      ...entry.examples,
      ...(manual.replaceAll("\\\n", "").match(new RegExp(`spacefill ${name} [^\n\`]*`, "g")) ?? []),
    ];
    const used = lines.flatMap((line) => line.replace(/"[^"]*"/g, "").match(/(?<= )--?[a-z][\w-]*/g) ?? []);
    expect(used.filter((flag) => !flags.includes(flag))).toEqual([]);
  },
);
