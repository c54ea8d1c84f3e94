import { build } from "esbuild";
import { packagesIn } from "./licences.mjs";

/** An entry point as one minified script to embed, and the folders of the packages that have code in it. */
export async function bundled(entry, plugins = []) {
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    target: "es2022",
    legalComments: "none",
    metafile: true,
    write: false,
    plugins,
  });
  return { text: outputFiles[0].text, packages: packagesIn(metafile) };
}
