// Bundles the worker threads' script into a string, so that the library needs no second file, whoever bundles it.
import { writeFileSync } from "node:fs";
import { build } from "esbuild";
import { packagesIn } from "./licences.mjs";

/** A worker starts no workers. */
const withoutItself = {
  name: "without-itself",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /build\/worker\.js$/ }, ({ path }) => ({ path, namespace: "empty" }));
    onLoad({ filter: /^/, namespace: "empty" }, () => ({ contents: 'export const source = "";' }));
  },
};

/** Returns the folders of the packages that have code in it. */
export async function buildWorker() {
  const { outputFiles, metafile } = await build({
    entryPoints: ["src/select/parallel/worker.ts"],
    bundle: true,
    minify: true,
    target: "es2022",
    legalComments: "none",
    metafile: true,
    write: false,
    plugins: [withoutItself],
  });
  writeFileSync("build/worker.ts", `export const source: string = ${JSON.stringify(outputFiles[0].text)};\n`);
  return packagesIn(metafile);
}
