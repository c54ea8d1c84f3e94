// The first release, built from this repository's history, so that it can be measured in the same run.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import type * as library from "../../src/index.js";

const COMMIT = "ca64067";
const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const FOLDER = `${ROOT}build/release-${COMMIT}`;

/** Its dist/ folder; undefined where the history is missing, as in a shallow clone. */
export function releaseFolder(): string | undefined {
  try {
    if (!existsSync(`${FOLDER}/dist/problem.schema.json`)) {
      mkdirSync(FOLDER, { recursive: true });
      execFileSync("tar", ["-x"], {
        cwd: FOLDER,
        input: execFileSync("git", ["archive", COMMIT], { cwd: ROOT, maxBuffer: 2 ** 28 }),
      });
      execFileSync(process.execPath, ["scripts/setup.mjs"], { cwd: FOLDER, stdio: "ignore" });
    }
    return `${FOLDER}/dist`;
  } catch (error) {
    console.error(`the release ${COMMIT} could not be built: ${(error as Error).message}`);
    return undefined;
  }
}

export async function firstRelease(): Promise<typeof library | undefined> {
  const folder = releaseFolder();
  return folder === undefined ? undefined : import(pathToFileURL(`${folder}/index.js`).href);
}
