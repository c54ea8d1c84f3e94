// The built command, run as a user would run it.
import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { releaseFolder } from "./release.js";

export const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
const PEAK_REPORTER = `data:text/javascript,process.on("exit",()=>process.stderr.write(" "+process.resourceUsage().maxRSS))`;

type Argument = string | number;

let scratch: string | undefined;

/** A folder that lasts as long as the benchmark. */
export function scratchFolder(): string {
  if (scratch) return scratch;
  const folder = mkdtempSync(join(tmpdir(), "spacefill-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  scratch = folder;
  return folder;
}

export const node = (...args: Argument[]): Promise<{ stdout: string; stderr: string }> =>
  promisify(execFile)(process.execPath, args.map(String), { maxBuffer: 2 ** 28 });

export const spacefill = async (...args: Argument[]): Promise<string> => (await node(CLI, ...args)).stdout;

function releasedCommand(): string {
  const folder = releaseFolder();
  if (folder === undefined) throw new Error("this suite needs the first release, and so the repository's history");
  return `${folder}/cli.js`;
}

/** The same, with the first release. */
export const released = async (...args: Argument[]): Promise<string> => (await node(releasedCommand(), ...args)).stdout;

export interface Watched {
  seconds: number;
  /** The peak resident memory. */
  mebibytes: number;
  measures: Record<string, number>;
}

async function watch(command: string, args: Argument[]): Promise<Watched> {
  const summary = join(scratchFolder(), "summary.json");
  const start = performance.now();
  const { stderr } = await node("--import", PEAK_REPORTER, command, ...args, "--summary", summary);
  return {
    seconds: (performance.now() - start) / 1000,
    mebibytes: Math.round(Number(stderr.split(" ").at(-1)) / 1024),
    measures: JSON.parse(readFileSync(summary, "utf8")).measures,
  };
}

export const watched = (...args: Argument[]): Promise<Watched> => watch(CLI, args);

export const watchedRelease = (...args: Argument[]): Promise<Watched> => watch(releasedCommand(), args);
