// A simulator that logs its runs, and the means to start, watch and kill the command that drives it.
import { spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { CLI, folderWith, spacefill } from "./helpers.js";

export const PROBLEM = "variables: { x: [0, 1], y: [0, 1] }\noutputs: [u, v]\n";

/** In awk, which starts far sooner than Node. It fails in one corner. */
const SIMULATOR = `read -r request
echo "$request" >> started.log
echo "$request" | awk -F'[:,}]' '{
  if ($2 > 0.8 && $4 > 0.8) { print "diverged" > "/dev/stderr"; exit 7 }
  printf "solving\\n{\\"u\\": %.17g, \\"v\\": %.17g}\\n", exp(-5 * $2) + $4, $2 * $4 * $4 }'
`;

export const studyFolder = (files = {}) => folderWith({ "p.yaml": PROBLEM, "sim.sh": SIMULATOR, ...files });

export const textOf = (folder, name) =>
  existsSync(join(folder, name)) ? readFileSync(join(folder, name), "utf8") : "";

/** The complete lines of a file. */
export const linesOf = (folder, name) => textOf(folder, name).split("\n").slice(0, -1);

export const recordsOf = (folder) =>
  linesOf(folder, "runs.jsonl")
    .slice(1)
    .map((line) => JSON.parse(line));

export const until = (test) => vi.waitUntil(test, { timeout: 60_000, interval: 5 });

/** Starts the command without waiting for it. */
export function start(args, cwd) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  const said = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => (said[name] += chunk));
  return { child, ended: new Promise((resolve) => child.on("close", (status) => resolve({ status, ...said }))) };
}

/**
 * Kills a 200-run study when its journal has so many runs, each time resumes it, and compares it with an unbroken one.
 * Returns how often the simulator was started.
 */
export async function killAndResume(jobs, killPoints, flags = []) {
  const study = ["explore", "p.yaml", "-n", "200", "--simulator", "sh sim.sh", "--jobs", String(jobs)];
  const unbroken = spacefill(study, studyFolder());
  expect(unbroken.stdout.split("\n")).toHaveLength(202);
  expect(unbroken.stderr).toContain("diverged");

  const folder = studyFolder();
  const args = [...study, "--journal", "runs.jsonl", ...flags];
  const moments = [];
  for (const runs of killPoints) {
    const { child, ended } = start(args, folder);
    await until(() => linesOf(folder, "runs.jsonl").length > runs);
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
  return started.length;
}
