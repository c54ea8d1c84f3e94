// Builds the package into dist/: the library, the command, the page, the types and the problem files' JSON Schema.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import "./build-core.mjs";
import { buildPage } from "./build-page.mjs";
import { buildWorker } from "./build-worker.mjs";
import { licencesOf, packagesIn } from "./licences.mjs";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const require = createRequire(import.meta.url);
const runTool = (name, program, ...args) =>
  execFileSync(process.execPath, [join(dirname(require.resolve(`${name}/package.json`)), program), ...args], {
    stdio: ["ignore", 2, 2],
  });

rmSync("dist", { recursive: true, force: true });
const inWorker = await buildWorker();
const common = {
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "neutral",
  // A later target would use Uint8Array.fromBase64, which Node 20 lacks.
  target: "es2022",
};
await build({
  ...common,
  entryPoints: { index: "src/index.ts", node: "src/node/index.ts" },
  chunkNames: "chunks/[name]-[hash]",
  packages: "external",
});

// The command carries the packages that every design needs: finding and loading their many files took half of its start.
const CARRIED = ["@assemblyscript/loader", "papaparse", "yaml", "zod"];
const { metafile } = await build({
  ...common,
  entryPoints: { cli: "src/cli/main.ts" },
  chunkNames: "cli/[name]-[hash]",
  external: ["node:*", ...Object.keys(manifest.dependencies).filter((name) => !CARRIED.includes(name))],
  mainFields: ["browser", "module", "main"],
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: "none",
  metafile: true,
});
writeFileSync("dist/LICENSES.txt", `${licencesOf([...inWorker, ...packagesIn(metafile)])}\n`);
await buildPage("dist/web");
runTool("typescript", "bin/tsc", "--project", "tsconfig.build.json");
runTool("tsx", "dist/cli.mjs", "scripts/write-schema.ts");
