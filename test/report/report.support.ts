import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseHTML } from "linkedom";
import { expect } from "vitest";
import { folderWith, spacefill } from "../support/helpers.js";

export const DISC = "# mine\nvariables:\n  x: [0, 1]\n  y: [0, 1]\nconstraints:\n  - x^2 + y^2 <= 1\n";

/** Runs a command line with --report, and reads the report. */
export function reported(line, files, input, more = []) {
  const folder = folderWith(files);
  const { status, stdout, stderr } = spacefill([...line.split(" "), ...more, "--report", "out.html"], folder, input);
  expect(status, stderr).toBe(0);
  const file = join(folder, "out.html");
  const { document } = parseHTML(readFileSync(file, "utf8"));
  const texts = (selector) => [...document.querySelectorAll(selector)].map(({ textContent }) => textContent);
  return { stdout, document, texts, file };
}

/** What a report's command line prints in a folder that holds only the report's own files. */
export function repeated({ document, texts }) {
  const files = [...document.querySelectorAll("a[download]")].map((link) => [
    link.getAttribute("download"),
    decodeURIComponent(link.getAttribute("href").replace(/^[^,]*,/, "")),
  ]);
  return spacefill(texts(".command")[0].split(" ").slice(1), folderWith(Object.fromEntries(files))).stdout;
}
