import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, spacefill } from "../support/helpers.js";
import { DISC, repeated, reported } from "./report.support.js";

test("measure's report marks the rows that break a rule", () => {
  const report = reported("measure p.yaml d.csv", { "p.yaml": DISC, "d.csv": "x,y\n0.1,0.2\n0.9,0.9\n0.5,0.1\n" });
  expect(report.texts("tr.faulty .note")).toEqual(["row 3 of d.csv: x^2 + y^2 <= 1 (line 6), off by 0.62"]);
  expect(report.texts("header + .broken li")).toEqual(["Run 2: row 3 of d.csv: x^2 + y^2 <= 1 (line 6), off by 0.62"]);
  expect(report.document.querySelector("svg .faulty [data-run]").getAttribute("data-run")).toBe("2");
  expect(repeated(report)).toBe(report.stdout);
});

test("a report's name is checked before the work, and may not be an input's", () => {
  const folder = folderWith({ "p.html": DISC });
  const refusal = (name) => spacefill(["design", "p.html", "-n", "3", "-o", "rows.csv", "--report", name], folder);
  expect(refusal("out.pdf")).toMatchObject({ status: 2, stderr: expect.stringContaining("must end in .html") });
  expect(refusal("p.html").stderr).toContain("would replace the input");
  expect(existsSync(join(folder, "rows.csv"))).toBe(false);
});
