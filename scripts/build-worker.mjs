// Bundles the worker threads' script into a string, so that the library needs no second file, whoever bundles it.
import { writeFileSync } from "node:fs";
import { bundled } from "./bundle.mjs";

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
  const { text, packages } = await bundled("src/optimise/parallel/worker.ts", [withoutItself]);
  writeFileSync("build/worker.ts", `export const source: string = ${JSON.stringify(text)};\n`);
  return packages;
}
