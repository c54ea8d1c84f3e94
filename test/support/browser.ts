import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished } from "vitest";

const onPath = (name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name));
const executablePath =
  process.env.CHROMIUM || ["chromium", "chromium-browser", "google-chrome"].flatMap(onPath).find(existsSync);

let browser: Browser;

/** A suite that needs Chromium. Without it the suite is skipped, except in CI, where it fails. */
export function describeInBrowser(name, define) {
  const missing = "Chromium was not found: install it, or set CHROMIUM to its path";
  const skips = !executablePath && !process.env.CI;
  if (skips) process.stderr.write(`Skipping the tests of ${name}. ${missing}.\n`);
  describe.skipIf(skips)(name, () => {
    beforeAll(async () => {
      if (!executablePath) throw new Error(missing);
      browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
    });
    afterAll(() => browser?.close());
    define();
  });
}

/** Opens an address. The test fails on any console error, dialog, or request for anything but it and `besides`. */
export async function visit(address, { besides = [], ...options } = {}) {
  const context = await browser.newContext({ viewport: { width: 1440, height: 1000 }, ...options });
  const complaints = [];
  const isOwn = (url) => /^(blob|data):/.test(url) || [address.split("#")[0], ...besides].includes(url.split("#")[0]);
  context.on("request", (request) => isOwn(request.url()) || complaints.push(`request: ${request.url()}`));
  context.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  context.on("weberror", (error) => complaints.push(String(error.error())));
  context.on("dialog", (dialog) => complaints.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  onTestFinished(async () => {
    await context.close();
    expect(complaints).toEqual([]);
  });
  const page = await context.newPage();
  page.setDefaultTimeout(60_000);
  await page.goto(address);
  return page;
}

/** The bytes of the file that clicking this gives. */
export async function downloadFrom(locator) {
  const [download] = await Promise.all([locator.page().waitForEvent("download"), locator.click()]);
  return readFileSync(await download.path());
}

/** Waits for the page to catch up with an expectation. */
export const eventually = (read) => expect.poll(read, { timeout: 100_000 });

/** What axe-core finds wrong with a page as it stands, in light and in dark. */
export async function inaccessible(page) {
  await page.evaluate(axe.source);
  const found = [];
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate('axe.run(document, { resultTypes: ["violations"] })');
    found.push(...violations.map(({ id, nodes }) => `${colorScheme}: ${id} in ${nodes[0].html.slice(0, 200)}`));
  }
  return found;
}
