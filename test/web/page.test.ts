import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { linearProblem } from "../../bench/support/linear-problems.js";
import { writeTable } from "../../src/table/formats.js";
import { DEFAULT_OPTIONS } from "../../src/web/draft.js";
import { draftOf, fragmentOf } from "../../src/web/link.js";
import { describeInBrowser, downloadFrom, eventually, visit } from "../support/browser.js";
import { folderWith, spacefill } from "../support/helpers.js";
import { HOSTILE, HOSTILE_TITLE, MARKUP } from "../support/hostile.js";
import { startUi } from "../support/ui.js";

const SQUARE = "variables:\n  x: [0, 1]\n  y: [0, 1]\n";

const button = (page, name) => page.getByRole("button", { name, exact: true });
const field = (page, label) => page.getByLabel(label, { exact: true });
const faultText = (page) => page.locator(".fault").allTextContents().then(String);
const runCount = (page) => page.locator(".runs tbody tr").count();

async function make(page, runs) {
  await button(page, "Make design").click();
  await eventually(() => runCount(page)).toBe(runs);
}

/** What the command line that the page shows prints, for the problem file that the page gives. */
async function byCommand(page, files = {}) {
  const folder = folderWith({ "problem.yaml": await downloadFrom(button(page, "Problem file")), ...files });
  const { stdout, stderr, status } = spacefill((await page.textContent(".command")).split(" ").slice(1), folder);
  expect(status, stderr).toBe(0);
  return stdout;
}

const csvOf = async (page) => (await downloadFrom(button(page, "CSV"))).toString();

describeInBrowser("the page", () => {
  let ui: Awaited<ReturnType<typeof startUi>>;
  beforeAll(async () => {
    ui = await startUi();
  });
  afterAll(() => ui?.stop());
  const open = (problem, options, context) =>
    visit(ui.url + fragmentOf({ ...DEFAULT_OPTIONS, effort: "quick", ...options, problem }), context);

  test("shares thorough work among workers without isolation, and gives the command's own bytes", async () => {
    const page = await open(`${SQUARE}constraints: [x + y <= 1]`, { effort: "thorough", n: "25" });
    let dismissed = 0;
    page.on("worker", (worker) => worker.on("close", () => dismissed++));
    await make(page, 25);
    expect(await page.evaluate("crossOriginIsolated")).toBe(false);
    await eventually(() => dismissed > 0).toBe(await page.evaluate("navigator.hardwareConcurrency > 1"));
    expect(await csvOf(page)).toBe(await byCommand(page));
  });

  test("goes from an example through an edit, an error, a cancel and a run to the command's own bytes", async () => {
    const page = await open(SQUARE);
    const policy = await page.getAttribute("meta[http-equiv=Content-Security-Policy]", "content");
    expect(policy).toMatch(/^default-src 'none'; script-src 'sha256-[^ ]+' 'wasm-unsafe-eval';/);
    expect(policy).not.toContain("'unsafe-eval'");
    const offered = await field(page, "Start from an example")
      .locator("option")
      .evaluateAll((all) => all.map(({ value }) => value));
    expect(offered).toEqual(expect.arrayContaining(readdirSync("examples").filter((file) => file.endsWith(".yaml"))));
    await field(page, "Start from an example").selectOption("coating.yaml");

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
    expect(await page.textContent(".result header p")).toMatch(/^12 runs .* seed 5 .* in WebAssembly$/);
    expect(await page.locator("figure h3").allTextContents()).toContain("The mixture");
    const edited = readFileSync("examples/coating.yaml", "utf8")
      .replace("max: 200", "max: 180")
      .replace("<= 600", "<= 500");
    expect((await downloadFrom(button(page, "Problem file"))).toString()).toBe(edited);
    const folder = folderWith({ "edited.yaml": edited });
    expect(await csvOf(page)).toBe(spacefill(["design", "edited.yaml", "-n", "12", "--seed", "5"], folder).stdout);
  });

  test("gives the command's own bytes for a flux network", async () => {
    const page = await open(JSON.stringify(linearProblem(35).problem), { n: "10" });
    await make(page, 10);
    expect(await csvOf(page)).toBe(await byCommand(page));
  });

  test("opens a version 1 link from a file while offline, and shows the region and CoMinED's stages", async () => {
    const { hash } = new URL(readFileSync("test/fixtures/link-v1.txt", "utf8"));
    const page = await visit(pathToFileURL(resolve("dist/web/index.html")) + hash, { offline: true });
    expect(await field(page, "Name of the problem").inputValue()).toBe("Disc ≤ 1");
    expect(await field(page, "unit of x").inputValue()).toBe("µm");
    await page.keyboard.press("Control+Enter");
    await eventually(() => runCount(page)).toBe(12);
    expect(await page.textContent(".command")).toBe(
      "spacefill design problem.yaml -n 12 --criterion maximin --effort quick --method comined --seed 7",
    );
    expect(await csvOf(page)).toBe(await byCommand(page));

    const region = page.getByRole("figure", { name: "The region and the runs" });
    const isShaded = await region.locator(".outline path").evaluate((path) => {
      const { x, y, width, height } = path.getBBox();
      return [0.5, 0.17, 0.12].map((share) => path.isPointInFill(new DOMPoint(x + share * width, y + share * height)));
    });
    expect(isShaded).toEqual([true, true, false]);
    const tried = () => page.getAttribute(".cloud.tried", "d");
    const first = await tried();
    await button(page, "Next stage").click();
    await eventually(() => page.textContent(".stepper output")).toMatch(/^Stage 2 of 8/);
    expect((await tried()).length).toBeGreaterThan(first.length);

    await region.locator('[data-run="3"]').hover();
    expect(await page.locator("tr.lit th").allTextContents()).toEqual(["3"]);
    await page.locator(".runs").press("ArrowDown");
    await page.locator(".runs").press("ArrowDown");
    expect(await region.locator(".lit").getAttribute("data-run")).toBe("2");
  });

  test("marks mistakes in the YAML and conflicts in the form, and undoes a change of example", async () => {
    const page = await open(`${SQUARE}constraints:\n  - x + y >= 1.5 # mine\n  - x >= 0\n  - x + y <= 1`);
    await eventually(() => faultText(page)).toContain("cannot hold together");
    const marked = await page.locator("[aria-invalid=true]").evaluateAll((all) => all.map(({ value }) => value));
    expect(marked).toEqual(["x + y >= 1.5", "x + y <= 1"]);

    await field(page, "Start from an example").selectOption("blank");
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
    const load = (name, content) =>
      field(page, "Load existing runs from CSV or xlsx").setInputFiles({
        name,
        mimeType: "text/plain",
        buffer: Buffer.from(content),
      });
    await load("bad.csv", "x,y\n0.1,0.2\n0.3,oops\n");
    await eventually(() => faultText(page)).toContain('bad.csv, row 3, column 2 ("y"): expected a number');
    await load("sums.csv.gz", gzipSync("id;x;y\nA1;0,1;0,2\nA2;0,3;0,25\nA3;0,4;0,5\nYhteensä;0,8;0,95\n"));
    await page.getByText("3 runs from sums.csv.gz").waitFor();
    expect(await page.textContent(".caution")).toContain('row 5 ("Yhteensä"), the total of the runs');
    await load(
      "made.xlsx",
      await writeTable(
        "xlsx",
        ["y", "x"],
        [
          [0.25, 0.5],
          [1, 2],
        ],
      ),
    );
    await page.getByText("2 runs from made.xlsx").waitFor();
    await make(page, 7);
    expect(await page.textContent("tr.faulty")).toContain("x = 2 is above its max");
    const rows = await csvOf(page);
    expect(rows).toBe(await byCommand(page, { "existing.csv": "x,y\n0.5,0.25\n2,1\n" }));
    const folder = folderWith({ "problem.yaml": SQUARE, "rows.xlsx": await downloadFrom(button(page, "Excel")) });
    expect(spacefill(["measure", "problem.yaml", join(folder, "rows.xlsx")], folder).stdout).toContain(
      "5 rows, all feasible",
    );

    await page.reload();
    await page.getByText("2 runs from made.xlsx").waitFor();
    expect(await csvOf(page)).toBe(rows);
    expect(await page.locator(".stale").count()).toBe(0);
    await field(page, "max of y").fill("3");
    await page.reload();
    expect(await field(page, "max of y").inputValue()).toBe("3");
    expect(await page.locator(".stale").count()).toBe(1);
    await button(page, "Keep and add more").click();
    await make(page, 12);
  });

  test("explores a problem whose outputs are formulas, as the command does", async () => {
    const page = await open(`${SQUARE}outputs:\n  u: exp(-9*x) + y\n  v: sqrt(x - 0.2) * y^4\n`, { n: "25" });
    await field(page, "Goal").selectOption("Spread the outputs");
    await make(page, 25);
    expect(await page.textContent(".command")).toBe("spacefill explore problem.yaml -n 25 --seed 1");
    expect(await csvOf(page)).toBe(await byCommand(page));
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
