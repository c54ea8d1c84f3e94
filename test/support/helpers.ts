import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { onTestFinished } from "vitest";
import { design, parseProblem } from "../../src/index.js";
import { expectPromises } from "./promises.js";

export const CLI = resolve("dist/cli.js");

/** The file of a benchmark problem or of a case. */
export const pathOf = (name) =>
  resolve(existsSync(`test/cases/${name}.json`) ? "test/cases" : "bench/problems", `${name}.json`);

export const load = (name) => parseProblem(readFileSync(pathOf(name), "utf8"), { file: `${name}.json` });

/** A design whose promises have been checked. Effort is `quick` unless given. */
export async function checkedDesign(problem, options, checks) {
  const result = await design(problem, { effort: "quick", ...options });
  expectPromises(problem, result.rows, options.n, checks);
  return result;
}

export const column = (rows, name) => rows.map((row) => row[name]);

/** How often each value occurs. */
export function tally(values) {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}

/** A folder with these files in it, which is removed after the test. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "spacefill-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** Runs the built command. */
export const spacefill = (args, cwd, input) =>
  spawnSync(process.execPath, [CLI, ...args], { cwd, input, encoding: "utf8" });
