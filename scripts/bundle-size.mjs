// Prints the sizes that docs/web.md gives: of a small app that imports the library, and of the page.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const { outputFiles } = await build({
  entryPoints: ["test/fixtures/browser-app.js"],
  bundle: true,
  minify: true,
  format: "esm",
  write: false,
});
const files = { app: outputFiles[0].contents, page: readFileSync("dist/web/index.html") };
for (const [name, bytes] of Object.entries(files)) {
  const [plain, packed] = [bytes, gzipSync(bytes)].map(({ length }) => Math.round(length / 1000));
  console.log(`${name}: ${plain} kB, ${packed} kB with gzip`);
}
