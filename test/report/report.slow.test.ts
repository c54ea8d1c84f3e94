import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { describeInBrowser, inaccessible, visit } from "../support/browser.js";
import { folderWith, spacefill } from "../support/helpers.js";
import { HOSTILE, HOSTILE_TITLE, MARKUP } from "../support/hostile.js";
import { DISC, repeated, reported } from "./report.support.js";

test("a design's report changes no row, and holds all that is needed to repeat it", () => {
  const line = "design - -n 6 --effort quick --no-normalise --existing made.csv";
  const files = { "made.csv": "y;secret;x\n0,5;hush;0,25\n" };
  const report = reported(line, files, DISC);
  expect(report.stdout).toBe(spacefill(line.split(" "), folderWith(files), DISC).stdout);
  expect(repeated(report)).toBe(report.stdout);
  expect(report.texts("figure h3")).toEqual([
    "The region and the runs",
    "Each variable alone",
    "How CoMinED found the region",
  ]);
  expect(report.texts("details figure h3")).toHaveLength(1);
  expect(report.texts(".runs .note")).toEqual(["existing", "", "", "", "", "", ""]);
  expect(readFileSync(report.file, "utf8")).not.toContain("hush");
});

test("explore's report has inputs and outputs side by side", () => {
  const report = reported("explore p.yaml -n 20", { "p.yaml": `${DISC}outputs:\n  u: exp(-9*x) + y\n  v: x*y^4\n` });
  expect(report.texts("figure.half h3")).toEqual(["Inputs", "Outputs"]);
  expect(report.document.querySelectorAll('svg[aria-label="v against u"] [data-run]')).toHaveLength(20);
  expect(report.texts(".scores tbody th")[0]).toContain("Largest gap in the outputs");
  expect(report.texts("main")[0].match(/gaps? (in|among) the outputs|∞|worse/g)).toHaveLength(1);
  expect(repeated(report)).toBe(report.stdout);
});

test("a report on a simulator's runs marks those that failed, and makes no run of its own", () => {
  const simulator = `const fs = require("fs"), { x, y } = JSON.parse(fs.readFileSync(0, "utf8"));
    fs.appendFileSync("calls", "."); if (x > 0.6) process.exit(1); console.log(JSON.stringify({ u: x + y }));`;
  const files = { "p.yaml": `${DISC}outputs: [u]\n`, "sim.cjs": simulator };
  const { texts, stdout, file } = reported("explore p.yaml -n 6 --initial 5", files, "", [
    "--simulator",
    "node sim.cjs",
  ]);
  const failed = stdout.split("\n").filter((row) => row.endsWith(","));
  expect(failed.length).toBeGreaterThan(0);
  expect(texts("tr.faulty .note")).toEqual(failed.map(() => "no result"));
  expect(readFileSync(join(file, "../calls"), "utf8")).toBe("......");
});

describeInBrowser("the report", () => {
  test("keeps markup as text, loads nothing, and links its table to its plots", async () => {
    const { file } = reported("design p.json -n 6 --effort quick", { "p.json": HOSTILE });
    const page = await visit(pathToFileURL(file).href);
    expect(await page.title()).toBe(`${HOSTILE_TITLE} · spacefill`);
    expect(await page.textContent("h1")).toBe(HOSTILE_TITLE);
    expect(await page.locator(".runs td").allTextContents()).toContain(MARKUP);
    expect(await page.locator("pre").last().textContent()).toBe(HOSTILE);
    expect([await page.locator("img").count(), await page.locator("script").count()]).toEqual([0, 1]);

    await page.locator('tr[data-run="4"]').hover();
    expect(await page.locator('svg .lit[data-run="4"]').count()).toBe(await page.locator("svg").count());
    expect(await inaccessible(page)).toEqual([]);
  });

  test("prints every column of 25 variables within a sheet of A4", async () => {
    const names = Array.from({ length: 25 }, (_, j) => `ingredient_${j + 1}`);
    const variables = Object.fromEntries(names.map((name) => [name, [0, 1]]));
    const rows = [names, ...[1, 2, 3].map((run) => names.map((_, j) => ((run * (j + 3)) % 7) / 5.5))];
    const files = { "p.json": JSON.stringify({ variables }), "d.csv": rows.join("\n") };
    const { file } = reported("measure p.json d.csv --sample-size 200", files);
    // 190 mm, between the usual margins.
    const page = await visit(pathToFileURL(file).href, { viewport: { width: 718, height: 1000 } });
    await page.emulateMedia({ media: "print" });
    const printed = await page
      .locator("thead th")
      .evaluateAll((all) =>
        all
          .filter((cell) => cell.checkVisibility() && cell.getBoundingClientRect().right <= innerWidth)
          .map(({ textContent }) => textContent),
      );
    expect(printed).toEqual(expect.arrayContaining([...names, "Note"]));
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(718);
  });
});
