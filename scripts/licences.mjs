// The licences of bundled packages ask that their texts go wherever their code goes.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";

/** The folders of the packages that have code in one of esbuild's bundles. */
export function packagesIn(metafile) {
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.entries(output.inputs));
  return inputs.flatMap(([input, { bytesInOutput }]) =>
    bytesInOutput > 0 ? (/^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []) : [],
  );
}

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

/** Where a package finds another, as Node does. */
function dependencyOf(folder, name) {
  const nested = posix.join(folder, "node_modules", name);
  if (existsSync(nested)) return nested;
  if (folder === ".") throw new Error(`${name} is not installed`);
  return dependencyOf(posix.dirname(folder), name);
}

/** A package may come with its dependencies built in, and then they are in the bundle though no input names them. */
function withDependencies(folders) {
  const all = new Set(folders);
  for (const folder of all)
    for (const name of Object.keys(manifestIn(folder).dependencies ?? {})) all.add(dependencyOf(folder, name));
  return [...all];
}

/** Packages that leave the text of their licence to another. */
const LICENSED_WITH = { "@assemblyscript/loader": "node_modules/assemblyscript" };

export function licencesOf(folders) {
  const texts = withDependencies(folders)
    .sort()
    .map((folder) => {
      const { name, license } = manifestIn(folder);
      const home = LICENSED_WITH[name] ?? folder;
      const file = readdirSync(home).find((other) => /^licen[cs]e/i.test(other));
      return `${name}\n${file ? readFileSync(join(home, file), "utf8").trim() : license}`;
    });
  return [...new Set(texts)].join("\n\n");
}
