import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { linearProblem } from "../../bench/support/linear-problems.js";
import { writeTable } from "../../src/table/formats.js";
import { DEFAULT_OPTIONS } from "../../src/web/draft.js";
import { draftOf, fragmentOf } from "../../src/web/link.js";
import { describeInBrowser, downloadFrom, eventually, inaccessible, visit } from "../support/browser.js";
import { folderWith, spacefill } from "../support/helpers.js";
import { HOSTILE, HOSTILE_TITLE, MARKUP } from "../support/hostile.js";
import {
  button,
  byCommand,
  csvOf,
  faultText,
  field,
  fileButton,
  make,
  problemFile,
  runCount,
  take,
} from "../support/page.js";
import { startUi } from "../support/ui.js";

const SQUARE = "variables:\n  x: [0, 1]\n  y: [0, 1]\n";

describeInBrowser("the page", () => {
  let ui: Awaited<ReturnType<typeof startUi>>;
  beforeAll(async () => {
    ui = await startUi();
  });
  afterAll(() => ui?.stop());
  const open = (problem, options, context) =>
    visit(ui.url + fragmentOf({ ...DEFAULT_OPTIONS, effort: "quick", ...options, problem }), context);

  test("shares thorough work among workers without isolation, and gives the command's own bytes", async () => {
    const page = await open(`${SQUARE}constraints: [x + y <= 1]`, { goal: "maxpro", effort: "thorough", n: "25" });
    let dismissed = 0;
    page.on("worker", (worker) => worker.on("close", () => dismissed++));
    await make(page, 25);
    expect(await page.evaluate("crossOriginIsolated")).toBe(false);
    await eventually(() => dismissed > 0).toBe(await page.evaluate("navigator.hardwareConcurrency > 1"));
    expect(await csvOf(page)).toEqual(await byCommand(page));
  });

  test("goes from an example through an edit, an error, a cancel and a run to the command's own bytes", async () => {
    const page = await open(SQUARE);
    const policy = await page.getAttribute("meta[http-equiv=Content-Security-Policy]", "content");
    expect(policy).toMatch(/^default-src 'none'; script-src 'sha256-[^ ]+' 'wasm-unsafe-eval';/);
    expect(policy).not.toContain("'unsafe-eval'");
    const offered = await page.locator(".examples button").evaluateAll((all) => all.map(({ value }) => value));
    expect(offered).toEqual(expect.arrayContaining(readdirSync("examples").filter((file) => file.endsWith(".yaml"))));
    await page.getByText("Examples").focus();
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("ArrowDown");
    expect(await problemFile(page)).toBe(SQUARE);
    await page.getByText("Examples").press("ArrowDown");
    await button(page, "Coating trial").click();
    await page.getByText("More options").click();

    await field(page, "max of oven").fill("180");
    const formula = field(page, "Formula of constraint 2");
    await formula.fill("100 <= ovne * hours <= 500");
    await eventually(() => faultText(page)).toContain('did you mean "oven"?');
    expect(await page.textContent("li:has([aria-invalid=true]) mark")).toBe("ovne");
    await formula.fill("100 <= oven * hours <= 500");
    await eventually(() => faultText(page)).toBe("");

    await field(page, "Runs").fill("50000");
    await button(page, "Make design").click();
    await page.getByRole("progressbar").waitFor();
    // The page takes edits and checks them while the run goes on.
    await field(page, "Seed").fill("-1");
    await eventually(() => faultText(page)).toContain("the seed must be a whole number");
    await button(page, "Cancel").click();
    await eventually(() => page.getByRole("status").textContent()).toBe("Cancelled.");
    expect(await runCount(page)).toBe(0);

    await field(page, "Runs").fill("12");
    await field(page, "Seed").fill("5");
    await make(page, 12);
    expect(await page.textContent(".facts")).toMatch(/^12 runs .* seed 5 .* in WebAssembly$/);
    expect(await page.locator("figure h3").allTextContents()).toContain("The mixture");
    const edited = readFileSync("examples/coating.yaml", "utf8")
      .replace("max: 200", "max: 180")
      .replace("<= 600", "<= 500");
    expect(await problemFile(page)).toBe(edited);
    expect(await page.textContent(".command")).toMatch(/^spacefill design problem.yaml -n 12 .*--seed 5$/);
    expect(await csvOf(page)).toEqual(await byCommand(page));
  });

  test("gives the command's own bytes for a flux network", async () => {
    const page = await open(JSON.stringify(linearProblem(35).problem), { n: "10" });
    await make(page, 10);
    expect(await csvOf(page)).toEqual(await byCommand(page));
  });

  test("opens a version 1 link from a file while offline, and shows the region and CoMinED's stages", async () => {
    const { hash } = new URL(readFileSync("test/fixtures/link-v1.txt", "utf8"));
    const page = await visit(pathToFileURL(resolve("dist/web/index.html")) + hash, { offline: true });
    expect(await field(page, "Name of the problem").inputValue()).toBe("Disc ≤ 1");
    expect(await field(page, "unit of x").inputValue()).toBe("µm");
    expect(await page.textContent(".notice")).toContain("This link is from spacefill 0.1.0");
    await page.keyboard.press("Control+Enter");
    await eventually(() => runCount(page)).toBe(12);
    expect(await page.textContent(".command")).toBe(
      "spacefill design problem.yaml -n 12 --criterion maximin --effort quick --method comined --seed 7",
    );
    expect(await csvOf(page)).toEqual(await byCommand(page));

    const region = page.getByRole("figure", { name: "The region and the runs" });
    const isShaded = await region.locator(".outline path").evaluate((path) => {
      const { x, y, width, height } = path.getBBox();
      return [0.5, 0.17, 0.12].map((share) => path.isPointInFill(new DOMPoint(x + share * width, y + share * height)));
    });
    expect(isShaded).toEqual([true, true, false]);
    const tried = () => page.getAttribute(".cloud.tried", "d");
    const last = await tried();
    await button(page, "Previous stage").click();
    await eventually(() => page.textContent(".stepper output")).toMatch(/^Stage 7 of 8/);
    await eventually(async () => (await tried()).length).toBeLessThan(last.length);

    await region.locator('[data-run="3"]').hover();
    expect(await page.locator("tr.lit th").allTextContents()).toEqual(["3"]);
    await page.locator(".runs").press("ArrowDown");
    await page.locator(".runs").press("ArrowDown");
    expect(await region.locator(".lit").getAttribute("data-run")).toBe("2");
  });

  test("marks mistakes in the YAML and conflicts in the form, and undoes New", async () => {
    const page = await open(`${SQUARE}constraints:\n  - x + y >= 1.5 # mine\n  - x >= 0\n  - x + y <= 1`);
    await eventually(() => faultText(page)).toContain("cannot hold together");
    const marked = await page.locator("[aria-invalid=true]").evaluateAll((all) => all.map(({ value }) => value));
    expect(marked).toEqual(["x + y >= 1.5", "x + y <= 1"]);

    await button(page, "New").click();
    await button(page, "Undo").click();
    await button(page, "YAML").click();
    await field(page, "The problem as YAML").press("Control+End");
    await page.keyboard.type(".8 + zed");
    await eventually(() => page.locator(".cm-lintRange-error").allTextContents()).toEqual(["zed"]);
    expect(await faultText(page)).toContain("Line 7, column 20");
    expect(await field(page, "The problem as YAML").textContent()).toContain("# mine");
  });

  test("adds to runs from xlsx and CSV, and a reload loses nothing", async () => {
    const page = await open(SQUARE, { n: "5" });
    await button(page, "I have runs already").click();
    const load = (name, content) =>
      field(page, "Load results or earlier runs from a file").setInputFiles({
        name,
        mimeType: "text/plain",
        buffer: Buffer.from(content),
      });
    await load("bad.csv", "x,y\n0.1,0.2\n0.3,oops\n");
    await eventually(() => faultText(page)).toContain('bad.csv, row 3, column 2 ("y"): expected a number');
    await load("sums.csv.gz", gzipSync("id;x;y\nA1;0,1;0,2\nA2;0,3;0,25\nA3;0,4;0,5\nYhteensä;0,8;0,95\n"));
    await page.getByText("3 runs to add").waitFor();
    expect(await page.textContent(".caution")).toContain('row 5 ("Yhteensä"), the total of the runs');
    const made = [
      [0.25, 0.5],
      [1, 2],
    ];
    await load("made.xlsx", await writeTable("xlsx", ["y", "x"], made));
    await page.getByText("2 runs to add").waitFor();
    await take(page);
    await make(page, 7, "Add batch 2");
    expect(await page.textContent("tr.faulty")).toContain("x = 2 is above its max");
    const rows = await csvOf(page);
    expect(rows).toEqual(await byCommand(page, { "existing.csv": "x,y\n0.5,0.25\n2,1\n" }));
    const folder = folderWith({ "problem.yaml": SQUARE, "rows.xlsx": await downloadFrom(button(page, "Excel")) });
    expect(spacefill(["measure", "problem.yaml", join(folder, "rows.xlsx")], folder).stdout).toContain(
      "5 rows, all feasible",
    );

    await field(page, "max of y").fill("3");
    await page.reload();
    expect(await field(page, "max of y").inputValue()).toBe("3");
    expect(await csvOf(page)).toEqual(rows);
    expect(await page.locator(".stale").count()).toBe(1);
    await field(page, "Runs").fill("4");
    await make(page, 6, "Remake batch 2");
    expect(await page.locator(".stale").count()).toBe(0);
    await make(page, 10, "Add batch 3");
    expect((await downloadFrom(await fileButton(page, "existing.csv"))).toString().trim().split("\n")).toHaveLength(7);
  });

  test("takes a condition, a distribution and the further options from the form, as the command does", async () => {
    const page = await open(`${SQUARE}  z: [0, 1]\n`, { n: "8" });
    await button(page, "More about x").click();
    await field(page, "Distribution of x").selectOption("normal");
    await field(page, "mean of x").fill("0,5");
    await field(page, "sd of x").fill("0.1");
    await page.getByText("More options").click();
    await page.getByLabel("Latin hypercube:").check();
    await field(page, "Digits").selectOption("3");
    await field(page, "Order of the runs").selectOption("random");
    await make(page, 8);
    expect(await page.textContent(".command")).toContain("--order random --latin --digits 3");
    expect(await csvOf(page)).toEqual(await byCommand(page));

    await page.getByLabel("Latin hypercube:").uncheck();
    await button(page, "More about z").click();
    await field(page, "Condition of z").fill("y > 0.5");
    await field(page, "Runs").fill("9");
    await field(page, "Blocks").fill("3");
    await page.getByRole("group", { name: "Hold constant" }).getByLabel("x").check();
    await make(page, 9, "Remake batch 1");
    expect(await problemFile(page)).toContain("x: { min: 0, max: 1, distribution: normal, mean: 0.5, sd: 0.1 }");
    const rows = await csvOf(page);
    expect(rows.map((row) => row.toSorted())).toEqual((await byCommand(page)).map((row) => row.toSorted()));
    expect(new Set(rows.map(([block, x]) => `${block} ${x}`)).size).toBe(3);
    for (const [, , y, z] of rows) expect(z !== "").toBe(y > 0.5);
    expect(await inaccessible(page)).toEqual([]);
  });

  test("explores a problem whose outputs are formulas, as the command does", async () => {
    const page = await open(`${SQUARE}outputs:\n  u: exp(-9*x) + y\n  v: sqrt(x - 0.2) * y^4\n`, { n: "25" });
    await field(page, "Goal").selectOption("Spread the outputs");
    await make(page, 25);
    expect(await page.textContent(".command")).toBe("spacefill explore problem.yaml -n 25 --digits 4 --seed 1");
    expect(await csvOf(page)).toEqual(await byCommand(page));
    await page.getByRole("figure", { name: "Outputs" }).locator("svg").waitFor();
    const [inputs, outputs] = await Promise.all(
      ["Inputs", "Outputs"].map((name) => page.getByRole("figure", { name }).boundingBox()),
    );
    expect(outputs.y).toBe(inputs.y);
  });

  test("keeps markup as text, in the page, in the link and in the report that it gives", async () => {
    const page = await open(HOSTILE, { n: "6" }, { permissions: ["clipboard-read", "clipboard-write"] });
    await make(page, 6);
    await page.locator("svg [data-run]").first().hover({ force: true });
    expect(await page.textContent(".result h2")).toBe(HOSTILE_TITLE);
    expect(await page.textContent(".tip")).toContain(MARKUP);
    expect(await page.locator(".runs td").allTextContents()).toContain(MARKUP);
    expect(await page.locator("img[src=x]").count()).toBe(0);

    await button(page, "Results").click();
    const sheet = [["run", `${MARKUP}3`], ...[1, 2, 3, 4, 5, 6].map((run) => [run, MARKUP])];
    await field(page, "Paste results").fill(sheet.map((row) => row.join("\t")).join("\n"));
    await take(page);
    await eventually(() => page.locator(".runs th").allTextContents()).toContain(`${MARKUP}3`);
    await page.locator(".words").waitFor();
    expect(await page.locator(".words").textContent()).toContain(MARKUP);
    expect(await page.locator("img").count()).toBe(0);
    await button(page, "Runs").click();

    await button(page, "Copy link").click();
    await page.getByText("Copied a link").waitFor();
    const link = await page.evaluate(() => navigator.clipboard.readText());
    expect(link).not.toMatch(/[<>"']/);
    expect(draftOf(new URL(link).hash).problem).toBe(HOSTILE);

    const folder = folderWith({ "report.html": await downloadFrom(button(page, "Report")) });
    const report = await visit(pathToFileURL(join(folder, "report.html")).href);
    expect(await report.textContent("h1")).toBe(HOSTILE_TITLE);
    expect(await report.locator("img").count()).toBe(0);
  });

  test("offers a choice among many variables, and fits a narrow screen", async () => {
    const variables = Object.fromEntries([..."abcdefghij"].map((name) => [name, [0, 1]]));
    const page = await open(JSON.stringify({ variables }), { n: "8" }, { viewport: { width: 375, height: 700 } });
    await make(page, 8);
    await eventually(() => page.locator(".matrix svg").count()).toBe(3);
    await page.getByRole("checkbox", { name: "j", exact: true }).check();
    await eventually(() => page.locator(".matrix svg").count()).toBe(6);
    expect(await page.locator('.matrix svg[aria-label="j against a"] [data-run]').count()).toBe(8);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  });

  test("says so when a link is damaged, and follows one that is pasted later", async () => {
    const page = await visit(`${ui.url}#v=1&size=99&problem=AAAA`);
    expect(await page.getByRole("alert").textContent()).toContain("this link is damaged");
    await page.goto(ui.url + fragmentOf({ ...DEFAULT_OPTIONS, problem: `name: Later\n${SQUARE}` }));
    await eventually(() => field(page, "Name of the problem").inputValue()).toBe("Later");
  });
});
