// The licences of bundled packages ask that their texts go wherever their code goes.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** The folders of the packages that have code in one of esbuild's bundles. */
export function packagesIn(metafile) {
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.entries(output.inputs));
  return inputs.flatMap(([input, { bytesInOutput }]) =>
    bytesInOutput > 0 ? (/^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []) : [],
  );
}

/** Packages that leave the text of their licence to another. */
const LICENSED_WITH = { "@assemblyscript/loader": "node_modules/assemblyscript" };

export function licencesOf(folders) {
  const texts = [...new Set(folders)].sort().map((folder) => {
    const { name, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const home = LICENSED_WITH[name] ?? folder;
    const file = readdirSync(home).find((other) => /^licen[cs]e/i.test(other));
    return `${name}\n${file ? readFileSync(join(home, file), "utf8").trim() : license}`;
  });
  return texts.join("\n\n");
}
