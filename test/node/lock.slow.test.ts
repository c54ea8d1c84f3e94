import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CLI } from "../support/helpers.js";
import { designOf, linesOf, recordsOf, studyFolder, until } from "../support/studies.js";

/** As in a container: the same host name, and process numbers that start from 1. */
const CONTAINER = ["--pid", "--fork", "--mount-proc", "--kill-child", process.execPath, CLI];
const hasContainers = spawnSync("unshare", [...CONTAINER, "--version"]).status === 0;
if (!hasContainers) process.stderr.write("Skipping the tests in containers: unshare is missing or not allowed.\n");

const STUDY = ["run", "p.yaml", "d.csv", "--journal", "runs.jsonl", "--simulator"];
const marksIn = (folder) => readdirSync(folder).filter((name) => name.includes(".lock-"));

test.runIf(hasContainers)("a journal that another container has is refused, until that has died", async () => {
  const folder = studyFolder({ "d.csv": designOf([0, 0.5]) });
  const holder = spawn("unshare", [...CONTAINER, ...STUDY, "echo >> began; sleep 100"], { cwd: folder });
  const second = () => spawnSync("unshare", [...CONTAINER, ...STUDY, "sh sim.sh"], { cwd: folder, encoding: "utf8" });
  try {
    await until(() => linesOf(folder, "began").length === 1);
    expect(second()).toMatchObject({ status: 2, stderr: expect.stringContaining("in use by process 1 of another") });
  } finally {
    holder.kill("SIGKILL");
  }
  await once(holder, "close");
  expect([marksIn(folder).length, recordsOf(folder)]).toEqual([1, []]);
  expect([second().status, marksIn(folder), recordsOf(folder).length]).toEqual([0, [], 2]);
});

describe("the mark of a process on another machine", () => {
  const startBeside = (mark) => {
    const folder = studyFolder({ "d.csv": designOf([0]), [`runs.jsonl.lock-${mark}`]: "" });
    return spawnSync(process.execPath, [CLI, ...STUDY, "sh sim.sh"], { cwd: folder, encoding: "utf8" });
  };

  test("is cleared if it no longer changes", () =>
    expect(startBeside("7-100-1@far+0a1b2c3d-4026531836").status).toBe(0));

  test("is left to the user if version 0.2 made it, which never changed its marks", () =>
    expect(startBeside("7-100-1@far").stderr).toContain("if that has ended, remove"));
});
