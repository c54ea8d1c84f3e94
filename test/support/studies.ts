// A simulator that logs its runs, and the means to start, watch and kill the command that drives it.
import { spawn } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, expect, vi } from "vitest";
import { CLI } from "./helpers.js";

export const PROBLEM = "variables: { x: [0, 1], y: [0, 1] }\noutputs: [u, v]\n";

/** In awk, which starts far sooner than Node. It fails in one corner. Checks for an outage go to started1.log. */
const SIMULATOR = `read -r request
echo "$request" >> "$SPACEFILL_HOME/started$SPACEFILL_CHECK.log"
echo "$request" | awk -F'[:,}]' '{
  if ($2 > 0.8 && $4 > 0.8) { print "diverged" > "/dev/stderr"; exit 7 }
  printf "solving\\n{\\"u\\": %.17g, \\"v\\": %.17g}\\n", exp(-5 * $2) + $4, $2 * $4 * $4 }'
`;

// Tests that run side by side cannot use onTestFinished.
const [children, folders] = [[], []];
afterAll(() => {
  for (const child of children) child.kill("SIGKILL");
  for (const folder of folders) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});

/** A folder with a problem, a simulator and these files. Those that start with #! are programs. */
export function studyFolder(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "spacefill-")));
  folders.push(folder);
  for (const [name, content] of Object.entries({ "p.yaml": PROBLEM, "sim.sh": SIMULATOR, ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content, { mode: String(content).startsWith("#!") ? 0o755 : 0o644 });
  }
  return folder;
}

export const designOf = (xs) => `x,y\n${xs.map((x) => `${x},0.5\n`).join("")}`;

export const spread = (n) => Array.from({ length: n }, (_, i) => i / n);

export const textOf = (folder, name) =>
  existsSync(join(folder, name)) ? readFileSync(join(folder, name), "utf8") : "";

/** The complete lines of a file. */
export const linesOf = (folder, name) => textOf(folder, name).split("\n").slice(0, -1);

export const recordsOf = (folder) =>
  linesOf(folder, "runs.jsonl")
    .slice(1)
    .map((line) => JSON.parse(line))
    .filter(({ event }) => !event);

export const until = (test, interval = 20) => vi.waitUntil(test, { timeout: 150_000, interval });

/** Starts the command without waiting for it. */
export function start(args, cwd, env = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd, env: { ...process.env, ...env } });
  children.push(child);
  const said = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => (said[name] += chunk));
  return { child, said, ended: new Promise((resolve) => child.on("close", (status) => resolve({ status, ...said }))) };
}

/**
 * Kills a 200-run study when its journal has so many runs, each time resumes it, and compares it with an unbroken one.
 * Returns how often the simulator was started.
 */
export async function killAndResume(jobs, killPoints, flags = []) {
  const study = ["explore", "p.yaml", "-n", "200", "--simulator", "sh sim.sh", "--jobs", String(jobs)];
  const unbroken = await start(study, studyFolder()).ended;
  expect(unbroken.stdout.split("\n")).toHaveLength(202);
  expect(unbroken.stderr).toContain("diverged");

  const folder = studyFolder();
  const args = [...study, "--journal", "runs.jsonl", ...flags];
  const moments = [];
  for (const runs of killPoints) {
    const { child, ended } = start(args, folder);
    await until(() => linesOf(folder, "runs.jsonl").length > runs, 5);
    child.kill("SIGKILL");
    expect((await ended).status).toBeNull();
    moments.push({ records: recordsOf(folder), starts: linesOf(folder, "started.log").length });
  }
  const resumed = await start(args, folder).ended;
  expect(resumed.stdout, resumed.stderr).toBe(unbroken.stdout);

  const [records, started] = [recordsOf(folder), linesOf(folder, "started.log")];
  expect(records.map(({ run }) => run).sort((a, b) => a - b)).toEqual(Array.from({ length: 200 }, (_, i) => i + 1));
  for (const moment of moments) {
    expect(records.slice(0, moment.records.length)).toEqual(moment.records);
    const later = new Set(started.slice(moment.starts));
    expect(moment.records.filter(({ inputs }) => later.has(JSON.stringify(inputs)))).toEqual([]);
  }
  expect(linesOf(folder, "started1.log").length).toBeLessThan(10);
  return started.length;
}
