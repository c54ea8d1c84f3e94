import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { design, explore } from "../../src/index.js";
import { folderWith, spacefill, tally } from "../support/helpers.js";
import { expectFeasible, expectPromises } from "../support/promises.js";
import { everyKind, LAMINATE, laminate } from "./when.support.js";

test("functions and simulators get null where a variable is inactive, and only there", async () => {
  const seen = [];
  const rule = (row) => 0 * seen.push(row) - 1;
  await design({ ...everyKind, constraints: [rule] }, { n: 6, maxEvaluations: 2000 });
  expectFeasible(everyKind, seen);

  const simulator = ({ first, second, oven }) => ({ y: first + (second ?? 0) ** 2 + (oven ?? 0) / 100 });
  const { rows } = await explore({ ...laminate, outputs: ["y"] }, { n: 40, initial: 10, simulator });
  expectPromises(laminate, rows, 40);
  expect(tally(rows.slice(10).map(({ plies, cure }) => plies + cure)).size).toBeGreaterThan(3);
});

test.each(["csv", "json", "xlsx"])("a design goes through %s with its empty cells", (format) => {
  const folder = folderWith();
  spacefill(["design", LAMINATE, "-n", "12", "--effort", "none", "-o", `runs.${format}`], folder);
  const { status, stdout } = spacefill(["measure", LAMINATE, `runs.${format}`, "--sample-size", "200"], folder);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/cooling +slow: 3, quenched: 3, inactive: 6.*12 rows, all feasible/s),
  ]);
  if (format !== "xlsx")
    expect(readFileSync(join(folder, `runs.${format}`), "utf8")).toMatch(
      format === "csv" ? /air,,\n/ : /"oven": ?null/,
    );
});
