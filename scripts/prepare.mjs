// What npm runs before it packs or links this folder, or installs it from git.
import { existsSync, lstatSync, mkdirSync, realpathSync, rmSync } from "node:fs";
import { join } from "node:path";
import { install } from "./install.mjs";

/**
 * For `npm install -g` of a git URL, npm clones it and runs `npm install` there. That inherits -g, so it installs no tool
 * and links the clone globally instead. The package would be unpacked through that link, and be deleted with the clone.
 */
function unlinkTemporaryClone() {
  const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: gitUrls } = process.env;
  const link = join(prefix ?? "", process.platform === "win32" ? "" : "lib", "node_modules", "spacefill");
  const isLink = lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() && existsSync(link);
  if (!gitUrls || !isLink || realpathSync(link) !== realpathSync(".")) return;
  rmSync(link);
  mkdirSync(link);
}

if (!existsSync("node_modules/esbuild")) install();
await import("./build.mjs");
unlinkTemporaryClone();
