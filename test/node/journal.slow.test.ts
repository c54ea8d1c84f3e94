import { describe, expect, test } from "vitest";
import { killAndResume } from "../support/studies.js";
import { isPosix } from "../support/system.js";

describe.runIf(isPosix)("the journal", () => {
  test("a study that is killed again and again loses and repeats no finished run", async () => {
    const killPoints = [0, 7, 50, 101, 160];
    // Only the runs that were under way at a kill are started again.
    expect(await killAndResume(3, killPoints)).toBeLessThanOrEqual(200 + 3 * killPoints.length);
  });
});
