import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, unlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { publint } from "publint";
import { expect, test } from "vitest";
import { folderWith } from "./support/helpers.js";
import { installPacked } from "./support/packed.js";
import { isPosix } from "./support/system.js";

const APP = `
import { design, InputError } from "spacefill";
const problem = { variables: { x: [0, 1], kind: { levels: ["a", "b"] } }, outputs: { twice: "2*x" } } as const;
const { rows, summary } = await design(problem, { n: 2, effort: "none" });
const typed: { x: number; kind: "a" | "b"; twice: number } = rows[0];
// @ts-expect-error: there is no such variable
rows[0].y;
await design({ variables: { x: [0, 1] }, constraints: [({ x }) => x - 0.5] }, { n: 0 }).catch((error: unknown) => {
  console.log(summary.backend, typed.twice / typed.x, error instanceof InputError && error.code);
});
`;

test("the packed package works elsewhere, with its types and only its declared dependencies", async () => {
  const folder = folderWith({ "app.mts": APP });
  const { installed, manifest } = installPacked(folder);
  const node = (...args) => spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });

  expect(
    node(
      resolve("node_modules/typescript/bin/tsc"),
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      "app.mts",
    ).stdout,
  ).toBe("");
  expect(node("app.mjs").stdout).toBe("wasm 2 invalid-input\n");
  expect((await publint({ pkgDir: installed, pack: false, level: "warning" })).messages).toEqual([]);

  // The command needs no package at all.
  for (const name of Object.keys(manifest.dependencies)) unlinkSync(join(folder, "node_modules", name));
  const command = (...args) => node(join(installed, manifest.bin.spacefill), ...args);
  const problem = join(installed, "examples/glaze.yaml");
  expect(command("sample", problem, "-n", "3", "-o", "d.xlsx").status).toBe(0);
  expect(command("measure", problem, "d.xlsx", "--sample-size", "100", "--report", "r.html").stdout).toContain(
    "3 rows, all feasible",
  );
  expect(readFileSync(join(folder, "r.html"), "utf8")).toContain("<svg");
  const licences = readFileSync(join(installed, "dist/LICENSES.txt"), "utf8").split("\n");
  expect(licences).toEqual(expect.arrayContaining(["commander", "@e965/xlsx", "@observablehq/plot", "linkedom"]));
  // These come built into other packages.
  for (const file of ["dist/LICENSES.txt", "dist/web/index.html"])
    for (const name of ["interval-tree-1d", "internmap", "delaunator", "robust-predicates", "isoformat"])
      expect(readFileSync(join(installed, file), "utf8")).toContain(
        `\n${name}\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8").trim()}`,
      );
});

test("installing the library brings just the packages that it imports, and they bring none", async () => {
  const { metafile } = await build({
    entryPoints: ["dist/index.js", "dist/node.js"],
    outdir: "unwritten",
    write: false,
    bundle: true,
    format: "esm",
    packages: "external",
    metafile: true,
  });
  const imported = Object.values(metafile.outputs)
    .flatMap(({ imports }) => imports.map(({ path }) => /^(@[^/]+\/)?[^/]+/.exec(path)[0]))
    .filter((name) => !name.startsWith("node:"));
  const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
  const installed = Object.keys(packages).filter((folder) => folder !== "" && !packages[folder].dev);
  expect(new Set(installed.map((folder) => folder.replace("node_modules/", "")))).toEqual(new Set(imported));
  const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  expect(new Set(Object.keys(dependencies))).toEqual(new Set(imported));
  // A registry's address would tie a clone to the machine that wrote the file.
  expect(Object.keys(packages).filter((folder) => packages[folder].resolved)).toEqual([]);
});

test.runIf(isPosix)("`npm install -g` of a git URL gives a command that works", { timeout: 600_000 }, () => {
  const [repository, prefix] = [folderWith(), folderWith()];
  const files = execFileSync("git", ["ls-files", "--cached", "--others", "--exclude-standard"], { encoding: "utf8" });
  for (const file of files.trim().split("\n")) cpSync(file, join(repository, file));
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=test", "-c", "user.email=", ...args], { cwd: repository });
  for (const args of [
    ["init", "-q"],
    ["add", "."],
    ["commit", "-qm", "Copy"],
  ])
    git(...args);
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name)),
  );
  const install = spawnSync("npm", ["install", "-g", "--prefix", prefix, `git+file://${repository}`], {
    cwd: prefix,
    env,
    encoding: "utf8",
  });
  expect(install.status, install.stderr).toBe(0);
  const args = ["design", resolve("examples/coating.yaml"), "-n", "3"];
  expect(spawnSync(join(prefix, "bin/spacefill"), args, { encoding: "utf8" }).stderr).toContain("3 feasible rows");
});

test("the code cache is not used if it is damaged, or is that of another script", () => {
  const folder = folderWith({ "package.json": '{ "type": "module" }' });
  cpSync("dist", folder, { recursive: true });
  const help = () => spawnSync(process.execPath, [join(folder, "cli.js"), "--help"], { encoding: "utf8" }).stdout;
  const change = (name, edit) =>
    writeFileSync(join(folder, "cli", name), edit(readFileSync(join(folder, "cli", name), "latin1")), "latin1");
  const cache = readdirSync(join(folder, "cli")).find((name) => name.endsWith(".cache"));
  const swap = (from, to) => (text) => {
    expect(text).toContain(from);
    return text.replace(from, to);
  };
  change(cache, swap("A first design:", "A wrong design:"));
  expect(help()).toContain("A first design:");
  change(cache, swap("A wrong design:", "A first design:"));
  change("main.js", swap("A first design:", "A newer design:"));
  expect(help()).toContain("A newer design:");
});
