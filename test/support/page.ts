// Steps that tests take on the page.
import Papa from "papaparse";
import { expect } from "vitest";
import { downloadFrom, eventually } from "./browser.js";
import { folderWith, spacefill } from "./helpers.js";

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const field = (page, label) => page.getByLabel(label, { exact: true });
export const faultText = (page) => page.locator(".fault").allTextContents().then(String);
export const runCount = (page) => page.locator(".runs tbody tr").count();
export const problemFile = async (page) => (await downloadFrom(button(page, "Problem file"))).toString();
export const cellsOf = (csv) => Papa.parse(csv.toString().trim()).data;

/** Presses a button, and waits until the study has so many runs, and they are drawn. */
export async function make(page, runs, name = "Make design") {
  await button(page, name).click();
  await eventually(() => runCount(page)).toBe(runs);
  await page.locator(".provenance").waitFor();
}

/** Takes the sheet that was pasted or loaded. */
export async function take(page) {
  await button(page, "Take these").click();
  await button(page, "Take these").waitFor({ state: "detached" });
}

export async function fileButton(page, name) {
  if ((await page.getAttribute(".provenance", "open")) === null) await page.locator(".provenance summary").click();
  return button(page, name);
}

/** The rows that the command line on the page prints, for the problem file that the page gives. */
export async function byCommand(page, files = {}) {
  const folder = folderWith({ "problem.yaml": await downloadFrom(await fileButton(page, "problem.yaml")), ...files });
  const words = (await page.textContent(".command")).match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ""));
  const { stdout, stderr, status } = spacefill(words.slice(1), folder);
  expect(status, stderr).toBe(0);
  return cellsOf(stdout).slice(1);
}

/** The rows of the run sheet, without the numbers of the run and the batch. */
export const csvOf = async (page) =>
  cellsOf(await downloadFrom(button(page, "CSV")))
    .slice(1)
    .map((row) => row.slice(2));
