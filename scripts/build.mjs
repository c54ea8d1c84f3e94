// Builds the package into dist/: the library, the command, the page, the types and the problem files' JSON Schema.
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import "./build-core.mjs";
import { buildPage } from "./build-page.mjs";
import { buildWorker } from "./build-worker.mjs";
import { licencesOf, packagesIn } from "./licences.mjs";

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

/** CommonJS packages `require` Node's own modules, which an ES module cannot do. */
const requiredBuiltins = {
  name: "required-builtins",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[\w:/]+$/ }, ({ path, kind }) =>
      kind === "require-call" && isBuiltin(path) ? { path, namespace: "builtin" } : undefined,
    );
    onLoad({ filter: /^/, namespace: "builtin" }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule(${JSON.stringify(path)});`,
    }));
  },
};

// The command carries all its packages, in chunks that load on demand, so that the library's users need not install them.
const { metafile } = await build({
  ...common,
  entryPoints: { cli: "src/cli/main.ts" },
  chunkNames: "cli/[name]-[hash]",
  external: ["node:*"],
  plugins: [requiredBuiltins],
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
