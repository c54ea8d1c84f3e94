import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { linesOf, start, studyFolder } from "../support/studies.js";
import { isPosix } from "../support/system.js";

describe("outages", () => {
  test.runIf(isPosix)(
    "a command with no journal saves its runs, and goes on to the table of an unbroken study",
    async () => {
      const folder = studyFolder({ licence: "" });
      const simulator =
        'if [ "$SPACEFILL_RUN" -gt 5 ] && [ ! -e mended ]; then rm -f licence; fi; [ -e licence ] && sh sim.sh';
      const args = ["explore", "p.yaml", "-n", "30", "--simulator"];
      const { status, stdout, stderr } = await start([...args, simulator], folder).ended;
      expect([status, stdout, stderr]).toEqual([
        2,
        "",
        expect.stringContaining("add --journal spacefill-rescued.jsonl"),
      ]);
      for (const name of ["licence", "mended"]) writeFileSync(join(folder, name), "");
      const resumed = await start([...args, simulator, "--journal", "spacefill-rescued.jsonl"], folder).ended;
      expect(resumed.stdout).toBe((await start([...args, "sh sim.sh"], studyFolder()).ended).stdout);
      expect(new Set(linesOf(folder, "started.log")).size).toBe(30);
    },
  );
});
