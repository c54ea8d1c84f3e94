import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, folderWith } from "../support/helpers.js";
import { isPosix } from "../support/system.js";
import { DISC, parsed, readIn, run } from "./command.support.js";

test.each(["csv", "tsv", "json", "xlsx"])("a design written as %s is measured and added to", (format) => {
  const folder = folderWith({ "p.yaml": DISC });
  expect(run(`design p.yaml -n 6 --effort none -o d.${format} --summary d.txt`, folder)).toMatchObject({
    status: 0,
    stdout: "",
  });
  expect(run(`measure p.yaml d.${format} --summary m.txt`, folder).stdout).toContain("6 rows, all feasible");
  expect(JSON.parse(readIn(folder, "m.txt")).measures.maximin).toBeCloseTo(
    JSON.parse(readIn(folder, "d.txt")).measures.maximin,
    5,
  );
  expect(parsed(run(`design p.yaml -n 2 --effort none --existing d.${format}`, folder).stdout)).toHaveLength(2);
});

test.runIf(isPosix)("Ctrl-C ends with 130 and leaves no file", async () => {
  const folder = folderWith();
  await once(spawn("mkfifo", ["p.yaml"], { cwd: folder }), "exit");
  const child = spawn(process.execPath, [CLI, ..."design p.yaml -n 1000 --effort thorough -o d.csv".split(" ")], {
    cwd: folder,
  });
  // The pipe opens only once the command is running.
  const pipe = await open(join(folder, "p.yaml"), "w");
  await pipe.writeFile(DISC);
  await pipe.close();
  setTimeout(() => child.kill("SIGINT"), 1000);
  const [status, signal] = await once(child, "exit");
  expect(signal === "SIGINT" ? 130 : status).toBe(130);
  expect(readdirSync(folder)).toEqual(["p.yaml"]);
});
