// Builds the package into dist/: the library, the command, the page, the types and the problem files' JSON Schema.
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import "./build-core.mjs";
import { buildCommand, warmCommand } from "./build-command.mjs";
import { buildPage } from "./build-page.mjs";
import { buildWorker } from "./build-worker.mjs";
import { licencesOf } from "./licences.mjs";

const require = createRequire(import.meta.url);
const runTool = (name, program, ...args) =>
  execFileSync(process.execPath, [join(dirname(require.resolve(`${name}/package.json`)), program), ...args], {
    stdio: ["ignore", 2, 2],
  });

rmSync("dist", { recursive: true, force: true });
const inWorker = await buildWorker();
await build({
  entryPoints: { index: "src/index.ts", node: "src/node/index.ts" },
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "neutral",
  // A later target would use Uint8Array.fromBase64, which Node 20 lacks.
  target: "es2022",
  packages: "external",
});
writeFileSync("dist/LICENSES.txt", `${licencesOf([...inWorker, ...(await buildCommand())])}\n`);
warmCommand();
await buildPage("dist/web");
runTool("typescript", "bin/tsc", "--project", "tsconfig.build.json");
runTool("tsx", "dist/cli.mjs", "scripts/write-schema.ts");
