import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { design } from "../../src/index.js";
import { describeInBrowser, visit } from "../support/browser.js";
import { folderWith } from "../support/helpers.js";
import { installPacked } from "../support/packed.js";

test("the packed package has the page, and spacefill/node with its types", () => {
  const folder = folderWith({
    "app.mts": `import { run } from "spacefill/node";
      const problem = { variables: { x: [0, 1] }, outputs: ["y"] };
      const { rows } = await run(problem, [{ x: 1 }], { simulator: ["node", "-p", "JSON.stringify({ y: 7 })"] });
      console.log(rows[0].y);`,
  });
  installPacked(folder);
  const node = (...args) => spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" }).stdout;
  expect(node(resolve("node_modules/typescript/bin/tsc"), "--strict", "--module", "nodenext", "app.mts")).toBe("");
  expect(node("app.mjs")).toBe("7\n");
  expect(existsSync(join(folder, "node_modules/spacefill/dist/web/index.html"))).toBe(true);
});

describeInBrowser("an app that imports the packed library", () => {
  test("bundles with esbuild alone, and gets the same rows as Node", async () => {
    const folder = folderWith({
      "app.js": readFileSync("test/fixtures/browser-app.js"),
      "index.html": '<meta charset="utf-8"><output></output><script src="bundle.js"></script>',
    });
    installPacked(folder);
    const { warnings, metafile } = await build({
      absWorkingDir: folder,
      entryPoints: ["app.js"],
      outfile: "bundle.js",
      bundle: true,
      metafile: true,
    });
    expect(warnings).toEqual([]);
    expect(
      Object.keys(metafile.inputs).filter((input) => /observablehq|linkedom|excel|xlsx|papaparse/.test(input)),
    ).toEqual([]);

    const [address, script] = ["index.html", "bundle.js"].map((file) => pathToFileURL(join(folder, file)).href);
    const page = await visit(address, { besides: [script] });
    const { rows, summary } = JSON.parse(await page.textContent("output:not(:empty)"));
    expect(summary.backend).toBe("wasm");
    const problem = { variables: { x: [0, 1], y: [0, 1] }, constraints: ["x^2 + y^2 <= 1"] };
    expect(rows).toEqual((await design(problem, { n: 10 })).rows);
  });
});
