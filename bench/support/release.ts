// A release, built from this repository's history, so that it can be measured in the same run.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import type * as library from "../../src/index.js";

export const RELEASES = { first: "ca64067", second: "eda59a9" };
const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** This version as it is built, like a release: tsx makes closures slower. */
export const builtLibrary = (): Promise<typeof library> => import(pathToFileURL(`${ROOT}dist/index.js`).href);

/** Its dist/ folder; undefined where the history is missing, as in a shallow clone. */
export function releaseFolder(commit = RELEASES.first): string | undefined {
  const folder = `${ROOT}build/release-${commit}`;
  try {
    if (!existsSync(`${folder}/dist/problem.schema.json`)) {
      mkdirSync(folder, { recursive: true });
      execFileSync("tar", ["-x"], {
        cwd: folder,
        input: execFileSync("git", ["archive", commit], { cwd: ROOT, maxBuffer: 2 ** 28 }),
      });
      execFileSync(process.execPath, ["scripts/setup.mjs"], { cwd: folder, stdio: "ignore" });
    }
    return `${folder}/dist`;
  } catch (error) {
    console.error(`the release ${commit} could not be built: ${(error as Error).message}`);
    return undefined;
  }
}

export async function releasedLibrary(commit = RELEASES.first): Promise<typeof library | undefined> {
  const folder = releaseFolder(commit);
  return folder === undefined ? undefined : import(pathToFileURL(`${folder}/index.js`).href);
}
