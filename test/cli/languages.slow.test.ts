// The very snippets of the page on Python and R, followed by checks in each language.
import { execFile, spawnSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { CLI, folderWith } from "../support/helpers.js";
import { has, isPosix } from "../support/system.js";

const PAGE = readFileSync("docs/python-and-r.md", "utf8");
const snippets = (language) =>
  [...PAGE.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"))].map(([, code]) => code);
const works = (program, ...args) => spawnSync(program, args).status === 0;

/** In the C locale, where text that is not ASCII is most easily lost. */
function runScript(program, script) {
  const folder = folderWith({ script });
  symlinkSync(CLI, join(folder, "spacefill"));
  const env = { ...process.env, PATH: folder + delimiter + process.env.PATH, LC_ALL: "C" };
  return promisify(execFile)(program, ["script"], { cwd: folder, env });
}

const withChecks = (language, file) =>
  [...snippets(language), readFileSync(`test/cli/languages/${file}`, "utf8")].join("\n");

// Debian's own Python has Debian's pandas, whichever is first on the PATH.
const python = ["/usr/bin/python3", "python3"].find((program) =>
  works(program, "-c", "import importlib.util as u; exit(not u.find_spec('pandas'))"),
);

test.runIf(isPosix && has("pandas", python !== undefined))("Python", async () => {
  const { stdout, stderr } = await runScript(python ?? "python3", withChecks("python", "checks.py"));
  expect(stdout).toMatch(/<table>, row 1, column 4 \("purity"\): expected a number.*got "Infinity"\n$/);
  expect(stderr).not.toContain("feasible row");
});

test.runIf(isPosix && has("R with jsonlite", works("Rscript", "-e", "library(jsonlite)")))("R", async () => {
  const { stdout } = await runScript("Rscript", withChecks("r", "checks.R"));
  expect(stdout).toMatch(/constraints\[0\], character 1: unknown name "heet"; did you mean "heat"\? \n$/);
});

test.runIf(isPosix)("the shell", async () => {
  const answers = await Promise.all(snippets("sh").map((line) => runScript("sh", line)));
  expect(answers.map(({ stdout }) => JSON.parse(stdout).rows.length)).toEqual([5, 5]);
});
