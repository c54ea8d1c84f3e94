// Installs the dependencies if they are missing or out of date. It writes to standard error, so that the output of the
// script that follows stays clean.
import { execSync } from "node:child_process";
import { statSync } from "node:fs";

const changed = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

export const isOutOfDate = () => changed("node_modules/.package-lock.json") + 2000 < changed("package-lock.json");

/** npm hands its settings on to scripts, and those of a global install must not apply to this one. */
export const install = () =>
  execSync("npm ci --include=dev --ignore-scripts --global=false --location=project --prefix=. --dry-run=false", {
    stdio: ["ignore", 2, 2],
  });
