import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { folderWith } from "./helpers.js";
import { isPosix } from "./system.js";

/** Installs the package's tarball in a folder, beside its declared dependencies and no others. */
export function installPacked(folder) {
  const home = join(folder, "node_modules", "spacefill");
  mkdirSync(home, { recursive: true });
  // Before npm 11, packing this folder would run `prepare`, which empties dist/ under the other tests, so a copy is packed.
  const { scripts, ...manifest } = JSON.parse(readFileSync("package.json", "utf8"));
  const copy = folderWith({ "package.json": JSON.stringify(manifest) });
  for (const entry of manifest.files) cpSync(entry, join(copy, entry), { recursive: true });
  const tarball = execFileSync("npm", ["pack", "--silent"], { cwd: copy, encoding: "utf8", shell: !isPosix }).trim();
  execFileSync("tar", ["-xzf", join(copy, tarball), "-C", home, "--strip-components=1"]);
  for (const name of Object.keys(manifest.dependencies)) {
    const link = join(folder, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve("node_modules", name), link, "junction");
  }
  return { installed: home, manifest };
}
