// Bundles the command with all its packages, so that the library's users need not install them. It is one script, which
// starts from V8's code cache: finding, linking and compiling modules took a third of a small design's time.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { build } from "esbuild";
import { packagesIn } from "./licences.mjs";

/** Large modules that not every call needs. Each gets a file of its own. */
const APART = {
  "./build/worker.js": "worker",
  "@e965/xlsx": "xlsx",
  "@observablehq/plot": "plot",
  linkedom: "linkedom",
};

/** What is not in the script is required when the module that imports it is first needed. */
const requiredLater = {
  name: "required-later",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /\/build\/worker\.js$/ }, () => ({ path: "./build/worker.js", namespace: "later" }));
    onResolve({ filter: /^[^.]/ }, ({ path }) =>
      isBuiltin(path) || path in APART ? { path, namespace: "later" } : undefined,
    );
    onLoad({ filter: /^/, namespace: "later" }, ({ path }) => ({
      contents: `module.exports = loadModule(${JSON.stringify(path in APART ? `./cli/${APART[path]}.cjs` : path)});`,
    }));
  },
};

const common = {
  bundle: true,
  platform: "neutral",
  // A later target would use Uint8Array.fromBase64, which Node 20 lacks.
  target: "es2022",
  mainFields: ["browser", "module", "main"],
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: "none",
  metafile: true,
};

/** Returns the folders of the packages that have code in it. */
export async function buildCommand() {
  const apart = await build({
    ...common,
    entryPoints: Object.entries(APART).map(([name, out]) => ({ in: name, out })),
    outdir: "dist/cli",
    outExtension: { ".js": ".cjs" },
    format: "cjs",
  });
  const { outputFiles, metafile } = await build({
    ...common,
    entryPoints: ["src/cli/main.ts"],
    format: "esm",
    plugins: [requiredLater],
    define: { "import.meta.url": "commandUrl" },
    write: false,
  });
  // esbuild leaves regular expressions as they are, and one letter beyond ASCII would double the script's size in memory.
  const text = outputFiles[0].text.replace(
    /[^\0-~]/g,
    (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  writeFileSync("dist/cli/main.js", `(async function (loadModule, commandUrl) {"use strict";${text}})`);
  await build({
    ...common,
    entryPoints: ["src/cli/start.ts"],
    outfile: "dist/cli.js",
    format: "esm",
    target: "node12.17",
  });
  return [...packagesIn(apart.metafile), ...packagesIn(metafile)];
}

/** The cache holds the functions that have run, so it is saved after some typical calls. */
export function warmCommand() {
  for (const call of ["design examples/welded-beam.yaml -n 12", "design examples/coating.yaml -n 12", "--help"]) {
    const env = { ...process.env, SPACEFILL_SAVE_CODE: "1" };
    execFileSync(process.execPath, ["dist/cli.js", ...call.split(" ")], { env, stdio: "pipe" });
  }
}
