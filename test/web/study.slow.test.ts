import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { describeInBrowser, downloadFrom, eventually, inaccessible, visit } from "../support/browser.js";
import { folderWith } from "../support/helpers.js";
import { button, byCommand, cellsOf, csvOf, faultText, field, make, runCount, take } from "../support/page.js";

const PAGE = pathToFileURL(resolve("dist/web/index.html")).href;
const CELLS = `Ingredient\tLow\tHigh\tStep\tUnit\tLevels
Water\t60\t85\t\t%
PEG-400\t2,5\t12\t\t%
Oil\t5\t25\t\t%
1,2-hexanediol\t0,5\t3\t\t%
Filler\t\t\t\t\tTalc
`;

const sheetOf = async (page) => cellsOf(await downloadFrom(button(page, "CSV")));
const batchTexts = (page) => page.locator(".batches li > span").allTextContents();

describeInBrowser("a study", () => {
  test("gives a CSV file that Excel opens as UTF-8", async () => {
    const page = await visit(PAGE);
    await make(page, Number(await field(page, "Runs").inputValue()));
    expect(String(await downloadFrom(button(page, "CSV")))).toMatch(/^\ufeffrun,.*°C/);
  });

  test("goes from pasted cells through a design, results and a fit to a second batch, as the command does", async () => {
    const page = await visit(PAGE, { offline: true, permissions: ["clipboard-read", "clipboard-write"] });
    expect(await page.getAttribute("meta[http-equiv=Content-Security-Policy]", "content")).toMatch(
      /^default-src 'none'; script-src 'sha256-[^ ]+' 'wasm-unsafe-eval'; worker-src blob:; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'$/,
    );
    const paste = async (label, text) => {
      await field(page, label).selectText();
      await page.evaluate((cells) => navigator.clipboard.writeText(cells), text);
      await page.keyboard.press("Control+V");
    };
    await button(page, "New").click();
    await paste("Paste variables", CELLS);
    await button(page, "Add these variables").click();
    await paste("levels of Filler", "Talc\r\nKaolin\r\nMica\r\n");
    await button(page, "Add mixture").click();
    const parts = ["Water", "PEG-400", "Oil", "1,2-hexanediol"];
    for (const name of parts) await page.getByRole("checkbox", { name, exact: true }).check();
    await button(page, "Add this mixture").click();
    await button(page, "Add output").click();
    await field(page, "Name of output 1").fill("Viscosity");
    await field(page, "Runs").fill("16");
    await make(page, 16);
    const first = await csvOf(page);
    expect(first).toEqual((await byCommand(page)).map((row) => [...row, ""]));
    expect(await page.getByRole("figure", { name: "The mixture" }).locator("[data-run]").count()).toBe(16);
    expect(await inaccessible(page)).toEqual([]);

    const [header, ...rows] = await sheetOf(page);
    expect(header).toEqual(["run", "batch", ...parts.map((name) => `${name} (%)`), "Filler", "Viscosity"]);
    expect(new Set(rows.map((row) => row[6]))).toEqual(new Set(["Talc", "Kaolin", "Mica"]));
    const results = rows.map((row) => String(Number((20 + 0.1 * row[4] ** 2 - 2 * row[3]).toFixed(1))));
    const filled = rows.map((row, i) => [...row.slice(0, -1), results[i], `jar ${i + 1}`]).reverse();
    const sheet = [
      [...header.slice(0, -1), "Visc (Pa s)", "Label"],
      ...filled,
      ["17", "", "", "", "", "", "", "spilt"],
    ];
    await button(page, "Results").click();
    await paste("Paste results", sheet.map((row) => row.join("\t")).join("\n"));
    await field(page, "Read Visc (Pa s) as").selectOption("output Viscosity");
    await eventually(() => faultText(page)).toContain("row 18");
    await field(page, "Skip rows that cannot be read").check();
    await page.getByText("Results for 16 of the study's 16 runs").waitFor();
    await take(page);

    await page.getByRole("figure", { name: "Two variables together" }).locator("svg").waitFor();
    const best = Math.max(...results.map(Number));
    const words = await page.textContent(".words");
    expect(words).toMatch(/^Predicts well.*What matters: Oil/);
    expect(words).toContain(`Highest: ${best} in run ${results.indexOf(String(best)) + 1},`);
    expect(await inaccessible(page)).toEqual([]);
    const report = join(folderWith({ "fit.html": await downloadFrom(button(page, "Report")) }), "fit.html");
    expect(await inaccessible(await visit(pathToFileURL(report).href))).toEqual([]);

    await field(page, "Aim of the next batch").selectOption("to raise Viscosity");
    await field(page, "Runs in the next batch").fill("3");
    await make(page, 19, "Suggest next batch");
    const second = await csvOf(page);
    for (const row of [...first, ...second]) {
      const amounts = row.slice(0, 4).map(Number);
      expect(amounts.map((amount) => Number(amount.toPrecision(4)))).toEqual(amounts);
      expect(amounts.reduce((total, amount) => total + amount)).toBeCloseTo(100, 9);
    }
    const known = first.map((row, i) => [...row.slice(0, -1), results[i]]);
    const existing = Papa.unparse([[...parts, "Filler", "Viscosity"], ...known]);
    expect(await page.textContent(".command")).toContain("--aim maximize:Viscosity");
    expect(second).toEqual(await byCommand(page, { "existing.csv": existing }));

    await field(page, "Name of variable 3").fill("Jojoba oil");
    await page.keyboard.press("Enter");
    await page.reload();
    expect(await field(page, "Formula of constraint 1").inputValue()).toBe(
      "Water + `PEG-400` + `Jojoba oil` + `1,2-hexanediol` == 100",
    );
    await field(page, "Run sheet of").selectOption("all runs");
    const all = await sheetOf(page);
    expect(all).toEqual([
      [...header.with(4, "Jojoba oil (%)"), "Label"],
      ...known.map((row, i) => [String(i + 1), "1", ...row, `jar ${i + 1}`]),
      ...second.map((row, i) => [String(i + 17), "2", ...row, ""]),
    ]);

    const buffer = await downloadFrom(button(page, "Save study"));
    await button(page, "Remove batch 1").click();
    await eventually(() => runCount(page)).toBe(3);
    await button(page, "Undo that").click();
    await eventually(() => runCount(page)).toBe(19);
    await button(page, "New").click();
    await button(page, "YAML").click();
    expect(await inaccessible(page)).toEqual([]);
    await page.locator(".top input[type=file]").setInputFiles({ name: "s.json", mimeType: "text/plain", buffer });
    await field(page, "Run sheet of").selectOption("all runs");
    expect(await sheetOf(page)).toEqual(all);
  }, 300_000);

  test("opens from a version 1 file", async () => {
    const page = await visit(PAGE);
    await page.locator(".top input[type=file]").setInputFiles("test/fixtures/study-v1.json");
    await page.locator(".provenance").waitFor();
    expect(await batchTexts(page)).toEqual([
      "8 runs spread over the region · 7 with results",
      "2 runs to raise gloss · no results yet",
    ]);
    await field(page, "Run sheet of").selectOption("batch 1");
    expect((await sheetOf(page)).slice(0, 3).map((row) => row.slice(-2))).toEqual([
      ["gloss", "by"],
      ["failed", "Ann"],
      ["12.5", "Ann"],
    ]);
  });

  test("opens from what release 0.1 kept in the tab", async () => {
    const { hash, state } = JSON.parse(readFileSync("test/fixtures/tab-0.1.json", "utf8"));
    const page = await visit(PAGE);
    await button(page, "New").waitFor();
    await page.addInitScript(
      ([address, kept]) => {
        kept.runsFile.bytes = new Uint8Array(kept.runsFile.bytes);
        kept.result.runsFile = kept.runsFile;
        history.replaceState(kept, "", address);
        sessionStorage.clear();
      },
      [hash, state],
    );
    await page.reload();
    await page.locator(".provenance").waitFor();
    expect(await field(page, "The problem as YAML").textContent()).toContain("x + y <= 1.5");
    expect(await csvOf(page)).toEqual(state.result.rows.map(({ x, y }) => [String(x), String(y)]));
    expect(await batchTexts(page)).toEqual([
      "2 runs from made.csv · no results yet",
      "4 runs from spacefill 0.1.0 · no results yet",
    ]);
    await button(page, "Results").click();
    await take(page);
    expect((await batchTexts(page))[0]).toBe("2 runs from made.csv · all with results");
  });
});
