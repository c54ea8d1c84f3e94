// The programs in baselines/. Each stays running and times itself, so its start-up does not count.

import { execFileSync, spawn, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import type { Points } from "../../src/base/points.js";
import type { Problem, Row } from "../../src/index.js";
import { scratchFolder } from "./processes.js";

const baseline = (name: string): string => fileURLToPath(new URL(`../baselines/${name}`, import.meta.url));

const succeeds = (command: string, ...args: string[]): boolean => spawnSync(command, args).status === 0;

/** The command for one of the C baselines, if there is a compiler. */
export function compiled(name: string, ...flags: string[]): string[] | undefined {
  const compiler = process.env.CC ?? "cc";
  if (!succeeds(compiler, "--version")) return undefined;
  const program = join(scratchFolder(), [name, ...flags].join(""));
  const { status, stderr } = spawnSync(compiler, [
    "-O3",
    "-march=native",
    ...flags,
    "-o",
    program,
    baseline(`${name}.c`),
    "-lm",
  ]);
  if (status !== 0) throw new Error(`the C baseline did not compile: ${stderr}`);
  return [program];
}

/** The command for one of the SciPy baselines, if some Python has the package that it needs. */
export function withScipy(script = "with_scipy.py", needed = "scipy"): string[] | undefined {
  const python = ["python3", "/usr/bin/python3"].find((candidate) => succeeds(candidate, "-c", `import ${needed}`));
  return python ? [python, baseline(script)] : undefined;
}

/** The command for one of the R baselines, if R has the package that it needs. */
export const withR = (script: string, needed: string): string[] | undefined =>
  succeeds("Rscript", "-e", `library(${needed}); library(jsonlite)`) ? ["Rscript", baseline(script)] : undefined;

/** The commands of the models that `fit` is compared with. One that is not installed is undefined. */
export function fitPeers(): Record<string, string[] | undefined> {
  const python = (peer: string, needed: string) => withScipy("fit_peers.py", needed)?.concat(peer);
  return {
    "scikit-learn's process": python("process", "sklearn"),
    "random forest": python("forest", "sklearn"),
    DiceKriging: withR("fit_peers.R", "DiceKriging"),
    BoTorch: python("botorch", "botorch"),
  };
}

/** SciPy's design for a problem whose variables all run from 0 to 1. */
export async function boxDesigns(
  kind: "sobol" | "hypercube",
  { variables }: Problem,
  n: number,
  seed: number,
): Promise<Row[] | undefined> {
  const [python, script] = withScipy("box_designs.py") ?? [];
  if (!python) return undefined;
  const names = Object.keys(variables);
  const points: number[][] = JSON.parse(
    execFileSync(python, [script, kind, ...[names.length, n, seed].map(String)], { encoding: "utf8" }),
  );
  return points.map((point) => Object.fromEntries(names.map((name, j) => [name, point[j]])));
}

export function fileOf(name: string, { data }: Points): string {
  const file = join(scratchFolder(), name);
  writeFileSync(file, data);
  return file;
}

export interface Outsider {
  sample(calls: number): Promise<number>;
  /** What its last run found. */
  result: number[];
}

/** Keeps a program running while `work` lasts. `ask` writes a line to it, and gives the line that it answers with. */
export async function conversing<T>(
  [command, ...args]: readonly (string | number)[],
  work: (ask: (line: string) => Promise<string>) => Promise<T>,
): Promise<T> {
  const child = spawn(String(command), args.map(String), { stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  try {
    return await work(async (question) => {
      child.stdin.write(`${question}\n`);
      const line = await lines.next();
      if (line.done) throw new Error(`${command} ended early`);
      return line.value;
    });
  } finally {
    child.stdin.end();
  }
}

export const withOutsider = <T>(
  command: readonly (string | number)[],
  work: (outsider: Outsider) => Promise<T>,
): Promise<T> =>
  conversing(command, (ask) => {
    const outsider: Outsider = {
      result: [],
      async sample(calls) {
        const [milliseconds, ...result] = (await ask(String(calls))).split(" ").map(Number);
        outsider.result = result;
        return milliseconds;
      },
    };
    return work(outsider);
  });
